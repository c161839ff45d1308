"""The picture of an evidential network."""

from typing import TYPE_CHECKING

import numpy as np

from belief.evidence.variables import product_frame_of
from belief.network import Network
from belief.plot.axes import AS_TEXT, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_network"]


def plot_network(network: Network, *, ax: "Axes | None" = None) -> "Axes":
    """Variables in rounded boxes, and each mass function as a square linked to its variables."""
    import networkx as nx

    ax, graph = axes_or_new(ax), nx.Graph()
    for number, m in enumerate(network.masses):
        variables = product_frame_of(m).variables
        graph.add_edges_from((("mass", number), ("variable", name)) for name in variables)
    if nx.is_connected(graph) and len(graph) <= 200:
        # From its default circle, this layout often ends with crossed edges.
        where = nx.kamada_kawai_layout(graph, pos=nx.spring_layout(graph, seed=0, iterations=500))
    else:
        where = nx.spring_layout(graph, seed=0)
    nx.draw_networkx_edges(graph, where, ax=ax, edge_color="0.6")
    squares = np.array([point for (kind, _), point in where.items() if kind == "mass"])
    ax.plot(*squares.T, "s", color="0.25")
    box = {"boxstyle": "round,pad=0.4", "facecolor": "#d6e6f4", "edgecolor": "C0"}
    for name in network.domains:
        x, y = where["variable", name]
        ax.text(x, y, str(name), ha="center", va="center", bbox=box, **AS_TEXT)
    ax.margins(0.1)
    ax.set_axis_off()
    return ax

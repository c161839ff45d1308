"""A join tree from greedy variable elimination.

networkx's own junction tree compares every two cliques, which is too slow for thousands of
variables. An elimination order gives each clique's parent directly.
"""

import heapq
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations
from math import inf, prod
from typing import Any

from belief.network.limits import check_clique

__all__ = ["Clique", "JoinTree", "variable_graph"]

Clique = frozenset[Any]

# A variable with more neighbours is no candidate yet, and scoring it each time would be quadratic.
_CROWDED = 24


def variable_graph(scopes: Iterable[Collection[Any]]) -> Any:
    """The networkx graph that links variables which appear in one mass function."""
    import networkx as nx

    graph = nx.Graph()
    for scope in scopes:
        graph.add_nodes_from(scope)
        graph.add_edges_from(combinations(scope, 2))
    return graph


class JoinTree:
    """``graph`` points from the ``root`` outward. Parts with no link share an empty separator."""

    def __init__(self, scopes: Iterable[Collection[Any]], sizes: Mapping[Any, int]) -> None:
        import networkx as nx

        eliminated = list(_eliminate(variable_graph(scopes), sizes))
        self._step = {variable: step for step, (variable, _) in enumerate(eliminated)}
        self._cliques = [separator | {variable} for variable, separator in eliminated]
        last = len(eliminated) - 1
        parents = [self._first(separator) if separator else last for _, separator in eliminated]
        for step, (_, separator) in enumerate(eliminated[:-1]):
            # A clique that lies wholly within one of its children adds nothing.
            if separator == self._cliques[parents[step]]:
                self._cliques[parents[step]] = self._cliques[step]
        self.root = self._cliques[last]
        self.graph = nx.DiGraph()
        self.graph.add_node(self.root)
        for step in reversed(range(last)):
            parent, child = self._cliques[parents[step]], self._cliques[step]
            if parent != child:
                self.graph.add_edge(parent, child, separator=parent & child)

    def home(self, scope: Collection[Any]) -> Clique | None:
        """A clique that holds all of ``scope``, if there is one."""
        clique = self._cliques[self._first(scope)]
        return clique if clique.issuperset(scope) else None

    def _first(self, variables: Collection[Any]) -> int:
        return min(self._step[variable] for variable in variables)


def _eliminate(graph: Any, sizes: Mapping[Any, int]) -> Iterator[tuple[Any, Clique]]:
    """Each variable with its neighbours then: first those that add no link, else the smallest."""

    def score(variable: Any) -> tuple[float, ...]:
        neighbours = graph[variable]
        if len(neighbours) > _CROWDED:
            return inf, len(neighbours), 0
        added = sum(not graph.has_edge(*pair) for pair in combinations(neighbours, 2))
        return added > 0, sizes[variable] * prod(sizes[other] for other in neighbours), added

    variables = list(graph)
    rank = {variable: index for index, variable in enumerate(variables)}
    scores = {variable: score(variable) for variable in variables}
    heap = sorted((scores[variable], rank[variable]) for variable in variables)
    while heap:
        queued, index = heapq.heappop(heap)
        variable = variables[index]
        if scores.get(variable) != queued:
            continue
        neighbours = list(graph[variable])
        clique = [variable, *neighbours]
        check_clique(sorted(clique, key=rank.__getitem__), prod(sizes[each] for each in clique))
        graph.add_edges_from(combinations(neighbours, 2))
        graph.remove_node(variable)
        del scores[variable]
        for neighbour in neighbours:
            scores[neighbour] = score(neighbour)
            heapq.heappush(heap, (scores[neighbour], rank[neighbour]))
        yield variable, frozenset(neighbours)

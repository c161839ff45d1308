import io
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import belief as bf
from belief.network import Network
from belief.plot import plot_credal_set, plot_intervals, plot_masses, plot_network, plot_rejection

BAD_TEX = r"$\frac$"
M = bf.MassFunction([BAD_TEX, "b", "c"], {BAD_TEX: 0.5, ("b", "c"): 0.2, (BAD_TEX, "b", "c"): 0.3})


@pytest.fixture
def ax():
    """Axes that must draw afterwards, which they would not if a label were read as mathtext."""
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO())


def test_masses(ax):
    assert [bar.get_width() for bar in plot_masses(M, ax=ax).patches] == [0.5, 0.2, 0.3]


def test_the_lightest_masses_are_drawn_together(ax):
    bars = plot_masses(bf.random_mass(range(8), random_state=0), ax=ax).patches
    assert (len(bars), sum(bar.get_width() for bar in bars)) == (21, pytest.approx(1))


def test_intervals(ax):
    ends = [
        (bar.get_x(), bar.get_x() + bar.get_width()) for bar in plot_intervals(M, ax=ax).patches
    ]
    np.testing.assert_allclose(ends, [(0.5, 0.8), (0, 0.5), (0, 0.5)])


def test_the_credal_set_has_the_right_area(ax):
    x, y = plot_credal_set(M, ax=ax).patches[1].get_xy().T
    area = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    # The first label has 0.5 to 0.8: one corner triangle of the simplex, less a smaller one.
    assert area == pytest.approx((0.5**2 - 0.2**2) * np.sqrt(3) / 4)


def test_network(ax):
    network = Network(
        [bf.vacuous(bf.ProductFrame({BAD_TEX: [0], "b": [0]})), bf.on_variable(M, "c")]
    )
    assert [text.get_text() for text in plot_network(network, ax=ax).texts] == [BAD_TEX, "b", "c"]


def test_rejection_takes_ties_together(ax):
    plot_rejection([True, False, True, False], [0.9, 0.5, 0.5, 0.1], label=BAD_TEX, ax=ax)
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[75, 100], [25, 200 / 3], [0, 50]])


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        plot_masses(M)

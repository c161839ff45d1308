"""The picture of accuracy against rejection."""

from typing import TYPE_CHECKING, Any

import numpy as np

from belief.core.errors import BeliefError
from belief.fuzzy.integrals import finite_values
from belief.plot.axes import axes_or_new, legend_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_rejection"]


def plot_rejection(
    correct: Any, confidence: Any, *, label: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The accuracy on the samples that are kept, as the least confident are rejected.

    ``correct`` says whether each prediction is right, and ``confidence`` is, say, the belief in it.
    Samples of equal confidence are rejected together.
    """
    right, sure = finite_values(correct, "correct"), finite_values(confidence, "confidence")
    if (
        right.ndim != 1
        or right.shape != sure.shape
        or not right.size
        or not np.isin(right, (0, 1)).all()
    ):
        raise BeliefError("expected one boolean and one confidence for each sample")
    ax = axes_or_new(ax)
    _, level, counts = np.unique(-sure, return_inverse=True, return_counts=True)
    kept = counts.cumsum()
    accuracy = np.bincount(level, right).cumsum() / kept
    ax.plot(100 * (1 - kept / len(right)), 100 * accuracy, label=label and legend_label(label))
    ax.set(xlabel="Samples rejected (%)", ylabel="Accuracy on the rest (%)")
    if label:
        ax.legend(frameon=False)
    return ax

"""What the pictures share."""

from typing import TYPE_CHECKING, Any

from belief.core.extras import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["AS_TEXT", "axes_or_new", "legend_label"]

# A user's label is never mathtext or TeX.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = import_extra("matplotlib.pyplot", extra="plot").subplots(layout="constrained")
    assert ax is not None
    return ax


def legend_label(label: object) -> str:
    """The label for any legend, where a pair of $ starts mathtext and a leading _ hides it."""
    text = str(label).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text

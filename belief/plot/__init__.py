"""Plots. They need matplotlib, which comes with the ``plot`` extra."""

from belief.plot.error_reduction import plot_error_reduction

__all__ = ["plot_error_reduction"]

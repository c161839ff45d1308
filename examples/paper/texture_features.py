"""The five feature sets of the texture experiment, ten features each.

Every function takes square windows of integer grey levels, shaped (windows, side, side).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

__all__ = [
    "DIRECTIONS",
    "GREY_LEVELS",
    "fractal_dimension",
    "mask_energies",
    "sum_difference_statistics",
    "texture_features",
]

GREY_LEVELS = 64
# From a pixel to its neighbour, as (down, right): vertical, horizontal and the two diagonals.
DIRECTIONS = {"SDH1": (1, 0), "SDH2": (0, 1), "SDH3": (1, 1), "SDH4": (1, -1)}


def texture_features(windows: NDArray) -> dict[str, NDArray]:
    """Map the name of each feature set to its values, shaped (windows, 10)."""
    sets = {name: sum_difference_statistics(windows, step) for name, step in DIRECTIONS.items()}
    sets["En"] = mask_energies(windows)
    dimension = fractal_dimension(windows)
    return {name: np.column_stack([values, dimension]) for name, values in sets.items()}


def sum_difference_statistics(windows: NDArray, step: tuple[int, int]) -> NDArray:
    """Nine co-occurrence statistics from the histograms of neighbours' sums and differences.

    They are mean, variance, energy, correlation (as a covariance), entropy, contrast,
    homogeneity, cluster shade and cluster prominence. Energy and entropy treat the sum and the
    difference as independent (Unser, 1986); the rest equal those of the co-occurrence matrix.
    """
    down, right = step
    if right < 0:
        windows, right = windows[:, :, ::-1], -right
    side = windows.shape[1]
    pixel = windows[:, : side - down, : side - right].astype(np.intp)
    neighbour = windows[:, down:, right:]
    p_sum = _histograms(pixel + neighbour)
    p_difference = _histograms(pixel - neighbour + GREY_LEVELS - 1)

    sums = np.arange(2 * GREY_LEVELS - 1)
    differences = sums - (GREY_LEVELS - 1)
    mean = p_sum @ sums / 2
    centred = sums - 2 * mean[:, None]
    spread, shade, prominence = ((centred**power * p_sum).sum(axis=1) for power in (2, 3, 4))
    contrast = p_difference @ differences**2
    return np.column_stack(
        [
            mean,
            (spread + contrast) / 4,
            (p_sum**2).sum(axis=1) * (p_difference**2).sum(axis=1),
            (spread - contrast) / 4,
            (entr(p_sum) + entr(p_difference)).sum(axis=1),
            contrast,
            p_difference @ (1 / (1 + differences**2)),
            shade,
            prominence,
        ]
    )


def mask_energies(windows: NDArray) -> NDArray:
    """The standard deviation of the response to each of Laws' nine 3 × 3 masks.

    A mask is the outer product of two of level (1 2 1), edge (−1 0 1) and spot (−1 2 −1).
    """
    return np.column_stack(
        [
            response.std(axis=(1, 2), dtype=np.float64)
            for filtered in _level_edge_spot(windows.astype(np.int16))
            for response in _level_edge_spot(filtered.swapaxes(1, 2))
        ]
    )


def fractal_dimension(windows: NDArray) -> NDArray:
    """The dimension of the grey-level surface, from 2 (flat) to 3, by differential box counting.

    It is the slope of log(boxes that cover the surface) against log(1 / box side), over sides
    2, 4, ... up to half the window's, which must be a power of two.
    """
    side = windows.shape[1]
    sizes = 2 ** np.arange(1, side.bit_length() - 1)
    low = high = windows
    counts = []
    for size in sizes:
        low, high = _pool(low, np.minimum), _pool(high, np.maximum)
        height = size * GREY_LEVELS / side
        counts.append((np.floor(high / height) - np.floor(low / height) + 1).sum(axis=(1, 2)))
    return np.polyfit(-np.log(sizes), np.log(counts), 1)[0]


def _histograms(values: NDArray) -> NDArray:
    bins = 2 * GREY_LEVELS - 1
    counts = np.array([np.bincount(window.ravel(), minlength=bins) for window in values])
    return counts / values[0].size


def _level_edge_spot(windows: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    above, centre, below = windows[:, :-2], windows[:, 1:-1], windows[:, 2:]
    return above + 2 * centre + below, below - above, 2 * centre - above - below


def _pool(windows: NDArray, pick: np.ufunc) -> NDArray:
    rows = pick(windows[:, ::2], windows[:, 1::2])
    return pick(rows[:, :, ::2], rows[:, :, 1::2])

"""The stated limits on work and memory, and the checks that hold them."""

from belief.core.errors import LimitError

__all__ = [
    "MAX_ARRAY_VALUES",
    "MAX_CONFIGURATIONS",
    "MAX_DENSE_LABELS",
    "MAX_EXACT_PAIRS",
    "MAX_TABLE_PAIRS",
    "check_array_size",
    "check_dense",
    "max_listed_pairs",
    "too_many_pairs",
]

MAX_DENSE_LABELS = 26
MAX_ARRAY_VALUES = 2**30
MAX_CONFIGURATIONS = 2**24

# Pairs of focal sets in one step of a combination, by how the step is carried out.
MAX_EXACT_PAIRS = 2_000_000
MAX_LISTED_PAIRS = 10_000_000
MAX_TABLE_PAIRS = 10_000_000_000


def max_listed_pairs(size: int) -> int:
    """The most intersections that may be held at once; wider bitmasks leave room for fewer."""
    return MAX_LISTED_PAIRS * 256 // max(size, 256)


def too_many_pairs(pairs: float, limit: int) -> LimitError:
    return LimitError(
        f"the exact combination needs about {pairs:,.0f} pairs of focal sets in one step, and the "
        f"limit here is {limit:,}; estimate Dempster's rule with monte_carlo_dempster(), or give "
        "the sources fewer focal sets with approximate()"
    )


def check_dense(size: int, samples: int = 1) -> None:
    """Refuse a table over all subsets of ``size`` labels that is too large to hold."""
    if size > MAX_DENSE_LABELS:
        raise LimitError(
            f"this needs a table of 2^{size} values, and the limit is {MAX_DENSE_LABELS} labels; "
            "ask for single subsets instead, or coarsen the frame"
        )
    check_array_size(1 << size, samples)


def check_array_size(subsets: int, samples: int) -> None:
    if subsets * samples > MAX_ARRAY_VALUES:
        raise LimitError(
            f"{subsets:,} subsets for each of {samples:,} samples pass the limit of "
            f"{MAX_ARRAY_VALUES:,} values; work on slices, or on Dask arrays"
        )

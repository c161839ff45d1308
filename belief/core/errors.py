"""The errors and warnings that the library raises. Every error is a ``ValueError``."""

from collections.abc import Collection, Sequence

__all__ = [
    "BeliefError",
    "FrameError",
    "InvalidMassError",
    "LimitError",
    "SymbolicError",
    "TotalConflictError",
    "UnderflowWarning",
    "check_choice",
]


class BeliefError(ValueError):
    """The base of the library's errors."""


class FrameError(BeliefError):
    """A bad frame, a label that is not in the frame, or frames that differ."""


class InvalidMassError(BeliefError):
    """Values that are no mass function, or a mass function that the operation is not defined on."""


class TotalConflictError(BeliefError):
    """All mass is on the empty set, so nothing is left to normalise.

    For a ``MassArray``, ``samples`` holds the index of each sample in total conflict.
    """

    def __init__(self, message: str, samples: Sequence[int | tuple[int, ...]] = ()) -> None:
        super().__init__(message)
        self.samples = list(samples)


class LimitError(BeliefError):
    """Work past a stated limit, refused before its memory is taken."""


class SymbolicError(BeliefError):
    """An operation that must order or round its numbers was given symbols."""


class UnderflowWarning(RuntimeWarning):
    """A positive mass in a ``MassArray`` fell below the range of floats and became zero."""


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    """Raise unless ``value`` is one of the names that ``option`` accepts."""
    if not isinstance(value, str) or value not in choices:
        raise BeliefError(f"unknown {option} {value!r}; choose from {', '.join(choices)}")

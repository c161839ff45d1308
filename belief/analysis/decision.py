"""Choosing among acts from a table of losses (Denœux 1997 and 2019).

``loss`` maps each act to its loss under every label, given by label or in the frame's order. By
default the acts are the labels, and a wrong one costs 1. ``reject_cost`` adds the act ``REJECT``,
which costs that much whatever the truth.
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.analysis.expectation import on_labels
from belief.analysis.numeric import float_rows, require_normal
from belief.core.arithmetic import as_floats, as_number, as_unit
from belief.core.bitsets import row_blocks, word_membership
from belief.core.errors import BeliefError, LimitError, check_choice
from belief.core.in_blocks import in_blocks
from belief.core.lazy import blockwise
from belief.core.mass_array import MassArray
from belief.core.operations import AnyMass

__all__ = ["REJECT", "admissible_acts", "decide", "expected_losses"]

Array = NDArray[Any]
Loss = Mapping[Any, Any] | None

REJECT = "reject"
MAX_PROGRAM_VARIABLES = 200_000
# Expected losses closer than this share of their size are equal but for rounding.
_TIE = 1e-12


@blockwise()
def expected_losses(
    m: AnyMass,
    loss: Loss = None,
    *,
    criterion: str = "pignistic",
    pessimism: float | None = None,
    reject_cost: float | None = None,
) -> dict[Any, Any]:
    """Each act's expected loss under ``criterion``, which ``decide`` minimises.

    >>> from belief import simple_support
    >>> expected_losses(simple_support(["a", "b"], "a", mass=0.5), criterion="pessimistic")
    {'a': 0.5, 'b': 1.0}
    """
    problem = _Problem(m, loss, reject_cost)
    values = problem.expected(criterion, pessimism)
    return dict(zip(problem.acts, values if values.ndim > 1 else values.tolist(), strict=True))


@blockwise()
def decide(
    m: AnyMass,
    loss: Loss = None,
    *,
    criterion: str = "pignistic",
    pessimism: float | None = None,
    reject_cost: float | None = None,
) -> Any:
    """The act of least expected loss; of equals, the first. An array of acts for a ``MassArray``.

    ``criterion`` is "pignistic", "pessimistic" (the upper expected loss), "optimistic" (the lower)
    or "hurwicz", which weights the upper by ``pessimism`` (by default 0.5) against the lower.

    >>> from belief import simple_support
    >>> m = simple_support(["a", "b"], "a", mass=0.5)
    >>> decide(m), decide(m, criterion="pessimistic", reject_cost=0.3)
    ('a', 'reject')
    """
    problem = _Problem(m, loss, reject_cost)

    def first_of_least(sources: Sequence[AnyMass]) -> Any:
        values = problem.on(sources[0]).expected(criterion, pessimism)
        least = values.min(axis=0)
        return (values <= least + _TIE * np.abs(least)).argmax(axis=0)

    best = in_blocks(first_of_least, [m], len(problem.acts))
    if not isinstance(m, MassArray):
        return problem.acts[best]
    kinds = set(map(type, problem.acts))
    dtype = None if len(kinds) == 1 and kinds <= {str, int, float, bool} else object
    acts = np.fromiter(problem.acts, object) if dtype else np.array(problem.acts)
    return acts[best]


@blockwise()
def admissible_acts(
    m: AnyMass,
    loss: Loss = None,
    *,
    criterion: str = "maximality",
    reject_cost: float | None = None,
) -> Any:
    """The acts that the evidence does not rule out: a list, or ``{act: boolean array}``.

    From the most acts to the fewest, ``criterion`` keeps an act unless:

    - "interval_dominance": another's upper expected loss is below its lower one;
    - "maximality": one other is better under every compatible probability;
    - "e_admissibility": under every compatible probability some other is better.

    >>> from belief import MassFunction
    >>> m = MassFunction(["a", "b", "c"], {("a", "b"): 0.9, "c": 0.1})
    >>> admissible_acts(m), admissible_acts(m, criterion="e_admissibility")
    (['a', 'b', 'c'], ['a', 'b'])
    """
    check_choice("criterion", criterion, ("interval_dominance", "maximality", "e_admissibility"))
    problem = _Problem(m, loss, reject_cost)
    low, high = (problem.table + sign * _TIE * np.abs(problem.table) for sign in (-1, 1))
    if criterion == "interval_dominance":
        kept = problem.lower(low) <= -problem.lower(-high).max(axis=0)
    else:
        kept = np.array([problem.lower(row - high).max(axis=0) <= 0 for row in low])
    if criterion == "e_admissibility":
        for act, *sample in np.argwhere(kept & (kept.sum(axis=0) > 1)):
            kept[act, *sample] = problem.is_ever_best(act, problem.masses[:, *sample])
    if isinstance(m, MassArray):
        return dict(zip(problem.acts, kept, strict=True))
    return [act for act, keep in zip(problem.acts, kept, strict=True) if keep]


class _Problem:
    def __init__(self, m: AnyMass, loss: Loss, reject_cost: float | None) -> None:
        require_normal(m, "a decision")
        self.words, self.masses = float_rows(m, "a decision")
        self.size = len(m.frame)
        if loss is None:
            self.acts, self.table = list(m.frame), 1 - np.eye(self.size)
        elif not isinstance(loss, Mapping) or not loss:
            raise BeliefError("loss must be {act: its loss under each label}, for one act or more")
        else:
            rows = [on_labels(m.frame, row, f"the loss of {act!r}") for act, row in loss.items()]
            self.acts, self.table = list(loss), as_floats(rows, "the loss")
        if reject_cost is not None:
            if REJECT in self.acts:
                raise BeliefError(f"an act is already named {REJECT!r}; put the cost in the table")
            cost = as_floats([as_number(reject_cost, "reject_cost")] * self.size, "reject_cost")
            self.acts, self.table = [*self.acts, REJECT], np.vstack([self.table, cost])

    def on(self, m: AnyMass) -> "_Problem":
        """The same acts and losses under other masses."""
        other = copy(self)
        other.words, other.masses = float_rows(m, "a decision")
        return other

    def expected(self, criterion: str, pessimism: float | None) -> Array:
        """Shaped (acts, *samples)."""
        check_choice("criterion", criterion, ("pignistic", "pessimistic", "optimistic", "hurwicz"))
        if pessimism is not None and criterion != "hurwicz":
            raise BeliefError(f"pessimism belongs to the criterion 'hurwicz', not {criterion!r}")
        table = self.table
        if criterion == "pignistic":
            return self._weighted(
                table @ (sets / np.maximum(sets.sum(axis=1, keepdims=True), 1)).T
                for sets in self._blocks()
            )
        weight = {"pessimistic": 1, "optimistic": 0}.get(criterion, pessimism)
        weight = (
            0.5 if weight is None else float(as_unit(as_number(weight, "pessimism"), "pessimism"))
        )
        return self._weighted(
            (1 - weight) * _least(table, sets) - weight * _least(-table, sets)
            for sets in self._blocks()
        )

    def lower(self, table: Array) -> Array:
        return self._weighted(_least(table, sets) for sets in self._blocks())

    def is_ever_best(self, act: int, masses: Array) -> bool:
        """Whether some way of sharing each mass among its labels makes ``act`` a best one."""
        from scipy import sparse
        from scipy.optimize import linprog

        count = int(np.bitwise_count(self.words).sum())
        if count > MAX_PROGRAM_VARIABLES:
            raise LimitError(
                f"the focal sets have {count:,} members in all, and the limit for E-admissibility "
                f"is {MAX_PROGRAM_VARIABLES:,}; approximate() first, or use 'maximality'"
            )
        sets, labels = word_membership(self.words, self.size).nonzero()
        regret = self.table[act] - self.table
        # Each rival on its own scale, so that one ruinous act does not blur the others.
        regret /= np.abs(regret).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
        # Variables: the shares, then the probabilities that they add up to, then the worst regret.
        ones, shares = np.ones(count), np.arange(count)
        of_set = sparse.coo_array((ones, (sets, shares)), (len(masses), count))
        of_label = sparse.coo_array((ones, (labels, shares)), (self.size, count))
        result = linprog(
            np.r_[np.zeros(count + self.size), 1],
            A_ub=sparse.hstack(
                [sparse.coo_array((len(regret), count)), np.c_[regret, -np.ones(len(regret))]]
            ),
            b_ub=np.zeros(len(regret)),
            A_eq=sparse.block_array(
                [[of_set, None], [of_label, -sparse.eye_array(self.size, self.size + 1)]]
            ),
            b_eq=np.r_[masses, np.zeros(self.size)],
            options={"primal_feasibility_tolerance": 1e-10},
        )
        if not result.success:
            raise BeliefError(f"the linear program for E-admissibility failed: {result.message}")
        return bool(result.fun <= 1e-9)

    def _blocks(self) -> Iterator[NDArray[np.bool_]]:
        for block in row_blocks(self.words.shape[1], self.table.size):
            yield word_membership(self.words[:, block], self.size)

    def _weighted(self, blocks: Iterator[Array]) -> Array:
        result, start = None, 0
        for per_set in blocks:
            term = np.tensordot(per_set, self.masses[start : start + per_set.shape[1]], 1)
            result, start = term if result is None else result + term, start + per_set.shape[1]
        return np.zeros((len(self.table), *self.masses.shape[1:])) if result is None else result


def _least(table: Array, sets: NDArray[np.bool_]) -> Array:
    """Each row's least value on each set; 0 on the empty set, which has no mass."""
    least = np.where(sets, table[:, None, :], np.inf).min(axis=2)
    return np.where(sets.any(axis=1), least, 0)

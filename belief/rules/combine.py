"""``combine``: every rule of combination behind one name."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from belief.core.errors import BeliefError, check_choice
from belief.core.lazy import blockwise
from belief.core.operations import ON_TOTAL_CONFLICT, AnyMass, aligned, intersect, unite
from belief.rules.averaging import average, murphy
from belief.rules.cautious import bold, cautious
from belief.rules.proportional import pcr5, pcr6
from belief.rules.transfer import dubois_prade, yager

__all__ = ["RULE_NAMES", "combine"]

_RULES: dict[str, Callable[..., Any]] = {
    "dempster": partial(intersect, normalize=True),
    "conjunctive": partial(intersect, normalize=False),
    "disjunctive": unite,
    "yager": yager,
    "dubois_prade": dubois_prade,
    "pcr5": pcr5,
    "pcr6": pcr6,
    "cautious": cautious,
    "bold": bold,
    "average": average,
    "murphy": murphy,
}
RULE_NAMES = tuple(_RULES)


@blockwise()
def combine(
    sources: Iterable[AnyMass],
    rule: str = "dempster",
    *,
    weights: Sequence[Any] | None = None,
    on_total_conflict: str = "raise",
) -> Any:
    """Combine any number of sources by ``rule``, one of ``RULE_NAMES``.

    The result is a ``MassArray`` if any source is one, and a ``MassFunction`` otherwise.
    ``weights`` are the sources' relative weights, for "average" and "murphy". Where normalising
    meets total conflict, ``on_total_conflict`` says to "raise", to give that sample the "vacuous"
    mass function, or to leave all its mass on the "empty" set, where ``conflict`` shows it.

    >>> from belief import MassFunction
    >>> first = MassFunction(["a", "b"], {"a": 0.5, ("a", "b"): 0.5})
    >>> second = MassFunction(["a", "b"], {"b": 0.5, ("a", "b"): 0.5})
    >>> combine([first, second], rule="conjunctive")
    MassFunction(∅: 0.25, {a}: 0.25, {b}: 0.25, {a, b}: 0.25)
    """
    check_choice("rule", rule, RULE_NAMES)
    check_choice("on_total_conflict", on_total_conflict, ON_TOTAL_CONFLICT)
    options: dict[str, Any] = {}
    if rule in ("dempster", "murphy"):
        options["on_total_conflict"] = on_total_conflict
    if rule in ("average", "murphy"):
        options["weights"] = weights
    elif weights is not None:
        raise BeliefError(f"the rule {rule!r} takes no weights; discount the sources instead")
    return _RULES[rule](aligned(sources), **options)

"""Combiners by name, for the command line and for loops."""

from typing import Any

from belief.core.errors import BeliefError, check_choice
from belief.fusion.base import Combiner
from belief.fusion.choquet import ChoquetCombiner
from belief.fusion.evidential import EvidentialCombiner
from belief.fusion.fixed import (
    AverageCombiner,
    MaximumCombiner,
    MedianCombiner,
    MinimumCombiner,
    ProductCombiner,
)
from belief.fusion.reference import ReferenceValueCombiner, ReferenceVectorCombiner
from belief.fusion.stacking import StackingCombiner
from belief.fusion.templates import DecisionTemplateCombiner, RogovaCombiner
from belief.fusion.vote import VoteCombiner
from belief.fusion.weighted import FuzzyIntegralCombiner, WeightedSumCombiner
from belief.fusion.xu import RecognitionRateCombiner

__all__ = ["COMBINERS", "COMBINER_NAMES", "make_combiner"]

COMBINERS: dict[str, type[Combiner]] = {
    "weighted_sum": WeightedSumCombiner,
    "average": AverageCombiner,
    "median": MedianCombiner,
    "maximum": MaximumCombiner,
    "vote": VoteCombiner,
    "fuzzy_integral": FuzzyIntegralCombiner,
    "ds0": RogovaCombiner,
    "ds1": ReferenceVectorCombiner,
    "ds2": ReferenceValueCombiner,
    "evidential": EvidentialCombiner,
    "product": ProductCombiner,
    "minimum": MinimumCombiner,
    "decision_templates": DecisionTemplateCombiner,
    "xu": RecognitionRateCombiner,
    "stacking": StackingCombiner,
    "choquet": ChoquetCombiner,
}

COMBINER_NAMES: tuple[str, ...] = tuple(COMBINERS)


def make_combiner(name: str = "evidential", **options: Any) -> Combiner:
    """A new combiner by one of ``COMBINER_NAMES``, with the ``options`` of its class.

    Every name takes ``random_state``, so that a loop can seed them all; a combiner that draws
    nothing at random ignores it.

    >>> make_combiner("ds1", solver="paper", random_state=0)
    ReferenceVectorCombiner(random_state=0, solver='paper')
    """
    check_choice("combiner", name, COMBINERS)
    combiner = COMBINERS[name]()
    known = combiner.get_params()
    for option in options:
        if option not in known and option != "random_state":
            raise BeliefError(f"{name} has no option {option!r}; it takes {', '.join(known)}")
    return combiner.set_params(**{key: options[key] for key in options if key in known})

"""Classifier fusion: combiners of classifiers' scores, and a scikit-learn meta-estimator."""

from belief.fusion.base import Combiner
from belief.fusion.choquet import ChoquetCombiner
from belief.fusion.classifier import FusionClassifier
from belief.fusion.dempster import DempsterCombiner
from belief.fusion.evidential import EvidentialCombiner
from belief.fusion.fixed import (
    AverageCombiner,
    MaximumCombiner,
    MedianCombiner,
    MinimumCombiner,
    ProductCombiner,
)
from belief.fusion.measures import error_reduction_rate, overall_performance
from belief.fusion.reference import ReferenceValueCombiner, ReferenceVectorCombiner
from belief.fusion.registry import COMBINER_NAMES, make_combiner
from belief.fusion.stacking import StackingCombiner
from belief.fusion.study import compare_combiners
from belief.fusion.study_result import Study
from belief.fusion.templates import DecisionTemplateCombiner, RogovaCombiner
from belief.fusion.vote import VoteCombiner
from belief.fusion.weighted import FuzzyIntegralCombiner, WeightedSumCombiner
from belief.fusion.xu import RecognitionRateCombiner

__all__ = [
    "COMBINER_NAMES",
    "AverageCombiner",
    "ChoquetCombiner",
    "Combiner",
    "DecisionTemplateCombiner",
    "DempsterCombiner",
    "EvidentialCombiner",
    "FusionClassifier",
    "FuzzyIntegralCombiner",
    "MaximumCombiner",
    "MedianCombiner",
    "MinimumCombiner",
    "ProductCombiner",
    "RecognitionRateCombiner",
    "ReferenceValueCombiner",
    "ReferenceVectorCombiner",
    "RogovaCombiner",
    "StackingCombiner",
    "Study",
    "VoteCombiner",
    "WeightedSumCombiner",
    "compare_combiners",
    "error_reduction_rate",
    "make_combiner",
    "overall_performance",
]

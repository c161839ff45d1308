"""Fuzzy measures, and the Sugeno and Choquet integrals with respect to them."""

from belief.fuzzy.capacity import Capacity
from belief.fuzzy.fitting import fit_capacity, fit_lambda_measure
from belief.fuzzy.integrals import choquet_integral, sugeno_integral
from belief.fuzzy.lambda_measure import LambdaMeasure

__all__ = [
    "Capacity",
    "LambdaMeasure",
    "choquet_integral",
    "fit_capacity",
    "fit_lambda_measure",
    "sugeno_integral",
]

"""Belief functions (Dempster-Shafer theory)."""
from belief.core.errors import *
from belief.core.frame import Frame, ProductFrame
from belief.core.mass_array import MassArray
from belief.core.mass_function import MassFunction
from belief.rules.combine import combine

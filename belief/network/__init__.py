"""Evidential networks: belief functions over many variables."""

from belief.network.knowledge import conditional_table, implication, relation
from belief.network.network import Network

__all__ = ["Network", "conditional_table", "implication", "relation"]

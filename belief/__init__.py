"""Belief functions (Dempster-Shafer theory)."""

"""Combination rules, a family to a file. The public names are in ``belief``."""

__all__: list[str] = []

"""Frames, mass functions and the arithmetic beneath them. The public names are in ``belief``."""

__all__: list[str] = []

"""The three experiments of Al-Ani and Deriche, JAIR 17, 2002. See docs/experiments.md."""

__all__: list[str] = []

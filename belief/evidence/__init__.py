"""Making and reshaping masses. The public names are in ``belief``."""

__all__: list[str] = []

"""Reading masses: probabilities, decisions, uncertainty, distances. Public names: ``belief``."""

__all__: list[str] = []

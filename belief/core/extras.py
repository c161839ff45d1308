"""Importing the optional dependencies."""

import importlib
from types import ModuleType

__all__ = ["import_extra"]


def import_extra(module: str, *, extra: str) -> ModuleType:
    """Import ``module``, or raise an ``ImportError`` that names the extra which brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module}, which comes with the '{extra}' extra: "
            f'run pip install ".[{extra}]" in a checkout of belief-toolkit'
        ) from error

"""``python -m belief``."""

import sys

from belief.cli import main

__all__: list[str] = []

if __name__ == "__main__":
    sys.exit(main())

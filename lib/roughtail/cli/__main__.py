"""``python -m roughtail.cli``."""

import sys

from roughtail.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m polytri`."""

import sys

from polytri.cli import main

if __name__ == "__main__":
    sys.exit(main())

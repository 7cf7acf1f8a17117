"""Run the command line as ``python -m crabcourse``."""

import sys

from .cli import main

sys.exit(main())

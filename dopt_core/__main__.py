"""`python -m dopt_core` is the same as `dopt`."""

import sys

from dopt_core.cli import main

sys.exit(main())

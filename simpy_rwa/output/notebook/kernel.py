"""Finding out whether this process is a notebook's kernel."""

import sys
from typing import Any


def notebook_shell() -> Any:
    """IPython's shell, if it serves a notebook. None in a script, and in a terminal's IPython."""
    # If nobody has imported IPython, it is not running, and it may not be installed.
    shell = sys.modules["IPython"].get_ipython() if sys.modules.get("IPython") else None
    return shell if hasattr(shell, "kernel") else None

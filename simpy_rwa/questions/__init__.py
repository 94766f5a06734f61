"""The questions that can be asked of a scenario, a package each, and the runner of them all.

A question's package has its ``COMMAND`` in ``__init__.py``, which must import quickly. Its
``question.py`` has its ``QUESTION`` class, and a Python function that is named like the package.
Its ``figures.py`` has ``draw`` and ``main_chart``.
"""

import importlib
from typing import Any

NAMES = ("run", "capacity", "dimension", "risks")


def part_of(question: str, module: str = "") -> Any:
    return importlib.import_module(".".join(filter(None, (__name__, question, module))))

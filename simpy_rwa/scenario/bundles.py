"""Recognise a bundle: a folder under a results folder's ``inputs/``, named after its content.

A bundle holds the copy of one file of a scenario. A rule's bundle also holds the modules and data
that the rule read, and a note of the directory in which to run it.
"""

import re
from pathlib import Path

from simpy_rwa.files import read_bytes

INPUTS = "inputs"
NAME_LENGTH = 10
DIRECTORY_NOTE = ".working-directory"  # holds a path, relative to the bundle


def bundle_of(path: Path) -> Path | None:
    """The innermost bundle that holds a file, if any."""
    named = (x for x in path.parents if re.fullmatch(f"[0-9a-f]{{{NAME_LENGTH}}}", x.name))
    return next((x for x in named if x.parent.name == INPUTS), None)


def noted_directory(path: Path) -> Path | None:
    """The directory in which a rule's copy finds the copies of its data."""
    if (bundle := bundle_of(path)) and (bundle / DIRECTORY_NOTE).is_file():
        return bundle / read_bytes(bundle / DIRECTORY_NOTE).decode(errors="replace")
    return None

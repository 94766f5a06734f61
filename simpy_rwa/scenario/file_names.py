"""Find and replace the names of files in a scenario's data."""

import os
import re
from collections.abc import Callable
from typing import Any

from simpy_rwa.scenario.document import (
    Document,
    Place,
    among_parameters,
    among_sizes,
    names_a_file,
    steps_of,
)
from simpy_rwa.scenario.sections import OWN_POLICY


def renamed_files(value: Any, rename: Callable[[Place, str], str], place: Place = ()) -> Any:
    """A copy of the data, in which each file has the name that ``rename`` gives it."""
    if among_parameters(place):
        return value
    if isinstance(value, dict):
        if among_sizes(place) and not names_a_file(value):
            return value
        return {key: renamed_files(x, rename, (*place, key)) for key, x in value.items()}
    if isinstance(value, list):
        return [renamed_files(x, rename, (*place, i)) for i, x in enumerate(value)]
    if not isinstance(value, str | os.PathLike):
        return value
    key = next((x for step in place[::-1] for x in steps_of(step)[::-1] if not x.isdigit()), "")
    if key in ("file", "replay", "gravity"):
        return rename(place, str(value).strip())
    rule = re.fullmatch(OWN_POLICY, str(value))
    if rule and key in ("policy", "assignment", "algorithms"):
        return f"{rename(place, rule[1])}:{rule[2]}"
    return value


def separate_versions(document: Document) -> None:
    """Give two names to two versions of a file: a folder's copy, and one that an override names.

    The override's ``rule.py`` becomes ``./rule.py``, which is the same file under a free name.
    """
    if not document.copies:
        return
    recorded: set[str] = set()

    def collect(place: Place, name: str) -> str:
        if not document.is_named_anew(place):
            recorded.add(name)
        return name

    def respell(place: Place, name: str) -> str:
        if name in recorded and document.find(place, name) != document.copies.get(name):
            while document.is_named_anew(place) and (name in recorded or name in document.copies):
                name = re.sub(r"[^/\\]*$", r"./\g<0>", name, count=1)
        return name

    renamed_files(document.data, collect)
    document.data = renamed_files(document.data, respell)

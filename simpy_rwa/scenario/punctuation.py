"""Detect misplaced colons and dashes in YAML.

The parser's own message often points elsewhere. So small repairs are tried, and the one that
makes the scenario valid shows what the mistake was.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simpy_rwa.errors import InputError, located, quoted
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.mistakes import ALL_KEYS
from simpy_rwa.scenario.schema import Settings

_TIGHT_COLON = re.compile(
    rf"(?:^\s*(?:-\s+)?|[{{,]\s*)(?:{'|'.join(ALL_KEYS)}):(?=\S)", re.IGNORECASE
)
_EFFORT = 300_000  # characters parsed, in all
_MOST_ALIASES = 16  # more could make each trial as slow as a huge file
_Repair = tuple[list[str], int, str]  # the lines after it, the line that it changes, and the slip


def slip(path: Path, text: str) -> InputError | None:
    """The slip in a scenario's text, if one is what makes it faulty."""
    lines = text.split("\n")
    if len(re.findall(r"\*\w", text)) > _MOST_ALIASES or _is_sound(
        as_written := _parsed(path, lines)
    ):
        return None
    trials = range(_EFFORT // (len(text) + 1))
    for _, (repaired, number, what) in zip(trials, _colons(lines), strict=False):
        if (data := _parsed(path, repaired)) != as_written and data is not None:
            return located(path, number + 1, what)
    for _, (repaired, number, what) in zip(trials, _dashes(lines), strict=False):
        if _is_sound(_parsed(path, repaired)):
            return located(path, number + 1, what)
    return None


def _parsed(path: Path, lines: list[str]) -> Any:
    try:
        return Document.parse(path, "\n".join(lines)).data
    except InputError:
        return None


def _is_sound(data: Any) -> bool:
    try:
        Settings.model_validate(data)
    except ValidationError as failure:
        # `vary` may supply any key.
        optional = ALL_KEYS if isinstance(data, dict) and data.get("vary") else ()
        return all(
            error["type"] == "missing" and len(error["loc"]) <= 2 and error["loc"][-1] in optional
            for error in failure.errors()
        )
    return True


def _colons(lines: list[str]) -> Iterator[_Repair]:
    spaced = [
        line if line.lstrip().startswith("#") else _TIGHT_COLON.sub(r"\g<0> ", line)
        for line in lines
    ]
    for i in (i for i, line in enumerate(lines) if line != spaced[i]):
        what = f"a space is missing after the colon. Write {quoted(spaced[i].strip())}."
        yield [*lines[:i], *spaced[i:]], i, what
        return


def _dashes(lines: list[str]) -> Iterator[_Repair]:
    """Each repair is tried on one line, and on all like it, since a slip is often a habit."""
    for i, line in enumerate(lines):
        for change, what in _dash_changes(line):
            alike = re.match(r"\s*-?\s*(\w+:|)", line)
            for everywhere in (False, True):
                repaired = [
                    change(other)
                    if j == i or (everywhere and j > i and alike and other.startswith(alike[0]))
                    else other
                    for j, other in enumerate(lines)
                ]
                yield repaired, i, what.format(quoted(line.strip()))


def _dash_changes(line: str) -> Iterator[tuple[Any, str]]:
    def edit(pattern: str, replacement: str) -> Any:
        return lambda text: re.sub(pattern, replacement, text, count=1)

    text = line.strip()
    if re.match(r"-[^-\s\d]|[–—•]", text):
        yield (
            edit(r"^(\s*)[-–—•]\s*", r"\1- "),
            "{} needs a plain dash, and a space after it, to start an entry of a list.",
        )
    elif re.match(r"-(\s|$)", text):
        stray = "stray dash in {}: a dash starts a new entry of a list. Remove it."
        yield edit(r"^(\s*)-", r"\1 "), stray
        yield edit(r"^(\s*)-\s*", r"\1"), stray
    elif text and not text.startswith("#"):
        missing = "a dash is missing before {}. Start each entry of a list with `- `."
        yield edit(r"^(\s*)  (?=\S)", r"\1- "), missing
        yield edit(r"^(\s*)(?=\S)", r"\1- "), missing

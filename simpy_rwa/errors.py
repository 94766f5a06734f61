"""The one exception family, and the wording that its messages share."""

import difflib
import re
from collections.abc import Iterable
from pathlib import Path


class RwaError(Exception):
    """A failure that its message explains in full. The command line exits with 1."""


class InputError(RwaError):
    """A mistake in what the user gave us. The command line exits with 2."""


def located(file: str | Path, line: int | None, message: str) -> InputError:
    """An error that starts with ``file:line:``, which editors and terminals follow."""
    return InputError(f"{file}:{line}: {message}" if line else f"{file}: {message}")


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, on one line, and cut short if long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names joined by commas, with a count in place of those past ``most``."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def nearest(value: object, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that ``value`` may be a slip for."""
    folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(value).casefold()[:200], folded, 1, cutoff)
    return folded[near[0]] if near else None


def unknown(kind: str, value: object, choices: Iterable[str]) -> str:
    """Say that ``value`` is no known ``kind``, and suggest the nearest of ``choices``."""
    choices = list(choices)
    hint = f"Use one of: {listed(choices, 20)}." if choices else "There are none yet: add it."
    if span := _numbered(choices):
        hint = f"They are numbered from {span[0]} to {span[-1]}."
    elif near := nearest(value, choices):
        hint = f"Did you mean {quoted(near)}?"
    return f"unknown {kind} {quoted(value)}. {hint}"


def _numbered(names: list[str]) -> range | None:
    """The range of some names, if they are just its numbers."""
    if not names or not all(re.fullmatch("[0-9]{1,9}", name) for name in names):
        return None
    span = range(first := min(map(int, names)), first + len(names))
    return span if set(names) == set(map(str, span)) else None


def counted(number: int, noun: str) -> str:
    """``1 link``, ``2 links``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: object) -> str:
    """Text without the control characters that a terminal would obey."""
    controls = r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
    return re.sub(controls, lambda found: repr(found[0])[1:-1], str(text))

"""Leaving the sender's own folders out of a page that is sent."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

_FILE = re.compile(r"((?:/|[A-Za-z]:[\\/]|\\\\).*)[\\/][^\\/]+\.\w+(:\w+)?")
_FOLDER_IN_TEXT = re.compile(r"""(?<![^\s'"(])(?:/|[A-Za-z]:\\)(?:[^\s/\\]+[/\\])+(?=\S+\.\w)""")


def folders_named(settings: Any) -> Iterator[str]:
    """The folder of each file that some settings name by an absolute path."""
    if isinstance(settings, dict | list):
        for value in settings.values() if isinstance(settings, dict) else settings:
            yield from folders_named(value)
    elif isinstance(settings, str) and (found := _FILE.fullmatch(settings)):
        yield found[1]


def without_folders(text: str, folders: Iterable[str]) -> str:
    """The text, with each file of those folders called by its name alone."""
    for folder in sorted({x for x in folders if len(x) > 1}, key=len, reverse=True):
        text = re.sub(rf"(?<![\w.]){re.escape(folder)}[\\/]", "", text)
    return text


def without_any_folder(notice: str) -> str:
    """The same for a notice of an earlier release, whose folders are not known."""
    return _FOLDER_IN_TEXT.sub("", notice)

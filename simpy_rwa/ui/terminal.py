"""The terminal: results go to standard output, and everything else to standard error."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.study.status import Watcher
from simpy_rwa.ui.dashboard.last_screen import between_words, wrapped
from simpy_rwa.ui.plain_progress import PlainProgress
from simpy_rwa.ui.screen import Dashboard


def results_console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else 200)


def show(lines: Iterable[Text | str]) -> None:
    console = results_console()
    for line in lines:
        text = Text(printable(line)) if isinstance(line, str) else line
        for part in wrapped(text, console.width) if sys.stdout.isatty() else [text]:
            console.print(part, soft_wrap=True)


def note(text: str) -> None:
    line = printable(f"note: {text}")
    if sys.stderr.isatty():
        line = between_words(line, Console(stderr=True).width)
    print(line, file=sys.stderr)


def tell(notices: Iterable[str]) -> None:
    for notice in notices:
        note(notice)


@contextmanager
def watching() -> Iterator[Watcher]:
    """The dashboard if a person is looking, and otherwise plain lines."""
    console = Console(highlight=False)
    in_ci = os.environ.get("CI", "").lower() not in ("", "0", "false")
    live = sys.stdout.isatty() and not console.is_dumb_terminal and not in_ci
    with Dashboard(console) if live else PlainProgress() as watcher:
        yield watcher

"""The terminal: results go to standard output, and everything else to standard error."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from rich.console import Console
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.output.live import Watcher
from simpy_rwa.output.terminal.dashboard import Dashboard, PlainProgress
from simpy_rwa.output.terminal.layout import wrapped


def width() -> int:
    """Of standard output. A pipe gets long lines, which are easier to search."""
    return Console().width if sys.stdout.isatty() else 200


def show(lines: Iterable[Text | str], stderr: bool = False) -> None:
    console = Console(highlight=False, stderr=stderr)
    for line in lines:
        text = Text(printable(line)) if isinstance(line, str) else line
        text.rstrip()
        console.print(text, soft_wrap=True)


def note(text: str) -> None:
    if sys.stderr.isatty():
        show(wrapped(f"note: {text}", Console(stderr=True).width), stderr=True)
    else:
        print(printable(f"note: {text}"), file=sys.stderr)


def tell(notices: Iterable[str]) -> None:
    for notice in notices:
        note(notice)


def watching() -> AbstractContextManager[Watcher]:
    """The dashboard if a person is looking, and otherwise plain lines."""
    console = Console(highlight=False)
    in_ci = os.environ.get("CI", "").lower() not in ("", "0", "false")
    if sys.stdout.isatty() and not console.is_dumb_terminal and not in_ci:
        return Dashboard(console)
    return nullcontext(PlainProgress())


def command_lines(arguments: Sequence[str]) -> list[str]:
    """A command of this program, to be pasted into the shell that started it."""
    program = "simpy-rwa"
    if not shutil.which(program) and Path(sys.argv[0]).name == program:
        program = sys.argv[0]  # as under make, which does not put .venv on the path
    if os.name == "nt":  # whose shells have no common way to continue a line
        return [subprocess.list2cmdline([program, *arguments])]
    parts = [shlex.quote(program)]
    for word in arguments:  # an option stays with its value
        if word.startswith("--"):
            parts.append(word)
        else:
            parts[-1] += f" {shlex.quote(word)}"
    lines = [" "]
    for part in parts:
        if lines[-1].strip() and len(f"{lines[-1]} {part} \\") > width():
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += f" {part}"
    return lines

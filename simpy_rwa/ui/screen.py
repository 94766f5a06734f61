"""The live dashboard."""

import time
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.study.status import LAST_PHASES, Status
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.dashboard.last_screen import between_words
from simpy_rwa.ui.views import hint, view_of

_FRAME_SECONDS = 0.25
_DRAWING_SHARE = 0.02  # of one core, at most: large screens get fewer frames
_KEPT_LINES = 200


def frame(status: Status, width: int, height: int, message: str = "") -> Text:
    """The whole screen."""
    head = [panels.title_line(status.scenario), panels.phase_line(status, width)]
    room = height - len(head) - 1
    if status.progress and (status.simulating or status.phase in LAST_PHASES):
        body = view_of(status.progress).live(status.progress, status, width, room)
    else:
        body = [Text(), *panels.plans(status, width, max(1, room - 4))] if status.plans else []
        if status.phase == "compiling":
            body += [
                Text(),
                Text("Compiling the policies. Later runs load them from a cache.", "dim"),
            ]
    footer = hint(status) or message or "~ running   Ctrl-C stops, and keeps finished points"
    body = body[:room] + [Text()] * (room - len(body))
    lines = [*head, *body, Text(printable(footer).replace("\n", " "), "dim")]
    for line in lines:
        line.rstrip()
        line.truncate(width, overflow="ellipsis")
    return Text("\n", no_wrap=True).join(lines)


class Dashboard:
    """Draws on the terminal's alternate screen, and prints its messages on leaving it."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._live = Live(
            console=console,
            screen=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._messages: list[str] = []
        self._printed = 0
        self._phase = ""
        self._due = 0.0

    def __enter__(self) -> Self:
        self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()
        if self._printed > _KEPT_LINES:
            self.notice("More was printed; pipe the run's output to see it all.")
        for message in self._messages:
            self._console.print(Text(printable(message)), soft_wrap=True)

    def update(self, status: Status) -> None:
        if time.monotonic() < self._due and status.phase == self._phase:
            return
        started = time.thread_time()
        message = self._messages[-1] if self._messages else ""
        self._live.update(frame(status, *self._console.size, message), refresh=True)
        pause = max(_FRAME_SECONDS, (time.thread_time() - started) / _DRAWING_SHARE)
        self._phase, self._due = status.phase, time.monotonic() + min(pause, 1.0)

    def notice(self, text: str) -> None:
        self._messages.append(between_words(printable(text), self._console.width))

    def printed(self, text: str) -> None:
        self._printed += 1
        if self._printed <= _KEPT_LINES:
            self._messages.append(text)

"""The live dashboard, and the plain lines that take its place in a pipe or in CI."""

import sys
import time
from collections.abc import Callable
from typing import Self

from rich import live as rich_live
from rich.console import Console
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.output.live import Frames, Live
from simpy_rwa.output.terminal.layout import table_lines, wrapped
from simpy_rwa.output.terminal.picture import picture

_KEPT_LINES = 200
_LEAST_PICTURE = 7  # lines
_QUIET_SECONDS = 5


def frame(live: Live, width: int, height: int, footer: str) -> Text:
    """The whole screen."""
    lines = [*wrapped(live.title, width, "dim")[:2], progress_line(live, width)]
    room = height - len(lines) - 1 - (_LEAST_PICTURE if live.running and height >= 20 else 0)
    for place, table in enumerate(live.tables):
        # Later tables leave the earlier ones what they need, but no less than an even share.
        rest = live.tables[place + 1 :]
        own = max(room // (len(rest) + 1), room - sum(len(each.rows) + 3 for each in rest))
        if own >= 4:
            lines += (part := [Text(), *table_lines(table, width, own - 1)])
            room -= len(part)
    if live.running:
        lines += [Text(), *picture(live.running, width, height - len(lines) - 2)]
    lines = [*lines, *[Text()] * height][: height - 1]
    lines.append(Text(printable(live.hint or footer).replace("\n", " "), "dim"))
    for line in lines:
        line.rstrip()
        line.truncate(width, overflow="ellipsis")
    return Text("\n", no_wrap=True).join(lines)


def progress_line(live: Live, width: int) -> Text:
    line = Text(printable(live.doing), "bold") + Text(" ")
    size = min(40, width - line.cell_len - len("100%, 100 of 100 runs done, roughly 50 min left"))
    if live.fraction is not None and size > 4:
        full = round(min(live.fraction, 1) * size)
        line += Text.assemble(("█" * full, "cyan"), ("░" * (size - full), "dim"))
    return Text.assemble(line, " ", live.pace)


class Dashboard:
    """Draws on the terminal's alternate screen, and prints its messages on leaving it."""

    def __init__(self, console: Console) -> None:
        self._console, self._frames = console, Frames(0.25)
        self._screen = rich_live.Live(
            console=console,
            screen=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._messages: list[Text] = []
        self._printed = 0

    def __enter__(self) -> Self:
        self._screen.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._screen.stop()
        if self._printed > _KEPT_LINES:
            self.notice("More was printed; pipe the run's output to see it all.")
        for message in self._messages:
            self._console.print(message, soft_wrap=True)

    def update(self, live: Callable[[], Live]) -> None:
        footer = "Ctrl-C stops. The same command then goes on from there."
        size = self._console.size
        self._frames.draw(lambda: self._screen.update(frame(live(), *size, footer), refresh=True))

    def news(self, text: str) -> None:
        pass

    def notice(self, text: str) -> None:
        self._messages += wrapped(f"note: {text}", self._console.width)

    def printed(self, text: str) -> None:
        self._printed += 1
        if self._printed <= _KEPT_LINES:
            self._messages.append(Text(printable(text)))


class PlainProgress:
    def __init__(self) -> None:
        self._last, self._hint = time.monotonic(), ""

    def update(self, live: Callable[[], Live]) -> None:
        if time.monotonic() - self._last > _QUIET_SECONDS:
            now = live()
            self.news(f"{now.doing}: {now.pace}")
            if now.hint and now.hint != self._hint:
                self.news(now.hint)
                self._hint = now.hint

    def news(self, text: str) -> None:
        print(printable(text), file=sys.stderr, flush=True)
        self._last = time.monotonic()

    def notice(self, text: str) -> None:
        self.news(f"note: {text}")

    printed = news

"""The live dashboard, in the output of a notebook's cell.

rich's own live display needs ipywidgets there. A display handle needs only IPython.
"""

import io
import time
from collections.abc import Callable
from typing import Any, Self

from IPython.display import DisplayHandle
from rich.console import Console

from simpy_rwa.errors import printable
from simpy_rwa.output.live import Frames, Live
from simpy_rwa.output.numbers import duration
from simpy_rwa.output.terminal.dashboard import frame

_WIDTH, _HEIGHT = 96, 24
_PAGE = '<pre style="white-space:pre;overflow-x:auto;line-height:1.2">{code}</pre>'


class CellProgress:
    """Redraws one output of the cell, and leaves one line in it. Notices go to ``notice``."""

    def __init__(self, name: str, notice: Callable[[str], None]) -> None:
        self.notice = self.printed = notice
        self._name, self._output, self._frames = printable(name), DisplayHandle(), Frames(0.5)
        self._started = time.monotonic()

    def __enter__(self) -> Self:
        self._output.display({"text/plain": f"{self._name}: running"}, raw=True)
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        ending = "finished in" if error is None else "stopped after"
        line = f"{self._name}: {ending} {duration(time.monotonic() - self._started)}"
        self._output.update({"text/plain": line}, raw=True)

    def update(self, live: Callable[[], Live]) -> None:
        self._frames.draw(lambda: self._output.update(_shown(live()), raw=True))

    def news(self, text: str) -> None:
        pass


def _shown(live: Live) -> dict[str, Any]:
    console = Console(file=io.StringIO(), record=True, width=_WIDTH, force_jupyter=False)
    screen = frame(live, _WIDTH, _HEIGHT, "Interrupt the kernel to stop.")
    console.print(screen, soft_wrap=True, end="")
    return {
        "text/html": console.export_html(code_format=_PAGE, inline_styles=True),
        "text/plain": f"{live.doing}: {live.pace}",
    }

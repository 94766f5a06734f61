"""The live dashboard, in the output of a notebook's cell.

rich's own live display needs ipywidgets there. A display handle needs only IPython.
"""

import io
import time
from collections.abc import Callable
from typing import Any, Self

from IPython.display import DisplayHandle
from rich.console import Console
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.screen import frame
from simpy_rwa.ui.views import hint
from simpy_rwa.ui.words import clock

_WIDTH, _HEIGHT = 96, 22
_FRAME_SECONDS = 0.5
_DRAWING_SHARE = 0.02  # of one core, at most
_PAGE = '<pre style="white-space:pre;overflow-x:auto;line-height:1.2">{code}</pre>'


class CellProgress:
    """Redraws one output of the cell, and leaves one line in it. Notices go to ``notice``."""

    def __init__(self, name: str, notice: Callable[[str], None]) -> None:
        self.notice = self.printed = notice
        self._name = printable(name)
        self._output = DisplayHandle()
        self._started = time.monotonic()
        self._phase = ""
        self._due = 0.0

    def __enter__(self) -> Self:
        self._output.display({"text/plain": f"{self._name}: running"}, raw=True)
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        ending = "finished in" if error is None else "stopped after"
        line = f"{self._name}: {ending} {clock(time.monotonic() - self._started)}"
        self._output.update({"text/plain": line}, raw=True)

    def update(self, status: Status) -> None:
        if time.monotonic() < self._due and status.phase == self._phase:
            return
        started = time.thread_time()
        self._output.update(_shown(status), raw=True)
        pause = max(_FRAME_SECONDS, (time.thread_time() - started) / _DRAWING_SHARE)
        self._phase, self._due = status.phase, time.monotonic() + min(pause, 2.0)


def _shown(status: Status) -> dict[str, Any]:
    # The terminal's last line speaks of flags and of Ctrl-C, which a notebook does not have.
    *lines, _ = frame(status, _WIDTH, _HEIGHT).split(allow_blank=True)
    advice = (hint(status) or "").replace("--engine compiled", "`engine: compiled`")
    lines.append(Text(advice or "~ running   Interrupt the kernel to stop", "dim"))
    console = Console(file=io.StringIO(), record=True, width=_WIDTH, force_jupyter=False)
    console.print(Text("\n").join(lines), soft_wrap=True, end="")
    return {
        "text/html": console.export_html(code_format=_PAGE, inline_styles=True),
        "text/plain": panels.phase_line(status, _WIDTH).plain,
    }

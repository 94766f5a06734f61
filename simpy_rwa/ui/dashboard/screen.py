"""The live dashboard."""

import time
from dataclasses import replace
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.comparison import Change, binned, own_changes
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.dashboard.blocking import BlockingTable, window
from simpy_rwa.ui.dashboard.changes import change_panel
from simpy_rwa.ui.dashboard.curves import Series, curves, outlier, overlap
from simpy_rwa.ui.dashboard.failures import failure_lines
from simpy_rwa.ui.dashboard.fibers import design_lines
from simpy_rwa.ui.dashboard.labels import letter
from simpy_rwa.ui.dashboard.searches import search_lines
from simpy_rwa.ui.words import engine_hint

_FRAME_SECONDS = 0.25
_DRAWING_SHARE = 0.02  # of one core, at most: large screens get fewer frames
_LEAST_PANEL = 7  # lines
_KEPT_LINES = 200


def frame(status: Status, width: int, height: int, message: str = "") -> Text:
    """The whole screen."""
    head = [panels.title_line(status.scenario), panels.phase_line(status, width)]
    room = height - len(head) - 1
    if status.phase in ("simulating", "searching", "writing", "drawing"):
        body = _results(status, width, room)
    elif status.phase == "dimensioning" and status.designs:
        body = [panels.rule(status.stage, width), *design_lines(status.designs, width)]
        body += panels.hot_spots(status, width, room - len(body)) if room - len(body) >= 4 else []
    else:
        body = [Text(), *panels.plans(status, width, max(1, room - 4))] if status.plans else []
        if status.phase == "compiling":
            body += [
                Text(),
                Text("Compiling the policies. Later runs load them from a cache.", "dim"),
            ]
    footer = engine_hint(status) or message or "~ running   Ctrl-C stops, and keeps finished points"
    body = body[:room] + [Text()] * (room - len(body))
    lines = [*head, *body, Text(printable(footer).replace("\n", " "), "dim")]
    for line in lines:
        line.truncate(width, overflow="crop")
    return Text("\n", no_wrap=True).join(lines)


def _results(status: Status, width: int, height: int) -> list[Text]:
    table_height = height - 1 - (_LEAST_PANEL + 1 if height > 2 * _LEAST_PANEL else 0)
    estimates: list[dict[float, Estimate | None]]
    changes: list[Change] = []
    if status.capacities.asked and not status.sweep.asked:
        head, *rows = search_lines(status.capacities, status.searching, width)
        targets = status.capacities.asked
        busy = next((i for i, x in enumerate(targets) if x not in status.capacities.answers), 0)
        shown = window(busy, max(1, table_height - 1), len(rows))
        lines = [panels.rule("The load at a given blocking", width), head]
        lines += [rows[i] for i in shown]
        own_targets = (target for target in targets if target.case is targets[busy].case)
        estimates = [{p.load: p.estimate for p in status.probes(x)} for x in own_targets]
        tried = [load for row in estimates for load in row] or [0]
        loads = [min(tried), max(tried)]
    else:
        table = BlockingTable(status.sweep, status.running, width)
        lines = [panels.rule(table.title, width)]
        case = table.rows[table.focus()[0]][0].case
        own = [row for row in table.rows if row[0].case is case]
        # With one load there are no curves to make room for.
        room = table_height if len(own[0]) > 1 or not case.values else height - 1
        if case.failures:  # which come before the curves
            room = max(room - 3, min(height - 4, 2 * len(table.rows) + 2)) // 2
            drops = BlockingTable(status.sweep, status.running, width, dropping=True)
            lines += [*table.live(room), panels.rule(drops.title, width), *drops.live(room)]
            lines += failure_lines(status)
        else:
            lines += table.live(room)
        estimates = [{cell.load: status.estimate(cell) for cell in row} for row in own]
        loads = list(estimates[0])
        so_far = replace(status.sweep, asked=tuple(cell for row in own for cell in row))
        changes = own_changes(list(binned(so_far).values()))
    below = panels.plans(status, width, 4) if 0 < len(status.plans) <= 4 and height > 32 else []
    room = height - len(lines) - len(below)
    if room >= _LEAST_PANEL:
        side = max(34, width * 2 // 5) if width >= 70 else 0
        left = width - side - 2 if side else width
        chart = _chart(estimates, changes, loads, left, room)
        chart += [Text()] * (room - len(chart))
        lines += panels.beside(chart, left, _side(status, changes, side, room)) if side else chart
    return lines + below


def _chart(
    estimates: list[dict[float, Estimate | None]],
    changes: list[Change],
    loads: list[float],
    width: int,
    height: int,
) -> list[Text]:
    values = [{load: x.blocking for load, x in row.items() if x and x.low} for row in estimates]
    ratios: Series = [{} for _ in values]
    for change in changes:
        if (ratio := change.found.ratio) and ratio[0] > 0:
            ratios[change.place][change.load] = ratio[0]
            ratios[change.baseline_place][change.load] = 1
    if any(ratios) and overlap(values, height - 3):
        remark = "* is several"
        if (far := outlier(ratios)) is not None:
            ratios[far], remark = {}, f"{letter(far)} is off scale"
        title = f"As a multiple of {letter(changes[0].baseline_place)} ({remark})"
        return [panels.rule(title, width), *curves(ratios, loads, width, height - 1, True)]
    title = "Blocking against load (* is several)"
    return [panels.rule(title, width), *curves(values, loads, width, height - 1, False)]


def _side(status: Status, changes: list[Change], width: int, height: int) -> list[Text]:
    lines = []
    if changes:
        title = f"From {letter(changes[0].baseline_place)} (* beyond chance)"
        lines = [panels.rule(title, width), *change_panel(changes, width)][:height]
    room = height - len(lines)
    return lines + (panels.hot_spots(status, width, room) if room >= 4 else [])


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
        self._messages.append(text)

    def printed(self, text: str) -> None:
        self._printed += 1
        if self._printed <= _KEPT_LINES:
            self.notice(text)

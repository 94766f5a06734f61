"""How ``run`` is shown."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path

from rich.text import Text

from simpy_rwa.results.availability import has_availability
from simpy_rwa.results.comparison import binned, own_changes
from simpy_rwa.study.status import Status
from simpy_rwa.study.sweep.progress import SweepProgress
from simpy_rwa.study.sweep.question import SweepQuestion
from simpy_rwa.ui.dashboard import layout, panels
from simpy_rwa.ui.dashboard.availability import availability_lines
from simpy_rwa.ui.dashboard.blocking import BlockingTable, DroppingTable, UnavailabilityTable
from simpy_rwa.ui.dashboard.classes import class_lines
from simpy_rwa.ui.dashboard.closing import closing_lines, faster_if_compiled
from simpy_rwa.ui.dashboard.failures import failure_lines
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.views.view import View, first
from simpy_rwa.ui.words import blocking_text, pace, point_name

_LONG_RUN = 120  # seconds
_LEAST_BY_CLASS = 4  # lines


class SweepView(View[SweepProgress]):
    shows, outputs = SweepProgress, SweepQuestion.outputs
    main_files = "results.csv and blocking.png"

    def live(self, progress: SweepProgress, status: Status, width: int, height: int) -> list[Text]:
        table = BlockingTable(progress.finished, progress.running, width)
        lines = [panels.rule(table.title, width)]
        row, column = table.focus()
        at = table.rows[row][min(column, len(table.rows[row]) - 1)]
        case = at.case
        kept = _LEAST_BY_CLASS * (len(case.network.classes) > 1)
        own = [row for row in table.rows if row[0].case is case]
        # With one load there are no curves to make room for.
        room = layout.table_height(height) if len(own[0]) > 1 or not case.values else height - 1
        room = min(room, height - 1 - kept)
        if case.strikes:  # which come before the curves
            room = max(room - 3, min(height - 4 - kept, 2 * len(table.rows) + 2)) // 2
            kind = UnavailabilityTable if case.waits else DroppingTable
            harm = kind(progress.finished, progress.running, width)
            lines += [*table.live(room), panels.rule(harm.title, width)]
            if case.waits and len(own[0]) == 1:  # one load leaves room for nines and classes
                room = max(room, height - len(lines) - 2 - kept)
                lines += availability_lines(progress.finished, progress.running, at, width, room)
            else:
                lines += harm.live(room)
            lines += failure_lines(status)
        else:
            lines += table.live(room)
        left = height - len(lines) - 1
        if classes := class_lines(progress.finished, progress.running, at, width, left):
            lines += [panels.rule("Blocking by class", width), *classes]
        estimates = [{cell.load: progress.estimate(cell) for cell in row} for row in own]
        so_far = replace(progress.finished, asked=tuple(cell for row in own for cell in row))
        changes, loads = own_changes(list(binned(so_far).values())), list(estimates[0])
        return layout.with_curves(lines, status, estimates, changes, loads, width, height)

    def news(self, progress: SweepProgress, status: Status, told: set[Hashable]) -> Iterator[str]:
        for cell, outcome in progress.finished.answers.items():
            if cell in progress.expected and first(cell, told):
                result = blocking_text(outcome.estimate, wide=True)
                if outcome.availability and (down := outcome.availability.network):
                    result += f", unavailability {blocking_text(down, wide=False)}"
                elif cell.case.strikes and (survival := outcome.survival):
                    result += f", dropped {survival.dropped:,} of {survival.hit:,} hit"
                yield f"{point_name(cell)}: {result}  {pace(status)}"

    def files(self, progress: SweepProgress, folder: Path) -> str:
        if not has_availability(progress.finished.scenario):
            return self.main_files
        if (folder / "availability.png").is_file():  # it is not drawn if nothing can be shown
            return "results.csv, pairs.csv, blocking.png and availability.png"
        return "results.csv, pairs.csv and blocking.png"

    def hint(self, progress: SweepProgress, status: Status) -> str | None:
        long = max(status.seconds_in_phase, status.seconds_left or 0) > _LONG_RUN
        if long and any(map(faster_if_compiled, progress.running)):
            return "A long run: --engine compiled gives the same results many times faster."
        return None

    def closing(
        self, progress: SweepProgress, status: Status, width: int, run: Invocation | None
    ) -> Iterator[Text | str]:
        return closing_lines(progress.finished, width, status.workers, run)

    def draw(self, folder: Path, to: Path, x: str | None) -> list[Path]:
        from simpy_rwa.ui.figures.folder import plot_run

        return plot_run(folder, to, x)

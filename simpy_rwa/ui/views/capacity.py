"""How ``capacity`` is shown, and so the search for ``loads: auto``."""

from collections.abc import Hashable, Iterator
from pathlib import Path

from rich.text import Text

from simpy_rwa.study.capacity.progress import CapacityProgress
from simpy_rwa.study.capacity.question import CapacityQuestion
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard import layout, panels
from simpy_rwa.ui.dashboard.blocking import window
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.dashboard.searches import final_lines, search_lines
from simpy_rwa.ui.views.view import View, first


class CapacityView(View[CapacityProgress]):
    shows, outputs = CapacityProgress, CapacityQuestion.outputs
    main_files = "capacity.csv and capacity.png"

    def live(
        self, progress: CapacityProgress, status: Status, width: int, height: int
    ) -> list[Text]:
        head, *rows = search_lines(progress.finished, progress.searching, width)
        targets = progress.finished.asked
        busy = next((i for i, x in enumerate(targets) if x not in progress.finished.answers), 0)
        shown = window(busy, max(1, layout.table_height(height) - 1), len(rows))
        lines = [panels.rule("The load at a given blocking", width), head]
        lines += [rows[i] for i in shown]
        own = (target for target in targets if target.case is targets[busy].case)
        estimates = [{p.load: p.estimate for p in progress.probes(x)} for x in own]
        tried = [load for row in estimates for load in row] or [0]
        loads = [min(tried), max(tried)]
        return layout.with_curves(lines, status, estimates, [], loads, width, height)

    def news(
        self, progress: CapacityProgress, status: Status, told: set[Hashable]
    ) -> Iterator[str]:
        for target, found in progress.finished.answers.items():
            if first(target, told):
                name = target.case.named(target.algorithm.label)
                yield f"{name} blocks {target.blocking:g} at about {found.load:.5g} Erlangs"

    def closing(
        self, progress: CapacityProgress, status: Status, width: int, run: Invocation | None
    ) -> Iterator[Text]:
        yield panels.title_line(status.scenario)
        yield from final_lines(progress.finished, width)

    def draw(self, folder: Path, to: Path, x: str | None) -> list[Path]:
        from simpy_rwa.ui.figures.canvas import both_kinds
        from simpy_rwa.ui.figures.folder import plot_capacity

        return plot_capacity([folder], None if x == "load" else x, both_kinds(to, "capacity"))

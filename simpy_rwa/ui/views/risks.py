"""How ``risks`` is shown."""

from collections.abc import Hashable, Iterator
from pathlib import Path

from rich.text import Text

from simpy_rwa.study.risks.progress import RisksProgress
from simpy_rwa.study.risks.question import RisksQuestion
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.dashboard.risks import closing_lines, live_lines
from simpy_rwa.ui.views.view import View, first
from simpy_rwa.ui.words import point_name


class RisksView(View[RisksProgress]):
    shows, outputs = RisksProgress, RisksQuestion.outputs
    main_files = "risks.csv and risks.png"

    def live(self, progress: RisksProgress, status: Status, width: int, height: int) -> list[Text]:
        return live_lines(progress, width, height)

    def news(self, progress: RisksProgress, status: Status, told: set[Hashable]) -> Iterator[str]:
        for cell in progress.finished.answers:
            if first(cell, told):
                yield f"{point_name(cell)}: every risk has had a run"
        if progress.stage and first(progress.stage, told):
            yield f"{progress.stage}: {progress.runs - progress.done} to run"

    def hint(self, progress: RisksProgress, status: Status) -> str | None:
        if any(case.settings.engine == "simpy" for case in status.scenario.cases):
            return "--engine compiled gives the same results far faster."
        return None

    def closing(
        self, progress: RisksProgress, status: Status, width: int, run: Invocation | None
    ) -> Iterator[Text]:
        yield panels.title_line(status.scenario)
        yield from closing_lines(progress.finished, width)

    def draw(self, folder: Path, to: Path, x: str | None) -> list[Path]:
        from simpy_rwa.ui.figures.risks import plot_risks

        return plot_risks(folder, to)

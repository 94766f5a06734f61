"""How ``dimension`` is shown."""

from collections.abc import Hashable, Iterator
from pathlib import Path

from rich.text import Text

from simpy_rwa.study.dimension.progress import DimensionProgress
from simpy_rwa.study.dimension.question import DimensionQuestion
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.dashboard.fibers import design_lines
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.views.view import View, first


class DimensionView(View[DimensionProgress]):
    shows, outputs = DimensionProgress, DimensionQuestion.outputs
    main_files = "fibers.csv and dimensioned.yaml"

    def live(
        self, progress: DimensionProgress, status: Status, width: int, height: int
    ) -> list[Text]:
        lines = [panels.rule(progress.stage, width), *design_lines(progress.finished, width)]
        room = height - len(lines)
        return lines + (panels.hot_spots(status, width, room) if room >= 4 else [])

    def news(
        self, progress: DimensionProgress, status: Status, told: set[Hashable]
    ) -> Iterator[str]:
        if progress.stage and first(progress.stage, told):
            yield progress.stage
        for target, design in progress.finished:
            if first((target, design.fibers), told):
                yield f"{target.algorithm.label}: a design that costs {design.cost:,.0f}"

    def closing(
        self, progress: DimensionProgress, status: Status, width: int, run: Invocation | None
    ) -> Iterator[Text]:
        return design_lines(progress.finished, width)

    def draw(self, folder: Path, to: Path, x: str | None) -> list[Path]:
        from simpy_rwa.ui.figures.folder import plot_fibers

        return plot_fibers(folder, to)

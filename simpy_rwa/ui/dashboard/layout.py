"""The layout of a live table, with curves of blocking and a side panel under it."""

from collections.abc import Mapping, Sequence

from rich.text import Text

from simpy_rwa.results.comparison import Change
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.dashboard.changes import change_panel
from simpy_rwa.ui.dashboard.curves import Series, curves, outlier, overlap
from simpy_rwa.ui.dashboard.labels import letter

Estimates = Sequence[Mapping[float, Estimate | None]]  # for each algorithm, by load
_LEAST_PANEL = 7  # lines


def table_height(height: int) -> int:
    """The lines that a table may take, so that there is room for the curves."""
    return height - 1 - (_LEAST_PANEL + 1 if height > 2 * _LEAST_PANEL else 0)


def with_curves(
    lines: list[Text],
    status: Status,
    estimates: Estimates,
    changes: list[Change],
    loads: list[float],
    width: int,
    height: int,
) -> list[Text]:
    """A table's ``lines``, and then as much else as fits."""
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
    estimates: Estimates,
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

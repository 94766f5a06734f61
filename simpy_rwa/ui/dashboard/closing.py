"""What stays on the screen when a sweep ends."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import counted
from simpy_rwa.results.availability import has_availability
from simpy_rwa.results.classes import by_class, has_classes, sizes_differ
from simpy_rwa.results.comparison import Binned, binned, own_changes
from simpy_rwa.results.effort import Effort, effort
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.scenario.case import Case
from simpy_rwa.ui.dashboard.availability import closing_availability, length_advice, wait_hint
from simpy_rwa.ui.dashboard.blocking import BandwidthTable, BlockingTable, DroppingTable
from simpy_rwa.ui.dashboard.causes import cause_lines
from simpy_rwa.ui.dashboard.changes import change_lines
from simpy_rwa.ui.dashboard.classes import class_lines
from simpy_rwa.ui.dashboard.failures import spare_lines
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.dashboard.ranking import Bandwidths, ranking_lines
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.words import (
    UNBOUNDED,
    UNBOUNDED_ON_SLOTS,
    blocking_text,
    duration,
    point_name,
    scientific,
)

_MOST_LINES = 60  # of a varied scenario's tables
_SCREEN = 22  # lines, which leaves two of 24 for the last line and the prompt


def closing_lines(
    sweep: Sweep, width: int, workers: int = 1, run: Invocation | None = None
) -> Iterator[Text | str]:
    name = sweep.scenario.name
    table, cases = BlockingTable(sweep, {}, width), binned(sweep)
    above = list(_tables(sweep, table, cases, width))
    below = list(_remarks(sweep, table, cases, width, workers))
    below += cause_lines(sweep, width, run or Invocation((name,), Path("results", name)))
    room = _SCREEN - _height([*above, *below], width)
    lines = [*above, *_by_class(sweep, width, room), *below]
    height = _height(lines, width) if has_classes(sweep.scenario) else len(lines)
    if height != _SCREEN:  # the title gives way if the rest just fills the screen
        yield title_line(sweep.scenario)
    yield from lines


def _height(lines: Iterable[Text | str], width: int) -> int:
    return sum(math.ceil(cell_len(str(line)) / width) or 1 for line in lines)


def _tables(
    sweep: Sweep, table: BlockingTable, cases: dict[Case, Binned], width: int
) -> Iterator[Text | str]:
    lines = list(table.final())
    if too_long := bool(sweep.scenario.varied) and len(lines) > _MOST_LINES:
        yield from _extremes(sweep)
    else:
        yield table.title
        yield from lines
        under = table.columns if sweep.complete else None
        yield from change_lines(own_changes(list(cases.values())), width, under)
        if sizes_differ(sweep.scenario):
            bandwidth = BandwidthTable(sweep, width)
            yield bandwidth.title
            yield from list(bandwidth.final())[bool(table.columns) :]  # the loads head both
        if any(DroppingTable.shows(cell.case) for cell in sweep.answers):
            drops = DroppingTable(sweep, {}, width)
            yield drops.title
            yield from drops.final()
    yield from closing_availability(sweep, width, with_grid=not too_long)


def _by_class(sweep: Sweep, width: int, room: int) -> list[Text]:
    """As much as ``room`` takes, or all of it if it cannot fit on the screen anyway."""
    several = tuple(cell for cell, _ in sweep if len(cell.case.network.classes) > 1)
    if not several:
        return []
    cell, outcome = featured(replace(sweep, asked=several))
    table = partial(class_lines, sweep, {}, cell, width)
    blocking = table(_MOST_LINES, "Blocking by class")
    if DroppingTable.shows(cell.case) and by_class(outcome).dropping:
        return blocking + table(_MOST_LINES, "Dropping by class", dropping=True)
    return table(room, "Blocking by class") or blocking


def _remarks(
    sweep: Sweep, table: BlockingTable, cases: dict[Case, Binned], width: int, workers: int
) -> Iterator[Text | str]:
    yield from spare_lines(sweep)
    yield from wait_hint(sweep)
    yield from ranking_lines(cases, width, _bandwidths(sweep)) if sweep.complete else ()
    yield from table.cautions()
    yield from _unbounded(list(cases))
    if has_availability(sweep.scenario):  # `precision` would end its points too soon
        yield from length_advice(sweep) if sweep.complete else ()
    elif sweep.complete and (needed := effort(sweep, workers)):
        yield Text(_advice(needed, sweep), "yellow")


def _bandwidths(sweep: Sweep) -> Bandwidths:
    found: Bandwidths = {}
    for cell, outcome in sweep if sizes_differ(sweep.scenario) else ():
        if estimate := by_class(outcome).bandwidth:
            found.setdefault(cell.case, {}).setdefault(cell.algorithm.label, {})[cell.load] = (
                estimate
            )
    return found


def _unbounded(cases: list[Case]) -> Iterator[str]:
    """Why some case has no bound. For slots it is said only beside cases that have one."""
    slotted = [case.undisturbed for case in cases if not case.bounded]
    if not all(slotted):
        yield UNBOUNDED
    if any(slotted) and len(slotted) < len(cases):
        yield UNBOUNDED_ON_SLOTS


def _advice(needed: Effort, sweep: Sweep) -> str:
    keys = f"precision: {needed.precision:g}, requests: {scientific(needed.requests, 0)}"
    total = len(sweep.asked)
    scope = " in blocking" * any(case.failures for case in sweep.scenario.cases)
    scope += f" at {needed.points} of {total} points" * (needed.points < total)
    text = f"For ±{100 * needed.precision:g}%{scope} set {keys}"
    if needed.seconds is None:
        return f"{text}."
    time = f"{'roughly' if needed.rough else 'about'} {duration(needed.seconds)}"
    return f"{text} ({time}{'; less if compiled' * any(map(faster_if_compiled, sweep.asked))})."


def faster_if_compiled(cell: Cell) -> bool:
    """A user's rule may be plain Python, which then takes the time on either engine."""
    return cell.case.settings.engine == "simpy" and not cell.algorithm.rules.user_rules


def _extremes(sweep: Sweep) -> Iterator[str]:
    where = "in results.csv" if sweep.complete else "finished"
    yield f"{counted(len(sweep.answers), 'point')} are {where}."
    least = min(sweep, key=lambda point: point[1].estimate.high)
    most = max(sweep, key=lambda point: point[1].estimate.blocking)
    for word, (cell, outcome) in (("least", least), ("most", most)):
        figure = blocking_text(outcome.estimate, False)
        yield f"The {word} blocking seen is {figure}: {point_name(cell)}"

"""What stays on the screen when a sweep ends."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from rich.text import Text

from simpy_rwa.errors import counted, printable
from simpy_rwa.results.availability import has_availability
from simpy_rwa.results.classes import by_class, sizes_differ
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
from simpy_rwa.ui.dashboard.last_screen import SCREEN, Line, height
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.dashboard.ranking import Bandwidths, ranking_lines
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.words import (
    UNBOUNDED,
    UNBOUNDED_ON_SLOTS,
    blocking_text,
    duration,
    only_a_limit,
    point_name,
    scientific,
)

_MOST_LINES = 60  # of a varied scenario's tables
_LONG_RUN = 90  # seconds


@dataclass(eq=False)
class _Part:
    """Some closing lines that stay together."""

    lines: list[Line]
    under: list[Line] | None = None  # a shorter form, under the loads of the table of blocking

    @property
    def has_a_limit(self) -> bool:
        return any("< " in str(line) for line in self.lines)

    def form(self, with_blocking: bool) -> list[Line]:
        return self.under if with_blocking and self.under else self.lines


def closing_lines(
    sweep: Sweep, width: int, workers: int = 1, run: Invocation | None = None
) -> Iterator[Line]:
    """If they do not fit on a small screen, the parts that matter least come first."""
    name, title = sweep.scenario.name, title_line(sweep.scenario)
    table, cases = BlockingTable(sweep, {}, width), binned(sweep)
    blocking = _Part([table.title, *table.final()])
    if too_long := bool(sweep.scenario.varied) and len(blocking.lines) > _MOST_LINES + 1:
        where = "in results.csv" if sweep.complete else "finished"
        blocking.lines = [f"{counted(len(sweep.answers), 'point')} are {where}.", *_extremes(sweep)]
        changes = bandwidth = drops = _Part([])
    else:
        changes, bandwidth = _changes(sweep, table, cases, width), _bandwidth(sweep, width)
        drops = _drops(sweep, width)
    down = _Part([*closing_availability(sweep, width, with_grid=not too_long)])
    classes = _Part([*_by_class(sweep, width)])
    tables = {
        "few": [blocking, bandwidth, classes],
        "few_drops": [drops, classes],
        "few_outages": [down],
    }
    unseen = [name for name, own in tables.items() if not any(x.has_a_limit for x in own)]
    remarks = _Part([*_remarks(sweep, table.cautions(unseen), cases, width, workers)])
    why, in_brief = cause_lines(sweep, width, run or Invocation((name,), Path("results", name)))
    parts = [blocking, changes, bandwidth, drops, down, classes, remarks]
    above, causes = [line for part in parts for line in part.form(True)], _Part([*why])
    # The title gives way to the rest, and then the worst pairs do.
    for lines in ([*above, *why], [*above, *in_brief]):
        if (needed := height(lines, width)) <= SCREEN:
            yield from [title] * (needed < SCREEN) + lines
            return
    parts.append(causes)
    room = SCREEN - 1 - height([title, *remarks.lines], width)  # the last line may take two
    kept = [remarks]
    for part in (down, blocking, drops, classes, bandwidth, causes, changes):
        if (needed := height(part.form(blocking in kept), width)) <= room:
            kept.append(part)
            room -= needed
        elif part is blocking and not too_long:  # its range stands in for it
            remarks.lines[:0] = (extremes := list(_extremes(sweep)))
            room -= height(extremes, width)
    yield from (x for part in parts if part not in kept for x in part.form(blocking not in kept))
    yield from ("", title)
    yield from (x for part in parts if part in kept for x in part.form(blocking in kept))


def _changes(sweep: Sweep, table: BlockingTable, cases: dict[Case, Binned], width: int) -> _Part:
    lines = partial(change_lines, own_changes(list(cases.values())), width)
    return _Part([*lines()], [*lines(table.columns if sweep.complete else None)])


def _bandwidth(sweep: Sweep, width: int) -> _Part:
    if not sizes_differ(sweep.scenario):
        return _Part([])
    table = BandwidthTable(sweep, width)
    rows = list(table.final())
    return _Part([table.title, *rows], [table.title, *rows[bool(table.columns) :]])


def _drops(sweep: Sweep, width: int) -> _Part:
    if not any(DroppingTable.shows(cell.case) for cell in sweep.answers):
        return _Part([])
    table = DroppingTable(sweep, {}, width)
    return _Part([table.title, *table.final()])


def _by_class(sweep: Sweep, width: int) -> list[Text]:
    several = tuple(cell for cell, _ in sweep if len(cell.case.network.classes) > 1)
    if not several:
        return []
    cell, outcome = featured(replace(sweep, asked=several))
    table = partial(class_lines, sweep, {}, cell, width, _MOST_LINES)
    drops = DroppingTable.shows(cell.case) and by_class(outcome).dropping
    return table("Blocking by class") + (table("Dropping by class", dropping=True) if drops else [])


def _remarks(
    sweep: Sweep, cautions: Iterator[Text], cases: dict[Case, Binned], width: int, workers: int
) -> Iterator[Text | str]:
    yield from spare_lines(sweep)
    yield from wait_hint(sweep)
    if sweep.complete and (ranking := list(ranking_lines(cases, width, _bandwidths(sweep)))):
        yield from ranking
        if harms := {"unavailability" if x.waits else "dropping" for x in cases if x.strikes}:
            yield Text(
                f"That compares blocking only, and not {' or '.join(sorted(harms))}.", "bold"
            )
    yield from cautions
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
    faster = "; less if compiled" * any(map(faster_if_compiled, sweep.asked))
    if needed.seconds < _LONG_RUN:
        return f"{text} ({time}{faster})."
    text = f"{text}. That run would take {time}{faster}."
    if cell := needed.slowest:
        count = sum(sweep.answers[cell].causes)
        blocked = f"only {counted(count, 'request')}" if count else "nothing"
        blocked += f" and may not reach ±{100 * needed.precision:g}%" * (not count)
        text += f" Most of it is for {point_name(cell)}, which blocked {blocked}."
    return printable(text)


def faster_if_compiled(cell: Cell) -> bool:
    """A user's rule may be plain Python, which then takes the time on either engine."""
    return cell.case.settings.engine == "simpy" and not cell.algorithm.rules.user_rules


def _extremes(sweep: Sweep) -> Iterator[str]:
    """By what the runs saw: one that blocked nothing can have a higher limit than one that did."""
    points = sorted(sweep, key=lambda point: (point[1].estimate.blocking, point[1].estimate.high))
    limits = sum(only_a_limit(outcome.estimate, wide=True) for _, outcome in points[1:])
    others = f" Only an upper limit is known at {counted(limits, 'other point')}." * bool(limits)
    for word, (cell, outcome), more in (("least", points[0], others), ("most", points[-1], "")):
        figure = blocking_text(outcome.estimate, False)
        if only_a_limit(outcome.estimate, wide=True):
            figure = f"{counted(sum(outcome.causes), 'request')} ({figure})"
        yield f"The {word} blocking seen is {figure}: {point_name(cell)}.{more}"

"""What stays on the screen when a sweep ends."""

from collections.abc import Iterator
from pathlib import Path

from rich.text import Text

from simpy_rwa.errors import counted
from simpy_rwa.results.comparison import binned, own_changes
from simpy_rwa.results.effort import Effort, effort
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.ui.dashboard.blocking import BlockingTable
from simpy_rwa.ui.dashboard.causes import cause_lines
from simpy_rwa.ui.dashboard.changes import change_lines
from simpy_rwa.ui.dashboard.failures import spare_lines
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.dashboard.ranking import ranking_lines
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.words import UNBOUNDED, blocking_text, duration, point_name, scientific

_MOST_LINES = 60  # of a varied scenario's tables
_SCREEN = 22  # lines, which leaves two of 24 for the last line and the prompt


def closing_lines(
    sweep: Sweep, width: int, workers: int = 1, run: Invocation | None = None
) -> Iterator[Text | str]:
    name = sweep.scenario.name
    lines = list(_results(sweep, width, workers))
    lines += cause_lines(sweep, width, run or Invocation((name,), Path("results", name)))
    if len(lines) != _SCREEN:  # the title gives way if the rest just fills the screen
        yield title_line(sweep.scenario)
    yield from lines


def _results(sweep: Sweep, width: int, workers: int) -> Iterator[Text | str]:
    table = BlockingTable(sweep, {}, width)
    lines, cases = list(table.final()), binned(sweep)
    if sweep.scenario.varied and len(lines) > _MOST_LINES:
        yield from _extremes(sweep)
    else:
        yield table.title
        yield from lines
        under = table.columns if sweep.complete else None
        yield from change_lines(own_changes(list(cases.values())), width, under)
        if any(cell.case.failures for cell in sweep.answers):
            drops = BlockingTable(sweep, {}, width, dropping=True)
            yield drops.title
            yield from drops.final()
    yield from spare_lines(sweep)
    yield from ranking_lines(cases, width) if sweep.complete else ()
    yield from table.cautions()
    yield from () if all(case.bounded for case in cases) else [UNBOUNDED]
    if sweep.complete and (needed := effort(sweep, workers)):
        yield Text(_advice(needed, sweep), "yellow")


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

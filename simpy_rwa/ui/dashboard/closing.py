"""What stays on the screen when a sweep ends."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from simpy_rwa.errors import counted, printable
from simpy_rwa.results.comparison import binned, own_changes
from simpy_rwa.results.effort import Effort, effort
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.simulation.point import CAUSES, Outcome
from simpy_rwa.ui.dashboard.blocking import BlockingTable
from simpy_rwa.ui.dashboard.changes import change_lines
from simpy_rwa.ui.dashboard.failures import spare_lines
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.dashboard.ranking import ranking_lines
from simpy_rwa.ui.words import UNBOUNDED, blocking_text, duration, point_name, scientific

_MOST_LINES = 60  # of a varied scenario's tables
_CAUSE_WORDS = {
    "no_channel": "met a full link; fibers may help",
    "no_wavelength": "lacked a wavelength; converters may help",
    "no_backup": "found no backup; more routes or fibers may help",
    "refused": "were refused by the policy",
}


def closing_lines(sweep: Sweep, width: int, workers: int = 1) -> Iterator[Text | str]:
    table = BlockingTable(sweep, {}, width)
    yield title_line(sweep.scenario)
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
    if needed := effort(sweep, workers):
        yield Text(_advice(needed, sweep), "yellow")
    yield from _why(*featured(sweep))


def _advice(needed: Effort, sweep: Sweep) -> str:
    keys = f"precision: {needed.precision:g}, requests: {scientific(needed.requests, 0)}"
    text = f"For ±{100 * needed.precision:g}% set {keys}"
    if any(case.settings.engine == "simpy" for case in sweep.scenario.cases):
        return f"{text} ({_time(needed)}; less if compiled)."
    return f"{text} ({_time(needed)})."


def _time(needed: Effort) -> str:
    return f"{'at least' if needed.at_least else 'about'} {duration(needed.seconds)}"


def _extremes(sweep: Sweep) -> Iterator[str]:
    where = "in results.csv" if sweep.complete else "finished"
    yield f"{counted(len(sweep.answers), 'point')} are {where}."
    for word, pick in (("least", min), ("most", max)):
        cell, outcome = pick(sweep, key=lambda point: point[1].estimate.high)
        yield f"The {word} blocking is {blocking_text(outcome.estimate, False)}: {point_name(cell)}"


def _why(cell: Cell, outcome: Outcome) -> Iterator[Text]:
    network, blocked = cell.case.network, sum(outcome.causes)
    used, full = outcome.links.unpack()
    links = [
        f"{network.label(network.ends[i])} {used[i]:.0%}" for i in np.lexsort((-full, -used))[:3]
    ]
    where = f"Fullest links {', '.join(links)}"
    if not blocked:
        yield Text(printable(f"{point_name(cell)} blocked nothing. {where}."))
        return
    count, cause = max(zip(outcome.causes, CAUSES, strict=True))
    failed = cause == "no_channel" and cell.case.failures
    words = "met a full or failed link" if failed else _CAUSE_WORDS[cause]
    yield Text(printable(f"{point_name(cell)}: {count / blocked:.0%} of blocked {words}."))
    requests, lost, low, _ = outcome.pairs.unpack()
    # A pair that lost one request of two is not known to be the worst.
    shares = np.where(low > 0, lost / np.maximum(requests, 1), 0)
    pairs = [
        f"{network.label(network.pairs[i])} "
        + (
            f"{100 * shares[i]:.2g}%"
            if 0 < shares[i] < 0.995
            else f"{lost[i]:.0f} of {requests[i]:.0f}"
        )
        for i in np.lexsort((-lost, -shares))[:2]
        if lost[i]
    ]
    yield Text(printable(f"{where}; worst pairs {', '.join(pairs)}."))

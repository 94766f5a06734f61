"""What stays on the screen when a sweep ends."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from simpy_rwa.errors import counted, printable
from simpy_rwa.results.comparison import binned, own_changes
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.simulation.point import CAUSES, Outcome
from simpy_rwa.ui.dashboard.blocking import BlockingTable
from simpy_rwa.ui.dashboard.changes import change_lines
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.words import blocking_text, point_name

_MOST_LINES = 60  # of a varied scenario's tables
_CAUSE_WORDS = {
    "no_channel": "met a full link; fibers may help",
    "no_wavelength": "had no common wavelength; converters may help",
    "refused": "were refused by the policy",
}


def closing_lines(sweep: Sweep, width: int) -> Iterator[Text | str]:
    table = BlockingTable(sweep, {}, width)
    yield title_line(sweep.scenario)
    lines = list(table.final())
    if sweep.scenario.varied and len(lines) > _MOST_LINES:
        yield from _extremes(sweep)
    else:
        yield "Blocking, with 95% intervals"
        yield from lines
        yield from change_lines(own_changes(list(binned(sweep).values())), width)
    yield from table.cautions()
    yield from _why(*featured(sweep))


def _extremes(sweep: Sweep) -> Iterator[str]:
    yield f"{counted(len(sweep.answers), 'point')} are in results.csv."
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
    share = f"{count / blocked:.0%} of blocked"
    yield Text(printable(f"{point_name(cell)}: {share} {_CAUSE_WORDS[cause]}."))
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

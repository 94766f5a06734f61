"""Unavailability at one load: in nines and minutes a year, with the worst pair, and by class."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed, printable
from simpy_rwa.planning.backups import never_backed
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.results.availability import has_availability, never_served, worst_pair
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.scenario.reach import protected_classes
from simpy_rwa.simulation.findings import MINUTES_A_YEAR, Availability
from simpy_rwa.simulation.point import Progress
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.ui.dashboard.blocking import UnavailabilityTable, marks_of, window
from simpy_rwa.ui.dashboard.labels import colour, fitted, letter
from simpy_rwa.ui.dashboard.names import shortened
from simpy_rwa.ui.words import blocking_text, load_text, only_a_limit, scientific

_COLUMNS = {"time down": 15, "nines": 7, "min/year": 10}  # widths, with the space before
_LEAST_FOR_PAIRS, _LEAST_NAME = 26, 17  # characters
_MOST_CLASSES = 6  # that get a line under each algorithm
_MOST_LEFT_OUT = 3  # lines about pairs that were not served
_WIDE, _GOAL = 0.2, 0.1  # shares of the estimate
_QUICK_REPAIR = 0.5  # holding times


def closing_availability(sweep: Sweep, width: int, with_grid: bool) -> Iterator[Text | str]:
    """Every point's unavailability if there are several loads or cases, and one load in full."""
    waiting = tuple(cell for cell, _ in sweep if UnavailabilityTable.shows(cell.case))
    if not waiting:
        return
    table, (at, _) = UnavailabilityTable(sweep, {}, width), featured(replace(sweep, asked=waiting))
    if len({(cell.case, cell.load) for cell in waiting}) == 1:
        yield table.title
    elif with_grid:
        yield table.title
        yield from table.final()
    if at.case.values:
        yield Text(printable(f"Unavailability with {at.case.label}:"))
    yield from availability_lines(sweep, {}, at, width)
    yield from (Text(printable(line), "yellow") for line in _left_out(sweep, waiting))


def _left_out(sweep: Sweep, waiting: tuple[Cell, ...]) -> Iterator[str]:
    """The pairs that an algorithm's figures do not cover, at any load."""
    whose: dict[str, list[Cell]] = {}
    for _, row in groupby(waiting, lambda cell: (cell.case, cell.algorithm.label)):
        if pairs := _uncovered(sweep, cells := list(row)):
            whose.setdefault(pairs, []).append(cells[0])
    for pairs, cells in list(whose.items())[:_MOST_LEFT_OUT]:
        labels = dict.fromkeys(cell.algorithm.label for cell in cells)
        every = {(x.case, x.algorithm.label) for x in waiting if x.algorithm.label in labels}
        some = ", in some cases" * (len(cells) < len(every))
        yield f"For {listed(labels, 4)}{some}, unavailability leaves out {pairs}."
    if len(whose) > _MOST_LEFT_OUT:
        yield "Other rows leave out pairs too: see their blocking in pairs.csv."


def _uncovered(sweep: Sweep, cells: list[Cell]) -> str:
    """In words, for one algorithm's points. Empty if all pairs were served."""
    network, algorithm = cells[0].case.network, cells[0].algorithm
    lost = np.all([never_served(sweep.answers[cell]) for cell in cells], axis=0)
    part, protects = "", protected_classes(network, algorithm.rules)
    if not lost.any() and not all(protects):  # the pair's other classes may hide it
        table = sweep.plans[algorithm.routes.key].routes if algorithm.routes else RouteTable.of(())
        lost = never_backed(network, table, protects).any(axis=0) & (network.weights > 0)
        part = "the protected classes of "
    if not lost.any():
        return ""
    pairs = f"{lost.sum():,} of {counted(int(np.count_nonzero(network.weights)), 'pair')}"
    first = network.label(network.pairs[lost.argmax()])
    return f"{part}{pairs}, such as {first}: all their requests were blocked"


def availability_lines(
    sweep: Sweep,
    running: Mapping[Cell, Progress],
    at: Cell,
    width: int,
    height: int | None = None,
) -> list[Text]:
    """For the case and load of ``at``. Within a ``height``, classes go first, then algorithms."""
    cells = [cell for cell in sweep.asked if (cell.case, cell.load) == (at.case, at.load)]
    classes = at.case.network.classes.names
    room = math.inf if height is None else height - 1
    by_class = len(classes) > 1 and len(cells) * (1 + min(len(classes), _MOST_CLASSES)) <= room
    names = [f"{letter(row)} {cell.algorithm.label}" for row, cell in enumerate(cells)]
    head = f"{load_text(at.load)} Erlangs"
    longest = max(map(cell_len, [head, *names, *(f"    {x}" for x in classes if by_class)]))
    left = min(longest, max(width // 4, len(head)))
    rest = width - left - sum(_COLUMNS.values()) - 2
    with_pairs = height is None and rest >= _LEAST_FOR_PAIRS
    heads = "".join(f"{name:>{size}}" for name, size in _COLUMNS.items())
    heads += "  worst pair seen, min/year" * with_pairs
    lines = [Text.assemble(fitted(head, left), heads, style="bold")]
    for row in window(cells.index(at), int(max(1, min(room, len(cells)))), len(cells)):
        outcome, latest = sweep.answers.get(cells[row]), running.get(cells[row])
        point = outcome or latest
        found = (point and point.availability) or Availability()
        marks, style = (marks_of(outcome), "") if outcome else ("", "italic bold")
        blank = "none set up" if outcome else "warming up" if latest else "·"
        figures = _figures(found.network, marks, blank, rough=not outcome)
        line = Text.assemble(fitted(names[row], left, colour(row)), (figures, style))
        if with_pairs and found.network:
            line.append(f"  {_worst(found, cells[row], rest)}")
        lines.append(line)
        for i in _classes_shown(found, len(classes)) if by_class else ():
            own = found.classes[i] if found.classes else None
            figures = _figures(own, marks, blank, rough=not outcome)
            lines.append(Text.assemble(fitted(f"    {classes[i]}", left), (figures, style)))
    if height is None and len(classes) > _MOST_CLASSES:
        note = f"These are the {_MOST_CLASSES} classes that were down most; classes.csv has all."
        lines.append(Text(note, "dim"))
    return lines


def _classes_shown(found: Availability, count: int) -> list[int]:
    shares = [x.blocking if x else -1 for x in found.classes] or [0] * count
    return sorted(sorted(range(count), key=lambda i: -shares[i])[:_MOST_CLASSES])


def _figures(estimate: Estimate | None, marks: str, blank: str, rough: bool) -> str:
    texts = [blank, "", ""]
    if estimate:
        limit = only_a_limit(estimate, False)
        share = estimate.high if limit else estimate.blocking
        # Rounded down, so that 4.996 is not shown as five nines.
        nines = f"{math.floor(100 * abs(math.log10(share)) + 1e-9) / 100:.2f}" if share else ""
        texts = [
            "~" * rough + blocking_text(estimate, False) + marks,
            ">" * limit + nines,
            "<" * limit + _minutes(share),
        ]
    return "".join(f" {x:>{size - 1}}" for x, size in zip(texts, _COLUMNS.values(), strict=True))


def _minutes(share: float) -> str:
    """Minutes a year, to three digits."""
    minutes = float(f"{share * MINUTES_A_YEAR:.3g}")
    return f"{min(minutes, MINUTES_A_YEAR):,g}"


def _worst(found: Availability, cell: Cell, width: int) -> str:
    if not (worst := worst_pair(found)):
        return "too few outages to tell" if found.network and found.network.steady else "none"
    network = cell.case.network
    if 2 * worst.rivals > (network.weights > 0).sum():
        return "none stands out"
    figure = f" {_minutes(worst.share)}"
    figure += f"; {worst.rivals:,} may be as bad" * bool(worst.rivals)
    name = network.label(network.pairs[worst.pair])
    return shortened([name], max(_LEAST_NAME, width - len(figure)))[0] + figure


def length_advice(sweep: Sweep) -> Iterator[Text]:
    """How many requests would narrow the intervals of unavailability, if some are wide."""
    wide = {
        cell: outcome.bins.requests * (x.precision / _GOAL) ** 2
        for cell, outcome in sweep
        if outcome.availability
        and (x := outcome.availability.network)
        and _WIDE < x.precision < math.inf
        and not cell.case.replay
    }
    if wide and (most := max(wide.values())) <= limits.REQUESTS:
        stops = ", with no `precision`" * any(cell.case.settings.precision for cell in wide)
        text = f"For about ±{_GOAL:.0%} in unavailability set requests: {scientific(most, 0)}"
        yield Text(f"{text}{stops}.", "yellow")


def wait_hint(sweep: Sweep) -> Iterator[Text]:
    """If random failures dropped lightpaths, though repairs are short beside holding times."""
    if not has_availability(sweep.scenario) and any(
        outcome.survival and outcome.survival.dropped and 0 < outcome.bins.outage <= _QUICK_REPAIR
        for _, outcome in sweep
    ):
        yield Text("Repairs are quick here: `outage: wait` drops nothing, and gives availability.")

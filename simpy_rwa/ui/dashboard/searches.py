"""Searches for loads, live and finished."""

import math
from collections.abc import Iterator, Mapping

from rich.text import Text

from simpy_rwa.errors import counted, listed, printable
from simpy_rwa.results.finished import Target
from simpy_rwa.study.capacity.rows import Capacities
from simpy_rwa.study.capacity.search import Capacity, SearchProgress
from simpy_rwa.ui.dashboard.cautions import caution_lines
from simpy_rwa.ui.dashboard.labels import Labels
from simpy_rwa.ui.dashboard.last_screen import SCREEN, height
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.words import blocking_text, scientific

_MOST_BOUNDS, _LEAST_BEST = 3, 3


def search_lines(
    capacities: Capacities, searching: Mapping[Target, SearchProgress], width: int
) -> list[Text]:
    targets = capacities.asked
    names = [target.algorithm.label for target in targets]
    labels = Labels([x.values for x in capacities.scenario.cases], names, max(12, width - 50))
    heads = f"{'blocking':>9}{'Erlangs':>11}  {'95% interval':<20}"
    heads += "of bound" * any(target.case.bounded for target in targets)
    lines = [Text.assemble(labels.head(), (heads, "bold"))]
    for target in targets:
        case, algorithm = target.case, target.algorithm
        name = labels.row(case.values, algorithm.label, case.place_of(algorithm))
        state = _state(target, capacities.answers.get(target), searching.get(target))
        lines.append(Text.assemble(name, f"{scientific(target.blocking, 1):>9}", state))
    return lines


def final_lines(capacities: Capacities, width: int) -> Iterator[Text]:
    """If the table is too long for a small screen, its best rows are shown again."""
    (head, *rows), remarks = search_lines(capacities, {}, width), list(_remarks(capacities))
    yield from (head, *rows)
    if height([head, *rows, *remarks], width) >= SCREEN:
        title = title_line(capacities.scenario)
        room = max(_LEAST_BEST, SCREEN - 3 - height([title, *remarks], width))
        row_of = dict(zip(capacities.asked, rows, strict=True))
        best = sorted(capacities, key=lambda answer: -answer[1].load)
        if room < len(best):
            rivals = sum(found.high >= best[0][1].low for _, found in best[1:])
            words = f"The {room} highest of {len(best)} loads"
            words += f"; the interval of the first overlaps {counted(rivals, 'other')}" * bool(
                rivals
            )
            yield from (Text(), title, Text(words), head)
            yield from (row_of[target] for target, _ in best[:room])
    yield from remarks


def _remarks(capacities: Capacities) -> Iterator[Text]:
    bounds: dict[tuple[float, str, bool], Target] = {}
    for target in (target for target in capacities.asked if math.isfinite(target.bound)):
        figure = float(f"{target.bound:.5g}")
        bounds.setdefault((figure, listed(target.cut, 6), target.case.bound.exact), target)
    for (bound, cut, exact), target in list(bounds.items())[:_MOST_BOUNDS]:
        which = "the tightest cut" if exact else "the tightest cut found"
        text = f"No policy can carry more than {bound:g} Erlangs in all at this blocking, "
        text += f"because of {which}: {cut}."
        yield Text(printable(target.case.named(text) if len(bounds) > 1 else text))
    if len(bounds) > _MOST_BOUNDS:
        yield Text("capacity.csv has each case's bound and its cut.")
    if not all(target.case.undisturbed for target in capacities.asked):
        yield Text("The cut bound does not apply with failures. Dropping is not limited here.")
    if any(x.case.undisturbed and not x.case.bounded for x in capacities.asked):
        yield Text("No cut bound is given where lightpaths have several widths.")
    if any(target.case.network.classes.stated for target in capacities.asked):
        yield Text("The target counts requests. capacity.csv has the bandwidth blocking too.")
    marked = ((target.case, found.load, found.cautions) for target, found in capacities)
    yield from caution_lines(marked, searched=True)


def _state(
    target: Target, found: Capacity | None, progress: SearchProgress | None
) -> tuple[str, str]:
    if found:
        digits = max(0, 3 - math.floor(math.log10(found.load)))
        interval = f"{found.low:.{digits}f} to {found.high:.{digits}f}" + "!" * bool(found.cautions)
        share = f"{found.load / target.bound:8.1%}" if math.isfinite(target.bound) else ""
        return (
            f"{found.load:>11.{digits}f}  {interval if found.low < found.high else '':<20}{share}",
            "",
        )
    if progress:
        latest = progress.running or progress.probes[-1]
        so_far = (
            "blocks " + blocking_text(latest.estimate, False) if latest.estimate else "warming up"
        )
        return f"{'~' + format(latest.load, '.5g'):>11}  {so_far}", "italic bold"
    return f"{'·':>11}", "dim"

"""Searches for loads, live and finished."""

import math
from collections.abc import Iterator, Mapping

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.results.finished import Capacities, Target
from simpy_rwa.simulation.load_search import Capacity, SearchProgress
from simpy_rwa.ui.dashboard.blocking import colour, fitted, letter
from simpy_rwa.ui.words import CAUTIONS, blocking_text, scientific


def search_lines(
    capacities: Capacities, searching: Mapping[Target, SearchProgress], width: int
) -> list[Text]:
    targets = capacities.asked
    label = min(max(cell_len(x.algorithm.label) for x in targets) + 2, max(12, width - 56))
    lines = [
        Text(f"{'':{label}}{'blocking':>10}{'Erlangs':>11}  {'95% interval':<22}of bound", "bold")
    ]
    for row, target in enumerate(targets):
        name = fitted(f"{letter(row)} {target.algorithm.label}", label, colour(row))
        state = _state(target, capacities.answers.get(target), searching.get(target))
        lines.append(Text.assemble(name, f"{scientific(target.blocking, 1):>10}", state))
    return lines


def final_lines(capacities: Capacities, width: int) -> Iterator[Text]:
    yield from search_lines(capacities, {}, width)
    target = capacities.asked[0]
    if math.isfinite(bound := target.bound):
        cuts = "of all cuts" if target.case.bound.exact else "that a search of the cuts found"
        yield Text(f"No policy can carry more than {bound:.5g} Erlangs: the tightest bound {cuts}.")
    found = {name for _, capacity in capacities for name in capacity.cautions}
    yield from (Text(text, "yellow") for name, text in CAUTIONS.items() if name in found)


def _state(
    target: Target, found: Capacity | None, progress: SearchProgress | None
) -> tuple[str, str]:
    if found:
        digits = max(0, 3 - math.floor(math.log10(found.load)))
        interval = f"{found.low:.{digits}f} to {found.high:.{digits}f}" + "!" * bool(found.cautions)
        share = f"{found.load / target.bound:8.1%}" if math.isfinite(target.bound) else ""
        return (
            f"{found.load:>11.{digits}f}  {interval if found.low < found.high else '':<22}{share}",
            "",
        )
    if progress:
        latest = progress.running or progress.probes[-1]
        so_far = (
            "blocks " + blocking_text(latest.estimate, False) if latest.estimate else "warming up"
        )
        return f"{'~' + format(latest.load, '.5g'):>11}  {so_far}", "italic bold"
    return f"{'·':>11}", "dim"

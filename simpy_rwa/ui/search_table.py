"""Searches for loads, live and finished."""

import math
from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.study.status import Searching
from simpy_rwa.ui.table import colour, fitted, letter
from simpy_rwa.ui.words import CAUTIONS, blocking_text, scientific


def search_lines(searches: list[Searching], width: int, running: bool = True) -> list[Text]:
    label = min(max(cell_len(s.algorithm.label) for s in searches) + 2, max(12, width - 56))
    lines = [
        Text(f"{'':{label}}{'blocking':>10}{'Erlangs':>11}  {'95% interval':<22}of bound", "bold")
    ]
    for row, search in enumerate(searches):
        name = fitted(f"{letter(row)} {search.algorithm.label}", label, colour(row))
        lines.append(
            Text.assemble(name, f"{scientific(search.blocking, 1):>10}", _state(search, running))
        )
    return lines


def final_lines(searches: list[Searching], width: int, exact: bool) -> Iterator[Text]:
    yield from search_lines(searches, width, running=False)
    if math.isfinite(bound := searches[0].bound):
        cuts = "of all cuts" if exact else "that a search of the cuts found"
        yield Text(f"No policy can carry more than {bound:.5g} Erlangs: the tightest bound {cuts}.")
    found = {name for search in searches if search.capacity for name in search.capacity.cautions}
    yield from (Text(text, "yellow") for name, text in CAUTIONS.items() if name in found)


def _state(search: Searching, running: bool) -> tuple[str, str]:
    if found := search.capacity:
        digits = max(0, 3 - math.floor(math.log10(found.load)))
        interval = f"{found.low:.{digits}f} to {found.high:.{digits}f}" + "!" * bool(found.cautions)
        share = f"{found.load / search.bound:8.1%}" if math.isfinite(search.bound) else ""
        return (
            f"{found.load:>11.{digits}f}  {interval if found.low < found.high else '':<22}{share}",
            "",
        )
    if search.progress and running:
        latest = search.progress.running or search.progress.probes[-1]
        so_far = (
            "blocks " + blocking_text(latest.estimate, False) if latest.estimate else "warming up"
        )
        return f"{'~' + format(latest.load, '.5g'):>11}  {so_far}", "italic bold"
    return f"{'·':>11}", "dim"

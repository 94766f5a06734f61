"""The table of paired changes from a baseline."""

from collections.abc import Iterator
from itertools import groupby

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.comparison import Change
from simpy_rwa.simulation.paired import Difference
from simpy_rwa.ui.dashboard.labels import Labels
from simpy_rwa.ui.words import load_text

_COLUMN = 15
_MARKS = {"better": ("*", "green"), "worse": ("*", "red"), "too short": ("!", "dim")}


def change_lines(changes: list[Change], width: int) -> Iterator[Text]:
    if not changes:
        return
    names = {change.baseline for change in changes}
    baseline = printable(min(names)) if len(names) == 1 else "each case's baseline"
    yield Text(
        f"Change in blocking from {baseline}, on the same requests (* beyond chance, at 95%)"
    )
    cases, names_ = [x.values for x in changes], [x.algorithm for x in changes]
    labels = Labels(cases, names_, width // (2 if cases[0] else 3))
    shown, above = max(1, (width - labels.width) // _COLUMN), ""
    for _, group in groupby(changes, lambda change: change.values):
        cells = {(x.algorithm, x.load): x for x in group}
        rows = {change.algorithm: change for change in cells.values()}
        loads = list(dict.fromkeys(load for _, load in cells))
        for part in (loads[start : start + shown] for start in range(0, len(loads), shown)):
            heads = "".join(f"{load_text(x):>{_COLUMN - 1}} " for x in part)
            if heads != above:
                yield Text.assemble(labels.head("Erlangs"), (above := heads, "bold"))
            for name, first in rows.items():
                found = (cells.get((name, load)) for load in part)
                figures = (change_cell(x.found, _COLUMN) if x else " " * _COLUMN for x in found)
                yield Text.assemble(labels.row(first.values, name, first.place), *figures)


def change_cell(found: Difference, width: int) -> tuple[str, str]:
    mark, style = _MARKS.get(found.verdict, (" ", "dim"))
    half = max(found.high - found.value, found.value - found.low)
    text = f"{found.value:+.1e}" if found.value else "none blocked"
    if scale := found.baseline / 100:
        digits = int(max(abs(found.value), half) / scale < 99)
        text = f"{found.value / scale:+.{digits}f} ±{half / scale:.{digits}f}%"
    return f" {text:>{width - 2}}{mark}", style

"""The table of paired changes from a baseline."""

import math
from collections.abc import Iterator
from itertools import groupby

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.comparison import Change
from simpy_rwa.statistics.paired import Difference
from simpy_rwa.ui.dashboard.labels import Labels, colour, letter
from simpy_rwa.ui.words import load_text

_NARROW, _COLUMN = 8, 15
_MARKS = {"better": ("*", "green"), "worse": ("*", "red"), "too short": ("!", "dim")}


def change_lines(
    changes: list[Change], width: int, under: tuple[Labels, int] | None = None
) -> Iterator[Text]:
    """``under`` is the labels and column width of a table whose loads can head this one too."""
    if not changes:
        return
    names = {change.baseline for change in changes}
    baseline = printable(min(names)) if len(names) == 1 else "each case's baseline"
    yield Text(
        f"Change in blocking from {baseline}, on the same requests (* beyond chance, at 95%)"
    )
    cases, algorithms = [x.values for x in changes], [x.algorithm for x in changes]
    labels, column = under or (Labels(cases, algorithms, width // (2 if cases[0] else 3)), _COLUMN)
    shown, above = max(1, (width - labels.width) // column), ""
    for _, group in groupby(changes, lambda change: change.values):
        cells = {(x.algorithm, x.load): x for x in group}
        rows = {change.algorithm: change for change in cells.values()}
        loads = list(dict.fromkeys(load for _, load in cells))
        for part in (loads[start : start + shown] for start in range(0, len(loads), shown)):
            heads = "".join(f"{load_text(x):>{column - 1}} " for x in part)
            if heads != above and not under:
                yield Text.assemble(labels.head("Erlangs"), (above := heads, "bold"))
            for name, first in rows.items():
                found = (cells.get((name, load)) for load in part)
                figures = (change_cell(x.found, column) if x else " " * column for x in found)
                yield Text.assemble(labels.row(first.values, name, first.place), *figures)


def change_cell(found: Difference, width: int) -> tuple[str, str]:
    """As a share of the baseline's blocking, where that means something; else in words."""
    mark, style = _MARKS.get(found.verdict, (" ", "dim"))
    text = {"not distinguishable": "unclear", "too short": "short"}.get(
        found.verdict, found.verdict
    )
    # An interval of ±100% or more is left out, unless the change is so large that it is a multiple.
    if (ratio := found.ratio) and (found.half < 0.995 * found.baseline or ratio[0] >= 10):
        change, half = 100 * (ratio[0] - 1), 100 * found.half / found.baseline
        digits = int(half < 9.5)
        text = f"{change:+.{digits}f} ±{half:.{digits}f}%"
        if round(change, digits) - round(half, digits) < -100:  # no blocking falls further
            text = f"-100 to {math.ceil(100 * (ratio[2] - 1)):+}%"
        if len(text) > width - 2:
            text = f"{change:+.0f}%"
        if ratio[0] >= 10:
            text = f"×{ratio[0]:.0f}"
    return f"{text:>{width - 1}}{mark}", style


def change_panel(changes: list[Change], width: int) -> list[Text]:
    """One case's latest loads, with each algorithm by its letter alone."""
    loads = sorted({change.load for change in changes})[-max(1, (width - 1) // _NARROW) :]
    column = min(_COLUMN, (width - 1) // len(loads))
    cells = {(change.place, change.load): change.found for change in changes}
    lines = [Text(" " + "".join(f"{load:>{column - 1}.6g} " for load in loads), "bold")]
    for place in sorted({change.place for change in changes}):
        row = (cells.get((place, load)) for load in loads)
        figures = (change_cell(x, column) if x else (f"{'·':>{column - 1}} ", "dim") for x in row)
        lines.append(Text.assemble((letter(place), colour(place)), *figures))
    return lines

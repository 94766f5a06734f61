"""The algorithm × load table of blocking."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from string import ascii_letters

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.point import Progress
from simpy_rwa.ui.words import CAUTIONS, MARKS, blocking_text, load_text

_COLOURS = ("cyan", "yellow", "green", "magenta", "bright_blue", "red", "bright_green", "white")
_NARROW, _WIDE = 13, 29  # the width of a column, with the space before it


def letter(row: int) -> str:
    """Tells an algorithm's curve from the others without colour."""
    return ascii_letters[(row + 26) % 52]


def colour(row: int) -> str:
    return _COLOURS[row % len(_COLOURS)]


def fitted(text: str, width: int, style: str = "") -> Text:
    result = Text(printable(text), style)
    result.truncate(width, overflow="ellipsis", pad=True)
    return result


def grid(sweep: Sweep) -> list[list[Cell]]:
    """The cells, a row for each algorithm."""
    return [list(row) for _, row in groupby(sweep.asked, lambda x: (x.case, x.algorithm.label))]


class BlockingTable:
    def __init__(self, sweep: Sweep, running: Mapping[Cell, Progress], width: int) -> None:
        self._outcomes, self._running = sweep.answers, running
        self._rows = grid(sweep)
        self._loads = [cell.load for cell in self._rows[0]]
        longest = max(cell_len(row[0].algorithm.label) for row in self._rows)
        self._label = min(max(longest + 2, len("Erlangs")), max(width // 3, 12))
        room = width - self._label
        self._wide = room >= _WIDE * len(self._loads)
        least = _WIDE if self._wide else _NARROW
        self._column = min(max(least, room // len(self._loads)), least + 3)
        self._shown = max(1, room // self._column)

    def live(self, height: int) -> list[Text]:
        """As much as fits, around where the work is."""
        busy = (
            (row, column)
            for column in range(len(self._loads))
            for row, cells in enumerate(self._rows)
            if cells[column] not in self._outcomes
        )
        row, column = next(busy, (0, len(self._loads)))
        columns = window(column, self._shown, len(self._loads))
        whole = len(columns) == len(self._loads) and len(self._rows) < height
        rows = window(row, max(1, height - (1 if whole else 2)), len(self._rows))
        lines = self._lines(rows, columns)
        if not whole:
            part = f"loads {columns[0] + 1}–{columns[-1] + 1} of {len(self._loads)}"
            part += f", algorithms {rows[0] + 1}–{rows[-1] + 1} of {len(self._rows)}"
            lines.append(Text(f"showing {part}", "dim"))
        return lines

    def final(self) -> Iterator[Text]:
        """All of it, in as many parts as the width takes, and what its marks mean."""
        for start in range(0, len(self._loads), self._shown):
            columns = range(start, min(start + self._shown, len(self._loads)))
            yield from self._lines(range(len(self._rows)), columns)
            yield Text()
        found = {name for outcome in self._outcomes.values() for name in outcome.cautions}
        yield from (Text(text, "yellow") for name, text in CAUTIONS.items() if name in found)

    def _lines(self, rows: range, columns: range) -> list[Text]:
        heads = "".join(f"{load_text(self._loads[i]):>{self._column}}" for i in columns)
        lines = [Text(f"{'Erlangs':<{self._label}}{heads}", "bold")]
        for row in rows:
            cells = self._rows[row]
            label = fitted(f"{letter(row)} {cells[0].algorithm.label}", self._label, colour(row))
            lines.append(Text.assemble(label, *(self._cell(cells[i]) for i in columns)))
        return lines

    def _cell(self, cell: Cell) -> tuple[str, str]:
        text, style = "·", "dim"
        if outcome := self._outcomes.get(cell):
            marks = "".join(dict.fromkeys(MARKS.get(name, "") for name in outcome.cautions))
            text, style = blocking_text(outcome.estimate, self._wide), ""
            text = (text.replace(" ±", "±") if marks else text) + marks
        elif latest := self._running.get(cell):
            so_far = latest.estimate
            text = (
                "~" + blocking_text(so_far, self._wide).replace(" ±", "±")
                if so_far
                else "warming up"
            )
            style = "italic bold"
        return f" {text:>{self._column - 1}}", style


def window(focus: int, size: int, total: int) -> range:
    """``size`` of ``total`` places, which include ``focus``."""
    start = max(0, min(focus + 2 - size, focus, total - size))
    return range(start, min(total, start + size))

"""Tables of blocking and the like: a row for each case and algorithm, a column for each load."""

from collections.abc import Collection, Iterator, Mapping
from itertools import groupby

from rich.text import Text

from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.scenario.case import Case
from simpy_rwa.simulation.point import Outcome, Progress
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.ui.dashboard.cautions import caution_lines
from simpy_rwa.ui.dashboard.labels import Labels
from simpy_rwa.ui.words import MARKS, blocking_text, load_text, only_a_limit

_NARROW, _WIDE = 13, 29  # the width of a column, with the space before it


class BlockingTable:
    title = "Blocking"

    def __init__(self, sweep: Sweep, running: Mapping[Cell, Progress], width: int) -> None:
        self._outcomes, self._running = sweep.answers, running
        cells = [cell for cell in sweep.asked if self.shows(cell.case)]
        self.title += ", with 95% intervals" * any(not x.case.transient for x in cells)
        rows = groupby(cells, lambda cell: (cell.case, cell.algorithm.label))
        self.rows = [list(row) for _, row in rows]
        self._loads = max(map(len, self.rows))
        cases = [case.values for case in sweep.scenario.cases]
        names = [row[0].algorithm.label for row in self.rows]
        room = max(
            width // 3, 12, min(width - _NARROW * min(self._loads, 3), 60) if cases[0] else 0
        )
        self._labels = Labels(cases, names, room)
        room = width - self._labels.width
        self._wide = room >= _WIDE * self._loads
        least = _WIDE if self._wide else _NARROW
        self._column = min(max(least, room // self._loads), least + 3)
        self._shown = max(1, room // self._column)

    @staticmethod
    def shows(case: Case) -> bool:
        return True

    @property
    def columns(self) -> tuple[Labels, int] | None:
        """Its layout, if one line of loads heads all of it."""
        loads = {tuple(cell.load for cell in row) for row in self.rows}
        return (
            (self._labels, self._column) if len(loads) == 1 and self._shown >= self._loads else None
        )

    def focus(self) -> tuple[int, int]:
        """The row and column of the first unfinished point, in the order of work."""
        open_ = [
            (i, column)
            for i, row in enumerate(self.rows)
            for column, cell in enumerate(row)
            if cell not in self._outcomes
        ]
        if not open_:
            return len(self.rows) - 1, self._loads
        case = self.rows[open_[0][0]][0].case
        own = (place for place in open_ if self.rows[place[0]][0].case is case)
        return min(own, key=lambda place: self.rows[place[0]][place[1]].load)

    def live(self, height: int) -> list[Text]:
        """As much as fits, around where the work is."""
        row, column = self.focus()
        columns = window(column, self._shown, self._loads)
        for size in range(max(1, min(height, len(self.rows))), 0, -1):
            rows = window(row, size, len(self.rows))
            lines = self._lines(rows, columns)
            if size < len(self.rows) or len(columns) < self._loads:
                part = f"loads {columns[0] + 1}–{columns[-1] + 1} of {self._loads}"
                part += f", rows {rows[0] + 1}–{rows[-1] + 1} of {len(self.rows)}"
                lines.append(Text(f"showing {part}", "dim"))
            if len(lines) <= height:
                break
        return lines

    def final(self) -> Iterator[Text]:
        """All of it, in as many parts as the width takes."""
        for start in range(0, self._loads, self._shown):
            yield from [Text()] * bool(start)
            yield from self._lines(range(len(self.rows)), range(start, start + self._shown))

    def cautions(self, unseen: Collection[str] = ()) -> Iterator[Text]:
        """What its marks mean, but for the cautions whose mark is ``unseen``."""
        marked = ((x.case, x.load, y.cautions + self._limits(y)) for x, y in self._outcomes.items())
        return caution_lines(marked, unseen=unseen)

    def _limits(self, outcome: Outcome) -> list[str]:
        """The cautions for figures that are shown as upper limits."""
        found = outcome.availability
        down = (found.network, *found.classes) if found else ()
        names = ["few_outages"] * any(x and only_a_limit(x, False) for x in down)
        return names + ["few"] * only_a_limit(outcome.estimate, self._wide)

    def _lines(self, rows: range, columns: range) -> list[Text]:
        lines, above = [], ""
        for row in rows:
            if not (cells := self.rows[row][columns.start : columns.stop]):
                continue
            heads = "".join(f"{load_text(cell.load):>{self._column}}" for cell in cells)
            if heads != above:
                lines.append(Text.assemble(self._labels.head("Erlangs"), (above := heads, "bold")))
            case, algorithm = cells[0].case, cells[0].algorithm
            label = self._labels.row(case.values, algorithm.label, case.place_of(algorithm))
            lines.append(Text.assemble(label, *map(self._cell, cells)))
        return lines

    def _estimate(self, point: Outcome | Progress) -> Estimate | None:
        return point.estimate

    def _cell(self, cell: Cell) -> tuple[str, str]:
        text, style = "·", "dim"
        if outcome := self._outcomes.get(cell):
            marks = marks_of(outcome)
            estimate = self._estimate(outcome)
            text, style = blocking_text(estimate, self._wide) if estimate else "none set up", ""
            text = (text.replace(" ±", "±") if marks else text) + marks
        elif latest := self._running.get(cell):
            text, style = "warming up", "italic bold"
            if so_far := self._estimate(latest):
                text = "~" + blocking_text(so_far, self._wide).replace(" ±", "±")
        return f" {text:>{self._column - 1}}", style


class BandwidthTable(BlockingTable):
    """The same table for blocking of bandwidth."""

    def __init__(self, sweep: Sweep, width: int) -> None:
        super().__init__(sweep, {}, width)
        self.title = "Bandwidth blocking: each request weighed by its size"

    def _estimate(self, point: Outcome | Progress) -> Estimate | None:
        return point.by_class.bandwidth if point.by_class else point.estimate


class DroppingTable(BlockingTable):
    title = "Dropping: lightpaths lost to failures"

    @staticmethod
    def shows(case: Case) -> bool:
        return case.strikes and not case.waits

    def _estimate(self, point: Outcome | Progress) -> Estimate | None:
        return point.survival.dropping if point.survival else None


class UnavailabilityTable(DroppingTable):
    """What takes the place of dropping with ``outage: wait``."""

    title = "Unavailability: time down over time held"

    @staticmethod
    def shows(case: Case) -> bool:
        return case.strikes and case.waits

    def _estimate(self, point: Outcome | Progress) -> Estimate | None:
        return point.availability.network if point.availability else None


def marks_of(outcome: Outcome) -> str:
    """The signs that follow a figure which must be read with care."""
    return "".join(dict.fromkeys(MARKS.get(name, "") for name in outcome.cautions))


def window(focus: int, size: int, total: int) -> range:
    """``size`` of ``total`` places, which include ``focus``."""
    start = max(0, min(focus + 2 - size, focus, total - size))
    return range(start, min(total, start + size))

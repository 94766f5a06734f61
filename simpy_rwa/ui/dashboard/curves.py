"""Blocking curves on a log axis, drawn in characters."""

import math
from itertools import pairwise
from statistics import median

from rich.text import Text

from simpy_rwa.ui.dashboard.labels import colour, letter
from simpy_rwa.ui.words import scientific

_AXIS = 6  # columns taken by the labels and the axis
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # of a Braille cell, by x and y


Series = list[dict[float, float]]  # for each algorithm, a value at each load


def overlap(values: Series, height: int) -> bool:
    """Whether, on a log axis, most curves would lie within two lines of their neighbours."""
    levels = [math.log10(value) for row in values for value in row.values()]
    line = max(0.5, max(levels, default=0) - min(levels, default=0)) / height
    columns = (sorted(row[x] for row in values if x in row) for x in {x for r in values for x in r})
    gaps = [math.log10(b / a) for column in columns for a, b in pairwise(column)]
    return 2 * sum(gap < 2 * line for gap in gaps) >= max(len(gaps), 1)


def outlier(ratios: Series) -> int | None:
    """The one curve, if any, that lies so far from 1 as to squeeze all the others together."""
    reach = {i: [abs(math.log(x)) for x in row.values()] for i, row in enumerate(ratios) if row}
    far = max(reach, key=lambda i: median(reach[i]))
    rest = max((max(own) for i, own in reach.items() if i != far), default=0)
    return far if len(reach) > 2 and median(reach[far]) > 2 * rest else None


def curves(values: Series, loads: list[float], width: int, height: int, ratios: bool) -> list[Text]:
    """Each algorithm's letter marks its points, and ``*`` marks where several meet."""
    series = [sorted((load, math.log10(x)) for load, x in row.items()) for row in values]
    levels = [level for points in series for _, level in points]
    if not levels:
        return [Text("Curves appear with the first estimates.", "dim")]
    loads = sorted(loads)
    canvas = _Canvas(width - _AXIS, height - 2, (loads[0], loads[-1]), levels, ratios)
    for row, points in enumerate(series):
        for start, end in pairwise(points):
            canvas.line(start, end, colour(row))
    for row, points in enumerate(series):
        for point in points:
            canvas.mark(point, letter(row), colour(row))
    return canvas.render(loads)


class _Canvas:
    def __init__(
        self, width: int, height: int, loads: tuple[float, float], levels: list[float], ratios: bool
    ):
        self._width, self._height, self._loads = width, height, loads
        # In whole steps, so that the axis seldom moves as points come in.
        steps, self._ratios = 40 if ratios else 4, ratios
        self._bottom = math.floor(steps * min(levels)) / steps
        self._top = max(math.ceil(steps * max(levels)) / steps, self._bottom + 2 / steps)
        self._cells: dict[tuple[int, int], tuple[str, str]] = {}

    def line(self, start: tuple[float, float], end: tuple[float, float], style: str) -> None:
        (x0, y0), (x1, y1) = self._dot(*start), self._dot(*end)
        steps = max(abs(x1 - x0), abs(y1 - y0), 1)
        for step in range(0, steps + 1, 2):
            x, y = x0 + round((x1 - x0) * step / steps), y0 + round((y1 - y0) * step / steps)
            drawn = self._cells.get((x // 2, y // 4), ("\u2800", ""))[0]
            self._cells[x // 2, y // 4] = chr(ord(drawn) | _DOTS[x % 2][y % 4]), style

    def mark(self, point: tuple[float, float], name: str, style: str) -> None:
        x, y = self._dot(*point)
        taken = self._cells.get((x // 2, y // 4), ("\u2800", ""))[0].isascii()
        self._cells[x // 2, y // 4] = ("*", "bold") if taken else (name, f"bold {style}")

    def _labels(self) -> dict[int, str]:
        """For some of the lines, from the top."""
        if self._ratios:
            per_line = (self._top - self._bottom) / (self._height - 0.25)
            one = self._dot(self._loads[0], 0)[1] // 4
            lines = range(one % 2, self._height, 2)
            ratios = {y: 10 ** (self._top - (y + 0.375) * per_line) for y in lines} | {one: 1}
            return {y: f"×{x:.{2 if x < 9.99 else 0}f}" for y, x in ratios.items()}
        decades = range(math.floor(self._bottom), math.ceil(self._top) + 1)
        roomy = self._height >= 9 * (self._top - self._bottom)
        ticks = [m * 10.0**decade for m in ((5, 2, 1) if roomy else (3, 1)) for decade in decades]
        return {
            self._dot(self._loads[0], max(self._bottom, level))[1] // 4: scientific(tick, 0)
            for tick in ticks
            if self._bottom - 0.03 <= (level := math.log10(tick)) <= self._top
        }

    def render(self, loads: list[float]) -> list[Text]:
        labels = self._labels()
        lines = []
        for y in range(self._height):
            line = Text()
            line.append(f"{labels.get(y, ''):>{_AXIS - 1}}{'┤' if y in labels else '│'}", "dim")
            for x in range(self._width):
                line.append(*self._cells.get((x, y), (" ", None)))
            lines.append(line)
        return [*lines, *self._load_axis(loads)]

    def _load_axis(self, loads: list[float]) -> list[Text]:
        axis, labels = ["─"] * self._width, ""
        for load in loads:
            x, text = self._dot(load, self._top)[0] // 2, f"{load:.6g}"
            axis[x] = "┬"
            start = min(_AXIS + x - len(text) // 2, _AXIS + self._width - len(text))
            if start > len(labels):
                labels = labels.ljust(start) + text
        return [Text(" " * (_AXIS - 1) + "└" + "".join(axis), "dim"), Text(labels, "dim")]

    def _dot(self, load: float, level: float) -> tuple[int, int]:
        first, last = self._loads
        across = (load - first) / (last - first) if last > first else 0.5
        down = (self._top - level) / (self._top - self._bottom)
        return round(across * (2 * self._width - 1)), round(down * (4 * self._height - 1))

"""Cases that have no order, as horizontal bars with the longest on top."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from rich.cells import cell_len

from simpy_rwa.output.charts import marks
from simpy_rwa.output.charts.marks import Mark
from simpy_rwa.output.numbers import amount, share
from simpy_rwa.output.text import shortened
from simpy_rwa.statistics.intervals import Estimate

_MOST_BARS, _LEAST_ROWS, _LONGEST_NAME = 60, 4, 44
_WIDEST_LINEAR = 100  # the longest bar over the shortest; past this the axis is logarithmic
_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")  # so that they differ in greyscale
_FOR_TEXT = 0.3  # of the axis, kept for the figures at the bars' ends


def height(rows: int, series: int) -> float:
    """The inches that a panel takes, from top to bottom."""
    return 1 + max(1.5, min(rows, _most_rows(series)) * (0.07 + 0.16 * series))


def width(names: Sequence[str]) -> float:
    """The inches that a panel takes, with these names beside it."""
    return 4 + 0.07 * min(_LONGEST_NAME, max(map(cell_len, names)))


def _most_rows(series: int) -> int:
    return max(_LEAST_ROWS, _MOST_BARS // max(1, series))


def draw_bars(
    axes: Axes,
    names: Sequence[str],
    series: Mapping[str, Sequence[Mark]],
    of_shares: bool,
    bound_name: str,
    bound: Mapping[float, float],
) -> dict[str, Any]:
    """A mark's ``x`` is its place in ``names``. Returns the entries for the legend."""
    rows = _rows(axes, series)
    shown = [mark for own in series.values() for mark in own if mark.x in rows]
    sizes = [mark.high if mark.is_limit else mark.y for mark in shown if mark.high] or [1]
    left, most = 0.0, max([*sizes, *(mark.high for mark in shown)])
    right = most / (1 - _FOR_TEXT)
    if of_shares and max(sizes) > _WIDEST_LINEAR * min(sizes):
        left = min([*sizes, *(mark.low for mark in shown if mark.low)]) / 3
        right = left * (most / left) ** (1 / (1 - _FOR_TEXT))
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda value, _: marks.power(value))
        axes.xaxis.set_minor_formatter(lambda value, _: "")
    else:
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter("{x:g}")
    entries: dict[str, Any] = {}
    step = 0.8 / max(1, len(series))
    for kind, (label, own) in enumerate(series.items()):
        colour = marks.line_style(kind)["color"]
        look: Any = {"fc": colour, "ec": "white", "lw": 0, "hatch": _HATCHES[kind % len(_HATCHES)]}
        for mark in (mark for mark in own if mark.x in rows):
            at = rows[mark.x] - 0.4 + (kind + 0.5) * step
            _draw_bar(axes, mark, at, step, left, look)
            # Past its end, a bar's figure would seem to be that of the bound.
            _write_figure(axes, mark, (left if bound else max(mark.high, left), at), of_shares)
        entries |= {label: Patch(**look)} if label else {}
    if any(mark.is_limit for mark in shown):
        entries[marks.LIMIT] = Patch(fc="none", ec="0.3", linestyle=":")
    if seen := {rows[at]: y for at, y in bound.items() if at in rows and y > left}:
        right = max(right, 1.05 * max(seen.values()))
        ends = [row - 0.5 for row in seen], [row + 0.5 for row in seen]
        entries[bound_name] = axes.vlines(list(seen.values()), *ends, "0.55", lw=2.5, gid="bound")
    labels = [shortened(names[int(at)], _LONGEST_NAME) for at in rows]
    axes.set_yticks(range(len(rows)), labels, fontsize=8)
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.4, -0.6), axisbelow=True)
    axes.grid(True, axis="x", linewidth=0.4, color="0.88")
    return entries


def _rows(axes: Axes, series: Mapping[str, Sequence[Mark]]) -> dict[float, int]:
    """The row of each case. Of too many, the middle ones are left out, and the axis says so."""
    longest: dict[float, tuple[float, float]] = {}
    for mark in (mark for own in series.values() for mark in own):
        longest[mark.x] = max(longest.get(mark.x, (0, 0)), (mark.y, mark.high))
    order = sorted(longest, key=longest.__getitem__, reverse=True)
    if len(order) > _most_rows(len(series)):
        half = _most_rows(len(series)) // 2
        axes.set_ylabel(f": the {half} highest and the {half} lowest of {len(order):,}")
        order = order[:half] + order[-half:]
    return {at: row for row, at in enumerate(order)}


def _draw_bar(axes: Axes, mark: Mark, at: float, step: float, left: float, look: Any) -> None:
    if mark.is_limit:
        axes.barh(at, mark.high - left, 0.8 * step, left, fc="none", ec=look["fc"], linestyle=":")
    elif mark.y:
        axes.barh(at, mark.y - left, 0.9 * step, left, **look)
        axes.hlines(at, mark.low, mark.high, "black", linewidth=0.9)


def _write_figure(axes: Axes, mark: Mark, start: tuple[float, float], is_share: bool) -> None:
    figure = Estimate(mark.y, mark.low, mark.high, mark.is_limit, short=False)
    text, box = (share if is_share else amount)(figure), {"fc": "white", "ec": "none", "pad": 0.6}
    axes.annotate(text, start, (4, 0), textcoords="offset points", va="center", size=7, bbox=box)

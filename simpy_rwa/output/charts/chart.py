"""Results with intervals, as curves in as many panels as they take."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from simpy_rwa.output.charts import bars, marks, ticks
from simpy_rwa.output.charts.arrangement import (
    CLASS_AXES,
    RANK,
    Arrangement,
    Dimension,
    Place,
    arrange,
    axis_across_loads,
    case_of,
)
from simpy_rwa.output.charts.canvas import caption, figure, legend
from simpy_rwa.output.text import wrapped

_MOST_PANELS, _MOST_PANELS_OF_BARS = 20, 6
_BOUND = "theoretical limit\n(the cut bound)"
_WIDE, _NARROW = 48, 30  # characters along the x axis of a lone panel, and of one of several


class Value(NamedTuple):
    place: Place
    y: float
    low: float
    high: float
    load: float | None = None  # if its place has only the load's rank


class Bound(NamedTuple):
    place: Place  # with no algorithm
    y: float


@dataclass(frozen=True)
class Chart:
    values: list[Value]
    y_title: str
    bounds: Sequence[Bound] = ()
    logarithmic: bool = True
    of_shares: bool = True
    flexible: bool = False  # its grid has slots, and not wavelengths
    unit: str = "Erlangs"  # of its loads
    of_blocking: bool = False  # so an upper limit means that few requests were blocked

    def fitted(self) -> "Chart":
        """What single runs saw may be just 0, which a logarithmic axis cannot show."""
        seen = all(x.low == x.high for x in self.values) and any(x.y == 0 for x in self.values)
        return replace(self, logarithmic=False) if seen else self


def save(
    chart: Chart,
    paths: list[Path],
    title: str,
    details: str,
    x: str | None = None,
    beside: Chart | None = None,
) -> None:
    """``beside`` is another measure of the same points, drawn next to each panel."""
    charts = [replace(each.fitted(), flexible=chart.flexible) for each in (chart, beside) if each]
    if across := axis_across_loads([value.place for value in chart.values], x):
        charts, x = [_ranked(each, chart) for each in charts], across
    plan = arrange([value.place for value in charts[0].values], x, chart.unit)
    panels: dict[tuple[str, int], list[Value]] = {}
    for side, each in enumerate(charts):
        for value in each.values:
            name = ", ".join(dimension.label(value.place) for dimension in plan.panels)
            for other in range(len(charts)):
                panels.setdefault((name, other), [])
            panels[name, side].append(value)
    characters = _WIDE if len(panels) == 1 else _NARROW
    barred = ticks.needs_bars(plan.x, characters)
    count = min(len(panels), _MOST_PANELS_OF_BARS if barred else _MOST_PANELS)
    if len(panels) > count:
        details += f"\nThe first {count} of {len(panels)} panels"
    if plan.fixed.keys:
        fixed = (replace(plan.fixed, keys=(key,)) for key in plan.fixed.keys)
        details = f"{', '.join(each.label(chart.values[0].place) for each in fixed)}; {details}"
    columns = min(count, 2) if barred else count if count <= 3 else math.ceil(math.sqrt(count))
    columns += columns % len(charts)
    lines = -(-count // columns)
    size = (7, 4.4) if count == 1 else (2 + 3.1 * columns, 1 + 2.7 * lines)
    size = (10, 4.4) if beside and count == 2 else size
    if barred:
        tallest = max(
            bars.height(len(plan.x.values), len(_curves(plan, x))) for x in panels.values()
        )
        inches = bars.width([plan.x.tick(value) for value in plan.x.values])
        size = 2 + inches * columns, 1 + tallest * lines
    with figure(paths, size) as canvas:
        entries: dict[str, Any] = {}
        for i, ((name, side), values) in enumerate(list(panels.items())[:count]):
            axes = canvas.add_subplot(lines, columns, i + 1)
            if barred:
                entries |= _draw_bars(axes, charts[side], plan, values)
            else:
                entries |= draw(axes, charts[side], plan, values, characters)
            axes.set_title(wrapped(name, 36 if count > 1 else 70), fontsize=9)
            if i % columns and not beside:
                axes.set_ylabel("")
        legend(canvas, _tidied(entries, _limit_name(charts)))
        caption(canvas, title, details)


def _limit_name(charts: list[Chart]) -> str:
    """A run that blocked nothing has its arrow above the points of some that did, so say why."""
    limits = [(each, x.y) for each in charts for x in each.values if x.low == 0 < x.high]
    if not all(each.of_blocking for each, _ in limits):
        return marks.LIMIT
    seen = "few or no requests were" if any(y for _, y in limits) else "nothing was"
    return f"{marks.LIMIT}:\n{seen} blocked"


def _tidied(entries: dict[str, Any], limit: str) -> dict[str, Any]:
    """The legend of all panels: first the curves, and then the other marks."""
    names = sorted(entries, key=lambda name: name in (marks.LIMIT, marks.ZERO, _BOUND))
    return {limit if name == marks.LIMIT else name: entries[name] for name in names}


def _ranked(chart: Chart, main: Chart) -> Chart:
    """With the rank of each load among those of its case, in place of the load."""
    loads: dict[tuple[Any, ...], set[float]] = defaultdict(set)
    for value in main.values:
        loads[case_of(value.place)].add(value.place["load"])
    several = any(len(own) > 1 for own in loads.values())

    def moved(place: Place) -> Place:
        rank = 1 + sum(load < place["load"] for load in loads[case_of(place)])
        bare = {key: x for key, x in place.items() if key not in ("load", "traffic.loads")}
        return bare | ({RANK: f"Load {rank} of each case"} if several else {})

    run = (x for x in chart.bounds if x.place["load"] in loads[case_of(x.place)])
    return replace(
        chart,
        values=[x._replace(place=moved(x.place), load=x.place["load"]) for x in chart.values],
        bounds=[x._replace(place=moved(x.place)) for x in run],
    )


class _Curve(NamedTuple):
    label: str
    kind: int
    variant: int | None
    points: list[marks.Mark]


def _curves(plan: Arrangement, values: list[Value]) -> list[_Curve]:
    groups: dict[tuple[int, ...], list[Value]] = defaultdict(list)
    for value in values:
        groups[tuple(each.values.index(each.of(value.place)) for each in plan.curves)].append(value)
    sizes = [len(each.values) for each in plan.curves]
    return [
        _Curve(
            ", ".join(each.label(own[0].place) for each in plan.curves),
            sum(numbers[:1]),
            sum(n * math.prod(sizes[i + 1 :]) for i, n in enumerate(numbers) if i)
            if numbers[1:]
            else None,
            [marks.Mark(plan.x.position(x.place), x.y, x.low, x.high) for x in own],
        )
        for numbers, own in sorted(groups.items())
    ]


def draw(
    axes: Axes, chart: Chart, plan: Arrangement, values: list[Value], characters: int = _NARROW
) -> dict[str, Any]:
    """Draw one panel, and return its entries for the legend."""
    if not values or (chart.logarithmic and not any(value.high for value in values)):
        text = "all are 0" if values else "not measured"
        axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[], ylabel=chart.y_title)
        return {}
    if chart.logarithmic:
        axes.set_yscale("log")
    entries, curves = {}, _curves(plan, values)
    kinds = len(plan.curves[0].values) if plan.curves else 1
    scale = 0.45 if plan.x.keys[0] in CLASS_AXES else 1.0  # for dozens of points on a curve
    for i, (label, kind, variant, points) in enumerate(curves):
        # Nothing lies between two names, so their marks stand side by side and are not joined.
        aside = (
            0 if plan.x.is_numeric else (i - (len(curves) - 1) / 2) * min(0.12, 0.7 / len(curves))
        )
        moved = [point._replace(x=point.x + aside) for point in points]
        drawn = marks.draw_curve(axes, moved, kind, variant, scale, kinds)
        if not plan.x.is_numeric:
            drawn.lines[0].set_linestyle("none")
        if label:
            entries[label] = drawn
    if limits := [value.high for value in values if value.low == 0 < value.high]:
        entries[marks.LIMIT] = marks.draw_limits(axes, [])
    if chart.logarithmic and len(values) == 1 and (y := values[0].low and values[0].y):
        low, high = axes.get_ylim()  # else its whisker fills the panel, however short it is
        axes.set_ylim(min(low, y / 3), max(high, min(1, 3 * y)))
    bound = _bound(chart, plan, values)
    # One far below would squeeze the curves, or not be seen.
    if bound and not (chart.logarithmic and max(bound.values()) < axes.get_ylim()[0] / 10):
        joined = plan.x.is_numeric or "algorithm" in plan.x.keys
        entries[_BOUND] = marks.draw_bound(axes, _corners(bound, curves), joined)
    if limits:
        marks.make_room_for_limits(axes, min(limits), scale)
    if chart.logarithmic:
        if not all(value.high for value in values):
            entries[marks.ZERO] = marks.draw_zeros(axes, [])
            marks.make_room_for_zeros(axes)
        marks.label_powers(axes)
    ticks.draw_axis(axes, plan.x, _loads(plan.x, values), characters)
    axes.set_xlabel(wrapped(_x_title(chart, plan.x, values), int(1.4 * characters)))
    axes.set_ylabel(wrapped(chart.y_title, 34 if characters < _WIDE else 56))
    axes.grid(True, which="major", linewidth=0.5, color="0.8")
    return entries


def _draw_bars(axes: Axes, chart: Chart, plan: Arrangement, values: list[Value]) -> dict[str, Any]:
    loads = _loads(plan.x, values)
    names = [
        plan.x.tick(value) + (f" ({loads[i]})" if i in loads else "")
        for i, value in enumerate(plan.x.values)
    ]
    bound = _bound(chart, plan, values)
    series = {curve.label: curve.points for curve in _curves(plan, values)}
    entries = bars.draw_bars(axes, names, series, chart.of_shares, _BOUND, bound)
    axes.set_xlabel(chart.y_title)
    axes.set_ylabel(wrapped(f"{_x_title(chart, plan.x, values)}{axes.get_ylabel()}", 40))
    return entries


def _loads(x: Dimension, values: list[Value]) -> dict[float, str]:
    """The load at each position along the axis, if the loads differ there."""
    found: dict[float, set[float]] = defaultdict(set)
    for value in values:
        if value.load is not None:
            found[x.position(value.place)].add(value.load)
    ends = {at: sorted({min(own), max(own)}) for at, own in found.items()}
    return {at: "–".join(f"{load:.6g}" for load in own) for at, own in ends.items()}


def _x_title(chart: Chart, x: Dimension, values: list[Value]) -> str:
    title = x.title
    if chart.flexible and x.keys != ("load",):
        title = title.replace("Wavelengths", "Slots").replace("wavelengths", "slots")
    return title + f" (load in {chart.unit})" * any(value.load is not None for value in values)


def _corners(bound: dict[float, float], curves: list[_Curve]) -> list[tuple[float, float]]:
    """The bound with straight lines between the points, as the curves have.

    Drawn smooth, it would bulge above the line between two points that both lie above it.
    """
    places = [sorted(point.x for point in curve.points) for curve in curves]
    spans = {span for own in places for span in pairwise(own)}
    corners = {x for own in places for x in own if not any(a < x < b for a, b in spans)}
    return [(x, y) for x, y in bound.items() if x in corners] or list(bound.items())


def _bound(chart: Chart, plan: Arrangement, values: list[Value]) -> dict[float, float]:
    """The cut bound by position, if one curve of it holds for the panel."""
    if not chart.bounds:
        return {}
    keys = list(chart.bounds[0].place)
    shown = {tuple(value.place[key] for key in keys) for value in values}
    own = [bound for bound in chart.bounds if tuple(bound.place[key] for key in keys) in shown]
    if chart.flexible and shown - {tuple(bound.place[key] for key in keys) for bound in own}:
        return {}  # the bound of a case with wavelengths says nothing of one with slots
    if "algorithm" in plan.x.keys:
        points = {(plan.x.position(value.place), bound.y) for value in values for bound in own}
    else:
        points = {(plan.x.position(bound.place), float(f"{bound.y:.9g}")) for bound in own}
    return dict(points) if len(dict(points)) == len(points) else {}

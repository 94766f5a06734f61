"""Results with intervals, as curves in as many panels as they take."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from simpy_rwa.errors import listed
from simpy_rwa.ui.figures import marks
from simpy_rwa.ui.figures.arrangement import CLASS_AXES, Arrangement, Dimension, Place, arrange
from simpy_rwa.ui.figures.canvas import caption, figure, legend

_MOST_PANELS = 20


class Value(NamedTuple):
    place: Place
    y: float
    low: float
    high: float


class Bound(NamedTuple):
    place: Place  # with no algorithm
    y: float
    cut: str


@dataclass(frozen=True)
class Chart:
    values: list[Value]
    y_title: str
    bounds: Sequence[Bound] = ()
    logarithmic: bool = True
    flexible: bool = False  # its grid has slots, and not wavelengths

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
    plan = arrange([value.place for value in chart.values], x)
    panels: dict[tuple[str, int], list[Value]] = {}
    charts = [replace(each.fitted(), flexible=chart.flexible) for each in (chart, beside) if each]
    for side, each in enumerate(charts):
        for value in each.values:
            name = ", ".join(dimension.label(value.place) for dimension in plan.panels)
            for other in range(len(charts)):
                panels.setdefault((name, other), [])
            if value.high > 0 or not each.logarithmic:
                panels[name, side].append(value)
    if len(panels) > _MOST_PANELS:
        details += f"\nThe first {_MOST_PANELS} of {len(panels)} panels"
    if plan.fixed.keys:
        fixed = (Dimension((key,), ()).label(chart.values[0].place) for key in plan.fixed.keys)
        details = f"{', '.join(fixed)}; {details}"
    count = min(len(panels), _MOST_PANELS)
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    columns += columns % len(charts)
    lines = -(-count // columns)
    size = (7, 4.4) if count == 1 else (2 + 3.1 * columns, 1 + 2.7 * lines)
    size = (10, 4.4) if beside and count == 2 else size
    with figure(paths, size) as canvas:
        entries: dict[str, Any] = {}
        for i, ((name, side), values) in enumerate(list(panels.items())[:count]):
            axes = canvas.add_subplot(lines, columns, i + 1)
            entries |= draw(axes, charts[side], plan, values)
            axes.set_title(textwrap.fill(name, 44), fontsize=9)
            if i % columns and not beside:
                axes.set_ylabel("")
        legend(canvas, entries)
        caption(canvas, title, details)


def draw(axes: Axes, chart: Chart, plan: Arrangement, values: list[Value]) -> dict[str, Any]:
    """Draw one panel, and return its entries for the legend."""
    curves: dict[tuple[int, ...], list[Value]] = defaultdict(list)
    for value in values:
        curves[tuple(each.values.index(each.of(value.place)) for each in plan.curves)].append(value)
    entries, limits = {}, []
    scale = 0.45 if plan.x.keys[0] in CLASS_AXES else 1.0  # for dozens of points on a curve
    for numbers, own in sorted(curves.items()):
        points = [marks.Mark(plan.x.position(x.place), x.y, x.low, x.high) for x in own]
        limits += [point.high for point in points if point.is_limit]
        sizes = [len(each.values) for each in plan.curves]
        variant = sum(n * math.prod(sizes[i + 1 :]) for i, n in enumerate(numbers) if i)
        drawn = marks.draw_curve(
            axes, points, sum(numbers[:1]), variant if numbers[1:] else None, scale
        )
        if not plan.x.is_numeric:  # nothing lies between two names
            drawn.lines[0].set_linestyle("none")
        if label := ", ".join(each.label(own[0].place) for each in plan.curves):
            entries[label] = drawn
    if limits:
        entries[marks.LIMIT] = marks.draw_limits(axes, [])
    if not values:
        axes.text(0.5, 0.5, "all are 0", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[], ylabel=chart.y_title)
        return {}
    if chart.logarithmic:
        axes.set_yscale("log")
    entries |= _bound(axes, chart, plan, values)
    if limits:
        marks.make_room_for_limits(axes, min(limits), scale)
    if chart.logarithmic:
        marks.label_powers(axes)
    _x_axis(axes, plan.x, 36 if plan.panels else 52)
    if chart.flexible:
        axes.set_xlabel(
            plan.x.title.replace("Wavelengths", "Slots").replace("wavelengths", "slots")
        )
    axes.set_ylabel(chart.y_title)
    axes.grid(True, which="major", linewidth=0.5, color="0.8")
    return entries


def _bound(axes: Axes, chart: Chart, plan: Arrangement, values: list[Value]) -> dict[str, Any]:
    """The cut bound, where one curve of it holds for the whole panel."""
    if not chart.bounds:
        return {}
    free = ("load",) if plan.x.keys == ("load",) else ()  # it is known between the loads too
    keys = [key for key in chart.bounds[0].place if key not in free]
    shown = {tuple(value.place[key] for key in keys) for value in values}
    own = [bound for bound in chart.bounds if tuple(bound.place[key] for key in keys) in shown]
    if chart.flexible and shown - {tuple(bound.place[key] for key in keys) for bound in own}:
        return {}  # the bound of a case with wavelengths says nothing of one with slots
    if "algorithm" in plan.x.keys:
        points = {(plan.x.position(value.place), bound.y) for value in values for bound in own}
    else:
        points = {(plan.x.position(bound.place), float(f"{bound.y:.9g}")) for bound in own}
    if not points or len(dict(points)) < len(points):
        return {}
    cuts = list(dict.fromkeys(bound.cut for bound in own if bound.cut))
    name = f" (links {listed(cuts[0].split(', '), 6)})" if len(cuts) == 1 else ""
    name = f" ({len(cuts)} cuts, named in the tables)" if len(cuts) > 1 else name
    if chart.logarithmic and max(y for _, y in points) < axes.get_ylim()[0] / 10:
        return {}  # it would squeeze the curves, or not be seen
    return {f"cut bound{name}": marks.draw_bound(axes, list(points))}


def _x_axis(axes: Axes, x: Dimension, characters: int) -> None:
    axes.set_xlabel(x.title)
    places = [x.position(dict(zip(x.keys, value, strict=True))) for value in x.values]
    if x.keys == ("load",) or (x.is_numeric and len(places) > 12):
        axes.locator_params(axis="x", nbins=6, integer=all(isinstance(p, int) for p in places))
        return
    steps = [b - a for a, b in pairwise(sorted(places))]
    if min(places) > 0 and steps and max(steps) >= 2 * min(steps) and x.keys != ("hops",):
        axes.set_xscale("log", base=2)
    ticks = [x.tick(value) for value in x.values]
    slanted: Any = {"rotation": 30, "ha": "right"} if len("  ".join(ticks)) > characters else {}
    axes.set_xticks(places, [textwrap.shorten(tick, 40) for tick in ticks], **slanted)
    axes.set_xticks([], minor=True)
    if not x.is_numeric:
        axes.set_xlim(-0.5, len(places) - 0.5)

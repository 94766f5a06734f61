"""Unavailability at one load: that of each algorithm and class, and beside it of each pair."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from simpy_rwa.output.charts import marks
from simpy_rwa.output.charts.canvas import caption, figure, legend
from simpy_rwa.output.charts.chart import Value
from simpy_rwa.output.text import shortened
from simpy_rwa.simulation.findings import MINUTES_A_YEAR

_MANY_PAIRS = 1000  # past this, they are pixels in an SVG too
_MOST_CLASSES = 12  # of all the algorithms together


def plot_availability(
    whole: Mapping[str, Value],
    classes: Mapping[str, Mapping[str, Value]],
    pairs: Mapping[str, Sequence[Value]],
    paths: Sequence[Path],
    title: str,
    details: str,
) -> None:
    """The mappings are by algorithm."""
    classes = {name: own for name, own in classes.items() if len(own) > 1}
    if sum(map(len, classes.values())) > _MOST_CLASSES:
        classes, details = {}, f"{details}\nToo many classes to draw: see classes.csv"
    details += "\nA class counts only the requests that were served" * bool(classes)
    # What a single run saw may be just 0, which a logarithmic axis cannot show.
    logarithmic = all(value.high > 0 for value in whole.values())
    with figure(paths, (10, 4.6)) as canvas:
        left, right = canvas.subplots(1, 2, sharey=True, width_ratios=(1, 2))
        entries: dict[str, Any] = {}
        limits: list[float] = []
        names: list[str] = []
        if logarithmic:
            left.set_yscale("log")
        for kind, (name, value) in enumerate(whole.items()):
            own = [(name, value), *classes.get(name, {}).items()]
            points = [marks.Mark(i, x.y, x.low, x.high) for i, (_, x) in enumerate(own, len(names))]
            names += [shortened(label, 30) for label, _ in own]
            entries[name] = marks.draw_curve(left, points, kind)
            entries[name].lines[0].set_linestyle("none")
            limits += [point.high for point in points if point.is_limit]
            limits += _draw_pairs(right, pairs.get(name, ()), kind)
        if limits:
            entries[marks.LIMIT] = marks.draw_limits(left, [])
            marks.make_room_for_limits(left, min(limits), 1)
        parts = [*pairs.values(), *(own.values() for own in classes.values())]
        if logarithmic and not all(x.high for own in parts for x in own):
            entries[marks.ZERO] = marks.draw_zeros(left, [])
            marks.make_room_for_zeros(left)
        left.set_xticks(range(len(names)), names, rotation=30, ha="right")
        heading = "The whole network" + ", and each class" * bool(classes)
        left.set(xlim=(-0.5, len(names) - 0.5), title=heading)
        left.set_ylabel("Unavailability: time down over time held")
        right.set(title="Each pair", xlabel="Pairs, in each algorithm's own order: most down first")
        right.locator_params(axis="x", integer=True)
        minutes = right.secondary_yaxis(
            "right", functions=(lambda x: x * MINUTES_A_YEAR, lambda x: x / MINUTES_A_YEAR)
        )
        minutes.set_ylabel("Minutes a year")
        for axes in (left, right):
            axes.grid(True, which="major", axis="y", linewidth=0.5, color="0.8")
            axes.title.set_fontsize(9)
            if logarithmic:
                marks.label_powers(axes)
        minutes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        minutes.yaxis.set_minor_formatter(lambda value, _: "")
        legend(canvas, entries)
        caption(canvas, title, details)


def _draw_pairs(axes: Axes, values: Sequence[Value], kind: int) -> list[float]:
    """Returns the upper limits that it drew."""
    ranked = sorted(values, key=lambda value: (-value.y, -value.high))
    points = [marks.Mark(rank, x.y, x.low, x.high) for rank, x in enumerate(ranked, 1)]
    drawn = marks.draw_curve(axes, points, kind, scale=1 if len(points) <= 30 else 0.45)
    drawn.lines[0].set_linestyle("none")
    for bars in drawn.lines[2]:
        bars.set_alpha(0.35)
    for line in (x for x in axes.lines if x.get_gid() == "upper-limit"):
        line.set(alpha=0.22 if len(points) > 30 else 0.5, zorder=1.5)  # they say little
    for part in axes.get_children() if len(points) > _MANY_PAIRS else ():
        part.set_rasterized(part in (*axes.lines, *axes.collections))
    return [point.high for point in points if point.is_limit]

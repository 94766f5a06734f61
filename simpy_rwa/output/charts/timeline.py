"""Blocking over time, with the spells in which links were down."""

import math
from collections import defaultdict
from itertools import groupby
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from simpy_rwa.output.charts.canvas import caption, figure, legend
from simpy_rwa.output.charts.marks import line_style
from simpy_rwa.output.text import wrapped
from simpy_rwa.results.reading import Row
from simpy_rwa.scenario.case import case_label

_MOST_PANELS = 12


def plot_timeline(rows: list[Row], paths: list[Path], title: str, details: str) -> None:
    panels: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        name = ", ".join(filter(None, (case_label(row["case"]), f"{row['load']:g} Erlangs")))
        panels[name][row["algorithm"]].append(row)
    if len(panels) > _MOST_PANELS:
        details += f"\nThe first {_MOST_PANELS} of {len(panels)} panels"
    count = min(len(panels), _MOST_PANELS)
    columns = math.ceil(count / 4)
    lines = math.ceil(count / columns)
    algorithms = list(dict.fromkeys(row["algorithm"] for row in rows))
    with figure(paths, (2.5 + 5.5 * columns, 1.8 + 2.6 * lines)) as canvas:
        entries: dict[str, Any] = {}
        for i, (name, curves) in enumerate(list(panels.items())[:count]):
            axes = canvas.add_subplot(lines, columns, i + 1)
            for label, own in curves.items():
                dropped = sum(row["dropped"] for row in own)
                key = f"{label} ({dropped:,.0f} dropped)" if dropped and count == 1 else label
                entries[key] = _draw(axes, own, algorithms.index(label))
            entries |= _outages(axes, own)
            axes.set(xlabel="Time", ylabel="Share of requests blocked")
            axes.set_title(wrapped(name, 64), fontsize=9)
            axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])  # so that the axis hides no zeros
            axes.grid(True, linewidth=0.5, color="0.8")
            axes.set_axisbelow(True)
        legend(canvas, entries)
        caption(canvas, title, details)


def _draw(axes: Axes, rows: list[Row], kind: int) -> Any:
    shares = [row["blocked"] / row["requests"] if row["requests"] else math.nan for row in rows]
    edges = [*(row["start"] for row in rows), rows[-1]["end"]]
    return axes.stairs(shares, edges, baseline=None, **line_style(kind))


def _outages(axes: Axes, rows: list[Row]) -> dict[str, Any]:
    shades = {}
    for failed, group in groupby(rows, lambda row: row["failed"]):
        if failed:
            spell = list(group)
            shades[failed] = axes.axvspan(
                spell[0]["start"], spell[-1]["end"], color="0.9", zorder=0
            )
    return {f"{x if len(shades) == 1 else 'a link'} down": shade for x, shade in shades.items()}

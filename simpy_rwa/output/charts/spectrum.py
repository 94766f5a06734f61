"""The spectrum at one moment: a row for each link, and a column for each slot."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from simpy_rwa.output.charts.canvas import caption, figure, legend
from simpy_rwa.output.text import shortened

_IDLE, _BUSY, _DOWN = "#FFFFFF", "#004C7A", "#E69F00"
_ROW, _MOST_NAMED = 0.125, 80  # the inches that a link's name takes, and how many get one
_LONGEST_NAME, _MOST_CELLS = 30, 1200  # characters; cells along a side that still get a pixel


def plot_spectrum(
    record: dict[str, Any], paths: Sequence[Path], title: str, details: str, unit: str
) -> None:
    """``record`` is ``spectrum.json``, and ``unit`` is "Slot" or "Wavelength"."""
    busy, fibers = np.array(record["busy"], dtype=int), np.array(record["fibers"], dtype=int)
    links, slots = busy.shape
    shares = np.ma.masked_less(busy / fibers.reshape(links, 1), 0)
    colours = LinearSegmentedColormap.from_list("busy", [_IDLE, _BUSY]).with_extremes(bad=_DOWN)
    down = np.flatnonzero(busy[:, 0] < 0).tolist()
    with figure(paths, (9, 2 + _ROW * np.clip(links, 12, _MOST_NAMED))) as canvas:
        axes = canvas.add_subplot()
        smoothing = "nearest" if max(links, slots) <= _MOST_CELLS else "antialiased"
        image = axes.imshow(shares, colours, vmin=0, vmax=1, aspect="auto", interpolation=smoothing)
        axes.set_xlabel(unit)
        axes.locator_params(axis="x", integer=True)
        _name_links(axes, record["links"], down)
        keys = {"link down": _DOWN} if down else {}
        if fibers.max() > 1:
            canvas.colorbar(image, label="Share of fibers busy", fraction=0.03, aspect=30)
        else:
            keys = {"busy": _BUSY, "idle": _IDLE} | keys
        if keys:
            legend(canvas, {name: Patch(fc=fill, ec="0.4") for name, fill in keys.items()})
        caption(canvas, title, details)


def _name_links(axes: Axes, names: list[str], down: list[int]) -> None:
    """As many as there is room for, and those that are down first."""
    step, named = math.ceil(len(names) / _MOST_NAMED), list[int]()
    for link in (*down, *range(0, len(names), step)):
        if all(abs(link - other) >= step for other in named):
            named.append(link)
    labels = [shortened(names[link], _LONGEST_NAME) + " (down)" * (link in down) for link in named]
    axes.set_yticks(named, labels, fontsize=7)
    axes.set_ylabel("Link" if step == 1 else f"Link ({len(named)} of {len(names):,} are named)")
    if step == 1:
        axes.hlines(np.arange(len(names) - 1) + 0.5, *axes.get_xlim(), "0.8", linewidth=0.4)

"""The ticks of an x axis, with no more labels than it has room for."""

import math
import textwrap
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from rich.cells import cell_len

from simpy_rwa.errors import printable
from simpy_rwa.output.charts.arrangement import Dimension
from simpy_rwa.output.text import shortened

_MOST_NAMES, _MOST_NUMBERS, _MOST_LINES = 6, 12, 3
_SLANTED_LINE = 3  # characters of the axis that one slanted line of text takes


def needs_bars(x: Dimension, characters: int) -> bool:
    """Whether its values have no order, and are too many or too long to stand side by side."""
    if x.is_numeric:
        return False
    room, names = _room(x, characters), [x.tick(value) for value in x.values]
    return len(names) > _MOST_NAMES or any(
        len(lines := _wrapped(name, room)) > _MOST_LINES or any(cell_len(x) > room for x in lines)
        for name in names
    )


def draw_axis(axes: Axes, x: Dimension, loads: Mapping[float, str], characters: int) -> None:
    """``loads`` are written under their positions. The axis is about ``characters`` long."""
    labels = {
        x.position(dict(zip(x.keys, value, strict=True))): x.tick(value) for value in x.values
    }
    places = sorted(labels)
    if not loads and (x.keys == ("load",) or (x.is_numeric and len(places) > _MOST_NUMBERS)):
        bins = min(8, characters // (len(f"{places[-1]:.6g}") + 2))
        axes.locator_params(axis="x", nbins=bins, integer=all(isinstance(p, int) for p in places))
        return
    if not x.is_numeric:
        labels = {
            at: "\n".join(_wrapped(name, _room(x, characters))) for at, name in labels.items()
        }
        axes.set_xlim(-0.5, len(places) - 0.5)
    texts = [labels[at] + (f"\n({loads[at]})" if at in loads else "") for at in places]
    slanted: Any = {}
    if x.is_numeric and len(places) > 1:
        steps, along = [b - a for a, b in pairwise(places)], places
        if places[0] > 0 and max(steps) >= 2 * min(steps) and x.keys != ("hops",):
            axes.set_xscale("log", base=2)
            along = list(map(math.log, places))
        along = [characters * (at - along[0]) / (along[-1] - along[0]) / 1.1 for at in along]
        widths = [1 + max(map(len, text.split("\n"))) for text in texts]
        if not all(_kept(along, widths)):
            slanted = {"rotation": 60, "ha": "right", "rotation_mode": "anchor"}
            texts = [shortened(text, 40) for text in texts]
            kept = _kept(along, [_SLANTED_LINE] * len(texts))
            texts = [text * keep for text, keep in zip(texts, kept, strict=True)]
    axes.set_xticks(places, texts, **slanted)
    axes.set_xticks([], minor=True)


def _kept(places: list[float], widths: list[int]) -> list[bool]:
    """Which labels stay clear of the last one that was kept."""
    kept, edge = [], -math.inf
    for place, width in zip(places, widths, strict=True):
        kept.append(place - width / 2 >= edge)
        edge = place + width / 2 if kept[-1] else edge
    return kept


def _room(x: Dimension, characters: int) -> int:
    return max(1, characters // len(x.values))


def _wrapped(name: str, room: int) -> list[str]:
    return textwrap.wrap(printable(name), room, break_long_words=False)

"""The network, with its links coloured by some figure of theirs."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike, NDArray

from simpy_rwa.errors import counted
from simpy_rwa.network.topology import network_name
from simpy_rwa.output.charts.canvas import caption, figure
from simpy_rwa.output.charts.map_labels import MapLabels
from simpy_rwa.output.numbers import share
from simpy_rwa.output.places import node_places

_SHORT = 3  # characters of names that can stand on their nodes
_MOST_NAMED = 120  # nodes; past this their names would hide the links


def plot_network(
    drawing: dict[str, Any],
    figures: ArrayLike,
    title: str,
    meaning: str,
    paths: list[Path],
    most: float | None = None,
    of_shares: bool = False,
    written: Mapping[int, str] | None = None,
    marked: Mapping[int, str] | None = None,
) -> None:
    """``drawing`` is a network's. Each link has one of ``figures``.

    ``written`` links have their words on them. So have ``marked`` ones, which are dashed too.
    """
    names, links, values = drawing["nodes"], np.array(drawing["ends"]), np.asarray(figures)
    places, marked = node_places(drawing), marked or {}
    dashed = [link in marked for link in range(len(links))]
    title, _, details = title.partition("\n")
    details = "; ".join(filter(None, (network_name(drawing.get("name", "")), details)))
    starts, ends = places[links[:, 0]], places[links[:, 1]]
    middles = (starts + ends) / 2 + _bends(links, places)
    points = [starts, middles, ends]
    if not drawing["bidirectional"]:
        points.pop()
        details += "\nEach half of a link shows the direction that leaves the node at its end"
    # Darker and wider as the figure rises, so that it reads in greyscale.
    shades = ListedColormap(colormaps["inferno_r"](np.linspace(0.13, 0.9, 256)))
    scale = ScalarMappable(Normalize(0, most := most or values.max() or 1), shades)
    small, named = len(names) > 30, len(names) <= _MOST_NAMED
    with figure(paths, _size(places, 9 if small else 7.5)) as canvas:
        axes = canvas.add_subplot()
        lines = list(np.stack(points, axis=1))
        widths = (0.8 + 4 * values / most) / (1 if named else 2)
        widths = np.maximum(widths, 2.5 * np.array(dashed))  # so that dashes stand out
        dashes: Any = ["--" if each else "-" for each in dashed]
        colours = scale.to_rgba(values)
        axes.add_collection(
            LineCollection(lines, colors=colours, linewidths=widths, linestyles=dashes)
        )
        axes.scatter(
            places[:, 0], places[:, 1], 12 if named else 2, color="0.15", linewidths=0, zorder=3
        )
        axes.margins(0.07)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        whole = MaxNLocator(6, integer=True) if values.dtype.kind == "i" else None
        labelled = FuncFormatter(lambda value, _: share(value)) if of_shares else "{x:g}"
        canvas.colorbar(scale, ax=axes, label=meaning, shrink=0.8, ticks=whole, format=labelled)
        caption(canvas, title, details.strip())
        foot = canvas.supxlabel(" ", fontsize=8, color="0.3")
        labels = MapLabels(axes, places, 6.5 if small else 8)
        short = max(map(len, names)) <= _SHORT
        unnamed = sum(not named or not labels.name(i, x, short) for i, x in enumerate(names))
        left_out = [counted(unnamed, "node name")] * bool(unnamed)
        words = written or marked
        unwritten = sum(not named or not labels.along(x, lines[i]) for i, x in words.items())
        left_out += [counted(unwritten, "number")] * bool(unwritten)
        foot.set_text(f"Left out for lack of space: {' and '.join(left_out)}" if left_out else "")


def _size(places: NDArray[np.float64], longest: float) -> tuple[float, float]:
    """Inches: paper of the network's own shape, with room for the caption and the colour bar."""
    extent = np.ptp(places, axis=0)
    width, height = longest * extent / (extent.max() or 1)
    return max(width, 4.5) + 1.3, min(max(height, 2.2), 0.9 * longest) + 1.2


def _bends(links: NDArray[np.int64], places: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far to move the middle of each link aside, so that parallel lines do not overlap."""
    rows = list(map(tuple, links.tolist()))
    counts, seen, steps = Counter(rows), Counter[tuple[int, ...]](), []
    for row in rows:
        steps.append((seen[row] - (counts[row] - 1) / 2) / counts[row])
        seen[row] += 1
    along = places[links.max(axis=1)] - places[links.min(axis=1)]
    return np.asarray(0.4 * np.array(steps)[:, None] * along[:, ::-1] * [-1, 1])

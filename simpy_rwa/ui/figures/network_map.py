"""The network, with its links coloured by some figure of theirs."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from numpy.typing import ArrayLike, NDArray

from simpy_rwa.ui.figures.canvas import figure

_MOST_NAMED = 120  # nodes; past this their names would hide the links


def plot_network(
    drawing: dict[str, Any],
    figures: ArrayLike,
    title: str,
    meaning: str,
    paths: list[Path],
    most: float | None = None,
    written: bool = False,
    dashed: Sequence[bool] = (),
) -> None:
    """``drawing`` is a network's. Each link has one of ``figures``, which may be ``written``."""
    names, links, values = drawing["nodes"], np.array(drawing["ends"]), np.asarray(figures)
    places = _places(drawing)
    starts, ends = places[links[:, 0]], places[links[:, 1]]
    middles = (starts + ends) / 2 + _bends(links, places)
    points = [starts, middles, ends]
    if not drawing["bidirectional"]:
        points.pop()
        title += "\nEach half of a link shows the direction that leaves the node at its end"
    # Darker and wider as the figure rises, so that it reads in greyscale.
    shades = ListedColormap(colormaps["inferno_r"](np.linspace(0.08, 0.9, 256)))
    scale = ScalarMappable(Normalize(0, most := most or values.max()), shades)
    small = len(names) > 30
    with figure(paths, (9, 6.5) if small else (7, 5)) as canvas:
        axes = canvas.add_subplot()
        lines = list(np.stack(points, axis=1))
        widths = (0.8 + 4 * values / most) / (1 if len(names) <= _MOST_NAMED else 2)
        widths = np.maximum(widths, 2.5 * np.array(dashed or 0))  # so that dashes stand out
        dashes: Any = ["--" if each else "-" for each in dashed] or "-"
        colours = scale.to_rgba(values)
        axes.add_collection(
            LineCollection(lines, colors=colours, linewidths=widths, linestyles=dashes)
        )
        box = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": "0.4", "linewidth": 0.5}
        for name, (x, y) in zip(names, places, strict=True) if len(names) <= _MOST_NAMED else ():
            axes.text(x, y, name, ha="center", va="center", fontsize=5 if small else 8, bbox=box)
        for value, (x, y) in zip(values, 0.16 * starts + 0.84 * middles, strict=True):
            if written and len(names) <= _MOST_NAMED:
                look: Any = {"ha": "center", "va": "center", "fontsize": 6 if small else 9}
                plain = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": "none"}
                axes.text(x, y, f"{value:g}", color="#B2182B", weight="bold", bbox=plain, **look)
        axes.autoscale()
        axes.set_axis_off()
        axes.set_title(title, fontsize=9)
        canvas.colorbar(scale, ax=axes, label=meaning, shrink=0.8)


def _bends(links: NDArray[np.int64], places: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far to move the middle of each link aside, so that parallel lines do not overlap."""
    rows = list(map(tuple, links.tolist()))
    counts, seen, steps = Counter(rows), Counter[tuple[int, ...]](), []
    for row in rows:
        steps.append((seen[row] - (counts[row] - 1) / 2) / counts[row])
        seen[row] += 1
    along = places[links.max(axis=1)] - places[links.min(axis=1)]
    return np.asarray(0.4 * np.array(steps)[:, None] * along[:, ::-1] * [-1, 1])


def _places(drawing: dict[str, Any]) -> NDArray[np.float64]:
    if drawing["positions"]:
        return np.array(drawing["positions"])
    graph = nx.Graph(drawing["ends"])
    layout = nx.kamada_kawai_layout(graph) if len(graph) <= 200 else nx.spectral_layout(graph)
    return np.array([layout[node] for node in range(len(graph))])

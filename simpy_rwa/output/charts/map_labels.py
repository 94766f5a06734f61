"""Names and numbers on a map, each put where it covers no other."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from simpy_rwa.output.text import shortened

Points = NDArray[np.float64]
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_SHARES = (0.84, 0.7, 1, 0.92, 0.62, 0.55, 0.4)  # of the way from a link's start to its middle
_LONGEST = 24  # characters of a name
_DOT, _PAD = 2.0, 1.6  # points: a node's radius, and the space around a text


class MapLabels:
    """It fixes the figure's layout, so all else must be drawn first."""

    def __init__(self, axes: Axes, nodes: Points, size: float) -> None:
        canvas: Any = axes.figure
        canvas.draw_without_rendering()
        canvas.set_layout_engine("none")
        self._axes, self._size, self._point = axes, size, canvas.dpi / 72
        self._nodes = axes.transData.transform(nodes)
        dot = _DOT * self._point
        self._taken = [Bbox([at - dot, at + dot]) for at in self._nodes]

    def name(self, node: int, name: str, on_node: bool) -> bool:
        """On its node if that is asked for, or else beside it. False if there is no room."""
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "0.4", "linewidth": 0.5}
        text, at = (
            self._text(shortened(name, _LONGEST), size=self._size, bbox=box),
            self._nodes[node],
        )
        if on_node and self._put(text, [at], self._taken[node]):
            return True
        text.set_bbox({"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8})
        reach = self._half(text) + (_DOT + 0.1) * self._point
        return self._put(text, at + _SIDES * reach) or _removed(text)

    def along(self, number: str, line: Points) -> bool:
        """On a link, whose ``line`` has its start, its middle, and its end if it runs both ways."""
        box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none"}
        text = self._text(number, size=self._size + 0.5, color="#B2182B", weight="bold", bbox=box)
        start, middle, *end = self._axes.transData.transform(line)
        places = [x + share * (middle - x) for share in _SHARES for x in (start, *end)]
        along = (middle - start) / (np.linalg.norm(middle - start) or 1)
        aside = along[::-1] * [-1, 1] * self._half(text)  # it then touches a link too short for it
        beside = [at + side * aside for at in (middle, *places) for side in (1, -1)]
        return self._put(text, places + beside) or _removed(text)

    def _text(self, words: str, **look: Any) -> Text:
        return self._axes.text(0, 0, words, ha="center", va="center", zorder=4, **look)

    def _half(self, text: Text) -> Points:
        return np.asarray(np.divide(text.get_window_extent().size, 2) + _PAD * self._point)

    def _put(self, text: Text, places: Iterable[Points], own: Bbox | None = None) -> bool:
        half, frame = self._half(text), self._axes.bbox
        others = [box for box in self._taken if box is not own]
        for at in places:
            box = Bbox([at - half, at + half])
            if (
                frame.contains(*box.min)
                and frame.contains(*box.max)
                and not box.count_overlaps(others)
            ):
                text.set_position(tuple(self._axes.transData.inverted().transform(at)))
                self._taken.append(box)
                return True
        return False


def _removed(text: Text) -> bool:
    text.remove()
    return False

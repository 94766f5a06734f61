"""What is where on a figure, measured on matplotlib's own objects as it is saved."""

from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from unittest.mock import patch

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from matplotlib.transforms import Affine2D


@contextmanager
def watching(saving=False):
    """Collects each figure, with its ``texts_seen`` and its ``faults``."""
    figures, save = [], Figure.savefig

    def look(figure, path, **options):
        if saving:
            save(figure, path, **options)
        else:
            Path(path).touch()
        if figure not in figures:
            figure.texts_seen = _drawn_texts(figure)
            figure.faults = [*_text_faults(figure), *_marker_faults(figure)]
            figures.append(figure)

    with patch.object(Figure, "savefig", look):
        yield figures


def texts(figure):
    """Every text that was drawn, each on one line."""
    return [" ".join(words.split()) for words, _ in figure.texts_seen]


def curves(axes):
    """The x and y of each curve's points."""
    return [each.lines[0].get_xydata().astype(float) for each in axes.containers]


def lines(axes, gid):
    return [line for line in axes.lines if line.get_gid() == gid and len(line.get_xdata())]


def _drawn_texts(figure):
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    found, draw = {}, Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found[text] = text.get_text(), _outline(text, renderer)

    with patch.object(Text, "draw", note):
        figure.draw(RendererAgg(*figure.bbox.size, figure.dpi))
    return list(found.values())


def _outline(text, renderer):
    """Its rectangle, turned as it is, less its blank last lines and a pixel on each side."""
    box, angle = Text.get_window_extent(text, renderer), text.get_rotation()
    words = text.get_text()
    if angle % 90:
        centre = box.corners().mean(axis=0)
        text.set_rotation(0)
        half = Text.get_window_extent(text, renderer).size / 2 - 1
        text.set_rotation(angle)
        corners = half * [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        return Outline(Affine2D().rotate_deg(angle).transform(corners) + centre)
    blank = (len(words) - len(words.rstrip("\n"))) / (1 + words.count("\n"))
    x0, y0, x1, y1 = box.padded(-1).extents
    y0 += blank * box.height
    return Outline([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)])


def _text_faults(figure):
    seen = [(words, outline, outline.get_extents()) for words, outline in figure.texts_seen]
    for words, _, box in seen:
        if not _within(box.extents.reshape(2, 2), figure.bbox):
            yield f"{words!r} is off the paper"
    for (a, one, box), (b, other, near) in combinations(seen, 2):
        if box.overlaps(near) and one.intersects_path(other):
            yield f"{a!r} overprints {b!r}"
    for axes in figure.axes:
        if axes.get_label() != "<colorbar>" and min(axes.bbox.size) < 0.9 * figure.dpi:
            yield "a panel is squeezed"


def _marker_faults(figure):
    for axes in figure.axes:
        for line in axes.lines:
            places = line.get_transform().transform(line.get_xydata().astype(float))
            places = places[~np.isnan(places).any(axis=1)]
            if line.get_marker() in ("None", "", "_", "|") or not len(places):
                continue
            marker = MarkerStyle(line.get_marker())
            shape = marker.get_path().transformed(marker.get_transform()).get_extents()
            reach = shape.get_points() * line.get_markersize() * figure.dpi / 72
            if not _within(np.vstack([places + reach[0], places + reach[1]]), axes.bbox):
                yield f"a marker of {line.get_gid() or 'a curve'} is outside its panel"


def _within(points, box):
    return bool(np.all((points >= box.min - 0.5) & (points <= box.max + 0.5)))

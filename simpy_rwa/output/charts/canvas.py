"""A figure that looks the same on every machine, and is saved whole."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Annotation

from simpy_rwa.files import replacing
from simpy_rwa.output.text import wrapped

# For the characters that matplotlib's own font lacks, where one of these is installed.
_OTHER_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"),
    *("Noto Sans Devanagari", "Noto Sans Thai"),
)
LEGEND_WIDTH = 26  # characters
_INSTALLED = {font.name for font in fontManager.ttflist}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS: Any = {
    # Whatever the user's matplotlibrc says. Reading the backend would choose one.
    **{key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParams if key != "backend"},
    "text.parse_math": False,  # users' $ signs stay text
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "simpy-rwa",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "font.family": ["sans-serif", *(name for name in _OTHER_FONTS if name in _INSTALLED)],
    "font.size": 9,
}


@contextmanager
def styled(apart_from: tuple[str, ...] = ()) -> Iterator[None]:
    """Our settings, except those whose keys start with any of ``apart_from``."""
    settings: Any = {key: x for key, x in _SETTINGS.items() if not key.startswith(apart_from)}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


@contextmanager
def _saved(paths: Sequence[Path], size: tuple[float, float]) -> Iterator[Figure]:
    canvas = Figure(figsize=size, layout="constrained")
    yield canvas
    for path in paths:
        kind = path.suffix[1:].lower()
        with replacing(path) as scratch:
            canvas.savefig(scratch, format=kind, dpi=200, metadata=_UNDATED.get(kind))
        canvas.set_layout_engine("none")  # once is enough, and it is slow


# What figures are drawn on. ``plot`` of the Python interface sets it, to get one that is not saved.
PAPER = ContextVar("paper", default=_saved)
_TITLED = ContextVar("titled", default=True)


@contextmanager
def titles(wanted: bool) -> Iterator[None]:
    """Whether figures get a title and small print. A paper has a caption of its own."""
    before = _TITLED.set(wanted)
    try:
        yield
    finally:
        _TITLED.reset(before)


@contextmanager
def figure(paths: Sequence[Path], size: tuple[float, float]) -> Iterator[Figure]:
    """A figure that is saved to each of ``paths`` at the end."""
    with styled(), PAPER.get()(paths, size) as canvas:
        yield canvas


def both_kinds(folder: Path, name: str) -> list[Path]:
    return [folder / f"{name}.png", folder / f"{name}.svg"]


def caption(canvas: Figure, title: str, details: str) -> None:
    """The title, and the small print under it."""
    if not _TITLED.get():
        return
    inches = canvas.get_figwidth()
    heading = wrapped(title, int(10 * inches))
    small = "\n".join(wrapped(line, int(15 * inches)) for line in details.split("\n"))
    # The title's blank lines keep room for the small print.
    room = canvas.suptitle(heading + "\n" * (small.count("\n") + 1), fontsize=11)
    look: Any = {"ha": "center", "va": "bottom", "fontsize": 8, "color": "0.3"}
    canvas.add_artist(Annotation(small, (0.5, 0), xycoords=room, **look))


def legend(canvas: Figure, entries: Mapping[str, Any]) -> None:
    if not entries:
        return
    names = ["\n".join(wrapped(x, LEGEND_WIDTH) for x in label.split("\n", 5)) for label in entries]
    place: Any = {"loc": "outside right center", "ncols": 1 + len(names) // 20}
    blanks = [" "] * len(names)  # matplotlib before 3.10 drops a name that begins with _
    key = canvas.legend(entries.values(), blanks, frameon=False, handlelength=3, **place)
    for text, name in zip(key.get_texts(), names, strict=True):
        text.set_text(name)
    # A large legend gets more paper, so that it neither meets the title nor squeezes the panels.
    width, height = canvas.get_size_inches()
    needed = np.array(key.get_window_extent().size) / canvas.dpi
    canvas.set_size_inches(width + max(0, needed[0] - 1.6), max(height, needed[1] + 1.8))

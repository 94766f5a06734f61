"""Blocking against load, fit for print: curves differ in marker and dash as well as colour."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline

from simpy_rwa.files import replacing
from simpy_rwa.results.reading import read_bound, read_record, read_rows
from simpy_rwa.results.writing import PLOTS

Row = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "osD^PX*h<>p"
_DASHES = ("-", "--", "-.", ":")
_SETTINGS: Any = {
    # Whatever the user's matplotlibrc says. Reading the backend would choose one.
    **{key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParams if key != "backend"},
    "text.parse_math": False,  # users' $ signs stay text
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "simpy-rwa",
    "font.size": 9,
}


@contextmanager
def figure(paths: Sequence[Path], size: tuple[float, float]) -> Iterator[Figure]:
    """A figure that is saved to each of ``paths`` at the end."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        canvas = Figure(figsize=size, layout="constrained")
        yield canvas
        for path in paths:
            kind = path.suffix[1:].lower()
            with replacing(path) as scratch:
                undated = {"Date": None} if kind == "svg" else None
                canvas.savefig(scratch, format=kind, dpi=200, metadata=undated)
            canvas.set_layout_engine("none")  # once is enough, and it is slow


def draw_blocking(axes: Axes, rows: list[Row], bound: list[Row]) -> dict[str, Any]:
    """Draw the curves, and return legend entries."""
    entries: dict[str, Any] = {}
    for i, label in enumerate(dict.fromkeys(row["algorithm"] for row in rows)):
        own = [row for row in rows if row["algorithm"] == label]
        entries[label] = _draw_curve(axes, sorted(own, key=lambda row: row["load"]), i)
    if any(row["ci_low"] == 0 for row in rows):
        entries["upper limit only"] = _draw_limits(axes, [], "0.3", 0)
    axes.set_yscale("log")
    if bound:
        entries["cut bound"] = _draw_bound(axes, bound)
    axes.yaxis.set_major_formatter(lambda value, _: _power(value))
    low, high = axes.get_ylim()
    axes.yaxis.set_minor_formatter(lambda value, _: _power(value) if high / low < 12 else "")
    axes.set_xlabel("Offered load (Erlangs)")
    axes.set_ylabel("Blocking probability")
    axes.grid(True, which="major", linewidth=0.5, color="0.8")
    axes.grid(True, which="minor", axis="y", linewidth=0.3, color="0.92")
    return entries


def _draw_curve(axes: Axes, rows: list[Row], i: int) -> Any:
    colour = _COLOURS[i % len(_COLOURS)]
    look: Any = {
        "color": colour,
        "marker": _MARKERS[i % len(_MARKERS)],
        "markerfacecolor": "white" if i % 2 else colour,
        "markersize": 4.5,
        "elinewidth": 0.7,
        "capsize": 2,
    }
    _draw_limits(axes, [row for row in rows if row["ci_low"] == 0], colour, i)
    measured = [row for row in rows if row["ci_low"] > 0]
    return axes.errorbar(
        [row["load"] for row in measured],
        [row["blocking"] for row in measured],
        yerr=[
            [max(0, row["blocking"] - row["ci_low"]) for row in measured],
            [max(0, row["ci_high"] - row["blocking"]) for row in measured],
        ],
        linestyle=_DASHES[i % len(_DASHES)],
        linewidth=1.1,
        **look,
    )


def _draw_limits(axes: Axes, rows: list[Row], colour: str, i: int) -> Any:
    """A bar at the limit and an arrow down from it, with no marker that an estimate has."""
    # Arrows of unlike lengths, since runs that blocked nothing have the same limit.
    tip = -1 - 0.3 * (i % 4)
    strokes = [(-0.35, 0), (0.35, 0), (0, 0), (0, tip), (-0.22, tip + 0.35), (0, tip)]
    arrow = Outline([*strokes, (0.22, tip + 0.35)], [1, 2, 1, 2, 1, 2, 2])  # 1 moves, 2 draws
    places = [row["load"] for row in rows], [row["ci_high"] for row in rows]
    look: Any = {"marker": arrow, "ms": -22 * tip, "mfc": "none", "mew": 0.9, "clip_on": False}
    return axes.plot(*places, linestyle="none", color=colour, gid="upper-limit", **look)[0]


def _draw_bound(axes: Axes, bound: list[Row]) -> Any:
    """A bound far below the curves runs off the plot, rather than squeezing them."""
    loads, values = [row["load"] for row in bound], [max(row["blocking"], 1e-300) for row in bound]
    low, high = axes.get_ylim()
    look: Any = {
        "color": "0.55",
        "linewidth": 2.5,
        "marker": "_" if len(bound) == 1 else "",
        "ms": 20,
    }
    (line,) = axes.plot(loads, values, zorder=1.8, **look)
    axes.set_ylim(max(low / 3, min(low, min(values) / 1.2)), high)
    return line


def _power(value: float) -> str:
    """10⁻³, in plain characters since mathematical text is off."""
    mantissa, exponent = f"{value:.2e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


def plot_results(folder: Path) -> list[Path]:
    """Draw ``blocking.png`` and ``blocking.svg`` from a results folder."""
    rows, record = read_rows(folder), read_record(folder / "run.json")
    paths = [folder / name for name in PLOTS]
    with figure(paths, (7, 4.4)) as canvas:
        axes = canvas.add_subplot()
        entries = draw_blocking(axes, rows, read_bound(folder))
        names = [textwrap.fill(label, 24) for label in entries]
        canvas.legend(entries.values(), names, loc="outside right center", frameon=False)
        heading = record.get("scenario", {}).get("description") or record.get("name", folder.name)
        if changed := record.get("overrides"):
            heading = f"{heading}, but with {changed}"
        details = "; ".join(filter(None, (record.get("summary"), "bars are 95% intervals")))
        if any({"short", "cold"} & set((row.get("caution") or "").split()) for row in rows):
            details += "\nSome runs are too short to trust: see the caution column of results.csv"
        canvas.suptitle(textwrap.fill(str(heading), 80), fontsize=11)
        axes.set_title(details, fontsize=8, color="0.3")
    return paths

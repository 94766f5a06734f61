"""Curves fit for print: they differ in marker and dash as well as colour."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path as Outline
from matplotlib.transforms import ScaledTranslation

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "osD^PX*h<>p"
_DASHES = ("-", "--", "-.", ":")
LIMIT = "upper limit only"
ZERO = "exactly 0"
_LONGEST_ARROW, _ZERO_ROOM = 26, 16  # points


class Mark(NamedTuple):
    x: float
    y: float
    low: float  # 0 if ``high`` is only an upper limit
    high: float

    @property
    def is_limit(self) -> bool:
        return self.low == 0 < self.high


def line_style(kind: int, variant: int | None = None) -> dict[str, Any]:
    dash = _DASHES[(kind if variant is None else variant) % len(_DASHES)]
    return {"color": _COLOURS[kind % len(_COLOURS)], "linestyle": dash, "linewidth": 1.1}


def draw_curve(
    axes: Axes,
    marks: Sequence[Mark],
    kind: int,
    variant: int | None = None,
    scale: float = 1.0,
    kinds: int = 1,
) -> Any:
    """Curves of one ``kind`` share a colour, and their ``variant`` sets the dash.

    Each has a marker of its own, since a lone point shows no dash.
    """
    marker = _MARKERS[(kind + kinds * (variant or 0)) % len(_MARKERS)]
    line = line_style(kind, variant)
    colour, variant = line["color"], kind if variant is None else variant
    draw_limits(axes, [mark for mark in marks if mark.is_limit], colour, kind + variant, scale)
    zeros = [mark for mark in marks if mark.high == 0 and axes.get_yscale() == "log"]
    if zeros:
        draw_zeros(axes, zeros, colour, kind + variant, scale)
    # No line passes over a point that has no estimate, as if it had one.
    gaps = (Mark(x.x, *[math.nan] * 3) if x.is_limit or x in zeros else x for x in sorted(marks))
    measured = list(gaps)
    return axes.errorbar(
        [mark.x for mark in measured],
        [mark.y for mark in measured],
        yerr=[
            [max(0, mark.y - mark.low) for mark in measured],
            [max(0, mark.high - mark.y) for mark in measured],
        ],
        marker=marker,
        markerfacecolor="white" if variant % 2 else colour,
        markersize=4.5 * scale,
        elinewidth=0.7 * scale,
        capsize=2 if scale == 1 else 0,
        **line,
    )


def draw_limits(
    axes: Axes, marks: Sequence[Mark], colour: str = "0.3", i: int = 0, scale: float = 1.0
) -> Any:
    """A bar at the limit and an arrow down from it, with no marker that an estimate has."""
    # Arrows of unlike lengths, since runs that blocked nothing have the same limit.
    tip = -1 - 0.3 * (i % 5)
    strokes = [(-0.35, 0), (0.35, 0), (0, 0), (0, tip), (-0.22, tip + 0.35), (0, tip)]
    arrow = Outline([*strokes, (0.22, tip + 0.35)], [1, 2, 1, 2, 1, 2, 2])  # 1 moves, 2 draws
    places = [mark.x for mark in marks], [mark.high for mark in marks]
    look: Any = {"marker": arrow, "ms": -22 * tip * scale, "mfc": "none", "mew": 0.9 * scale}
    return axes.plot(
        *places,
        linestyle="none",
        color=colour,
        gid="upper-limit",
        in_layout=False,
        clip_on=False,
        **look,
    )[0]


def draw_zeros(
    axes: Axes, marks: Sequence[Mark], colour: str = "0.3", i: int = 0, scale: float = 1.0
) -> Any:
    """Hollow triangles at the foot of a logarithmic axis, which has no place for 0."""
    foot = axes.get_xaxis_transform() + ScaledTranslation(0, 0.1, axes.figure.dpi_scale_trans)
    look: Any = {"marker": "v", "ms": (5 + 1.5 * (i % 5)) * scale, "mfc": "none", "mew": 0.8}
    places = [mark.x for mark in marks]
    line = Line2D(places, [0] * len(marks), ls="none", color=colour, gid="zero", **look)
    axes.add_artist(line).set_transform(foot)
    axes.update_datalim([(x, 1) for x in places], updatey=False)
    return line


def make_room_for_zeros(axes: Axes) -> None:
    """Lower the y axis, so that the zeros lie under all else."""
    make_room_for_limits(axes, axes.get_ylim()[0], _ZERO_ROOM / _LONGEST_ARROW)


def make_room_for_limits(axes: Axes, lowest: float, scale: float) -> None:
    """Lower the y axis until an arrow that hangs from ``lowest`` ends inside it."""
    # The layout is made last, and a caption may then take a good part of this height.
    points = 0.7 * 72 * axes.bbox.height / axes.figure.dpi
    share, axis = min(0.5, _LONGEST_ARROW * scale / points), axes.yaxis.get_transform()
    bottom, top, start = axis.transform([*axes.get_ylim(), lowest])
    needed = (start - share * top) / (1 - share)
    axes.set_ylim(*axis.inverted().transform([min(bottom, needed), top]))


def draw_bound(axes: Axes, points: Sequence[tuple[float, float]], joined: bool = True) -> Any:
    """A bound far below the curves runs off the plot, rather than squeezing them."""
    places, values = zip(*sorted(points), strict=True)
    values = tuple(max(value, 1e-300) for value in values)
    low, high = axes.get_ylim()
    look: Any = {"color": "0.55", "lw": 2.5, "ms": 20, "mew": 2.5, "gid": "bound"}
    look |= {} if joined and len(points) > 1 else {"marker": "_", "linestyle": "none"}
    (line,) = axes.plot(places, values, zorder=1.8, **look)
    if axes.get_yscale() == "log":
        axes.set_ylim(max(min(low / 3, max(values) / 1.3), min(low, min(values) / 1.3)), high)
    return line


def label_powers(axes: Axes) -> None:
    """The ticks of a logarithmic y axis."""
    low, high = axes.get_ylim()
    # The digits that get a label between the powers. More would overprint in a small panel.
    digits = "25" if high / low > 4 else "23457" if high / low > 2 else "123456789"

    def between(value: float, _: Any) -> str:
        return power(value) if high / low < 100 and f"{value:e}"[0] in digits else ""

    axes.yaxis.set_major_formatter(lambda value, _: power(value))
    axes.yaxis.set_minor_formatter(between)
    axes.grid(True, which="minor", axis="y", linewidth=0.3, color="0.92")


def power(value: float) -> str:
    """10⁻³, in plain characters since mathematical text is off."""
    mantissa, exponent = f"{value:.2e}".split("e")
    ten = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return ten if float(mantissa) == 1 else f"{float(mantissa):g}×{ten}"

"""Curves fit for print: they differ in marker and dash as well as colour."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.path import Path as Outline

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "osD^PX*h<>p"
_DASHES = ("-", "--", "-.", ":")
LIMIT = "upper limit only"
_LONGEST_ARROW = 26  # points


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
    axes: Axes, marks: Sequence[Mark], kind: int, variant: int | None = None, scale: float = 1.0
) -> Any:
    """Curves of one ``kind`` share a colour and a marker, and their ``variant`` sets the dash."""
    line = line_style(kind, variant)
    colour, variant = line["color"], kind if variant is None else variant
    draw_limits(axes, [mark for mark in marks if mark.is_limit], colour, kind + variant, scale)
    measured = sorted(mark for mark in marks if not mark.is_limit)
    return axes.errorbar(
        [mark.x for mark in measured],
        [mark.y for mark in measured],
        yerr=[
            [max(0, mark.y - mark.low) for mark in measured],
            [max(0, mark.high - mark.y) for mark in measured],
        ],
        marker=_MARKERS[kind % len(_MARKERS)],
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


def make_room_for_limits(axes: Axes, lowest: float, scale: float) -> None:
    """Lower the y axis until an arrow that hangs from ``lowest`` ends inside it."""
    # The layout is made last, and a caption may then take a good part of this height.
    points = 0.7 * 72 * axes.bbox.height / axes.figure.dpi
    share, axis = min(0.5, _LONGEST_ARROW * scale / points), axes.yaxis.get_transform()
    bottom, top, start = axis.transform([*axes.get_ylim(), lowest])
    needed = (start - share * top) / (1 - share)
    axes.set_ylim(*axis.inverted().transform([min(bottom, needed), top]))


def draw_bound(axes: Axes, points: Sequence[tuple[float, float]]) -> Any:
    """A bound far below the curves runs off the plot, rather than squeezing them."""
    places, values = zip(*sorted(points), strict=True)
    values = tuple(max(value, 1e-300) for value in values)
    low, high = axes.get_ylim()
    look: Any = {"color": "0.55", "lw": 2.5, "marker": "_" if len(points) == 1 else "", "ms": 20}
    (line,) = axes.plot(places, values, zorder=1.8, **look)
    if axes.get_yscale() == "log":
        axes.set_ylim(max(min(low / 3, max(values) / 1.3), min(low, min(values) / 1.3)), high)
    return line


def label_powers(axes: Axes) -> None:
    """The ticks of a logarithmic y axis."""
    low, high = axes.get_ylim()
    axes.yaxis.set_major_formatter(lambda value, _: _power(value))
    axes.yaxis.set_minor_formatter(lambda value, _: _power(value) if high / low < 12 else "")
    axes.grid(True, which="minor", axis="y", linewidth=0.3, color="0.92")


def _power(value: float) -> str:
    """10⁻³, in plain characters since mathematical text is off."""
    mantissa, exponent = f"{value:.2e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"

"""The running network in characters: each link's spectrum, and a map."""

import functools
import math
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from simpy_rwa.errors import counted
from simpy_rwa.network.network import Network
from simpy_rwa.output.live import Running
from simpy_rwa.output.places import node_places
from simpy_rwa.output.terminal.layout import wrapped
from simpy_rwa.output.text import shortened

_LEVELS = "·▁▂▃▄▅▆▇█"
_USES = ((0.5, "green", "under 50%"), (0.8, "yellow", "50% to 80%"), (math.inf, "red", "over 80%"))
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # of a Braille cell, by x and y
_LONGEST_NAME, _LEAST_MARKS, _MOST_MAPPED = 21, 24, 200


def picture(running: Running, width: int, height: int) -> list[Text]:
    """The spectrum of the busiest links, and beside it a map if there is room."""
    if height < 4:
        return []
    if width < 110 or height < 14 or len(running.network.nodes) > _MOST_MAPPED:
        return _spectrum(running, width, height)
    side = width * 9 // 20
    left, right = _spectrum(running, width - side - 2, height), _map(running, side, height)
    return [
        Text.assemble(a, " " * (width - side - a.cell_len), b)
        for a, b in zip_longest(left, right, fillvalue=Text())
    ]


def _style(use: float) -> str:
    return next(style for most, style, _ in _USES if use < most)


def _spectrum(running: Running, width: int, height: int) -> list[Text]:
    network, latest = running.network, running.latest
    use, busy = latest.use.unpack(), latest.spectrum.unpack() / 255
    order = sorted(range(len(use)), key=lambda link: (link not in latest.failed, -use[link]))
    names = min(
        _LONGEST_NAME, 2 * max(map(cell_len, network.nodes)) + 1 + 4 * bool(network.lines.any())
    )
    beside = names + len("  100%  ")
    across = max(1, (width + 2) // (beside + min(busy.shape[1], _LEAST_MARKS)))
    marks = max(1, min(busy.shape[1], (width + 2) // across - beside))
    edges = np.linspace(0, busy.shape[1], marks + 1).astype(int)
    legend = wrapped(_legend(network, marks), width, "dim")
    shown = order[: across * (height - 1 - len(legend))]
    lines = [Text() for _ in range(-(-len(shown) // across))]
    for place, link in enumerate(shown):
        line = lines[place % len(lines)]
        line.append(set_cell_size(shortened(network.link_label(link), names), names + 1))
        if link in latest.failed:
            line.append(f"{'cut':<{marks + 7}}", "bold red")
            continue
        shares = np.add.reduceat(busy[link], edges[:-1]) / np.diff(edges)
        levels = np.where(shares < 1, np.ceil(7 * shares), 8).astype(int)
        line.append("".join(_LEVELS[level] for level in levels), _style(use[link]))
        line.append(f" {use[link]:4.0%}  ")
    which = f"The {len(shown)} busiest links" if len(shown) < len(order) else "The links"
    return [Text(shortened(f"{which}, with {running.name}", width), "bold"), *lines, *legend]


def _legend(network: Network, marks: int) -> str:
    unit, each = "slot" if network.classes.flexible else "wavelength", network.wavelengths / marks
    what = f"a {unit}" if each == 1 else f"about {counted(round(each), unit)}"
    full = "all fibers busy" if network.fibers.max() > 1 else "busy"
    return f"Each bar is {what}, from · (free) to █ ({full}). %: mean use"


def _map(running: Running, width: int, height: int) -> list[Text]:
    network, latest, rows = running.network, running.latest, height - 2
    use = network.by_span(latest.use.unpack())
    failed = set(network.span_of[list(latest.failed)].tolist())
    places = _places(network) - _places(network).min(axis=0)
    room = np.array([2 * width - 8, 4 * rows - 1])  # in dots, which are about square
    dots = np.rint(places * (room / np.maximum(places.max(axis=0), 1e-9)).min()).astype(int)
    dots[:, 1] = dots[:, 1].max() - dots[:, 1]
    cells: dict[tuple[int, int], tuple[str, str]] = {}
    for span in np.argsort(use).tolist():
        a, b = dots[network.spans[span]]
        style = "bright_black" if span in failed else _style(use[span])
        for x, y in np.rint(np.linspace(a, b, abs(b - a).max() + 1)).astype(int).tolist():
            drawn = ord(cells.get((x // 2, y // 4), ("\u2800", ""))[0])
            cells[x // 2, y // 4] = chr(drawn | _DOTS[x % 2][y % 4]), style
    for name, (x, y) in zip(network.nodes, dots.tolist(), strict=True):
        fits = len(network.nodes) <= 30 and name.isprintable() and cell_len(name) == len(name)
        for step, letter in enumerate(name[:4] if fits else "o"):
            cells[x // 2 + step, y // 4] = letter, "bold"
    lines = [
        Text.assemble(*(cells.get((x, y), " ") for x in range(width)))
        for y in range(dots[:, 1].max() // 4 + 1)
    ]
    legend = Text(" ").join(Text(f"━ {words}", style) for _, style, words in _USES)
    return [Text("The network, with links coloured by mean use", "bold"), *lines, legend]


@functools.lru_cache(maxsize=4)
def _places(network: Network) -> NDArray[np.float64]:
    return node_places(network.drawing())

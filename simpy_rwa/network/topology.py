"""Topologies as people describe them: named nodes and the undirected links between them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

from simpy_rwa.errors import printable


@dataclass(frozen=True)
class Link:
    """An undirected link. ``fibers`` is None where the scenario's default applies."""

    a: str
    b: str
    fibers: int | None = None
    km: float | None = None


@dataclass(frozen=True)
class Topology:
    """A graph without loops, with whatever else its source knew."""

    name: str
    nodes: tuple[str, ...]  # in the order of its source
    links: tuple[Link, ...]
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # x, y; for drawing
    demands: Mapping[tuple[str, str], float] = field(default_factory=dict)
    format: str = ""  # of its file
    geographic: bool = False  # its positions are longitude and latitude


def clean_name(value: object) -> str:
    """A name as text, the same however its spaces and accents were typed."""
    text = re.sub("[\u200b\ufeff\u00ad]", "", unicodedata.normalize("NFC", str(value)))
    return printable(" ".join(text.split()))


def likeness(name: str) -> str:
    """What names have in common if they differ only in case, width, spaces or a closing mark."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name).casefold()).rstrip(".,;:")


def node_order(name: str) -> tuple[list[tuple[int, int, str]], str]:
    """Sort key that compares numbers as numbers: 2 before 10, and n2 before n10."""
    parts = re.findall(r"([0-9]{1,30})|([^0-9]+)", name)
    return [(0, int(digits), "") if digits else (1, 0, text) for digits, text in parts], name


_UNNAMED = ("the network", "the graph")  # what a list of links and a networkx graph are called


def network_name(name: str) -> str:
    """A topology's name as a paper has it. Empty if it has none.

    >>> [network_name(x) for x in ("nsfnet", "torus5x5", "ring8", "sndlib/germany50")]
    ['NSFNET', '5×5 torus', 'ring', 'germany50']
    >>> network_name("gabriel/500/0")
    'gabriel/500/0'
    """
    if re.fullmatch(r"gabriel/\d+/\d+", name):  # its last part alone is only a number
        return name
    plain = name.lower().replace("×", "x").replace(" ", "")
    if torus := re.fullmatch(r"torus(\d+)x(\d+)", plain):
        return f"{torus[1]}×{torus[2]} torus"
    if re.fullmatch(r"nsfnet|ring\d+", plain):
        return "NSFNET" if plain == "nsfnet" else "ring"
    return "" if name in _UNNAMED else PureWindowsPath(name).name  # it splits at / and at \

"""Topologies as people describe them: named nodes and the undirected links between them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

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

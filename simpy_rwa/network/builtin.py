"""The topologies that need no file."""

import math

from simpy_rwa.network.topology import Link, Topology

# Lengths in km from Net2Plan's NSFNet_N14_E42; the numbering is ours.
_NSFNET_LINKS = (
    (1, 2, 1100), (1, 3, 1600), (1, 8, 2800), (2, 3, 600), (2, 4, 1000), (3, 6, 2000),
    (4, 5, 600), (4, 11, 2400), (5, 6, 1100), (5, 7, 800), (6, 10, 1200), (6, 14, 2000),
    (7, 8, 700), (8, 9, 700), (9, 10, 900), (9, 12, 500), (9, 13, 500), (11, 12, 800),
    (11, 13, 800), (12, 14, 300), (13, 14, 300),
)  # fmt: skip


def nsfnet() -> Topology:
    """The NSFNET of 14 nodes and 21 links."""
    links = tuple(Link(str(a), str(b), km=km) for a, b, km in _NSFNET_LINKS)
    return Topology("nsfnet", _numbered(14), links)


def ring(size: int) -> Topology:
    """Nodes 1 to ``size`` in a cycle."""
    nodes = _numbered(size)
    links = tuple(Link(nodes[i - 1], nodes[i]) for i in range(size))
    angles = {node: math.tau * i / size for i, node in enumerate(nodes)}
    positions = {node: (math.sin(angle), math.cos(angle)) for node, angle in angles.items()}
    return Topology(f"ring{size}", nodes, links, positions)


def torus(rows: int, columns: int) -> Topology:
    """A grid with wrap-around, numbered from 1 along its rows."""
    nodes = _numbered(rows * columns)
    ends = set()  # a side of two nodes wraps onto the link that it already has
    for i in range(rows * columns):
        row, column = divmod(i, columns)
        for j in (row * columns + (column + 1) % columns, (row + 1) % rows * columns + column):
            ends.add((min(i, j), max(i, j)))
    links = tuple(Link(nodes[i], nodes[j]) for i, j in sorted(ends))
    return Topology(f"torus{rows}x{columns}", nodes, links)


def _numbered(size: int) -> tuple[str, ...]:
    return tuple(str(i + 1) for i in range(size))

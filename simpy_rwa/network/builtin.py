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
# Longitude and latitude of nodes 1 to 14, for drawing only. Ithaca and Princeton have the same
# neighbours and lengths, so the links cannot tell which of them is 12.
_NSFNET_CITIES = {
    "Seattle": (-122.33, 47.61), "Palo Alto": (-122.14, 37.44), "San Diego": (-117.16, 32.72),
    "Salt Lake City": (-111.89, 40.76), "Boulder": (-105.27, 40.01), "Houston": (-95.37, 29.76),
    "Lincoln": (-96.70, 40.81), "Champaign": (-88.24, 40.12), "Pittsburgh": (-80.00, 40.44),
    "Atlanta": (-84.39, 33.75), "Ann Arbor": (-83.74, 42.28), "Ithaca": (-76.50, 42.44),
    "Princeton": (-74.66, 40.36), "College Park": (-76.94, 38.98),
}  # fmt: skip


def nsfnet() -> Topology:
    """The NSFNET of 14 nodes and 21 links."""
    links = tuple(Link(str(a), str(b), km=km) for a, b, km in _NSFNET_LINKS)
    positions = dict(zip(_numbered(14), _NSFNET_CITIES.values(), strict=True))
    return Topology("nsfnet", _numbered(14), links, positions, geographic=True)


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

"""The cut bound: blocking that no policy can get below.

Split the nodes in two. Every lightpath between the sides takes one of the channels that join
them, so those pairs lose at least what Erlang B says of their load on that many channels.
On slots, a fiber counts for as many channels as it can hold of the narrowest lightpaths.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import places

EXACT_NODES = 20  # up to here every cut is tried
TIGHTEST = 15
_CANDIDATES = 8192
_SEEDS = 50
_POLISHING_ROUNDS = 30

Sides = NDArray[np.bool_]  # a row for each cut, saying which nodes are inside
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class CutBound:
    """The cuts that may be the tightest at some load."""

    channels: Floats  # across each cut, in each direction
    shares: Floats  # 2 × cuts: of all traffic, what uses each direction's channels
    exact: bool  # no other cut is tighter
    sides: Sides
    network: Network
    tightest: Sides  # the sides that have the least room to send their traffic out

    def blocking(self, load: float) -> float:
        return float(self._lost(load).max())

    def cut(self, load: float) -> list[str]:
        """The links of the cut that is tightest at a load."""
        lost, network = self._lost(load), self.network
        # Where every cut's loss underflows, go by the traffic for each channel.
        pressure = lost if lost.any() else self.shares.max(axis=0) / self.channels
        inside = self.sides[pressure.argmax()][network.spans]
        return list(map(network.span_label, np.flatnonzero(inside[:, 0] != inside[:, 1]).tolist()))

    def _lost(self, load: float) -> Floats:
        return np.asarray((self.shares * erlang_b(load * self.shares, self.channels)).sum(axis=0))

    def capacity(self, blocking: float) -> float:
        """The load past which every policy blocks more than ``blocking``; maybe infinity."""
        low, high = 1e-12, 1e15
        if self.blocking(high) <= blocking:
            return np.inf  # no one cut carries that share of the traffic
        for _ in range(55):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if self.blocking(middle) < blocking else (low, middle)
        return float(low)


@functools.lru_cache(maxsize=64)
def cut_bound(network: Network, exact: bool | None = None) -> CutBound:
    cuts = _Cuts(network)
    exact = len(network.nodes) <= EXACT_NODES if exact is None else exact
    for sides in cuts.every() if exact else cuts.promising():
        cuts.consider(sides, cuts.measure(sides))
    return CutBound(
        cuts.figures[0] * places(network),
        cuts.figures[1:],
        exact,
        cuts.sides,
        network,
        cuts.tightest,
    )


def many_cuts(network: Network) -> tuple[Sides, Floats]:
    """Some thousands of cuts, and the shares of traffic across each."""
    cuts = _Cuts(network)
    sides = np.unique(np.vstack([_candidates(network, cuts), cut_bound(network).sides]), axis=0)
    return sides, cuts.measure(sides)[1:]


def tight_cuts(network: Network) -> Sides:
    """Like the bound's ``tightest``, but with no search, for when many designs are tried."""
    cuts = _Cuts(network)
    sides = _candidates(network, cuts)
    cuts.rank(sides, cuts.measure(sides))
    return cuts.tightest


def _candidates(network: Network, cuts: "_Cuts") -> Sides:
    """All cuts, or the nodes nearest to each node, and those nearer to one end of each link."""
    size = len(network.nodes)
    if 1 << (size - 1) <= _CANDIDATES:
        return np.vstack(list(cuts.every()))
    hops, (a, b) = network.hops_between, network.spans[:_CANDIDATES].T
    ranks = hops.argsort(axis=1, kind="stable").argsort(axis=1)
    sizes = np.unique(np.geomspace(1, size - 1, min(size, _CANDIDATES // size)).astype(int))
    nearest = (ranks[:, None, :] < sizes[:, None]).reshape(-1, size)
    return np.vstack([nearest, hops[a] < hops[b], hops[a] <= hops[b]])


class _Cuts:
    """Keeps the cuts that no other beats with fewer fibers and more traffic."""

    def __init__(self, network: Network) -> None:
        self._size = size = len(network.nodes)
        fibers, traffic = np.zeros((size, size)), np.zeros((size, size))
        np.add.at(fibers, tuple(network.ends.T), network.fibers)
        fibers = np.maximum(fibers, fibers.T)  # a bidirectional link is listed one way
        traffic[*network.pairs.T] = network.weights / network.weights.sum()
        # What leaves the inside, by each of these, is a cut's three figures.
        both = (traffic + traffic.T, 0 * traffic) if network.bidirectional else (traffic, traffic.T)
        self._matrices = np.stack([fibers, *both])
        self.sides: Sides = np.zeros((0, size), dtype=bool)
        self.figures: Floats = np.zeros((3, 0))
        self._wavelengths, self._two_way = places(network), network.bidirectional
        self.tightest, self._room = self.sides, np.zeros(0)

    def measure(self, sides: Sides) -> Floats:
        figures: Floats = ((sides.astype(float) @ self._matrices) * ~sides).sum(axis=2)
        return figures

    def consider(self, sides: Sides, figures: Floats) -> None:
        self.rank(sides, figures)
        sides, figures = np.vstack([self.sides, sides]), np.hstack([self.figures, figures])
        kept = _unbeaten(figures)
        self.sides, self.figures = sides[kept], figures[:, kept]

    def rank(self, sides: Sides, figures: Floats) -> None:
        """By the load at which a cut's traffic comes within 2.5 deviations of its channels."""
        fill = (np.sqrt(figures[0] * self._wavelengths + 1.25**2) - 1.25) ** 2
        usable = (figures[0] > 0.5) & (figures[1:] > 1e-12)
        room = np.append(self._room, (fill / np.maximum(figures[1:], 1e-12))[usable])
        sides = np.vstack([self.tightest, sides[usable[0]], ~sides[usable[1]]])
        kept: dict[bytes, int] = {}
        for i in np.argsort(room.astype(np.float32), kind="stable")[: 8 * TIGHTEST]:
            # Both sides of a bidirectional cut are the same cut.
            kept.setdefault((sides[i] ^ (self._two_way and sides[i, 0])).tobytes(), i)
        best = list(kept.values())[:TIGHTEST]
        self.tightest, self._room = sides[best], room[best]

    def every(self) -> Iterator[Sides]:
        count = 1 << (self._size - 1)
        for start in range(1, count, 1 << 15):
            numbers = np.arange(start, min(count, start + (1 << 15)))
            yield (numbers[:, None] >> np.arange(self._size)) & 1 == 1

    def promising(self) -> Iterator[Sides]:
        """Single nodes, regions grown from them, and then the best of those with a node moved."""
        alone = np.eye(self._size, dtype=bool)
        yield alone
        for seed in np.unique(np.linspace(0, self._size - 1, _SEEDS).astype(int)):
            yield self._grown(seed)
        tried: set[bytes] = set()
        for _ in range(_POLISHING_ROUNDS):
            for side in [side for side in self.sides if side.tobytes() not in tried]:
                tried.add(side.tobytes())
                moved = self._after_moving(side, self._matrices @ ~side, side @ self._matrices)
                yield (side ^ alone)[_unbeaten(moved)]

    def _grown(self, seed: int) -> Sides:
        """Add, each time, the node that leaves the most traffic for each fiber of the cut."""
        side, node = np.zeros(self._size, dtype=bool), seed
        to_outside, from_inside = self._matrices.sum(axis=2), np.zeros((3, self._size))
        sides, figures = [], []
        for _ in range(self._size - 1):
            figures.append(self._after_moving(side, to_outside, from_inside)[:, node])
            side[node] = True
            sides.append(side.copy())
            to_outside -= self._matrices[:, :, node]
            from_inside += self._matrices[:, node]
            fibers, out, back = self._after_moving(side, to_outside, from_inside)
            node = int(np.where(side, -1, np.maximum(out, back) / np.maximum(fibers, 1)).argmax())
        return np.array(sides)[_unbeaten(np.array(figures).T)]

    @staticmethod
    def _after_moving(side: Sides, to_outside: Floats, from_inside: Floats) -> Floats:
        """The figures of the cuts that moving each node to the other side would give."""
        change = (to_outside - from_inside) * np.where(side, -1, 1)
        figures: Floats = (to_outside @ side)[:, None] + change
        return figures


def _unbeaten(figures: Floats) -> list[int]:
    fibers, more, less = figures[0], figures[1:].max(axis=0), figures[1:].min(axis=0)
    left = np.flatnonzero(fibers > 0.5)
    left = left[np.lexsort((-less[left], -more[left], fibers[left]))]
    kept = []
    while len(left):
        best = left[0]
        kept.append(int(best))
        left = left[
            (more[left] > more[best] * (1 + 1e-12)) | (less[left] > less[best] * (1 + 1e-12))
        ]
        left = left[left != best]
    return kept

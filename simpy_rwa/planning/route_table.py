"""Every pair's routes, in flat arrays: a large network has millions of hops."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import LINE, Network
from simpy_rwa.packed import Packed

Route = tuple[int, ...]  # stops (see LINE), from the pair's source to its destination
Listing = Iterable[Sequence[Route]]  # for each of Network.pairs, its routes in order


def reverse(route: Route) -> Route:
    """The same links, from the other end."""
    lines = (0, *(stop - stop % LINE for stop in route[:0:-1]))
    return tuple(stop % LINE + line for stop, line in zip(route[::-1], lines, strict=True))


class Flat(NamedTuple):
    counts: NDArray[Any]  # routes, of each pair
    sizes: NDArray[Any]  # nodes, of each route
    nodes: NDArray[Any]  # as stops

    def steps(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The node that each hop leaves, and the stop that it reaches."""
        within = np.ones(len(self.nodes) + 1, dtype=bool)
        within[starts_of(self.sizes)] = False
        return self.nodes[within[1:]] & (LINE - 1), self.nodes[within[:-1]]

    def links(self, network: Network) -> NDArray[np.int32]:
        """The link of each hop, or -1 where there is none."""
        tails, heads = self.steps()
        links = network.link_matrix.ravel()[
            tails * np.int32(len(network.nodes)) + (heads & (LINE - 1))
        ]
        later = np.flatnonzero(heads >= LINE)
        first, line = links[later], heads[later] // LINE
        links[later] = np.where(
            (first >= 0) & (line < network.line_counts[first]), first + line, -1
        )
        return np.asarray(links)

    def of_hops(self, by_pair: NDArray[Any]) -> NDArray[Any]:
        """Each pair's value, for each hop of its routes."""
        return np.repeat(np.repeat(by_pair, self.counts), self.sizes - 1)


def starts_of(sizes: NDArray[Any]) -> NDArray[np.int64]:
    """Where each of some runs starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


@dataclass(frozen=True)
class RouteTable:
    """It reads as a ``Listing`` too."""

    counts: Packed
    sizes: Packed
    nodes: Packed

    @classmethod
    def of(cls, routes: "Listing | Flat") -> "RouteTable":
        if isinstance(routes, RouteTable):
            return routes
        if isinstance(routes, Flat):
            return cls(*(Packed.of(array.astype("<i2")) for array in routes))
        paths = list(chain.from_iterable(pairs := list(routes)))
        columns = (map(len, pairs), map(len, paths), chain.from_iterable(paths))
        return cls.of(Flat(*(np.fromiter(column, np.int16) for column in columns)))

    def flat(self) -> Flat:
        return Flat(self.counts.unpack(), self.sizes.unpack(), self.nodes.unpack())

    @cached_property
    def _listing(self) -> tuple[tuple[Route, ...], ...]:
        counts, sizes, nodes = (iter(array.tolist()) for array in self.flat())
        paths = (tuple(islice(nodes, size)) for size in sizes)
        return tuple(tuple(islice(paths, count)) for count in counts)

    def __len__(self) -> int:
        return self.counts.shape[0]

    def __iter__(self) -> Iterator[tuple[Route, ...]]:
        return iter(self._listing)

    def __getitem__(self, pair: int) -> tuple[Route, ...]:
        return self._listing[pair]

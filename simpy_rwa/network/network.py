"""A topology with its capacity and traffic, numbered for planners and kernels."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.cache import digest
from simpy_rwa.network.classes import Classes
from simpy_rwa.network.topology import Topology, node_order

# A route is its stops. A stop is a node, plus LINE for each earlier line that joins the same two
# nodes as the link that led to it. So without parallel lines, a route is just its nodes.
LINE = 1 << limits.NODES.bit_length()


@dataclass(frozen=True)
class Group:
    """A shared-risk group: links that fail together, such as those in one duct."""

    name: str
    spans: tuple[int, ...]  # rows of ``Network.spans``


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, links and pairs as numbers from 0.

    Nodes are numbered in the order of their names, and links and pairs in the order of their
    ends, so nothing depends on the order of a file. A link here is what holds channels: one
    direction of a topology's link if lightpaths are unidirectional, and both otherwise.
    Bidirectional links and pairs have their lower node first. Several links may join the same two
    nodes. They are that pair's lines, and follow each other in the order of their source.
    """

    topology: Topology
    nodes: tuple[str, ...]
    bidirectional: bool
    wavelengths: int
    ends: NDArray[np.int64]  # links × 2
    fibers: NDArray[np.int64]  # for each link
    km: NDArray[np.float64]  # for each link; NaN where unknown
    pairs: NDArray[np.int64]  # pairs × 2: every s-d pair, with traffic or not
    weights: NDArray[np.float64]  # for each pair
    converters: frozenset[int]  # nodes that can change a lightpath's wavelength
    classes: Classes = field(default_factory=Classes)  # of its requests
    groups: tuple[Group, ...] = ()
    node_disjoint: bool = False  # a backup must also avoid the inner nodes of its working route

    @classmethod
    def build(
        cls,
        topology: Topology,
        *,
        wavelengths: int = 1,
        fibers: int = 1,
        bidirectional: bool = False,
        weights: Mapping[tuple[str, str], float] | None = None,
        default_weight: float = 1.0,
        converters: Collection[str] = (),
    ) -> "Network":
        """Number a connected topology. Bidirectional pairs take a weight in either order."""
        nodes = tuple(sorted(topology.nodes, key=node_order))
        number = {name: i for i, name in enumerate(nodes)}
        links = {}
        for i, link in enumerate(topology.links):
            a, b = sorted((number[link.a], number[link.b]))
            links[a, b, i] = link
            if not bidirectional:
                links[b, a, i] = link
        ends = sorted(links)

        matrix = np.full((len(nodes), len(nodes)), float(default_weight))
        for (source, destination), weight in (weights or {}).items():
            matrix[number[source], number[destination]] = weight
            if bidirectional:
                matrix[number[destination], number[source]] = weight
        distinct = ~np.eye(len(nodes), dtype=bool)
        is_pair = np.triu(distinct) if bidirectional else distinct
        return cls(
            topology=topology,
            nodes=nodes,
            bidirectional=bidirectional,
            wavelengths=wavelengths,
            ends=np.array([e[:2] for e in ends], dtype=np.int64),
            fibers=np.array([links[e].fibers or fibers for e in ends], dtype=np.int64),
            km=np.array([links[e].km for e in ends], dtype=np.float64),
            pairs=np.ascontiguousarray(np.argwhere(is_pair)),
            weights=matrix[is_pair],
            converters=frozenset(number[name] for name in converters),
        )

    def __getstate__(self) -> dict[str, Any]:
        """Without the tables that are cached, which take longer to send than to make."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def graph_key(self) -> str:
        """A digest of all that routes depend on."""
        shape = (self.nodes, self.bidirectional, self.ends, self.fibers)
        slots = [repr(self.classes), sorted(self.converters)] if self.classes.slotted else []
        apart = [repr(self.groups), self.node_disjoint] * self.shares_risks
        return digest(*shape, self.km, self.weights, *slots, *apart)

    @property
    def shares_risks(self) -> bool:
        """Whether a backup must avoid more than the links of its working route."""
        return bool(self.groups or self.node_disjoint)

    @cached_property
    def node_number(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.nodes)}

    @cached_property
    def link_between(self) -> dict[tuple[int, int], int]:
        """The link from one node to the next. Any further lines are the links after it."""
        return {
            step: link - int(self.lines[link]) for step, link in self._numbered(self.ends).items()
        }

    @cached_property
    def lines(self) -> NDArray[np.int64]:
        """For each link: how many earlier links have the same ends."""
        keys = self.ends @ [len(self.nodes), 1]
        return np.arange(len(keys)) - np.searchsorted(keys, keys)

    @cached_property
    def line_counts(self) -> NDArray[np.int64]:
        """For each link: how many links have its ends, with itself."""
        keys = self.ends @ [len(self.nodes), 1]
        return np.searchsorted(keys, keys, side="right") - np.searchsorted(keys, keys)

    @cached_property
    def link_onto(self) -> dict[tuple[int, int], int]:
        """The link from a node to the next stop."""
        return {
            (a, b + LINE * line): link + line
            for (a, b), link in self.link_between.items()
            for line in range(self.line_counts[link])
        }

    @cached_property
    def link_matrix(self) -> NDArray[np.int32]:
        """``link_between`` as an array, with -1 for no link."""
        matrix = np.full((len(self.nodes), len(self.nodes)), -1, dtype=np.int32)
        matrix[*np.transpose(list(self.link_between))] = list(self.link_between.values())
        return matrix

    @cached_property
    def pair_between(self) -> dict[tuple[int, int], int]:
        return self._numbered(self.pairs)

    @cached_property
    def adjacency(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """``(first, head, link)``: arcs ``first[u]:first[u + 1]`` leave u, by rising head."""
        arcs = np.array(sorted((u, v % LINE, link) for (u, v), link in self.link_onto.items()))
        first = np.searchsorted(arcs[:, 0], np.arange(len(self.nodes) + 1))
        return first, arcs[:, 1].copy(), arcs[:, 2].copy()

    def least_graph(self, costs: NDArray[np.float64]) -> tuple[Any, NDArray[np.int64]]:
        """For scipy: the graph of the links' costs, with only the cheapest of parallel lines.

        Also returns the arcs of ``adjacency`` that it has.
        """
        from scipy.sparse import csr_array

        first, head, link = self.adjacency
        leading = self.lines[link] == 0
        arcs = np.lexsort((costs[link], np.cumsum(leading)))[leading]
        return csr_array((costs[link[arcs]], head[arcs], np.searchsorted(arcs, first))), arcs

    @cached_property
    def hops_between(self) -> NDArray[np.float64]:
        """The fewest hops from each node to each other."""
        from scipy.sparse import csgraph

        graph, _ = self.least_graph(np.ones(len(self.ends)))
        return np.asarray(csgraph.shortest_path(graph, unweighted=True))

    @cached_property
    def pair_hops(self) -> NDArray[np.int64]:
        """The fewest hops of each pair."""
        return np.asarray(self.hops_between[*self.pairs.T], dtype=np.int64)

    @cached_property
    def spans(self) -> NDArray[np.int64]:
        """The ends of the topology's links: each once, whichever way lightpaths run."""
        return np.asarray(self.ends[self.ends[:, 0] < self.ends[:, 1]])

    @cached_property
    def span_of(self) -> NDArray[np.int64]:
        """For each link, its row of ``spans``."""
        keys = np.column_stack([np.sort(self.ends, axis=1), self.lines])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def span_lines(self) -> list[int | None]:
        """For each span: its line's number, from 1, or None if it alone joins its nodes."""
        return [x or None for x in self.by_span((self.lines + 1) * (self.line_counts > 1)).tolist()]

    def spans_between(self, a: int, b: int) -> range:
        """The rows of ``spans`` that join two nodes, by line."""
        if (link := self.link_between.get((a, b))) is None:
            return range(0)
        return range(self.span_of[link], self.span_of[link] + self.line_counts[link])

    def by_span(self, values: NDArray[Any]) -> NDArray[Any]:
        """The greater of the two directions' values."""
        result = np.full(len(self.spans), values.min())
        np.fmax.at(result, self.span_of, values)
        return result

    def with_fibers(self, by_span: Sequence[int]) -> "Network":
        return replace(self, fibers=np.array(by_span, dtype=np.int64)[self.span_of])

    @property
    def channels(self) -> int:
        return int(self.fibers.sum()) * self.wavelengths

    def links_of(self, path: Sequence[int]) -> list[int]:
        """The links along a sequence of stops."""
        return [self.link_onto[a % LINE, b] for a, b in pairwise(path)]

    def segments_of(self, path: Sequence[int]) -> list[Sequence[int]]:
        """A sequence of stops, cut at each converter that it passes through."""
        inner = [i for i, node in enumerate(path[1:-1], 1) if node % LINE in self.converters]
        return [path[start : end + 1] for start, end in pairwise([0, *inner, len(path) - 1])]

    def names_along(self, source: int, links: Sequence[int]) -> list[str]:
        """The nodes that some links lead through, from ``source``."""
        route = [source % LINE]
        for a, b in self.ends[links].tolist():
            route.append(a + b - route[-1])  # the link's other end
        return [self.nodes[node] for node in route]

    def named(self, ends: NDArray[np.int64]) -> list[tuple[str, str]]:
        """The names of the two nodes of each of some links or pairs."""
        return [(self.nodes[a], self.nodes[b]) for a, b in ends]

    def drawing(self) -> dict[str, Any]:
        """What a map of it takes, as plain data."""
        known = self.topology.positions
        placed = all(name in known for name in self.nodes) and len(set(known.values())) > 1
        return {
            "nodes": list(self.nodes),
            "positions": [list(known[name]) for name in self.nodes] if placed else None,
            "ends": self.ends.tolist(),
            "bidirectional": self.bidirectional,
            "name": self.topology.name,
            "geographic": self.topology.geographic,
        }

    def label(self, ends: Sequence[int] | NDArray[np.int64]) -> str:
        """A link or pair as people read it."""
        return ("–" if self.bidirectional else "→").join(self.nodes[node] for node in ends)

    def link_label(self, link: int | np.integer[Any]) -> str:
        return self.label(self.ends[link]) + self._line_label(int(self.span_of[link]))

    def span_label(self, span: int, turned: bool = False) -> str:
        ends = self.spans[span, :: -1 if turned else 1]
        return "–".join(self.nodes[node] for node in ends) + self._line_label(span)

    def _line_label(self, span: int) -> str:
        return f" line {line}" if (line := self.span_lines[span]) else ""

    def _numbered(self, ends: NDArray[np.int64]) -> dict[tuple[int, int], int]:
        numbers = {(a, b): i for i, (a, b) in enumerate(ends.tolist())}
        if self.bidirectional:
            numbers |= {(b, a): i for (a, b), i in numbers.items()}
        return numbers

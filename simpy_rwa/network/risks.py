"""Risks: sets of links that fail together. A risk is one link, a named group, or a node."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network


@dataclass(frozen=True)
class Risks:
    """Numbers a network's risks: first its links, as rows of ``spans``, then groups, then nodes."""

    network: Network

    @property
    def links(self) -> range:
        return range(len(self.network.spans))

    @property
    def groups(self) -> range:
        return range(self.links.stop, self.links.stop + len(self.network.groups))

    @property
    def nodes(self) -> range:
        return range(self.groups.stop, self.groups.stop + len(self.network.nodes))

    @property
    def guarded(self) -> range:
        """The risks that a backup must not share with its working route."""
        return range(self.nodes.stop if self.network.node_disjoint else self.groups.stop)

    def __len__(self) -> int:
        return self.nodes.stop

    def spans_of(self, risk: int) -> tuple[int, ...]:
        """The rows of ``Network.spans`` that fail with a risk."""
        network = self.network
        if risk in self.links:
            return (risk,)
        if risk in self.groups:
            return network.groups[risk - self.groups.start].spans
        touching = (network.ends == risk - self.nodes.start).any(axis=1)
        return tuple(np.unique(network.span_of[touching]).tolist())

    def links_of(self, risk: int) -> NDArray[np.int64]:
        """The links that fail with a risk, in both directions."""
        return np.flatnonzero(np.isin(self.network.span_of, self.spans_of(risk)))

    def along(self, path: Sequence[int]) -> set[int]:
        """The guarded risks of a route, given as its nodes. A backup shares none of them."""
        network = self.network
        spans = set(network.span_of[network.links_of(path)].tolist())
        groups = zip(self.groups, network.groups, strict=True)
        inner = path[1:-1] if network.node_disjoint else ()
        return (
            spans
            | {risk for risk, group in groups if not spans.isdisjoint(group.spans)}
            | {self.nodes[node] for node in inner}
        )

    def cut_off(self, risk: int) -> NDArray[np.bool_]:
        """For each pair: whether no path at all joins its two nodes while a risk is down."""
        from scipy.sparse import coo_array, csgraph

        network, size = self.network, len(self.network.nodes)
        ends = np.delete(network.ends, self.links_of(risk), axis=0)
        graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(size, size))
        _, part = csgraph.connected_components(graph, directed=False)
        return np.asarray(part[network.pairs[:, 0]] != part[network.pairs[:, 1]])

    def label(self, risk: int) -> str:
        """A risk as people read it: ``8–9``, a group's name, or ``node 9``."""
        if risk in self.links:
            return self.network.span_label(risk)
        if risk in self.groups:
            return self.network.groups[risk - self.groups.start].name
        return f"node {self.network.nodes[risk - self.nodes.start]}"

"""Risks: sets of links that fail together. A risk is one link, a named group, or a node."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import LINE, Network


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
        """The guarded risks of a route, given as its stops. A backup shares none of them."""
        nodes = [stop % LINE for stop in path[:-1]]
        steps = zip(nodes, path[1:], strict=True)
        risks = set[int]().union(*map(self._of_step.__getitem__, steps))
        if self.network.node_disjoint:
            risks.update(map(self.nodes.__getitem__, nodes[1:]))
        return risks

    @cached_property
    def _of_step(self) -> dict[tuple[int, int], set[int]]:
        """The link and the groups of each step from a node to the next stop."""
        network, of_span = self.network, [{span} for span in self.links]
        for risk, group in zip(self.groups, network.groups, strict=True):
            for span in group.spans:
                of_span[span].add(risk)
        return {step: of_span[network.span_of[link]] for step, link in network.link_onto.items()}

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

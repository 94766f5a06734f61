"""The risks of a network as kernels see them, and those that one working route is exposed to."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.shared import Shared, array, integer
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.planning.route_table import starts_of
from simpy_rwa.policies.measures import run_of


class Exposure(Shared):
    """Lists the guarded risks of a route, as ``Risks.along`` does, and bars all their links."""

    first_link: NDArray[np.uint32] = array(np.uint32)  # of each risk, and one past the last
    links: NDArray[np.uint32] = array(np.uint32)
    first_risk: NDArray[np.uint32] = array(np.uint32)  # of each link, likewise
    risks: NDArray[np.uint32] = array(np.uint32)  # the link itself, and then its groups
    ends: NDArray[np.int64] = array(np.int64, 2)  # of each link
    first_node: int = integer()  # the risk of node 0; NONE if nodes are not guarded
    # The rest is about the route in hand. Each new one is a turn.
    turn: int = integer()
    listed: NDArray[np.uint32] = array(np.uint32)  # its risks
    count: int = integer()
    last: int = integer()  # its latest link
    listed_on: NDArray[np.int64] = array(np.int64)  # by risk: the last turn that had it
    barred_on: NDArray[np.int64] = array(np.int64)  # by link: the last turn that barred it
    blame: NDArray[np.uint32] = array(np.uint32)  # by link: the route's link that bars it

    def __init__(self, network: Network) -> None:
        super().__init__()
        risks = Risks(network)
        self.first_link, self.links, self.first_risk, self.risks = _tables(network)
        self.ends = network.ends
        self.first_node = risks.nodes.start if network.node_disjoint else NONE
        self.listed = np.zeros(len(risks.guarded), np.uint32)
        self.listed_on = np.zeros(len(risks.guarded), np.int64)
        self.barred_on = np.zeros(len(network.fibers), np.int64)
        self.blame = np.zeros(len(network.fibers), np.uint32)


@functools.lru_cache(maxsize=4)
def _tables(network: Network) -> list[NDArray[np.uint32]]:
    risks = Risks(network)
    by_risk = [risks.links_of(risk) for risk in range(len(risks))]
    by_link: list[list[int]] = [[] for _ in network.fibers]
    for risk in range(risks.groups.stop):
        for link in by_risk[risk]:
            by_link[link].append(risk)
    return [*_flat(by_risk), *_flat(by_link)]


def _flat(runs: Sequence[Any]) -> list[NDArray[np.uint32]]:
    first = starts_of(np.array([len(run) for run in runs]))
    return [first.astype(np.uint32), np.concatenate(runs).astype(np.uint32)]


@inline
def begin_route(exposure: Exposure) -> None:
    exposure.turn += 1
    exposure.count, exposure.last = 0, NONE


@inline
def add_link(exposure: Exposure, link: int) -> None:
    """Go on along the route in hand."""
    for place in run_of(exposure.first_risk, link):
        _add_risk(exposure, exposure.risks[place] + 0, link)  # as int64
    if exposure.first_node != NONE and exposure.last != NONE:
        a, before = exposure.ends[link, 0], exposure.ends[exposure.last]
        inner = a if a == before[0] or a == before[1] else exposure.ends[link, 1]
        _add_risk(exposure, exposure.first_node + inner, link)
    exposure.last = link


@inline
def _add_risk(exposure: Exposure, risk: int, blamed: int) -> None:
    if exposure.listed_on[risk] != exposure.turn:
        exposure.listed_on[risk], exposure.listed[exposure.count] = exposure.turn, risk
        exposure.count += 1
        for place in run_of(exposure.first_link, risk):
            link = exposure.links[place]
            exposure.barred_on[link], exposure.blame[link] = exposure.turn, blamed


@inline
def expose(exposure: Exposure, links: NDArray[np.uint32]) -> None:
    """Take a whole route in hand."""
    begin_route(exposure)
    for link in links:
        add_link(exposure, link + 0)  # as int64


@inline
def is_barred(exposure: Exposure, link: int) -> bool:
    """Whether a link shares a risk with the route in hand, so that its backup may not use it."""
    return bool(exposure.barred_on[link] == exposure.turn)

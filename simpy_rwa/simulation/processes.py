"""The SimPy engine: a process for each source, and one for each lightpath that is held."""

from collections.abc import Generator, Iterable
from typing import Any

import numpy as np
import simpy

from simpy_rwa.network.network import Network
from simpy_rwa.simulation.control_plane import ControlPlane
from simpy_rwa.simulation.events import SetUp
from simpy_rwa.simulation.requests import Block

Process = Generator[simpy.Event, Any, None]


def source(env: simpy.Environment, plane: ControlPlane, inbox: simpy.Store) -> Process:
    """One s-d pair's Poisson arrivals. A blocked request is lost."""
    while True:
        block, arrivals = yield inbox.get()
        for index, time, holding in arrivals:
            yield env.timeout(time - env.now)
            lightpath = yield SetUp(plane, block, index)
            if lightpath is not None:
                env.process(hold(env, plane, lightpath, holding))


def hold(env: simpy.Environment, plane: ControlPlane, lightpath: int, holding: float) -> Process:
    """Keep a lightpath for its holding time."""
    yield env.timeout(holding)
    yield plane.release(lightpath)


def traffic(
    env: simpy.Environment, plane: ControlPlane, network: Network, blocks: Iterable[Block]
) -> Process:
    """Start the sources, and deal each its own arrivals out of every block."""
    inboxes = {pair: simpy.Store(env) for pair in np.flatnonzero(network.weights).tolist()}
    for inbox in inboxes.values():
        env.process(source(env, plane, inbox))
    for block in blocks:
        arrivals: dict[int, list[tuple[int, float, float]]] = {}
        requests = zip(block.times.tolist(), block.holdings.tolist(), strict=True)
        for index, (pair, request) in enumerate(zip(block.pairs.tolist(), requests, strict=True)):
            arrivals.setdefault(pair, []).append((index, *request))
        for pair, own in arrivals.items():
            inboxes[pair].put((block, own))
        yield env.timeout(float(block.times[-1]) - env.now)
        yield env.timeout(0)  # behind the last arrival, which is due at this same time

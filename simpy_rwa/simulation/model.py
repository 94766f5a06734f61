"""The SimPy model: a process for each source, and one for each lightpath that is held."""

import simpy

from simpy_rwa.simulation.control_plane import ControlPlane
from simpy_rwa.simulation.events import SetUp, TearDown
from simpy_rwa.simulation.traffic.arrivals import Arrivals, Process


def source(env: simpy.Environment, plane: ControlPlane, arrivals: Arrivals, pair: int) -> Process:
    """Generate one s-d pair's Poisson arrivals. A blocked request is lost."""
    while True:
        block, request, holding = yield arrivals.next(pair)
        lightpath = yield SetUp(plane, block, request)
        if lightpath is not None:
            env.process(hold(env, plane, lightpath, holding))


def hold(env: simpy.Environment, plane: ControlPlane, lightpath: int, holding: float) -> Process:
    """Keep a lightpath for its holding time."""
    yield env.timeout(holding)
    yield TearDown(plane, lightpath)

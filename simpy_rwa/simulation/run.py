"""Putting a point together and simulating it."""

import functools
import os
from collections.abc import Callable
from contextlib import ExitStack, chdir
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np
import simpy

from simpy_rwa.files import replacing
from simpy_rwa.network.builtin import ring
from simpy_rwa.network.network import Network
from simpy_rwa.packed import Packed
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.causes import among_paths, among_routes
from simpy_rwa.policies.expected_flows import set_losses
from simpy_rwa.policies.link_prices import set_prices
from simpy_rwa.policies.spread import spread_layers
from simpy_rwa.policies.state import Layers, State, Watched, address_of
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.policies.user.inputs import watched
from simpy_rwa.policies.user.seeding import seed_globals, seeded
from simpy_rwa.simulation.control_plane import ControlPlane
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.engine.ordered_loop import run_in_order
from simpy_rwa.simulation.engine.plain_loop import run_compiled
from simpy_rwa.simulation.failures.failing import RecoveringControlPlane, starting_failures
from simpy_rwa.simulation.failures.outages import WithFailures
from simpy_rwa.simulation.failures.plan import Failures
from simpy_rwa.simulation.measurement import Measurement
from simpy_rwa.simulation.model import source
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.simulation.recorders.history import History
from simpy_rwa.simulation.recorders.trace import Trace
from simpy_rwa.simulation.traffic.arrivals import Arrivals
from simpy_rwa.simulation.traffic.replay import Replayed
from simpy_rwa.simulation.traffic.requests import Requests, Stream

Report = Callable[[Progress], None]


def make_state(point: Point) -> State:
    """An empty network under the point's rules."""
    state, rules = State(point.network, point.routes), point.rules
    if rules.policy == "spread":
        state.layers = spread_layers(point.network, state.channels, rules.cost)
    if rules.policy == "priced":
        state.prices = set_prices(point.network, state.routes, point.load)
    if rules.policy == "least-loss":
        state.losses = set_losses(point.network, point.load)
        floor = state.losses.scarcity // point.network.fibers.max() + 1
        state.layers = Layers(point.network, state.channels, floor)
    if rules.watches:
        state.watched = Watched(point.network)
    if not rules.own:
        state.policy = address_of(rules.policy_kernel())
    state.assignment = address_of(rules.assignment_kernel())
    state.cause = address_of(among_routes if rules.kind.routes else among_paths)
    return state


def make_stream(point: Point) -> tuple[Stream, int]:
    """The point's requests and failures, and a seed for its rules."""
    network, replay = point.network, point.replay
    requests = Requests(point.seed, point.load, network.weights, point.holding)
    stream: Stream = Replayed(replay, network, requests.tick) if replay else requests
    if point.failures:
        # A file's clock may have begun long before its first request.
        origin = replay.first if replay and replay.first > replay.end / 2 else 0.0
        spans = len(network.spans)
        stream = WithFailures(stream, point.failures, spans, requests.failure_seed, origin)
    return stream, requests.policy_seed


class Model:
    """One point, ready for either engine. With ``open_``, users' processes may fail its links."""

    def __init__(
        self,
        point: Point,
        trace: TextIO | None = None,
        report: Report | None = None,
        open_: bool = False,
    ) -> None:
        network, rules = point.network, point.rules
        self.network, self.state = network, make_state(point)
        stream, self.state.random = make_stream(point)
        self.own = Adapter(rules, self.state, network, point.routes) if rules.user_rules else None
        registered = point.registered or open_ or (self.own and self.own.listens)
        self.lightpaths = Lightpaths(network, self.state, rules) if registered else None
        if self.own and self.lightpaths:
            self.lightpaths.inform(self.own)
        channels = self.state.channels
        tracer = Trace(trace, network, channels) if trace else None
        if trace and self.lightpaths and point.survivable:
            tracer = History(trace, network, self.lightpaths)
        self.measurement = Measurement(point, channels, stream, tracer, report, self.lightpaths)

    def check(self) -> None:
        """Raise if a user's policy has failed. It blocks every request from then on."""
        if self.own:
            self.own.check()
        if self.lightpaths:
            self.lightpaths.check()

    def start(self, env: simpy.Environment) -> tuple[ControlPlane, simpy.Process]:
        """Set the model up in ``env``. The process ends when the point is finished."""
        blocks, plane = self.measurement.blocks(), self._control_plane(env)
        if isinstance(plane, RecoveringControlPlane):
            blocks = starting_failures(env, plane, blocks)
        arrivals = Arrivals(env, blocks)
        for pair in self.network.weights.nonzero()[0].tolist():
            env.process(source(env, plane, arrivals, pair))
        return plane, arrivals.finished

    def _control_plane(self, env: simpy.Environment) -> ControlPlane:
        if not self.lightpaths:
            return ControlPlane(env, self.network, self.state, self.check)
        noted = self.measurement.add_own_failure
        return RecoveringControlPlane(env, self.network, self.lightpaths, self.check, noted)

    def run(self, engine: str) -> None:
        if engine == "simpy":
            env = simpy.Environment()
            env.run(until=self.start(env)[1])
        elif self.lightpaths:
            run_in_order(self.lightpaths, self.measurement.blocks(), self.check)
        else:
            run_compiled(self.state, self.measurement.blocks(), self.check)
        self.check()


def simulate(point: Point, trace: Path | None = None, report: Report | None = None) -> Outcome:
    """Run a point on its engine."""
    with ExitStack() as stack:
        file = None
        if trace:
            scratch = stack.enter_context(replacing(trace))
            file = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
        inputs = {}
        if owns := point.rules.user_rules:
            if os.path.isdir(owns[0].directory):
                stack.enter_context(chdir(owns[0].directory))
            # What its top level draws is the same at every load.
            stack.enter_context(seeded(point.seed))
            inputs = stack.enter_context(watched([own.file for own in owns]))
        model = Model(point, file, report)
        if model.own:
            seed_globals(model.state.random)
        model.run(point.engine)
    return replace(model.measurement.outcome(), inputs=inputs)


def warm_up(point: Point) -> None:
    """Compile or load all that a point needs, so that its time is spent simulating."""
    rules = point.rules.without_own_policy()
    if rules.own_assignment:
        rules = replace(rules, assignment="first-fit", own_assignment=None)
    failing = bool(point.failures or point.replay)  # both take the register's kernels
    _warm_up(replace(rules, parameters="{}"), point.engine, point.cuts is not None, failing)


@functools.cache
def _warm_up(rules: Rules, engine: str, shadowed: bool, failing: bool) -> None:
    """On a triangle, since the same kernels serve any network."""
    network = Network.build(ring(3))
    routes = RouteTable.of([(tuple(pair),) for pair in network.pairs.tolist()])
    cuts = Packed.of(np.eye(3, dtype=bool)) if shadowed else None
    point = Point(network, routes, rules, 1.0, requests=1, engine=engine, cuts=cuts)
    simulate(replace(point, failures=Failures(1.0, 1.0) if failing else None))

"""The run of one point: its network, requests and recorders, put together and simulated."""

import functools
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np
import simpy

from simpy_rwa.files import replacing
from simpy_rwa.network.builtin import ring
from simpy_rwa.network.classes import Classes
from simpy_rwa.network.network import Network
from simpy_rwa.packed import Packed
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.causes import among_paths, among_routes
from simpy_rwa.policies.state import State, address_of
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.policies.user.checking import checking
from simpy_rwa.policies.user.inputs import Inputs, watched
from simpy_rwa.policies.user.seeding import seed_globals, seeded
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.engine.ordered_loop import run_ordered
from simpy_rwa.simulation.engine.plain_loop import run_plain
from simpy_rwa.simulation.failures.outages import WithFailures
from simpy_rwa.simulation.failures.plan import Cycle, Failures
from simpy_rwa.simulation.failures.processes import starting_failures
from simpy_rwa.simulation.failures.waiting import let_wait
from simpy_rwa.simulation.measurement import Measurement
from simpy_rwa.simulation.model import ControlPlane, source
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.simulation.recorders.catalog import recorders_for
from simpy_rwa.simulation.recorders.recorder import Counted
from simpy_rwa.simulation.traffic.arrivals import Arrivals
from simpy_rwa.simulation.traffic.remaining import Remaining
from simpy_rwa.simulation.traffic.replay import Replayed
from simpy_rwa.simulation.traffic.requests import Requests, Stream
from simpy_rwa.simulation.user_processes import UserProcesses

Report = Callable[[Progress], None]


def make_state(point: Point) -> State:
    """An empty network under the point's rules."""
    state, rules = State(point.network, point.routes), point.rules
    for set_up in rules.set_ups():
        set_up(state, point.network, rules, point.load)
    if not rules.own:
        state.policy = address_of(rules.policy_kernel(), state)
    state.assignment = address_of(rules.assignment_kernel(), state)
    state.cause = address_of(among_routes if rules.kind.routes else among_paths, state)
    return state


def make_register(point: Point, state: State) -> Lightpaths:
    """An empty register of lightpaths."""
    lightpaths = Lightpaths(point.network, state, point.rules)
    if point.waits:
        let_wait(lightpaths)
    return lightpaths


def make_stream(point: Point) -> tuple[Stream, int]:
    """The point's requests and failures, and a seed for its rules."""
    network, replay = point.network, point.replay
    requests = Requests(
        point.seed, point.load, network.weights, point.holding, network.classes.shares.tolist()
    )
    stream: Stream = Replayed(replay, network, requests.tick) if replay else requests
    stream = Remaining(stream, point.left_out) if point.left_out else stream
    if point.failures:
        # A file's clock may have begun long before its first request.
        origin = replay.first if replay and replay.first > replay.end / 2 else 0.0
        spans = len(network.spans)
        stream = WithFailures(
            stream, point.failures, spans, requests.failure_seed, origin, len(network.classes)
        )
    return stream, requests.policy_seed


class Run:
    """One point, ready for either engine."""

    def __init__(
        self,
        point: Point,
        trace: TextIO | None = None,
        report: Report | None = None,
    ) -> None:
        network, rules = point.network, point.rules
        self.network, self.state = network, make_state(point)
        stream, self.state.random = make_stream(point)
        self.own = Adapter(rules, self.state, network, point.routes) if rules.user_rules else None
        registered = point.registered or point.engine == "simpy" or (self.own and self.own.listens)
        self.lightpaths = make_register(point, self.state) if registered else None
        if self.own and self.lightpaths:
            self.lightpaths.inform(self.own)
        counted = Counted()
        recorders = recorders_for(point, counted, self.state.channels, self.lightpaths, trace)
        self.measurement = Measurement(point, stream, counted, [*recorders], bool(trace), report)
        self._engine = point.engine

    def check(self) -> None:
        """Raise if a user's policy has failed. It blocks every request from then on."""
        if self.own:
            self.own.check()
        if self.lightpaths:
            self.lightpaths.check()

    def start(self, env: simpy.Environment) -> tuple[ControlPlane, simpy.Process]:
        """Set the model up in ``env``. The process ends when the point is finished."""
        assert self.lightpaths, "the point's engine must be simpy"
        users = UserProcesses(env, self.lightpaths, self.check, self.measurement.user_failure)
        plane = ControlPlane(env, self.lightpaths, users, self.check)
        blocks = self.lightpaths.with_room(self.measurement.blocks())
        arrivals = Arrivals(env, starting_failures(env, users.change, blocks))
        for pair in self.network.weights.nonzero()[0].tolist():
            env.process(source(env, plane, arrivals, pair))
        return plane, arrivals.finished

    def finish(self) -> None:
        """Serve all of the point's requests."""
        if self._engine == "simpy":
            env = simpy.Environment()
            env.run(until=self.start(env)[1])
        elif self.lightpaths:
            run_ordered(self.lightpaths, self.measurement.blocks(), self.check)
        else:
            run_plain(self.state, self.measurement.blocks(), self.check)
        self.check()


@contextmanager
def running_user_rules(point: Point) -> Iterator[Inputs]:
    """Give a point's own rules their folder and their seed. Yields what they have read."""
    with ExitStack() as stack:
        inputs: Inputs = {}
        if rules := point.rules.user_rules:
            if os.path.isdir(rules[0].directory):
                stack.enter_context(chdir(rules[0].directory))
            # What its top level draws is the same at every load.
            stack.enter_context(seeded(point.seed))
            stack.enter_context(checking())  # a rule may import its helpers as it runs
            inputs = stack.enter_context(watched([own.file for own in rules]))
        yield inputs


def simulate(point: Point, trace: Path | None = None, report: Report | None = None) -> Outcome:
    """Run a point on its engine."""
    with ExitStack() as stack:
        file = None
        if trace:
            scratch = stack.enter_context(replacing(trace))
            file = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
        inputs = stack.enter_context(running_user_rules(point))
        run = Run(point, file, report)
        if run.own:
            seed_globals(run.state.random)
        run.finish()
    return replace(run.measurement.outcome(), inputs=inputs)


def warm_up(point: Point) -> None:
    """Compile or load all that a point needs, so that its time is spent simulating."""
    rules = point.rules.without_own_policy()
    if rules.own_assignment:
        rules = replace(rules, assignment="first-fit", own_assignment=None)
    failures = None
    if point.failures or point.replay:  # both take the register's kernels
        unlike = point.failures and any(point.failures.others)
        failures = Failures(others=((Cycle(0, 1.0, 1.0),),)) if unlike else Failures(1.0, 1.0)
    model = point.network.classes, point.engine, point.cuts is not None, failures, point.waits
    _warm_up(replace(rules, parameters="{}"), *model)


@functools.cache
def _warm_up(
    rules: Rules,
    classes: Classes,
    engine: str,
    shadowed: bool,
    failures: Failures | None,
    waits: bool,
) -> None:
    """On a triangle, since the same kernels serve any network."""
    network = replace(Network.build(ring(3)), km=np.zeros(6), classes=classes)
    routes = RouteTable.of([(tuple(pair),) for pair in network.pairs.tolist()])
    cuts = Packed.of(np.eye(3, dtype=bool)) if shadowed else None
    point = Point(network, routes, rules, 1.0, requests=1, engine=engine, cuts=cuts)
    simulate(replace(point, failures=failures, waits=waits))

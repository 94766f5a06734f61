"""Failures in the SimPy model: a process for each, and the control plane that it tells."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import simpy
from simpy.events import URGENT

from simpy_rwa.errors import InputError, listed
from simpy_rwa.jit.compile import direct
from simpy_rwa.network.network import Network
from simpy_rwa.simulation.control_plane import ControlPlane
from simpy_rwa.simulation.engine.lightpaths import Lightpaths, set_up, tear_down
from simpy_rwa.simulation.events import Lightpath, Request
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.failures.recovery import apply_change
from simpy_rwa.simulation.traffic.arrivals import Process
from simpy_rwa.simulation.traffic.requests import Block


def failure(plane: "RecoveringControlPlane", begins: simpy.Event, ends: simpy.Event) -> Process:
    """One link fails, and is repaired."""
    plane.change(*(yield begins))
    plane.change(*(yield ends))


def starting_failures(
    env: simpy.Environment, plane: "RecoveringControlPlane", blocks: Iterable[Block]
) -> Iterator[Block]:
    """Pass blocks on, and start a process for each failure that comes with them."""
    repairs: dict[int, list[simpy.Event]] = defaultdict(list)
    for block in blocks:
        plane.expect(len(block.times))
        changes = block.changes
        for index, span in enumerate(changes.spans.tolist() if changes else ()):
            if changes.fails[index]:
                repairs[span].append(env.event())
                env.process(failure(plane, event := env.event(), repairs[span][-1]))
            else:
                event = repairs[span].pop()
            event._ok, event._value = True, (changes, index)  # as a Timeout does
            env.schedule(event, URGENT, float(changes.times[index]) - env.now)
        yield block


class Damage(NamedTuple):
    """What one failure did to the scenario's own lightpaths."""

    hit: int
    dropped: int


class RecoveringControlPlane(ControlPlane):
    """A control plane whose links can fail. It recovers lightpaths as the algorithm says.

    A process of a user's can cut one too::

        control_plane.fail("8", "9")
        yield env.timeout(20)
        control_plane.repair("8", "9")
    """

    def __init__(
        self,
        env: simpy.Environment,
        network: Network,
        lightpaths: Lightpaths,
        check: Callable[[], None],
        on_own_failure: Callable[[Changes], None],
    ) -> None:
        super().__init__(env, network, lightpaths.state, check)
        self._lightpaths, self._on_own_failure = lightpaths, on_own_failure
        self._serve = partial(direct(set_up, lightpaths, self._block_of_one(0, 1), 0), lightpaths)
        self._tear_down = partial(direct(tear_down, lightpaths, 0, 0.0), lightpaths)
        self._expected = 0
        self._users: list[Lightpath] = []
        self._failed_by_users: list[int] = []

    def fail(self, a: object, b: object) -> Damage:
        """Cut the link between two nodes, both ways, until ``repair``."""
        changes = Changes([self._env.now], [span := self._span(a, b)], [True])
        self._failed_by_users.append(span)
        self.change(changes, 0)
        self._on_own_failure(changes)
        return Damage(int(changes.hit[0]), int(changes.dropped[0]))

    def repair(self, a: object, b: object) -> None:
        """Undo one ``fail``. The link is up again once each of its failures is repaired."""
        if (span := self._span(a, b)) not in self._failed_by_users:
            raise InputError(
                f"fail({a!r}, {b!r}) has not cut that link. Repair each cut just once."
            )
        self._failed_by_users.remove(span)
        self.change(Changes([self._env.now], [span], [False]), 0)

    @property
    def failed(self) -> list[tuple[str, str]]:
        """The links that are down now, each once."""
        network = self._network
        down = network.spans[network.by_span(self._channels.failed) > 0]
        return [(network.nodes[a], network.nodes[b]) for a, b in down]

    def expect(self, requests: int) -> None:
        """Make room for a block of requests, and for one of a user's."""
        self._expected = requests
        self._lightpaths.make_room(requests + 1)

    def change(self, changes: Changes, index: int) -> None:
        apply_change(self._lightpaths, changes, index)
        self._check()
        for lightpath in self._users_lightpaths():
            slot = self._held[lightpath]
            chain = self._channels.chain(int(self._lightpaths.working[slot]))
            lightpath.dropped = not chain
            if chain:
                lightpath.lay(self._network, self._channels, self._lightpaths.pairs[slot], chain)

    def request(self, source: object, destination: object, holding: float = 1.0) -> Request:
        self.expect(self._expected)
        request = super().request(source, destination, holding)
        if request.value is not None:
            self._lightpaths.own[self._held[request.value]] = True
            if len(self._users) > 2 * len(self._held):
                self._users_lightpaths()
            self._users.append(request.value)
        return request

    def _users_lightpaths(self) -> list[Lightpath]:
        self._users = [lightpath for lightpath in self._users if lightpath in self._held]
        return self._users

    def _span(self, a: object, b: object) -> int:
        network, ends = self._network, (self._node(a), self._node(b))
        if ends not in network.link_between:
            others = listed(network.nodes[y] for x, y in network.link_between if x == ends[0])
            raise InputError(f"no link joins {a} and {b}. Use a neighbour of {a}: {others}.")
        return int(network.span_of[network.link_between[ends]])

"""The SimPy resource that applies the policy and keeps the channels."""

import math
import numbers
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import simpy
from numpy.typing import NDArray
from simpy.resources import base

from simpy_rwa.errors import InputError, quoted, unknown
from simpy_rwa.jit.compile import direct
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.network import Network
from simpy_rwa.policies.state import State
from simpy_rwa.simulation.engine import serving
from simpy_rwa.simulation.events import Lightpath, Request, SetUp, TearDown
from simpy_rwa.simulation.traffic.requests import Block


class ControlPlane(base.BaseResource[SetUp, TearDown]):
    """A loss resource: a request gets a lightpath at once, or is blocked. Nothing ever waits.

    A process uses it like any other resource::

        with control_plane.request("1", "14") as request:
            lightpath = yield request
            if lightpath is not None:
                yield env.timeout(2.5)
    """

    def __init__(
        self, env: simpy.Environment, network: Network, state: State, check: Callable[[], None]
    ) -> None:
        super().__init__(env, network.channels)
        self._check = check
        self._network, self._channels = network, state.channels
        self._serve = partial(direct(serving.serve, state, self._block_of_one(0, 1), 0), state)
        self._tear_down = partial(direct(serving.tear_down, state.channels, 0, 0.0), state.channels)
        # Channel numbers are reused, so callers get serial numbers, which never are.
        self._held: dict[int | None, int] = {}
        self._serial = 0

    def request(self, source: object, destination: object, holding: float = 1.0) -> Request:
        """Ask for a lightpath between two nodes. Such requests are not counted in the results.

        ``holding`` is only what the policy is told; the lightpath lasts until it is released.
        """
        if not isinstance(holding, numbers.Real) or not 0 <= holding <= math.inf:
            raise InputError(f"holding is {quoted(holding)}. Use a number from 0 up.")
        pair = self._network.pair_between.get((self._node(source), self._node(destination)))
        if pair is None:
            raise InputError(f"a request from node {source} to itself. Name two different nodes.")
        return Request(self, self._block_of_one(pair, holding))

    def release(self, held: int | Request) -> TearDown:
        """Free a lightpath. Given a request, free whatever that still holds."""
        if isinstance(held, Request) and held.resource is self:
            if isinstance(held.value, Lightpath) and held.value in self._held:
                held.value.returned = True
            return TearDown(self, held.value)
        if held not in self._held and not getattr(held, "returned", False):
            raise InputError(f"lightpath {held} is not set up. Release each one just once.")
        return TearDown(self, int(held))  # type: ignore[arg-type]

    @property
    def links(self) -> list[tuple[str, str]]:
        """The ends of each link, in the order of the rows of ``idle``."""
        return [(self._network.nodes[a], self._network.nodes[b]) for a, b in self._network.ends]

    @property
    def idle(self) -> NDArray[np.int64]:
        """U(link, wavelength), the idle fibers: a live, read-only array."""
        return self._channels.idle_view()

    @property
    def utilisation(self) -> float:
        """The share of all channels that is in use now."""
        return self._channels.in_use / self._network.channels

    def _do_put(self, event: SetUp) -> bool:
        lightpath = self._serve(event.block, event.index)
        if lightpath == NONE:
            self._check()
            event.succeed(None)
        else:
            self._serial += 1
            self._held[self._serial] = lightpath
            event.succeed(self._serial)
        return True

    def _do_get(self, event: Any) -> bool:
        self._tear_down(self._held.pop(event.lightpath, NONE), self._env.now)
        event.succeed()
        return True

    def _node(self, name: object) -> int:
        if str(name) not in self._network.node_number:
            raise InputError(unknown("node", name, self._network.nodes))
        return self._network.node_number[str(name)]

    def _block_of_one(self, pair: int, holding: float) -> Block:
        columns = np.array([self._env.now]), np.array([holding]), np.array([pair])
        return Block(*columns, len(self._network.nodes) - 1)

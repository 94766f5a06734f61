"""The SimPy resource that applies the policy and keeps the channels."""

from collections.abc import Callable
from typing import Any

import numpy as np
import simpy
from numpy.typing import NDArray
from simpy.resources import base

from simpy_rwa.errors import InputError, unknown
from simpy_rwa.jit.compile import direct
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.network import Network
from simpy_rwa.policies.state import State
from simpy_rwa.simulation import serving
from simpy_rwa.simulation.requests import Block

# Nothing ever waits, so these two pass by the queues that Put and Get would join and scan.


class SetUp(base.Put["ControlPlane"]):
    """A request for a lightpath. Its value is the lightpath, or None if it was blocked."""

    def __init__(self, plane: "ControlPlane", block: Block, index: int) -> None:
        simpy.Event.__init__(self, plane._env)
        self.resource, self.proc = plane, self.env.active_process
        self.block, self.index = block, index
        plane._do_put(self)


class TearDown(base.Get["ControlPlane"]):
    def __init__(self, plane: "ControlPlane", lightpath: int) -> None:
        simpy.Event.__init__(self, plane._env)
        self.resource, self.proc = plane, self.env.active_process
        self.lightpath = lightpath
        plane._do_get(self)


class ControlPlane(base.BaseResource[SetUp, TearDown]):
    """A loss resource: a request gets a lightpath at once, or is blocked. Nothing ever waits.

    A process uses it like this::

        lightpath = yield control_plane.request("1", "14")
        if lightpath is not None:
            yield env.timeout(2.5)
            yield control_plane.release(lightpath)
    """

    def __init__(
        self, env: simpy.Environment, network: Network, state: State, check: Callable[[], None]
    ) -> None:
        super().__init__(env, network.channels)
        self._check = check
        self._network, self._state, self._channels = network, state, state.channels
        self._serve = direct(serving.serve, state, _block_of_one(0, 0), 0)
        self._tear_down = direct(serving.tear_down, state.channels, 0)
        # Channel numbers are reused, so callers get serial numbers, which never are.
        self._held: dict[int, int] = {}
        self._serial = 0

    def request(self, source: object, destination: object) -> SetUp:
        """Ask for a lightpath between two nodes. Such requests are not counted in the results."""
        numbers = self._network.node_number
        for name in (source, destination):
            if str(name) not in numbers:
                raise InputError(unknown("node", name, numbers))
        pair = self._network.pair_between.get((numbers[str(source)], numbers[str(destination)]))
        if pair is None:
            raise InputError(f"a request from node {source} to itself. Name two different nodes.")
        return SetUp(self, _block_of_one(self._env.now, pair), 0)

    def release(self, lightpath: int) -> TearDown:
        """Free a lightpath that ``request`` gave."""
        if lightpath not in self._held:
            raise InputError(f"lightpath {lightpath} is not set up. Release each one just once.")
        return TearDown(self, lightpath)

    @property
    def links(self) -> list[tuple[str, str]]:
        """The ends of each link, in the order of the rows of ``idle``."""
        return [(self._network.nodes[a], self._network.nodes[b]) for a, b in self._network.ends]

    @property
    def idle(self) -> NDArray[np.int16]:
        """U(link, wavelength), the idle fibers: a live, read-only array."""
        return self._channels.idle_view()

    @property
    def utilisation(self) -> float:
        """The share of all channels that is in use now."""
        return self._channels.in_use / self._network.channels

    def _do_put(self, event: SetUp) -> bool:
        first_channel = self._serve(self._state, event.block, event.index)
        if first_channel == NONE:
            self._check()
            event.succeed(None)
        else:
            self._serial += 1
            self._held[self._serial] = first_channel
            event.succeed(self._serial)
        return True

    def _do_get(self, event: Any) -> bool:
        self._tear_down(self._channels, self._held.pop(event.lightpath))
        event.succeed()
        return True


def _block_of_one(time: float, pair: int) -> Block:
    return Block(np.array([time]), np.array([np.nan]), np.array([pair]), 0)

"""The events of the control plane: setting a lightpath up, and tearing it down."""

from typing import TYPE_CHECKING, Any, Self

import simpy
from simpy.resources import base

from simpy_rwa.network.channels import Channels
from simpy_rwa.network.network import Network
from simpy_rwa.simulation.traffic.requests import Block

if TYPE_CHECKING:
    from simpy_rwa.simulation.control_plane import ControlPlane

# Nothing ever waits, so these two pass by the queues that Put and Get would join and scan.


class SetUp(base.Put["ControlPlane"]):
    """A request for a lightpath. Its value is the lightpath, or None if it was blocked."""

    def __init__(self, plane: "ControlPlane", block: Block, index: int) -> None:
        simpy.Event.__init__(self, plane._env)
        self.resource, self.proc = plane, self.env.active_process
        self.block, self.index = block, index
        plane._do_put(self)


class TearDown(base.Get["ControlPlane"]):
    def __init__(self, plane: "ControlPlane", lightpath: int | None) -> None:
        simpy.Event.__init__(self, plane._env)
        self.resource, self.proc = plane, self.env.active_process
        self.lightpath = lightpath
        plane._do_get(self)


class Lightpath(int):
    """What a user's request is given: a serial number that knows where the lightpath runs."""

    route: list[str]
    wavelengths: list[int]  # on each link
    dropped = False  # by a failure
    returned = False  # by its request, and not by ``release(lightpath)``

    def lay(self, network: Network, channels: Channels, pair: int, chain: list[int]) -> None:
        links, _, self.wavelengths = channels.describe(chain)
        self.route = network.names_along(network.pairs[pair, 0], links)


class Request(SetUp):
    """A user's request. Leaving its ``with`` block, or cancelling it, frees its lightpath."""

    def __init__(self, plane: "ControlPlane", block: Block) -> None:
        super().__init__(plane, block, 0)
        self.callbacks = _Waiting([self._free_if_abandoned])
        if self.value is not None:
            lightpath = self._value = Lightpath(self.value)
            chain = block.channels[0, : block.hops[0]].tolist()
            lightpath.lay(plane._network, plane._channels, block.pairs[0], chain)
        self._waiting = self.callbacks

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not GeneratorExit:  # the simulation itself is being thrown away
            self.cancel()

    def cancel(self) -> None:
        self.resource.release(self)

    def _free_if_abandoned(self, _: simpy.Event) -> None:
        if self._waiting.interrupted and len(self._waiting) == 1:
            self.cancel()


class _Waiting(list[Any]):
    """An event's callbacks. SimPy takes a process off them only to interrupt it."""

    interrupted = False

    def remove(self, callback: Any) -> None:
        self.interrupted |= isinstance(getattr(callback, "__self__", None), simpy.Process)
        super().remove(callback)

"""The events of the SimPy model. Every use of SimPy's private fields is in this file."""

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import simpy
from simpy.events import NORMAL, EventPriority
from simpy.resources import base

if TYPE_CHECKING:
    from simpy_rwa.simulation.traffic.requests import Block

Process = Generator[simpy.Event, Any, None]
Plane = base.BaseResource[Any, Any]


class Arrival(NamedTuple):
    """A request as the SimPy processes see it. The compiled policy reads it from its block."""

    holding: float
    block: "Block"
    place: int


def trigger_after(
    event: simpy.Event, delay: float, value: object, priority: EventPriority = NORMAL
) -> None:
    """Make an event happen later, as a ``Timeout`` does, though a process already waits for it."""
    event._ok, event._value = True, value
    event.env.schedule(event, priority, delay)


# Nothing ever waits, so these skip the queues of Put and Get, which cost a third of the speed.


class SetUp(base.Put[Plane]):
    """A request for a lightpath. Its value is the lightpath, or None if it was blocked."""

    def __init__(self, plane: Plane, request: Arrival) -> None:
        simpy.Event.__init__(self, plane._env)
        self.resource, self.proc = plane, self.env.active_process
        self.request = request
        plane._do_put(self)


class TearDown(base.Get[Plane]):
    """The release of a lightpath."""

    def __init__(self, plane: Plane, lightpath: int) -> None:
        simpy.Event.__init__(self, plane._env)
        self.resource, self.proc = plane, self.env.active_process
        self.lightpath = lightpath
        plane._do_get(self)


class UserRequest(SetUp):
    """A user's request. Leaving its ``with`` block, or cancelling it, frees its lightpath.

    ``present`` turns the lightpath into what the user is given.
    """

    def __init__(self, plane: Plane, request: Arrival, present: Callable[[int], object]) -> None:
        super().__init__(plane, request)
        self.callbacks = self._waiting = _Waiting([self._free_if_abandoned])
        if self.value is not None:
            self._value = present(self.value)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not GeneratorExit:  # the simulation itself is being thrown away
            self.cancel()

    def cancel(self) -> None:
        self.resource.release(self)  # type: ignore[attr-defined]

    def _free_if_abandoned(self, _: simpy.Event) -> None:
        if self._waiting.interrupted and len(self._waiting) == 1:
            self.cancel()


class _Waiting(list[Any]):
    """An event's callbacks. SimPy takes a process off them only to interrupt it."""

    interrupted = False

    def remove(self, callback: Any) -> None:
        self.interrupted |= isinstance(getattr(callback, "__self__", None), simpy.Process)
        super().remove(callback)

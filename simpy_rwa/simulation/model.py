"""The SimPy model of the network.

A source generates the Poisson arrivals of one pair of nodes. The control plane applies the policy
to each request, and reserves channels for it. A holding process releases them later.
"""

from collections.abc import Callable

import numpy as np
import simpy
from numpy.typing import NDArray
from simpy.resources import base

from simpy_rwa.network.channels import NONE
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.events import Process, SetUp, TearDown, UserRequest
from simpy_rwa.simulation.traffic.arrivals import Arrivals
from simpy_rwa.simulation.user_processes import Damage, UserProcesses


def source(env: simpy.Environment, plane: "ControlPlane", arrivals: Arrivals, pair: int) -> Process:
    """Generate the requests of one pair. A request that is blocked is lost."""
    while True:
        request = yield arrivals.next(pair)
        lightpath = yield SetUp(plane, request)
        if lightpath is not None:
            env.process(hold(env, plane, lightpath, request.holding))


def hold(env: simpy.Environment, plane: "ControlPlane", lightpath: int, holding: float) -> Process:
    """Keep a lightpath for its holding time, and then release it."""
    yield env.timeout(holding)
    yield TearDown(plane, lightpath)


class ControlPlane(base.BaseResource[SetUp, TearDown]):
    """The resource that holds the network's channels.

    A request gets a lightpath at once, or is blocked; nothing ever waits. A process of your own
    uses it like any other SimPy resource::

        with control_plane.request("1", "14") as request:
            lightpath = yield request
            if lightpath is not None:
                yield env.timeout(2.5)
    """

    def __init__(
        self,
        env: simpy.Environment,
        lightpaths: Lightpaths,
        users: UserProcesses,
        check: Callable[[], None],
    ) -> None:
        super().__init__(env, lightpaths.network.channels)
        self._network, self._channels = lightpaths.network, lightpaths.state.channels
        self._set_up, self._tear_down = lightpaths.operations()
        self._users, self._check = users, check

    def _do_put(self, event: SetUp) -> bool:
        """Apply the policy to a request, and reserve the channels that it chooses."""
        lightpath = self._set_up(event.request.block, event.request.place)
        if lightpath == NONE:
            self._check()  # a user's policy that has raised an error blocks every request
        event.succeed(None if lightpath == NONE else lightpath)
        return True

    def _do_get(self, event: TearDown) -> bool:
        """Release the channels of a lightpath."""
        self._tear_down(event.lightpath, event.env.now)
        event.succeed()
        return True

    # The rest is for users' own processes.

    def request(
        self,
        source: object,
        destination: object,
        holding: float = 1.0,
        traffic_class: object = None,
    ) -> UserRequest:
        """Ask for a lightpath between two nodes. Such requests are not counted in the results.

        ``holding`` is only what the policy is told; the lightpath lasts until it is released.
        ``traffic_class`` is the name of one of the scenario's classes, if it has any.
        """
        return self._users.request(self, source, destination, holding, traffic_class)

    def release(self, held: int | UserRequest) -> TearDown:
        """Free a lightpath. Given a request, free whatever that still holds."""
        return self._users.release(self, held)

    def fail(
        self,
        a: object = None,
        b: object = None,
        *,
        line: int | None = None,
        node: object = None,
        risk: object = None,
    ) -> Damage:
        """Cut the link between two nodes, all links of a ``node``, or the group named ``risk``.

        Where several lines join the two nodes it cuts them all, unless ``line`` picks one.
        """
        return self._users.fail(a, b, line, node, risk)

    def repair(
        self,
        a: object = None,
        b: object = None,
        *,
        line: int | None = None,
        node: object = None,
        risk: object = None,
    ) -> None:
        """Undo one ``fail``. A link is up again once each of its failures is repaired."""
        self._users.repair(a, b, line, node, risk)

    @property
    def failed(self) -> list[tuple[str, str]]:
        """The links that are down now, each once."""
        down = self._network.by_span(self._channels.failed) > 0
        return self._network.named(self._network.spans[down])

    @property
    def links(self) -> list[tuple[str, str]]:
        """The ends of each link, in the order of the rows of ``idle``."""
        return self._network.named(self._network.ends)

    @property
    def idle(self) -> NDArray[np.int64]:
        """U(link, wavelength), the idle fibers: a live, read-only array."""
        return self._channels.idle_view()

    @property
    def utilisation(self) -> float:
        """The share of all channels that is in use now."""
        return self._channels.in_use / self._network.channels

"""A user's own rules, behind the same calling convention as ours.

A policy is ``choose(request, routes, channels)``, and returns None to block the request, the index
of a route, or ``(index, wavelength)``. An assignment is ``assign(request, route, channels)``, and
returns a wavelength. A plain function is called back from the engine, and a numba one compiled in.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from simpy_rwa.errors import InputError, quoted
from simpy_rwa.jit.compile import direct
from simpy_rwa.jit.shared import python_rule
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.agents import Agent
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.state import State
from simpy_rwa.policies.user import choices
from simpy_rwa.policies.user.compiling import compiled_assignment, compiled_policy
from simpy_rwa.policies.user.loading import HOOKS, Loaded, load_rules
from simpy_rwa.policies.user.observations import Observer, act, observe
from simpy_rwa.policies.user.views import (
    ChannelView,
    Lightpath,
    Request,
    Route,
    frozen,
    route_along,
)

_NOT_AGAIN = (
    "raised or chose illegally, but not when asked again as plain Python",
    "Remove numba.njit to debug it.",
)


class Adapter:
    """Puts a user's rules into ``state``. An engine cannot unwind, so ``check`` raises for them."""

    def __init__(
        self,
        rules: Rules,
        state: State,
        network: Network,
        table: RouteTable,
        compiling: bool = True,
    ) -> None:
        self._state, self._network, self._table = state, network, table
        self._failure: BaseException | None = None
        self._view = ChannelView(state.channels.idle_view(), frozen(network.fibers))
        self._ends = [(network.nodes[s], network.nodes[d]) for s, d in network.pairs.tolist()]
        self._alive: list[object] = []  # what the addresses in ``state`` lead to
        self._block_all = self._address(lambda pair: 0)
        self._lightpaths: dict[int, Lightpath] = {}
        self._rules = load_rules(rules, state.random)
        for rule in self._rules:
            rule.is_compiled &= compiling
            if rule.role == "policy":
                state.policy = self._policy(rule)
            else:
                state.assignment = self._assignment(rule)

    @property
    def listens(self) -> bool:
        return any(hasattr(rule.instance, hook) for rule in self._rules for hook in HOOKS)

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def set_up(self, entry: int, pair: int, chain: list[int], end: float) -> None:
        links, _, wavelengths = self._state.channels.describe(chain)
        request = Request(*self._ends[pair], self._state.time, max(0.0, end - self._state.time))
        route = route_along(self._network, self._network.pairs[pair, 0], links)
        self._lightpaths[entry] = Lightpath(request, route, tuple(wavelengths))
        self._tell(HOOKS[0], self._lightpaths[entry])

    def released(self, entry: int) -> None:
        self._tell(HOOKS[1], self._lightpaths.pop(entry))

    def _tell(self, hook: str, lightpath: Lightpath) -> None:
        for rule in self._rules:
            if method := getattr(rule.instance, hook, None):
                self._call(rule, lightpath.request, method, lightpath, self._state.time)

    @cached_property
    def _routes(self) -> list[tuple[Route, ...]]:
        network = self._network
        return [
            tuple(route_along(network, path[0], network.links_of(path)) for path in paths)
            for paths in self._table
        ]

    def _address(self, function: Callable[[int], int]) -> int:
        callback, address = python_rule(function)
        self._alive.append(callback)
        return address

    def _policy(self, rule: Loaded) -> int:
        if isinstance(rule.function, Agent):
            observer = Observer(self._network, self._state, rule.function._interface, 1)
            return self._address(partial(self._act, rule, observer))
        self._settle = direct(choices.settle_from_python, self._state, 0, 0, 0)
        routes, fibers = self._routes, self._network.fibers
        address = self._address(partial(self._decide, rule))
        if not rule.is_compiled:
            return address
        every = [route for own in routes for route in own]
        self._alive.append(compiled := compiled_policy(rule, every, self._ends, fibers, address))
        return int(compiled.address)

    def _assignment(self, rule: Loaded) -> int:
        network, segments, pairs = self._network, [], []
        for pair, paths in enumerate(self._table):
            for path in paths:
                inner = [i for i, node in enumerate(path[1:-1], 1) if node in network.converters]
                for start, end in pairwise([0, *inner, len(path) - 1]):
                    links = network.links_of(path[start : end + 1])
                    segments.append(route_along(network, path[start], links))
                    pairs.append(pair)
        address = self._address(lambda number: self._assign(rule, pairs[number], segments[number]))
        if not rule.is_compiled:
            return address
        shown = segments, np.array(pairs), self._ends, network.fibers
        self._alive.append(compiled := compiled_assignment(rule, *shown, address))
        return int(compiled.address)

    def _request(self, pair: int) -> Request:
        return Request(*self._ends[pair], self._state.time, self._state.holding)

    def _call(self, rule: Loaded, request: Request, function: Any, *args: Any) -> Any:
        """None once a rule has failed."""
        try:
            with rule.imports:
                return None if self._failure else function(*args, **rule.arguments)
        except KeyboardInterrupt as interrupt:
            self._stop(interrupt)
        except BaseException as error:
            self._fail(rule, request, rule.raised(error), f"Correct the {rule.role}.")
        return None

    def _decide(self, rule: Loaded, pair: int) -> int:
        request = self._request(pair)
        choice = self._call(rule, request, rule.function, request, self._routes[pair], self._view)
        try:
            hops = self._settle(self._state, pair, *choices.as_pair(choice))
        except TypeError:
            remedy = "Return None, a route's index, or (index, wavelength)."
            return self._fail(rule, request, f"returned {quoted(choice)}", remedy)
        if hops < 0:
            return self._fail(rule, request, f"returned {choice}", self._remedy(hops, pair))
        return self._fail(rule, request, *_NOT_AGAIN) if rule.is_compiled else hops

    def _act(self, rule: Loaded, observer: Observer, pair: int) -> int:
        observe(observer, 0, self._state, pair)
        request, mask = self._request(pair), observer.masks[0].copy()
        action = self._call(rule, request, rule.function, observer.observations[0].copy(), mask)
        action = action.item() if isinstance(action, np.ndarray) and action.size == 1 else action
        if not (choices.is_whole(action) and 0 <= action < len(mask)):
            remedy = f"Return an action from 0 to {len(mask) - 1}."
            return self._fail(rule, request, f"returned {quoted(action)}", remedy)
        if not observer.masks[0, action]:
            remedy = (
                "Its mask rules that out. Give the agent the mask, and the options of its training."
            )
            return self._fail(rule, request, f"returned {action}", remedy)
        return act(observer, self._state, pair, int(action))

    def _assign(self, rule: Loaded, pair: int, route: Route) -> int:
        request = self._request(pair)
        choice = self._call(rule, request, rule.function, request, route, self._view)
        idle = self._view.idle[route.links].min(axis=0)
        if not (choices.is_whole(choice) and 0 <= choice < len(idle) and idle[choice]):
            remedy = f"Return a wavelength that is idle along the route, such as {idle.argmax()}."
            self._fail(rule, request, f"returned {quoted(choice)}", remedy)
        elif rule.is_compiled:
            self._fail(rule, request, *_NOT_AGAIN)
        return int(idle.argmax() if self._failure else choice)  # the engine needs one regardless

    def _remedy(self, code: int, pair: int) -> str:
        busy = choices.ROUTE_FULL, choices.WAVELENGTH_BUSY
        if code in busy and self._state.channels.failed.any():
            return "That is busy, or on a link that is down: choose what is idle, or None."
        routes, wavelengths = len(self._routes[pair]), self._network.wavelengths
        return {
            choices.NO_SUCH_ROUTE: f"Routes count from 0 to {routes - 1}; None blocks.",
            choices.NO_SUCH_WAVELENGTH: f"Wavelengths count from 0 to {wavelengths - 1}.",
            busy[0]: "No wavelength is idle along that route: choose another, or None.",
            busy[1]: "That wavelength is busy on that route: choose another, or None.",
        }[code]

    def _fail(self, rule: Loaded, request: Request, what: str, remedy: str) -> int:
        self._stop(
            InputError(
                f"{rule.title}, for the request from {request.source} to "
                f"{request.destination} at time {request.time:.6f}, {what}. {remedy}"
            )
        )
        return 0

    def _stop(self, failure: BaseException) -> None:
        """Every request is blocked from now on, which is when the SimPy engine checks."""
        self._failure, self._state.policy = self._failure or failure, self._block_all

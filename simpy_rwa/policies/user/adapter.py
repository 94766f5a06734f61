"""A user's own rules, behind the same calling convention as ours.

A policy is ``choose(request, routes, channels)``, and returns None to block the request, the index
of a route, or ``(index, wavelength)``. An assignment is ``assign(request, route, channels)``, and
returns a wavelength. A plain function is called back from the engine, and a numba one compiled in.
On a flexible grid, a wavelength is the first slot of the request's block.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from simpy_rwa.errors import InputError, counted, quoted
from simpy_rwa.jit.compile import direct
from simpy_rwa.jit.shared import python_rule
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.agents import Agent
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.state import State
from simpy_rwa.policies.user import choices
from simpy_rwa.policies.user.compiling import as_constant, compile_in
from simpy_rwa.policies.user.loading import HOOKS, Loaded, load_rules
from simpy_rwa.policies.user.observations import Observer, act, observe
from simpy_rwa.policies.user.views import (
    AnyRequest,
    ChannelView,
    ClassChannelView,
    Lightpath,
    RouteViews,
)

_NOT_AGAIN = (
    "raised or chose illegally, but not when asked again as plain Python",
    "Remove numba.njit to debug it.",
)
_NOT_IN_PYTHON = (
    "raised or chose illegally. Asked again as plain Python, it divides by zero",
    "To debug it, remove numba.njit and guard the division.",
)


def _block(pair: int) -> int:
    return 0


class Adapter:
    """Puts a user's rules into ``state``. An engine cannot unwind, so ``check`` raises for them.

    Without ``compiling``, numba rules are called from Python too, and the adapter can be copied.
    """

    def __init__(
        self,
        rules: Rules,
        state: State,
        network: Network,
        table: RouteTable,
        compiling: bool = True,
    ) -> None:
        self._state, self._views = state, RouteViews(network, table)
        self._failure: BaseException | None = None
        state.channels.idle_view()  # from now on, the channels keep it up to date
        self._alive: list[object] = []  # what the addresses in ``state`` lead to
        self._block_all, _ = python_rule(_block)
        self._rules = load_rules(rules, state.random)
        for rule in self._rules:
            if rule.role == "policy":
                address = state.policy = self._policy(rule)
            else:
                address = state.assignment = self._address(partial(self._assign, rule))
            if rule.checked and compiling:
                rule.is_compiled = True
                self._alive.append(compile_in(rule, state, self._views, address))

    def __getstate__(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name not in ("_view", "_settle")}

    @property
    def listens(self) -> bool:
        return any(hasattr(rule.instance, hook) for rule in self._rules for hook in HOOKS)

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def set_up(self, entry: int, pair: int, kind: int, chain: list[int], end: float) -> None:
        channels, now = self._state.channels, self._state.time
        links, _, wavelengths = channels.describe(chain)
        request = self._views.request(pair, kind, now, max(0.0, end - now))
        route = self._views.along(self._views.network.pairs[pair, 0], links)
        lightpath = Lightpath(request, route, tuple(wavelengths), tuple(channels.widths(chain)))
        for rule in self._rules:
            rule.lightpaths[entry] = lightpath
            self._tell(rule, HOOKS[0], lightpath)

    def released(self, entry: int) -> None:
        for rule in self._rules:
            self._tell(rule, HOOKS[1], rule.lightpaths.pop(entry))

    def _tell(self, rule: Loaded, hook: str, lightpath: Lightpath) -> None:
        if method := getattr(rule.instance, hook, None):
            self._call(rule, lightpath.request, method, lightpath, self._state.time)

    @cached_property
    def _view(self) -> ChannelView | ClassChannelView:
        return self._views.channels(self._state)

    @cached_property
    def _settle(self) -> Callable[[State, int, int, int], int]:
        return direct(choices.settle_from_python, choices.as_compiled(self._state), 0, 0, 0)

    def _address(self, function: Callable[[int], int]) -> int:
        callback, address = python_rule(function)
        self._alive.append(callback)
        return address

    def _policy(self, rule: Loaded) -> int:
        if isinstance(rule.function, Agent):
            observer = Observer(self._views.network, self._state, rule.function._interface, 1)
            grid = choices.as_compiled(self._state)
            kernels = direct(observe, observer, 0, grid, 0), direct(act, observer, grid, 0, 0)
            return self._address(partial(self._act, rule, observer, *kernels))
        if not rule.checked:
            _ = self._settle  # compiled now, so that the run's time is spent simulating
        return self._address(partial(self._decide, rule))

    def _request(self, pair: int) -> AnyRequest:
        state = self._state
        kind = state.request_class if self._views.network.classes.stated else 0  # reading is slow
        return self._views.request(pair, kind, state.time, state.holding)

    def _call(self, rule: Loaded, request: AnyRequest, function: Any, *args: Any) -> Any:
        """Call a rule or one of its methods. Returns None once a rule has failed."""
        arguments, unlike = rule.arguments, rule.checked and rule.has_own_arithmetic
        if rule.checked and unlike and not rule.is_compiled:
            function = rule.checked.jitted
            arguments = {name: as_constant(x) for name, x in arguments.items()}
        try:
            with rule.imports:
                return None if self._failure else function(*args, **arguments)
        except KeyboardInterrupt as interrupt:
            self._stop(interrupt)
        except BaseException as error:
            if unlike and rule.is_compiled and isinstance(error, ZeroDivisionError):
                self._fail(rule, request, *_NOT_IN_PYTHON)
            self._fail(rule, request, rule.raised(error), f"Correct the {rule.role}.")
        return None

    def _decide(self, rule: Loaded, pair: int) -> int:
        request, routes = self._request(pair), self._views.by_pair[pair]
        choice = self._call(rule, request, rule.function, request, routes, self._view)
        try:
            hops = self._settle(self._state, pair, *choices.as_pair(choice))
        except TypeError:
            remedy = "Return None, a route's index, or (index, wavelength)."
            return self._fail(rule, request, f"returned {quoted(choice)}", remedy)
        if hops < 0:
            return self._fail(rule, request, f"returned {choice}", self._remedy(hops, pair, choice))
        return self._fail(rule, request, *_NOT_AGAIN) if rule.is_compiled else hops

    def _act(self, rule: Loaded, observer: Observer, show: Any, carry_out: Any, pair: int) -> int:
        show(observer, 0, self._state, pair)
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
        return int(carry_out(observer, self._state, pair, int(action)))

    def _assign(self, rule: Loaded, segment: int) -> int:
        pair, route = self._views.segments[segment]
        request = self._request(pair)
        choice = self._call(rule, request, rule.function, request, route, self._view)
        idle = self._view.room(route).min(axis=0)
        if not (choices.is_whole(choice) and 0 <= choice < len(idle) and idle[choice]):
            remedy = f"Return a wavelength that is idle along the route, such as {idle.argmax()}."
            if self._views.network.classes.slotted:
                block = counted(self._view.width(route), "slot")
                remedy = f"The request needs a block of {block}, idle on one fiber of each link. "
                remedy += f"Return one of channels.starts(route), such as {idle.argmax()}."
            self._fail(rule, request, f"returned {quoted(choice)}", remedy)
        elif rule.is_compiled:
            self._fail(rule, request, *_NOT_AGAIN)
        return int(idle.argmax() if self._failure else choice)  # the engine needs one regardless

    def _remedy(self, code: int, pair: int, choice: Any) -> str:
        busy = choices.ROUTE_FULL, choices.WAVELENGTH_BUSY
        if self._views.network.classes.slotted and code != choices.NO_SUCH_ROUTE:
            return self._remedy_on_slots(pair, *choices.as_pair(choice))
        if code in busy and self._state.channels.failed.any():
            return "That is busy, or on a link that is down: choose what is idle, or None."
        routes, wavelengths = len(self._views.by_pair[pair]), self._views.network.wavelengths
        return {
            choices.NO_SUCH_ROUTE: f"Routes count from 0 to {routes - 1}; None blocks.",
            choices.NO_SUCH_WAVELENGTH: f"Wavelengths count from 0 to {wavelengths - 1}.",
            busy[0]: "No wavelength is idle along that route: choose another, or None.",
            busy[1]: "That wavelength is busy on that route: choose another, or None.",
        }[code]

    def _remedy_on_slots(self, pair: int, index: int, start: int) -> str:
        route, slots = self._views.by_pair[pair][index], self._views.network.wavelengths
        if not (width := self._view.width(route)):
            return "That route is out of reach, so its width is 0: choose another, or None."
        block, remedy = counted(width, "slot"), "choose from channels.starts(route), or None."
        if self._state.channels.failed[route.links].any():
            return "A link of that route is down: choose another, or None."
        if start == choices.ANY:
            return f"That route has no room for a block of {block}: choose another, or None."
        if not 0 <= start <= slots - width:
            return f"A block of {block} from there is not within slots 0 to {slots - 1}: {remedy}"
        hop = int(self._view.room(route)[:, start].argmin())
        block, (a, b) = counted(self._view.widths(route)[hop], "slot"), route.nodes[hop : hop + 2]
        return f"No fiber from {a} to {b} has an idle block of {block} from there: {remedy}"

    def _fail(self, rule: Loaded, request: AnyRequest, what: str, remedy: str) -> int:
        several = len(self._views.classes) > 1
        kind = f" of class {quoted(request.traffic_class)}" if several else ""
        self._stop(
            InputError(
                f"{rule.title}, for the request{kind} from {request.source} to "
                f"{request.destination} at time {request.time:.6f}, {what}. {remedy}"
            )
        )
        return 0

    def _stop(self, failure: BaseException) -> None:
        """Every request is blocked from now on, which is when the SimPy engine checks."""
        self._failure, self._state.policy = self._failure or failure, self._block_all.address

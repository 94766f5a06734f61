"""A user's own policy, behind the same calling convention as ours.

The user writes ``choose(request, routes, channels)``, and returns None to block the request, the
index of a route, or ``(index, wavelength)``. A plain function is called back from the engine. A
numba function is compiled into it, and falls back to the plain path only to explain a failure.
"""

import numbers
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted, overload

from simpy_rwa.errors import InputError, quoted
from simpy_rwa.jit.compile import direct, inline, kernel
from simpy_rwa.jit.shared import call, python_rule, read_only
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import OwnPolicy
from simpy_rwa.policies.measures import routes_of, segments_of, steps_of
from simpy_rwa.policies.own.loading import Imports, load_function
from simpy_rwa.policies.route_first import fits, take
from simpy_rwa.policies.state import RULE, State

_BLOCK = _ANY = -(2**62)  # in place of a route, and of a wavelength
_NO_SUCH_ROUTE, _NO_SUCH_WAVELENGTH, _ROUTE_FULL, _WAVELENGTH_BUSY, _RAISED = range(-1, -6, -1)


class Request(NamedTuple):
    source: str
    destination: str
    time: float
    holding: float


class Route(NamedTuple):
    nodes: Any  # names, from the source on
    links: Any  # rows of ``channels.idle``
    hops: int
    km: float  # NaN if a length is unknown


class ChannelView(NamedTuple):
    idle: Any  # idle fibers, by link and wavelength
    fibers: Any  # by link


@inline
def _settle(state: State, pair: int, index: int, wavelength: int) -> int:
    """Decide as the user chose. Returns the hops, or a negative code for what is wrong."""
    if index == _BLOCK:
        return 0
    routes = routes_of(state, pair)
    if not 0 <= index < len(routes):
        return _NO_SUCH_ROUTE
    route = routes.start + index
    if wavelength == _ANY:
        return take(state, route) if fits(state, route) else _ROUTE_FULL
    if not 0 <= wavelength < state.channels.wavelengths:
        return _NO_SUCH_WAVELENGTH
    hops = 0
    for segment in segments_of(state, route):
        for step in steps_of(state, segment):
            state.path[hops], state.colours[hops] = state.routes.links[step], wavelength
            if state.channels.idle[state.path[hops], wavelength] == 0:
                return _WAVELENGTH_BUSY
            hops += 1
    return hops


@kernel
def _settle_from_python(state: State, pair: int, index: int, wavelength: int) -> int:
    return _settle(state, pair, index, wavelength)


def _as_pair(choice: Any) -> tuple[int, int]:
    """A choice as (route, wavelength)."""
    if choice is None:
        return _BLOCK, _ANY
    parts = choice if type(choice) in (tuple, list) and len(choice) == 2 else (choice, _ANY)
    if not all(isinstance(x, numbers.Integral) and not isinstance(x, bool) for x in parts):
        raise TypeError
    route, wavelength = (max(-(2**62), min(int(x), 2**62)) for x in parts)
    return route, wavelength


@overload(_as_pair)
def _as_pair_compiled(choice):  # type: ignore[no-untyped-def]  # numba compares the signatures
    kind = getattr(choice, "type", choice)  # of an Optional
    parts = kind if isinstance(kind, numba.types.BaseTuple) else ()
    if isinstance(kind, numba.types.NoneType):
        return lambda choice: (_BLOCK, _ANY)
    if isinstance(kind, numba.types.Integer):
        return lambda choice: (_BLOCK, _ANY) if choice is None else (np.int64(choice + 0), _ANY)
    if len(parts) == 2 and all(isinstance(part, numba.types.Integer) for part in parts):
        widened = numba.njit((kind,))(lambda pair: (np.int64(pair[0]), np.int64(pair[1])))
        return lambda choice: (_BLOCK, _ANY) if choice is None else widened(choice)
    raise numba.TypingError(
        f"it returns {choice}, not None, a route's index or (index, wavelength)"
    )


def _frozen(array: Any) -> Any:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


class Adapter:
    """Puts a user's policy into ``state``. An engine cannot unwind, so ``check`` raises for it."""

    def __init__(self, own: OwnPolicy, state: State, network: Network, table: RouteTable) -> None:
        self._own, self._state, self._network = own, state, network
        self._failure: BaseException | None = None
        self._view = ChannelView(state.channels.idle_view(), _frozen(network.fibers))
        self._ends = [(network.nodes[s], network.nodes[d]) for s, d in network.pairs.tolist()]
        self._routes = [tuple(map(self._route, paths)) for paths in table]
        self._settle = direct(_settle_from_python, state, 0, 0, 0)
        self._imports = Imports(own.file) if own.given is None else nullcontext()
        with self._imports:
            function = load_function(own)
        self._function = getattr(function, "py_func", function)
        self._is_compiled = is_jitted(function)
        self._callback, state.policy = python_rule(self._decide)
        if self._is_compiled:
            self._compiled = self._compile(state.policy)
            state.policy = self._compiled.address

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def _route(self, path: tuple[int, ...]) -> Route:
        network, links = self._network, self._network.links_of(path)
        names = [network.nodes[node] for node in path]
        return Route(_frozen(names), _frozen(links), len(links), float(network.km[links].sum()))

    def _decide(self, pair: int) -> int:
        if self._failure:
            return 0
        request = Request(*self._ends[pair], self._state.time, self._state.holding)
        try:
            with self._imports:
                choice = self._function(request, self._routes[pair], self._view)
        except KeyboardInterrupt as interrupt:
            self._failure = interrupt
            return 0
        except BaseException as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" on line {f.lineno}" for f in frames if f.filename == self._own.file]
            what = f"raised {type(error).__name__}{lines[-1] if lines else ''}: {error}"
            return self._fail(request, what, "Correct the policy.")
        try:
            hops = self._settle(self._state, pair, *_as_pair(choice))
        except TypeError:
            remedy = "Return None, a route's index, or (index, wavelength)."
            return self._fail(request, f"returned {quoted(choice)}", remedy)
        if hops < 0:
            return self._fail(request, f"returned {choice}", self._remedy(hops, pair))
        if self._is_compiled:
            what = "raised or chose illegally, but not when asked again as plain Python"
            return self._fail(request, what, "Remove numba.njit to debug it.")
        return hops

    def _remedy(self, code: int, pair: int) -> str:
        if code in (_ROUTE_FULL, _WAVELENGTH_BUSY) and self._state.channels.failed.any():
            return "That is busy, or on a link that is down: choose what is idle, or None."
        return {
            _NO_SUCH_ROUTE: f"Routes count from 0 to {len(self._routes[pair]) - 1}; None blocks.",
            _NO_SUCH_WAVELENGTH: f"Wavelengths count from 0 to {self._network.wavelengths - 1}.",
            _ROUTE_FULL: "No wavelength is idle along that route: choose another, or None.",
            _WAVELENGTH_BUSY: "That wavelength is busy on that route: choose another, or None.",
        }[code]

    def _fail(self, request: Request, what: str, remedy: str) -> int:
        self._failure = InputError(
            f"policy {self._own.name}, for the request from {request.source} to "
            f"{request.destination} at time {request.time:.6f}, {what}. {remedy}"
        )
        return 0

    def _compile(self, explain: int) -> Any:
        # Compiled again with bounds checks, so that a wrong index is an error and not a number.
        choose: Callable[..., Any] = numba.njit(boundscheck=True)(self._function)
        routes = [route for routes in self._routes for route in routes]
        names = np.concatenate([route.nodes for route in routes])
        links = np.concatenate([route.links for route in routes])
        first = np.cumsum([0] + [route.hops for route in routes])
        km = np.array([route.km for route in routes])
        ends, fibers = np.array(self._ends), self._network.fibers

        @numba.njit
        def ask(state: State, pair: int) -> int:
            candidates = [
                Route(
                    names[first[r] + r : first[r + 1] + r + 1],
                    links[first[r] : first[r + 1]],
                    first[r + 1] - first[r],
                    km[r],
                )
                for r in routes_of(state, pair)
            ]
            request = Request(ends[pair, 0], ends[pair, 1], state.time, state.holding)
            view = ChannelView(
                read_only(state.channels.wide[:, : state.channels.wavelengths]), fibers
            )
            index, wavelength = _as_pair(choose(request, candidates, view))
            return _settle(state, pair, index, wavelength)

        def policy(state: State, pair: int) -> int:
            try:
                hops = ask(state, pair)
            except Exception:
                hops = _RAISED
            return hops if hops >= 0 else int(call(explain, state, pair))

        try:
            return numba.cfunc(RULE)(policy)
        except NumbaError as error:
            lines = [line for line in str(error).splitlines() if line.strip()]
            detail = "\n  ".join([line for line in lines if not line.startswith("Failed in")][:10])
            raise InputError(
                f"policy {self._own.name} does not compile. Correct it, or remove numba.njit "
                f"to run it as plain Python. numba says:\n  {detail}"
            ) from None

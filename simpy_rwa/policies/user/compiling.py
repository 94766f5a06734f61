"""Compile a user's numba function into the engines.

The code holds the rule's parameters, and nothing of a point: it reads the routes and the generator
from ``Tables``. So it is compiled once in a process, for each kind of scenario: plain, with classes
of one slot, or on a flexible grid. If it raises or makes an illegal choice, it is called again as
plain Python, to explain the error.
"""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.core.errors import NumbaError
from numba.core.imputils import lower_constant
from numba.extending import intrinsic
from numpy.typing import NDArray

from simpy_rwa.errors import InputError
from simpy_rwa.jit.shared import Shared, array, at, call, integer, read_only, seen_as
from simpy_rwa.policies.measures import routes_of
from simpy_rwa.policies.rule_parameters import parameters_of
from simpy_rwa.policies.state import ON_SLOTS, RULE, State
from simpy_rwa.policies.user.checking import checking
from simpy_rwa.policies.user.choices import ANY, RAISED, WAVELENGTH_BUSY, as_pair, is_usable, settle
from simpy_rwa.policies.user.loading import Loaded
from simpy_rwa.policies.user.views import (
    ChannelView,
    ClassChannelView,
    ClassRequest,
    ClassRoute,
    Request,
    Route,
    RouteViews,
)

# Python never calls these, and the wrappers for that are slow to compile.
_inner = partial(numba.njit, no_cpython_wrapper=True, no_cfunc_wrapper=True)
_GENERATOR = numba.typeof(np.random.default_rng(0))
_BITS = numba.typeof(np.random.PCG64(0))
_HOOKS = ("state", "next_uint64", "next_uint32", "next_double")
_LETTERS = 16  # of a name. Their number is part of a type, so most networks share this one


class Tables(Shared):
    """What a compiled rule is shown of one point: routes for a policy, and else their segments."""

    names: NDArray[np.uint32] = array(np.uint32)  # the letters of the nodes along each route
    ends: NDArray[np.uint32] = array(np.uint32)  # and of the two nodes of each pair
    links: NDArray[np.int64] = array(np.int64)
    first: NDArray[np.int64] = array(np.int64)  # link of each route, and one past the last
    km: NDArray[np.float64] = array(np.float64)
    pairs: NDArray[np.int64] = array(np.int64)  # of each route
    fibers: NDArray[np.int64] = array(np.int64)
    ranges: NDArray[np.int64] = array(np.int64)  # beside ``links``; only with classes
    classes: NDArray[np.uint32] = array(np.uint32)  # the letters of their names
    gbps: NDArray[np.float64] = array(np.float64)  # of each class
    hooks: NDArray[np.int64] = array(np.int64)  # the addresses of the rule's generator
    explain: int = integer()  # address of the same rule as plain Python

    def __init__(self, rule: Loaded, views: RouteViews, explain: int) -> None:
        super().__init__()
        if rule.role == "policy":
            shown = [(pair, route) for pair, own in enumerate(views.by_pair) for route in own]
        else:
            shown = views.segments
        pairs, routes = zip(*shown, strict=True)
        classes, gbps = zip(*views.classes, strict=True)
        longest = max(map(len, [*views.network.nodes, *classes]))
        self.text = np.dtype(f"U{-(-longest // _LETTERS) * _LETTERS}")
        self.names = np.concatenate([x.nodes for x in routes], dtype=self.text).view(np.uint32)
        self.ends = np.array(views.ends, dtype=self.text).ravel().view(np.uint32)
        self.links = np.concatenate([route.links for route in routes])
        self.first = np.cumsum([0] + [route.hops for route in routes])
        self.km, self.pairs = np.array([route.km for route in routes]), np.array(pairs)
        self.fibers, self.explain = views.network.fibers, explain
        if views.network.classes.stated:
            self.ranges = np.concatenate([route.ranges for route in routes])
            self.classes, self.gbps = np.array(classes, self.text).view(np.uint32), np.array(gbps)
        for generator in filter(_is_generator, rule.arguments.values()):
            self.hooks = np.array(_hooks(generator))


_TABLES = Tables._numba_type_


def compile_in(rule: Loaded, state: State, views: RouteViews, explain: int) -> object:
    """Make a numba rule the policy or the assignment of ``state``. Keep the result alive."""
    assert rule.checked
    tables, known = Tables(rule, views, explain), rule.checked.compiled
    fixed = {name: "own" if _is_generator(x) else [x] for name, x in rule.arguments.items()}
    kind = tables.text, views.network.classes.stated, views.network.classes.slotted
    if (key := (rule.role, *kind, repr(fixed))) not in known:
        with checking():
            known[key] = _compiled(rule, *kind)
    if rule.role == "policy":
        state.policy, state.policy_tables = known[key].address, tables.address
    else:
        state.assignment, state.assignment_tables = known[key].address, tables.address
    return tables


def as_constant(value: Any) -> Any:
    """A parameter as a compiled rule gets it. numba holds arrays and tuples, and not lists."""
    if not isinstance(value, list):
        return value
    if all(isinstance(x, int | float) for x in value):
        return np.array(value)
    return tuple(map(as_constant, value))


def _is_generator(value: object) -> bool:
    return isinstance(value, np.random.Generator)


def _hooks(generator: np.random.Generator) -> list[int | None]:
    hooks = generator.bit_generator.ctypes
    return [ctypes.cast(getattr(hooks, name), ctypes.c_void_p).value for name in _HOOKS]


def _emit_generator(context: Any, builder: Any, hooks: list[Any]) -> Any:
    """numba takes a generator only as an argument from Python, and an engine has none to pass."""
    bits = cgutils.create_struct_proxy(_BITS)(context, builder)
    bits.state = bits.state_address = hooks[0]
    for name, address in zip(_HOOKS[1:], hooks[1:], strict=True):
        setattr(bits, f"fnptr_{name}", address)
    result = cgutils.create_struct_proxy(_GENERATOR)(context, builder)
    result.bit_generator = bits._getvalue()
    return result._getvalue()


@lower_constant(numba.types.NumPyRandomGeneratorType)
def _global_generator(context: Any, builder: Any, kind: Any, generator: np.random.Generator) -> Any:
    places = (context.add_dynamic_addr(builder, x, "generator") for x in _hooks(generator))
    return _emit_generator(context, builder, [builder.ptrtoint(x, cgutils.intp_t) for x in places])


@intrinsic
def _generator_at(_: Any, hooks: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(hooks)(context, builder, args[0]).data
        places = [builder.load(cgutils.gep(builder, data, i)) for i in range(len(_HOOKS))]
        return _emit_generator(context, builder, places)

    return _GENERATOR(hooks), emit


def _caller(rule: Loaded) -> Any:
    """A function that calls the rule with its parameters."""
    assert rule.checked
    jitted = rule.checked.jitted
    # Inlined, it would lose its options.
    options = {k: x for k, x in jitted.targetoptions.items() if k not in ("inline", "nopython")}
    function = _inner(jitted.py_func, locals=jitted.locals, **options)
    later = parameters_of(jitted.py_func)[3:]
    while later and later[-1].name not in rule.arguments:
        later.pop()
    extra = tuple(as_constant(rule.arguments.get(x.name, x.default)) for x in later)
    for place, parameter in enumerate(later):
        if _is_generator(rule.arguments.get(parameter.name)):
            return _caller_with_generator(function, extra[:place], extra[place + 1 :])
    return _inner(lambda tables, request, shown, view: function(request, shown, view, *extra))


def _caller_with_generator(function: Any, before: Any, after: Any) -> Any:
    def caller(tables: Tables, request: Request, shown: Any, view: ChannelView) -> Any:
        extra = before + (_generator_at(tables.hooks),) + after  # noqa: RUF005
        return function(request, shown, view, *extra)

    return _inner(caller)


def _compiled(rule: Loaded, text: np.dtype[Any], classed: bool, slotted: bool) -> Any:
    """numba drops the branches that ``classed`` rules out, before it looks at their types."""
    caller, is_policy = _caller(rule), rule.role == "policy"
    grid = ON_SLOTS if slotted else State._numba_type_

    @_inner
    def route(tables: Tables, r: int) -> Any:
        start, end = tables.first[r], tables.first[r + 1]
        names = read_only(tables.names.view(text)[start + r : end + r + 1])
        links, hops, km = read_only(tables.links[start:end]), end - start, tables.km[r]
        if classed:
            return ClassRoute(names, links, hops, km, read_only(tables.ranges[start:end]))
        return Route(names, links, hops, km)

    @_inner
    def ask(state: State, tables: Tables, pair: int, shown: Any) -> Any:
        ends = tables.ends.view(text)
        source, destination, fibers = ends[2 * pair], ends[2 * pair + 1], read_only(tables.fibers)
        idle = read_only(state.channels.wide[:, : state.channels.wavelengths])
        if classed:
            name, gbps = (
                tables.classes.view(text)[state.request_class],
                tables.gbps[state.request_class],
            )
            of_class = ClassRequest(source, destination, state.time, state.holding, name, gbps)
            return caller(tables, of_class, shown, ClassChannelView(idle, fibers, state))
        request = Request(source, destination, state.time, state.holding)
        return caller(tables, request, shown, ChannelView(idle, fibers))

    def choose(state: State, tables: Tables, pair: int) -> int:
        routes = [route(tables, r) for r in routes_of(state, pair)]
        index, wavelength = as_pair(ask(state, tables, pair, routes))
        return settle(seen_as(state, grid), pair, index, wavelength)

    def assign(state: State, tables: Tables, segment: int) -> int:
        shown = route(tables, segment)
        wavelength, second = as_pair(ask(state, tables, tables.pairs[segment], shown))
        exists = second == ANY and 0 <= wavelength < state.channels.wavelengths
        idle = exists and is_usable(seen_as(state, grid), segment, wavelength)
        return wavelength if idle else WAVELENGTH_BUSY

    decide: Callable[[State, Tables, int], int] = _inner(choose if is_policy else assign)

    def guarded(state: State, number: int) -> int:
        tables = at(state.policy_tables if is_policy else state.assignment_tables, _TABLES)
        try:
            result = decide(state, tables, number)
        except Exception:
            result = RAISED
        return result if result >= 0 else int(call(tables.explain, state, number))

    try:
        return numba.cfunc(RULE)(guarded)
    except (NumbaError, NotImplementedError, ValueError) as error:
        lines = [line for line in str(error).splitlines() if line.strip()]
        detail = "\n  ".join([line for line in lines if not line.startswith("Failed in")][:10])
        raise InputError(
            f"{rule.title} does not compile. Correct it, or remove numba.njit "
            f"to run it as plain Python. numba says:\n  {detail}"
        ) from None

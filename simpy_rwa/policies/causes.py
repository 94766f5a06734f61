"""Why a request was blocked, judged by its candidates: its pair's routes, or else all paths."""

from simpy_rwa.jit.compile import inline, inline_except
from simpy_rwa.jit.lanes import count_bits
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.spectrum import search_fiber
from simpy_rwa.policies.measures import routes_of, run_of, segments_of, steps_of
from simpy_rwa.policies.route_first import fits
from simpy_rwa.policies.slots import width_of
from simpy_rwa.policies.state import ON_SLOTS, State

NO_CHANNEL = 0  # every candidate had a full, or failed, link
NO_WAVELENGTH = 1  # some had room on every link, but nowhere in common
REFUSED = 2  # a candidate could have carried it
NO_BACKUP = 3  # the policy found a lightpath, and protection no backup for it
FRAGMENTED = 4  # some had enough idle slots on a fiber of every link, but not side by side
NO_ROUTE_IN_REACH = 5

# The best that a link, or a route, has to offer a request; and the cause if none has better.
_TOO_FAR, _NOTHING, _SCATTERED, _BLOCK = range(4)
_CAUSES = (NO_ROUTE_IN_REACH, NO_CHANNEL, FRAGMENTED, NO_WAVELENGTH)


def _offer_of_slots(state: State, link: int, width: int) -> int:
    spectrum, best = state.channels.spectrum, _TOO_FAR if width == OUT_OF_REACH else _NOTHING
    for fiber in range(state.channels.fibers[link] if width <= state.channels.wavelengths else 0):
        search_fiber(spectrum, link, fiber, width)
        idle = 0
        for word in range(spectrum.words):
            if spectrum.on_fiber[word]:
                return _BLOCK
            idle += count_bits(spectrum.masks[link, fiber, word])
        best = _SCATTERED if idle >= width else best
    return best


@inline_except(ON_SLOTS, _offer_of_slots)
def _offer(state: State, link: int, width: int) -> int:
    return _BLOCK if state.channels.idle_total[link] else _NOTHING


def among_routes(state: State, pair: int) -> int:
    best = _TOO_FAR if len(routes_of(state, pair)) else _NOTHING
    for route in routes_of(state, pair):
        worst = _BLOCK
        for segment in segments_of(state, route):
            width = width_of(state, segment)
            for step in steps_of(state, segment):
                worst = min(worst, _offer(state, state.routes.links[step], width))
        if worst == _BLOCK and fits(state, route):
            return REFUSED
        best = max(best, worst)
    return _CAUSES[best]


def among_paths(state: State, pair: int) -> int:
    if state.layers.found:
        return REFUSED
    for least in range(_BLOCK, _NOTHING, -1):
        if _is_joined(state, pair, least):
            return _CAUSES[least]
    return NO_CHANNEL


@inline
def _is_joined(state: State, pair: int, least: int) -> bool:
    """Whether the pair has a path on which every link offers at least that."""
    layers, width = state.layers, state.widths[state.request_class, 0]
    queue, seen = layers.queue, layers.queued
    queue[0] = layers.pairs[pair, 0]
    seen[queue[0]] = start = end = 1
    while start <= end and not seen[layers.pairs[pair, 1]]:
        for arc in run_of(layers.first_arc, queue[start - 1]):
            if not seen[layers.head[arc]] and _offer(state, layers.link_out[arc], width) >= least:
                queue[end], seen[layers.head[arc]] = layers.head[arc], 1
                end += 1
        start += 1
    joined = seen[layers.pairs[pair, 1]] != 0
    for place in range(end):
        seen[queue[place]] = 0
    return bool(joined)

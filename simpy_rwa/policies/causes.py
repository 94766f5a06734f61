"""Why a request was blocked, judged by its candidates: its pair's routes, or else all paths."""

from simpy_rwa.policies.measures import routes_of, run_of, segments_of, steps_of
from simpy_rwa.policies.route_first import fits
from simpy_rwa.policies.state import State

NO_CHANNEL = 0  # every candidate had a full, or failed, link
NO_WAVELENGTH = 1  # some had none, but no wavelength was idle along it: converters would have done
REFUSED = 2  # a candidate could have carried it
NO_BACKUP = 3  # the policy found a lightpath, and protection no backup for it


def among_routes(state: State, pair: int) -> int:
    cause = NO_CHANNEL
    for route in routes_of(state, pair):
        open_ = True
        for segment in segments_of(state, route):
            for step in steps_of(state, segment):
                open_ &= state.channels.idle_total[state.routes.links[step]] > 0
        if open_:
            if fits(state, route):
                return REFUSED
            cause = NO_WAVELENGTH
    return cause


def among_paths(state: State, pair: int) -> int:
    layers = state.layers
    if layers.found:
        return REFUSED
    queue, seen = layers.queue, layers.queued
    queue[0] = layers.pairs[pair, 0]
    seen[queue[0]] = start = end = 1
    while start <= end and not seen[layers.pairs[pair, 1]]:
        for arc in run_of(layers.first_arc, queue[start - 1]):
            if state.channels.idle_total[layers.link_out[arc]] and not seen[layers.head[arc]]:
                queue[end], seen[layers.head[arc]] = layers.head[arc], 1
                end += 1
        start += 1
    cause = NO_WAVELENGTH if seen[layers.pairs[pair, 1]] else NO_CHANNEL
    for place in range(end):
        seen[queue[place]] = 0
    return cause

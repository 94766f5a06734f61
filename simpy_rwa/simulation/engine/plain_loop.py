"""The compiled engine's plain loop: it serves the same requests as SimPy, without processes.

A lightpath is just its first channel here, and departures need no order. That makes it a quarter
faster than the ordered loop.
"""

from collections.abc import Callable, Iterable

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.shared import prefetch
from simpy_rwa.network.channels import NONE, release
from simpy_rwa.policies.state import State
from simpy_rwa.simulation.engine.departures import Departures, open_calendar, schedule
from simpy_rwa.simulation.engine.serving import offer
from simpy_rwa.simulation.traffic.requests import Block

_CACHED_HOPS = 500_000  # of a route table; a larger one is read from memory


def run_plain(state: State, blocks: Iterable[Block], check: Callable[[], None]) -> None:
    """Serve every request of ``blocks``. ``check`` raises if the policy has failed."""
    departures = Departures(len(state.channels.following))
    for block in blocks:
        departures.make_room(block)
        _serve_block(state, block, departures)
        check()


@inline
def _look_ahead(state: State, block: Block, departures: Departures, index: int) -> None:
    """A pair's routes are four look-ups away, so start one for each of the next requests."""
    routes, pairs = state.routes, block.pairs
    prefetch(routes.first_route, pairs[index + 4])
    route = routes.first_route[pairs[index + 3]]
    prefetch(routes.first_segment, route)
    prefetch(routes.hops, route)
    prefetch(routes.first_link, routes.first_segment[routes.first_route[pairs[index + 2]]])
    step = routes.first_link[routes.first_segment[routes.first_route[pairs[index + 1]]]]
    for line in range(3):
        prefetch(routes.links, step + 16 * line)
    ending = departures.before[index + 1]
    prefetch(departures.ends, ending)
    prefetch(departures.behind, ending)
    prefetch(state.channels.following, ending)


@kernel
def _serve_block(state: State, block: Block, departures: Departures) -> None:
    open_calendar(departures, block)
    large = len(state.routes.links) > _CACHED_HOPS
    for index in range(len(block.times)):
        if large and index + 4 < len(block.times):
            _look_ahead(state, block, departures, index)
        lightpath = departures.before[index]
        while lightpath != NONE:
            release(state.channels, lightpath, departures.ends[lightpath])
            lightpath = departures.behind[lightpath]
        lightpath = offer(state, block, index)
        if lightpath != NONE:
            schedule(departures, block, lightpath, block.times[index] + block.holdings[index])

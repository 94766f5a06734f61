"""Max-Sum and relative capacity loss: take the least from the other pairs' routes.

Taking (route p, wavelength w) lowers b_q(w) of a watched route q by one, if a link that q shares
with p is q's bottleneck at w. Max-Sum takes the least Σ weight(q) × that loss. RCL divides each
term by Σ b_q(w) over the wavelengths.
"""

from math import inf
from typing import Any

import numpy as np

from simpy_rwa.jit import lanes
from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import filled, load, lowest_bit, minimum, total, where
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.network import Network
from simpy_rwa.policies.assignments import least
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.measures import along, bands, is_barred, routes_of, run_of, steps_of
from simpy_rwa.policies.route_first import take_wavelength
from simpy_rwa.policies.state import ELSEWHERE, TIE, State, Watched


def set_up(state: State, network: Network, rules: Rules, _: float) -> None:
    state.watched = Watched(network)


@inline
def _loss(state: State, route: int, band: int, relative: bool, enough: float) -> Any:
    """For a band of wavelengths; inf where not available. It may stop once all are past ``enough``.

    Without converters a route is one segment, so the two have the same number.
    """
    watched, links = state.watched, state.routes.links
    loss = where(along(state, route, band)[0] > 0, filled(0.0), inf)
    watched.turn += 1
    for step in steps_of(state, route):
        watched.elsewhere[links[step]] = 0
    for step in steps_of(state, route):
        for place in run_of(watched.first_crossing, links[step]) if loss < enough else range(0):
            other = watched.crossing[place]
            if watched.seen[other] != watched.turn:
                watched.seen[other] = watched.turn
                bottleneck, shared = _bottlenecks(state, other, band)
                weight = watched.weights[other] / (_capacity(state, other) if relative else 1)
                loss += where(shared == bottleneck, filled(weight), 0.0)
    for step in steps_of(state, route):
        watched.elsewhere[links[step]] = ELSEWHERE
    return loss


@inline
def _bottlenecks(state: State, other: int, band: int) -> tuple[Any, Any]:
    """The least U on a watched route, and on just its links that the route in hand shares."""
    routes = state.watched.routes
    bottleneck = shared = filled(np.int16(ELSEWHERE))
    for step in run_of(routes.first_link, other):
        idle = load(state.channels.idle, routes.links[step], band)
        bottleneck = minimum(bottleneck, idle)
        shared = minimum(shared, idle + state.watched.elsewhere[routes.links[step]])
    return bottleneck, shared


@inline
def _capacity(state: State, other: int) -> int:
    lightpaths = 0
    for band in bands(state):
        lightpaths += total(_bottlenecks(state, other, band)[0])
    return max(lightpaths, 1)


def _max_sum(state: State, segment: int, band: int) -> Any:
    return _loss(state, segment, band, False, inf)


def _rcl(state: State, segment: int, band: int) -> Any:
    return _loss(state, segment, band, True, inf)


max_sum, rcl = least(_max_sum), least(_rcl)


def max_sum_policy(state: State, pair: int) -> int:
    """Route and wavelength together; then fewer hops, the earlier route, the lowest wavelength."""
    best, best_route, wavelength = inf, NONE, 0
    for route in routes_of(state, pair):
        for band in range(0) if is_barred(state, route) else bands(state):
            losses = _loss(state, route, band, False, best * (1 + 2 * TIE) + 1e-300)
            loss = lanes.least(losses)
            shorter = (
                best_route != NONE and state.routes.hops[route] < state.routes.hops[best_route]
            )
            if loss * (1 + TIE) < best or (shorter and loss <= best * (1 + TIE)):
                best, best_route = loss, route
                wavelength = band + lowest_bit(losses <= loss * (1 + TIE))
    return 0 if best_route == NONE else take_wavelength(state, best_route, wavelength)

"""Refusing a target blocking that the requests out of reach already exceed."""

import numpy as np

from simpy_rwa.errors import InputError, counted
from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import least_ranges, share_out_of_reach, usable_widths
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable


def check_reach(network: Network, routes: RouteTable, blocking: float, who: str, way: str) -> None:
    """``who`` names the algorithm, and ``way`` is a last remedy, such as "give the loads"."""
    ranges = route_ranges(network, routes)
    if (share := share_out_of_reach(network, ranges)) < blocking * (1 - 1e-9):
        return
    too_far = (usable_widths(network)[network.classes.shares > 0] == 0).any(axis=0)
    pairs = np.flatnonzero(too_far[ranges] & (network.weights > 0))
    # With converters, the best way found may pass a node twice, so it proves no path.
    other = not network.converters and share_out_of_reach(network, least_ranges(network)) < blocking
    remedy = "Use the routes `ksp-slots`" if other else "Add converters or a longer reach"
    raise InputError(
        f"{who} cannot get down to a blocking of {blocking:g}: {100 * share:.3g}% of the requests "
        f"have no route in reach, at any load ({counted(len(pairs), 'pair')}, "
        f"such as {network.label(network.pairs[pairs[0]])}). {remedy}, or {way}."
    )

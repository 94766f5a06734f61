"""Refusing a target blocking that is exceeded by the requests which can never be carried."""

import math

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.errors import InputError, counted
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import least_ranges, share_out_of_reach, usable_widths
from simpy_rwa.planning.backups import has_one_path, never_backed, share_of, two_paths_within
from simpy_rwa.planning.reach import with_regenerators
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.reach import (
    OTHER_BACKUPS,
    OTHER_ROUTES,
    protected_classes,
    takes_converters,
)


def check_reach(
    case: Case, algorithm: Algorithm, routes: RouteTable, blocking: float, who: str, way: str
) -> None:
    """``who`` names the algorithm, and ``way`` is a last remedy, such as "give the loads"."""
    network, rules, most = case.weighed, algorithm.rules, blocking * (1 - 1e-9)
    lost = usable_widths(network)[:, route_ranges(network, routes)] == 0
    protects = protected_classes(network, rules)
    if (far := share_of(network, lost)) >= most:
        lack, remedy = "route in reach", _for_routes(network, routes, rules, most)
    elif far + share_of(network, unbacked := never_backed(network, routes, protects)) >= most:
        lack, remedy = _for_backups(network, unbacked, most - far)
        lack, lost = "route or no " * bool(far) + lack, lost | unbacked
    else:
        return
    pairs = np.flatnonzero(lost[network.classes.shares > 0].any(axis=0) & (network.weights > 0))
    raise InputError(
        f"{who} cannot get down to a blocking of {blocking:g}: "
        f"{100 * share_of(network, lost):.3g}% of the traffic has no {lack}, at any load "
        f"({counted(len(pairs), 'pair')}, such as {network.label(network.pairs[pairs[0]])}). "
        f"{remedy}, or {way}."
    )


def _for_routes(network: Network, routes: RouteTable, rules: Rules, most: float) -> str:
    """What would bring the share of requests with no route in reach below ``most``."""
    if share_out_of_reach(network, least_ranges(network)) < most:
        if network.converters:  # the best way through them may pass a node twice, and be no path
            return f"Try {OTHER_ROUTES}, or a route file"
        return "Use the routes `ksp-slots`"
    widths, full = network.classes.widths, with_regenerators(network)
    too_wide = (widths != OUT_OF_REACH) & (widths > network.wavelengths)
    longer = "a longer reach" + ", or the slots that its modes need" * bool(too_wide.any())
    if share_out_of_reach(full, least_ranges(full)) >= most:
        return f"Some links are too long even between regenerators. Give {longer}"
    if not takes_converters(rules):
        return f"Give {longer}"
    if share_out_of_reach(full, route_ranges(full, routes)) >= most:
        return f"Add converters and other routes, or {longer}"
    return f"Add converters or {longer}"


def _for_backups(network: Network, lost: NDArray[np.bool_], most: float) -> tuple[str, str]:
    """What the ``lost`` classes and pairs lack, and what would bring their share below ``most``."""
    if share_of(network, lost & has_one_path(network)) >= most:
        return "backup path", "Add links, or use `recovery: restore`"
    classes, hopeless, unserved = network.classes, np.zeros_like(lost), np.zeros_like(lost)
    reaches = np.where(usable_widths(network) > 0, classes.reaches, 0).max(axis=1)
    if not (limited := set(reaches[lost.any(axis=1)]) - {math.inf}):
        return "backup route", "Use the routes `sp` or `recovery: restore`"
    for reach in limited:
        own = lost & (reaches == reach)[:, None]
        served, none = two_paths_within(network, reach, own.any(axis=0) & (network.weights > 0))
        hopeless, unserved = hopeless | (own & none), unserved | (own & ~served)
    if share_of(network, hopeless) >= most:
        return "backup in reach", "Give a longer reach, or use `recovery: restore`"
    verb = "Use" if share_of(network, unserved) < most else "Try"
    return "backup in reach on these routes", f"{verb} {OTHER_BACKUPS}"

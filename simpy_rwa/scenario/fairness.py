"""Notices on comparisons that would not show what their author expects."""

from collections.abc import Iterator
from itertools import combinations

from simpy_rwa.errors import listed
from simpy_rwa.scenario.case import Case

# With F = 1, a usable wavelength is idle on every fiber, so C is 0, and so are these metrics.
_MULTIPLES_OF_C = ("lsnlr", "fwl")
_IN_ORDER_OF_HOPS = ("sp", "f1", "f2", "ksp")


def one_fiber_notices(case: Case) -> Iterator[str]:
    tied = [x for x in case.algorithms if x.rules.policy in _MULTIPLES_OF_C and not x.rules.own]
    if not tied or case.network.fibers.max() > 1:
        return
    if not (routes := [x.routes for x in tied if x.routes and x.routes.count != 1]):
        return
    ordered = all(x.method in _IN_ORDER_OF_HOPS and not x.plan for x in routes)
    names = listed(dict.fromkeys(x.rules.policy for x in tied))
    yield (
        f"with one fiber on every link, all routes have the metric 0 under {names}. So a request "
        f"takes the route of fewest hops that has room{', just as under `alternate`' * ordered}. "
        "`mcr` and `least-loss` do weigh the load there."
    )


def unequal_routes(case: Case) -> tuple[str, str] | None:
    """If two algorithms have different routes without being asked to: that, and the remedy."""
    both = zip(case.settings.algorithms, case.algorithms, strict=True)
    routed = [(spec, x.label, x.routes) for spec, x in both if x.routes and x.routes.count]
    for (first, one, ours), (second, other, theirs) in combinations(routed, 2):
        by_method = ours.method != theirs.method and not (first.routes or second.routes)
        counts_asked = first.routes_per_pair or second.routes_per_pair
        if by_method or (ours.count != theirs.count and not counts_asked):
            wider = max(ours, theirs, key=lambda routes: routes.count or 0)
            how = "different kinds of routes"
            if ours.count != theirs.count:
                how = f"{ours.count} and {theirs.count} routes for each pair"
            return (
                f"“{one}” and “{other}” have {how}. That alone can make a difference, or hide one.",
                f"For the same routes, write `routes: {wider.method}` and "
                f"`routes_per_pair: {wider.count}` in each algorithm.",
            )
    return None


def unequal_route_notices(case: Case) -> list[str]:
    return [" ".join(found)] if (found := unequal_routes(case)) else []

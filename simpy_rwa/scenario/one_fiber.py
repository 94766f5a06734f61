"""Tell the user of policies whose metric cannot tell routes apart on single fibers."""

from collections.abc import Iterator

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

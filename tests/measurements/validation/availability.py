"""Unavailability with ``outage: wait``, beside its exact value where nothing else is blocked."""

from dataclasses import dataclass, field, replace
from math import exp, inf, prod

import numpy as np
from scipy.integrate import quad

from simpy_rwa.simulation.run import simulate
from tests.helpers import point
from tests.measurements.validation.cases import Case, triangle
from tests.measurements.validation.coverage import HONEST

OFTEN = {"failures": {"mttf": 10, "mttr": 1}}
MONTHS = {"traffic": {"holding": {"mean": "30 days"}}}
REAL = MONTHS | {"failures": {"mttf": "360 days", "mttr": "11.835 h"}}
CABLE = MONTHS | {"failures": {"cuts_per_1000km_year": 2.73, "mttr": "12 h"}}


def waiting(recovery, load, times, **more):
    routes = 1 if recovery == "none" else 2
    algorithm = {"policy": "alternate", "recovery": recovery, "routes_per_pair": routes}
    return triangle(algorithm, 4, 16, load) | times | {"outage": "wait"} | more


class Unavailability(Case):
    def measure(self):
        return self.outcome().availability.network


def triangle_cases(suffix, requests, **more):
    for name, times, load, exact in (
        ("mttf 10", OFTEN, 3, {"none": 0.047619, "dedicated": 0.005745}),
        ("real units", REAL, 1, {"none": 1.3459e-3, "dedicated": 3.650e-6}),
    ):
        for recovery, value in exact.items():
            settings = waiting(recovery, load, times, requests=requests[times is REAL], **more)
            title = f"triangle, {name}, `{recovery}`: unavailability{suffix}"
            yield Unavailability(title, "formula", value, settings)


AVAILABILITY_CASES = [
    *triangle_cases("", (4e6, 4e7)),
    *triangle_cases(", SimPy engine", (4e5, 2e6), engine="simpy"),
]


def exact_by_pair(a_point):
    """Each pair's unavailability, and the chance that its request finds all its routes whole."""
    network, failures = a_point.network, a_point.failures
    (cycles,) = failures.kinds(len(network.spans))

    def down(path, age):
        own = (cycles[span] for span in network.span_of[network.links_of(path)])
        each = (x.mttr / (x.mttf + x.mttr) * (1 - exp(-age / x.mttf - age / x.mttr)) for x in own)
        return 1 - prod(1 - chance for chance in each)

    for pair in range(len(network.pairs)):
        paths = a_point.routes[pair]
        share, _ = quad(lambda t, ps=paths: exp(-t) * prod(down(p, t) for p in ps), 0, 40, epsabs=0)
        yield share, prod(1 - down(path, inf) for path in paths)


@dataclass
class Outages:
    """How often intervals hold the exact value, among those that are more than an upper limit."""

    name: str
    seeds: int
    settings: dict = field(repr=False)

    def row(self):
        a_point = point(**self.settings)
        by_pair, carried = np.array(list(exact_by_pair(a_point))).T
        exact, found = np.average(by_pair, weights=carried), []
        for seed in range(1, self.seeds + 1):
            outcome = simulate(replace(a_point, seed=seed))
            whole, (low, high) = (
                outcome.availability.network,
                outcome.availability.pairs.unpack()[2:],
            )
            low, high = np.append(whole.low, low), np.append(whole.high, high)
            truth = np.append(exact, by_pair)
            sound = (low > 0) & ("few_failures" not in outcome.cautions)
            found.append([(low <= truth) & (truth <= high), sound])
        covered, sound = np.array(found).transpose(1, 0, 2)
        cells, passed = [], True
        for part in (slice(1), slice(1, None)):
            holds, claimed = covered[:, part], sound[:, part]
            share = holds[claimed].mean() if claimed.sum() >= 100 else None
            cells += [f"{share:.1%}" if share else "–", f"{1 - claimed.mean():.0%}"]
            passed &= HONEST[0] <= share <= HONEST[1] if share else holds.mean() >= HONEST[0]
        return [self.name, f"{exact:.3g}", self.seeds, *cells], passed


def on_nsfnet(recovery, requests):
    return waiting(recovery, 20, CABLE, topology="nsfnet", requests=requests)


HEADER = ["case", "exact", "seeds", "network covered", "too few", "pairs covered", "too few"]
OUTAGES = [
    Outages("triangle, `none`, 110 failures", 400, waiting("none", 3, OFTEN, requests=1200)),
    Outages("triangle, `none`, 1,800 failures", 400, waiting("none", 3, OFTEN, requests=20_000)),
    Outages(
        "triangle, `dedicated`, 110 failures", 400, waiting("dedicated", 3, OFTEN, requests=1200)
    ),
    Outages(
        "triangle, `dedicated`, 1,800 failures",
        400,
        waiting("dedicated", 3, OFTEN, requests=20_000),
    ),
    Outages("NSFNET by length, `none`, 8 years", 400, on_nsfnet("none", 2200)),
    Outages("NSFNET by length, `dedicated`, 8 years", 400, on_nsfnet("dedicated", 2200)),
    Outages("NSFNET by length, `dedicated`, 200 years", 400, on_nsfnet("dedicated", 48_700)),
]

"""The product beside values that it did not produce."""

import functools
import json
from dataclasses import dataclass, field, replace
from math import hypot
from pathlib import Path
from statistics import mean, stdev

from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.intervals import Estimate
from tests.helpers import point
from tests.measurements.validation.theory import erlang_b, product_form

# 95% intervals stretched to 99.9%, so that thirty right answers seldom raise a false alarm.
STRETCH = 3.29 / 1.96


@functools.cache  # blocking and dropping come from one run
def _outcome(settings):
    return simulate(point(**json.loads(settings)))


@dataclass
class Case:
    name: str
    source: str
    expected: float
    settings: dict = field(repr=False)
    half_width: float = 0  # of the source's own 95% interval
    deviation: float = 0  # between the source's runs, where it gives no interval

    def outcome(self):
        return _outcome(json.dumps({"requests": 4e6} | self.settings))

    def measure(self):
        return self.outcome().estimate

    def agrees(self, estimate):
        ours = (
            estimate.high - estimate.value
            if self.expected > estimate.value
            else estimate.value - estimate.low
        )
        allowed = STRETCH * hypot(ours, self.half_width) + self.deviation
        return abs(estimate.value - self.expected) <= allowed


def link(load, wavelengths, fibers, **more):
    shape = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional"}
    return shape | {"load": load, "wavelengths": wavelengths, "fibers": fibers} | more


def triangle(policy, fibers, wavelengths, load):
    return link(load, wavelengths, fibers, topology="ring3", policy=policy)


def erlang_cases():
    small = erlang_b(4, 6)
    yield Case("4 Erlangs on 6 channels", "Erlang B", small, link(4, 3, 2))
    yield Case(
        "the same, SimPy engine", "Erlang B", small, link(4, 3, 2, engine="simpy", requests=2e5)
    )
    both_ways = link(8, 3, 2, lightpaths="unidirectional", policy="spread")
    yield Case("the same each way, `spread`", "Erlang B", small, both_ways)
    for name in ("deterministic", "lognormal", "pareto"):
        settings = link(4, 3, 2, traffic={"holding": name}, warmup=100)
        yield Case(f"the same, {name} holding", "Erlang B", small, settings)
    yield Case(
        "2,000 Erlangs on 2,000 channels", "Erlang B", erlang_b(2000, 2000), link(2000, 40, 50)
    )


def product_form_cases():
    """Four nodes in a line, with unequal links and one heavy pair."""
    capacities, routes = (4, 6, 2), [{0}, {0, 1}, {0, 1, 2}, {1}, {1, 2}, {2}]
    exact = product_form(capacities, routes, [0.5, 1.5, 0.5, 0.5, 0.5, 0.5])
    for name, wavelengths, conversion in (("W=1", 1, "none"), ("W=2, full conversion", 2, "full")):
        links = [
            {"between": [i, i + 1], "fibers": c // wavelengths} for i, c in enumerate(capacities)
        ]
        traffic = {"weights": [{"source": 0, "destination": 2, "weight": 3}]}
        settings = link(
            4, wavelengths, 1, topology={"links": links}, traffic=traffic, conversion=conversion
        )
        yield Case(f"line of four nodes, {name}", "product form", exact, settings)


TRIANGLES = {
    (2, 2, 6): {"mcr": 0.072904, "lsnlr": 0.071093, "fwl": 0.075011, "llr": 0.066567},
    (1, 3, 4): {"mcr": 0.080959, "lsnlr": 0.071587, "fwl": 0.071587, "llr": 0.071587},
}


def triangle_cases():
    for shape, values in TRIANGLES.items():
        for policy, exact in values.items():
            name = f"triangle, F={shape[0]}, W={shape[1]}, `{policy}`"
            yield Case(name, "solved Markov chain", exact, triangle(policy, *shape))


def first_fit(routes, **more):
    return {"policy": {"policy": "alternate", "assignment": "first-fit", "routes": routes, **more}}


def peer_cases():
    """Each peer ran with the same route table, on NSFNET with 16 wavelengths."""
    for name, source, table, load, blocking, half_width, more in (
        (
            "F=1, 1 route, unidirectional",
            "Flex Net Sim 0.8.2",
            "w16_f1_k1_unidirectional",
            140,
            0.038483,
            0.000295,
            {"lightpaths": "unidirectional"},
        ),
        ("F=4, 1 route", "Flex Net Sim 0.8.2", "w16_f4_k1", 380, 0.034721, 0.000594, {"fibers": 4}),
        ("F=1, 3 routes", "Optical RL-Gym", "w16_f1_k3", 85, 0.041302, 0.00079, {}),
        (
            "F=1, 1 route, full conversion",
            "Natalino's opaque simulator",
            "w16_f4_k1",
            80,
            0.047097,
            0.00071,
            {"conversion": "full"},
        ),
    ):
        routes = {"file": str(Path(__file__).with_name("peers") / f"{table}.json")}
        settings = link(load, 16, 1, topology="nsfnet") | first_fit(routes) | more
        yield Case(f"NSFNET, W=16, {name}", source, blocking, settings, half_width)


# The NSFNET of DeepRMSA (Chen et al., doi:10.1109/jlt.2019.2923615): km to higher-numbered nodes.
CHEN_KM = {
    1: {2: 1050, 3: 1500, 8: 2400}, 2: {3: 600, 4: 750}, 3: {6: 1800}, 4: {5: 600, 11: 1950},
    5: {6: 1200, 7: 600}, 6: {10: 1050, 14: 1800}, 7: {8: 750, 10: 1350}, 8: {9: 750},
    9: {10: 750, 12: 300, 13: 300}, 11: {12: 600, 13: 750}, 12: {14: 300}, 13: {14: 150},
}  # fmt: skip


def topology(lengths):
    steps = ((a, b, km) for a, row in lengths.items() for b, km in row.items())
    return {"links": [{"between": [a, b], "km": km} for a, b, km in steps]}


def published_cases():
    for load, percent, deviation in (
        (180, 0.91, 0.28),
        (200, 1.67, 0.31),
        (220, 2.47, 0.43),
        (240, 3.81, 0.71),
    ):
        settings = link(load, 40, 1, topology=topology(CHEN_KM)) | first_fit(
            "ksp-km", routes_per_pair=5
        )
        name = f"22-link NSFNET, W=40, {load} Erlangs"
        yield Case(name, "Doherty et al.", percent / 100, settings, deviation=deviation / 100)


class Dropping(Case):
    def measure(self):
        return self.outcome().survival.dropping


class Hits(Case):
    """The product gives no interval for the share hit, so this one is from twenty seeds."""

    def measure(self):
        whole, shares = point(**{"requests": 4e6} | self.settings), []
        for seed in range(1, 21):
            outcome = simulate(replace(whole, seed=seed, requests=whole.requests // 20))
            shares.append(outcome.survival.hit / (outcome.bins.requests - sum(outcome.causes)))
        share, half = mean(shares), 2.093 * stdev(shares) / 20**0.5
        return Estimate(share, share - half, share + half, few=False, short=False)


FAILING = {  # blocking, hit and dropped
    "none": (0.073130, 0.099431, 0.099431),
    "restore": (0.089436, 0.108982, 0.045215),
    "dedicated": (0.450706, 0.103730, 0.026807),
}


def failing_triangle(recovery):
    algorithm = {"policy": "alternate", "recovery": recovery}
    return triangle(algorithm, 2, 1, 1.5) | {"failures": {"mttf": 10, "mttr": 1}}


def failure_cases(suffix, **more):
    for recovery, source, exact in (
        ("dedicated", "Erlang B", erlang_b(3, 4)),
        ("shared", "product form", 0.136150),
    ):
        settings = triangle({"policy": "alternate", "recovery": recovery}, 4, 1, 3) | more
        yield Case(f"triangle, F=4, `{recovery}`{suffix}", source, exact, settings)
    for recovery, values in FAILING.items():
        measures = zip((Case, Hits, Dropping), ("blocking", "hit", "dropping"), values, strict=True)
        for kind, name, exact in measures:
            name = f"failing triangle, `{recovery}`: {name}{suffix}"
            yield kind(name, "solved Markov chain", exact, failing_triangle(recovery) | more)
    ring = link(20, 16, 1, topology="ring7", lightpaths="unidirectional")
    settings = ring | first_fit("sp", recovery="dedicated") | more
    yield Case(f"ring of 7, W=16, `dedicated`{suffix}", "Net2Plan", 0.1231, settings, 0.0010)


# The tests leave these out, and show instead that the engines give identical traces.
ON_SIMPY = list(failure_cases(", SimPy engine", engine="simpy", requests=4e5))
CASES = [
    *erlang_cases(),
    *product_form_cases(),
    *triangle_cases(),
    *peer_cases(),
    *published_cases(),
    *failure_cases(""),
]

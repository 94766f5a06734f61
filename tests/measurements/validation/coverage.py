"""Are the 95% intervals honest? Count how often they hold the exact value."""

from dataclasses import dataclass, field, replace

from simpy_rwa.questions.capacity.search import Search
from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.paired import difference
from tests.helpers import point
from tests.measurements.validation.cases import TRIANGLES, link, triangle
from tests.measurements.validation.slot_cases import slotted_link
from tests.measurements.validation.theory import erlang_b, erlang_load, first_fit_blocking

HONEST = (0.92, 0.99)


@dataclass
class Trial:
    name: str
    exact: float
    seeds: int
    settings: dict = field(repr=False)
    baseline: dict | None = field(default=None, repr=False)  # for a paired difference
    too_short: bool = False  # every run should say so, and coverage is not promised
    dropping: bool = False  # in place of blocking

    def run(self):
        """The share of intervals that hold the exact value, and of runs that say they are short."""
        points = [point(**settings) for settings in (self.settings, self.baseline) if settings]
        covered = short = 0
        for seed in range(1, self.seeds + 1):
            outcomes = [simulate(replace(each, seed=seed)) for each in points]
            result = self.estimate(outcomes[0])
            if self.baseline:
                result = difference(outcomes[0].bins, outcomes[1].bins, points[0].load)
            covered += result.low <= self.exact <= result.high
            short += result.short
        return covered / self.seeds, short / self.seeds

    def estimate(self, outcome):
        return outcome.survival.dropping if self.dropping else outcome.estimate

    def passes(self, covered, short):
        return short == 1 if self.too_short else short == 0 and HONEST[0] <= covered <= HONEST[1]


def search(a_point, blocking, start, slope):
    silent = Search(a_point, blocking, start, slope, lambda p, _: simulate(p), lambda _: None)
    return silent.precisely()


class Searches(Trial):
    """The capacity search, from a first guess that is twice too high."""

    def search(self, seed):
        return search(point(**self.settings, seed=seed), 0.02, 30, 20)

    def run(self):
        found = [self.search(seed) for seed in range(1, self.seeds + 1)]
        covered = sum(each.low <= self.exact <= each.high for each in found)
        return covered / self.seeds, sum(bool(each.cautions) for each in found) / self.seeds


def on_a_link(name, load, wavelengths, fibers, seeds, too_short=False, **run):
    how = (
        f"`precision: {run['precision']}`"
        if "precision" in run
        else f"{run['requests']:,} requests"
    )
    settings = link(load, wavelengths, fibers, policy="alternate", **{"requests": 10**9} | run)
    return Trial(
        f"{name}, {how}", erlang_b(load, wavelengths * fibers), seeds, settings, too_short=too_short
    )


def paired():
    exact = TRIANGLES[2, 2, 6]
    one, other = (triangle(policy, 2, 2, 6) | {"requests": 20_000} for policy in ("mcr", "llr"))
    return Trial(
        "triangle, `mcr` less `llr`, 20,000 requests", exact["mcr"] - exact["llr"], 1000, one, other
    )


def failing_link(requests, **more):
    """It never fills. So it blocks while it is down, and drops what a failure outruns."""
    settings = link(50, 16, 8, policy="alternate", requests=requests)
    settings["failures"] = {"mttf": 50, "mttr": 2}
    name = f"of a link that fails about {requests / 50 / 52:.0f} times"
    yield Trial(f"blocking {name}", 2 / 52, 400, settings, **more)
    yield Trial(f"dropping {name}", 1 / 51, 400, settings, dropping=True, **more)


@dataclass
class OfClasses(Trial):
    place: int | None = None  # of the class; None for bandwidth

    def estimate(self, outcome):
        found = outcome.by_class
        return found.bandwidth if self.place is None else found.blocking[self.place]


def on_slots(slots, erlangs, widths):
    """The intervals of the classes with those ``widths``, and that of bandwidth."""
    exact = first_fit_blocking(slots, erlangs)
    settings = slotted_link(slots, 1, erlangs, "first-fit") | {"requests": 20_000}
    name = f"{slots} slots, " + ", ".join(f"{a} × {n}" for n, a in erlangs.items())
    for n in widths:
        yield OfClasses(f"{name}: width {n}", exact[n], 400, settings, place=[*erlangs].index(n))
    lost = sum(n * a * exact[n] for n, a in erlangs.items())
    offered = sum(n * a for n, a in erlangs.items())
    yield OfClasses(f"{name}: bandwidth", lost / offered, 400, settings)


SMALL, LARGE, RARE = "4 Erlangs on 6 channels", "1,970 on 2,000", "14.2 on 30"
QUICK = [
    on_a_link(SMALL, 4, 3, 2, 1000, requests=10_000),
    on_a_link(SMALL, 4, 3, 2, 1000, precision=0.1),
]
SEARCHES = Searches(
    "`capacity` of 20 channels at 2% blocking",
    erlang_load(0.02, 20),
    400,
    link(1, 5, 4, precision=0.1),
)
ON_SLOTS = [
    *on_slots(8, {1: 1, 2: 0.5, 3: 0.5}, widths=[1, 3]),
    *on_slots(10, {1: 1, 8: 0.25}, widths=[1, 8]),
    *on_slots(10, {1: 2, 8: 0.01}, widths=[8]),
    *on_slots(10, {1: 8, 8: 0.008}, widths=[]),
]
TRIALS = [
    *QUICK,
    on_a_link(LARGE, 1970, 16, 125, 1000, requests=250_000),
    on_a_link(LARGE, 1970, 16, 125, 400, precision=0.15),
    on_a_link(RARE, 14.2, 15, 2, 400, requests=1_000_000),
    on_a_link(RARE, 14.2, 15, 2, 400, precision=0.25),
    on_a_link("1,870 on 2,000", 1870, 16, 125, 200, requests=8_000_000),
    SEARCHES,
    paired(),
    *ON_SLOTS,
    *failing_link(286_000),
    *failing_link(26_000, too_short=True),
    on_a_link(LARGE, 1970, 16, 125, 400, too_short=True, requests=10_000),
]

"""How often is a winner named falsely, and do the intervals of ratios hold the truth?"""

import functools
from dataclasses import dataclass, replace

from simpy_rwa.simulation.run import Run
from simpy_rwa.statistics.paired import ratio, unbeaten
from tests.helpers import point
from tests.measurements.validation.availability import OFTEN, waiting
from tests.measurements.validation.cases import link
from tests.measurements.validation.theory import erlang_b, first_fit_blocking

HEADER = ["case", "true ratio", "seeds", "false winner", "true winner", "covered", "as promised"]
SEEDS = 200
MOST_WRONG = 0.09  # a true rate of 5% passes this in 99.4% of all sets of 200 seeds
LOADS = (8, 11, 14, 18, 25, 60)
RANDOM = {"policy": "alternate", "routes_per_pair": 1, "assignment": "random"}
CLASSES = {"classes": [{"name": "thin", "share": 3}, {"name": "wide", "slots": 3}]}
BANDWIDTH = {"traffic": CLASSES, "measure": "bandwidth"}
DOWNTIME = {"outage": "wait", "measure": "unavailability"} | OFTEN
PRECISE = {"precision": 0.1, "requests": 10**6}


@dataclass
class Contest:
    name: str
    rivals: list  # for each, the settings of its points
    losses: tuple = ()  # the exact sum of each rival's figures, if they differ

    def row(self, seeds=SEEDS):
        """The ratio is that of the second rival to the first."""
        losses = self.losses or [1] * len(self.rivals)
        truth, made = losses[1] / losses[0], [[point(**x) for x in own] for own in self.rivals]
        false = found = covered = 0
        for seed in range(1, seeds + 1):
            curves = {
                rival: {x.load: _bins(replace(x, seed=seed), rival) for x in points}
                for rival, points in enumerate(made)
            }
            best, *others = unbeaten(curves)
            right = sum(loss <= losses[best] for loss in losses) == 1
            false += not others and not right
            found += not others and right
            times = ratio(curves[1], curves[0])
            covered += times.low <= truth <= times.high
        shares = [f"{count / seeds:.1%}" for count in (false, found, covered)]
        if not self.losses:
            shares[1] = "–"
        passed = max(false, seeds - covered) <= MOST_WRONG * seeds
        passed &= not self.losses or found >= 0.9 * seeds
        return [self.name, f"{truth:.3g}", seeds, *shares], passed


def _bins(a_point, rival):
    """Rivals face the same requests, and draw their wavelengths from generators of their own."""
    run = Run(a_point)
    run.state.random ^= rival
    run.finish()
    outcome = run.measurement.outcome()
    return outcome.other_bins or outcome.bins


def equal(name, count=2, loads=LOADS, **more):
    ring = {"policy": RANDOM, "topology": "ring5", "wavelengths": 4, "fibers": 1} | more
    return Contest(name, [[ring | {"load": load} for load in loads]] * count)


def on_a_link(name, sizes, exact=erlang_b, **more):
    """The first rival has 8 channels. ``sizes`` are the second's, by load."""
    both = dict.fromkeys(sizes, 8), sizes
    rivals = [[link(load, n, 1, policy="alternate", **more) for load, n in x.items()] for x in both]
    return Contest(name, rivals, tuple(sum(map(exact, x, x.values())) for x in both))


@functools.cache
def _bandwidth_blocking(load, slots):
    return sum(first_fit_blocking(slots, {1: 0.75 * load, 3: 0.25 * load}).values()) / 2


CONTESTS = [
    equal("two equal rivals"),
    equal("four equal rivals", 4),
    equal("two equal rivals, with variance reduction", variance_reduction=True),
    equal("two equal rivals, each run ended by `precision`", **PRECISE),
    equal("two equal rivals that block few", loads=(2, 2.5)),
    equal("two equal rivals, by bandwidth", wavelengths=10, **BANDWIDTH),
    equal("two equal rivals, by unavailability", loads=(8, 14), **DOWNTIME),
    on_a_link("8 channels against 9", dict.fromkeys((3, 4, 6), 9)),
    on_a_link("the same, each run ended by `precision`", dict.fromkeys((3, 4, 6), 9), **PRECISE),
    on_a_link("one is ahead at the lowest load only", {3: 9, 4: 8, 6: 8}),
    on_a_link("the curves cross", {3: 7, 4: 8, 6: 9}),
    on_a_link("8 slots against 9, by bandwidth", {1.5: 9, 3: 9}, _bandwidth_blocking, **BANDWIDTH),
    Contest(
        "no backup against `dedicated`, by unavailability",
        [[waiting(recovery, 3, DOWNTIME)] for recovery in ("none", "dedicated")],
        (0.047619, 0.005745),
    ),
]

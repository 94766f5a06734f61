"""Is variance reduction sharper, and still honest? Many seeds, beside one very long plain run."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from simpy_rwa.simulation.run import simulate
from tests.helpers import point

HEADER = ["case", "long plain run", "variance falls by", "mean is off by", "covered"]
HEADER += ["sharpened", "median interval", "as promised"]


class Found(NamedTuple):
    gain: float
    bias: float
    covered: float
    sharpened: float
    interval: float


@dataclass
class Sharpening:
    name: str
    settings: dict = field(repr=False)
    least_gain: float = 1
    seeds: int = 300

    def point(self):
        return point(**{"requests": 120_000, "variance_reduction": True} | self.settings)

    def against(self, truth):
        a_point = self.point()
        outcomes = [simulate(replace(a_point, seed=seed)) for seed in range(1, self.seeds + 1)]
        plain = [sum(x.bins.blocked) / x.bins.requests for x in outcomes]
        found = [x.estimate for x in outcomes]
        return Found(
            np.var(plain) / np.var([x.value for x in found]),
            np.mean([x.value for x in found]) / truth - 1,
            np.mean([x.low <= truth <= x.high for x in found]),
            np.mean([x.sharp for x in found]),
            np.median([x.precision for x in found]),
        )

    def passes(self, found):
        return found.gain >= self.least_gain and abs(found.bias) <= 0.03 and found.covered >= 0.92

    def row(self):
        long = replace(self.point(), cuts=None, precision=None, requests=150_000_000, seed=0)
        truth = simulate(long).estimate
        found = self.against(truth.value)
        figures = f"{found.gain:.1f}", f"{found.bias:+.1%}", f"{found.covered:.1%}"
        more = f"{found.sharpened:.0%}", f"±{found.interval:.1%}"
        long_run = f"{truth.value:.3g} ±{truth.precision:.1%}"
        return [self.name, long_run, *figures, *more], self.passes(found)


def on(topology, wavelengths, fibers, load, **more):
    return {"topology": topology, "wavelengths": wavelengths, "fibers": fibers, "load": load} | more


MAIN = on("nsfnet", 16, 4, 810, policy={"policy": "fwl", "routes": "f2"})
HEAVY = {"weights": [{"source": s, "destination": s + 1, "weight": 10} for s in (1, 3)]}
UNEQUAL = [{"between": [8, 9], "fibers": 6}, {"between": [4, 11], "fibers": 3}]
WIDTHS = [{"name": f"{n}", "slots": n, "share": x} for n, x in ((1, 2), (2, 1), (3, 1))]
SOLVED = on({"links": [[1, 2]]}, 8, 1, 2, lightpaths="bidirectional", policy="alternate")
RATES = {"traffic": {"gbps": {"from": 25, "to": 100, "step": 1}}, "modulations": "deeprmsa"}
FLEXIBLE = on("nsfnet", 100, 1, 130, policy="ksp-ff", guard=1, **RATES)
SHARPENINGS = [
    Sharpening("NSFNET (16,4), 810 Erlangs, `fwl` on `f2`", MAIN, least_gain=5),
    Sharpening("the same with `precision: 0.08`", MAIN | {"precision": 0.08, "requests": 1e8}),
    Sharpening("NSFNET (4,4), 155 Erlangs", on("nsfnet", 4, 4, 155)),
    Sharpening(
        "torus (8,8), 2,150 Erlangs, 240,000 requests", on("torus5x5", 8, 8, 2150, requests=240_000)
    ),
    Sharpening("NSFNET (16,4), 1→2 and 3→4 heavy, 810", on("nsfnet", 16, 4, 810, traffic=HEAVY)),
    Sharpening(
        "NSFNET (16,3–6), bidirectional, lognormal, 420",
        on("nsfnet", 16, 4, 420, lightpaths="bidirectional", link_fibers=UNEQUAL, warmup=20)
        | {"traffic": {"holding": "lognormal"}},
    ),
    Sharpening(
        "janos-us (16,4) with its demands, 1030",
        on({"topohub": "sndlib/janos-us"}, 16, 4, 1030, traffic={"demands": "topology"}),
    ),
    Sharpening("cost266 (20,2), 480 Erlangs", on({"topohub": "sndlib/cost266"}, 20, 2, 480)),
    Sharpening(
        "one link of 8 slots, widths 1 to 3, 2 Erlangs",
        SOLVED | {"traffic": {"classes": WIDTHS}, "requests": 20_000},
        least_gain=2,
    ),
    Sharpening("NSFNET, 100 slots, 25 to 100 Gb/s, `ksp-ff`, 130", FLEXIBLE),
    Sharpening("the same with `reach: 4000`", FLEXIBLE | {"reach": 4000}),
]

"""How much of the gap between route sets comes from ties, which the nodes' names settle."""

import random
from collections import defaultdict

import simpy_rwa
from tests.helpers import scenario

SHUFFLES, LOAD = 8, 812
RATIOS = [(policy, routes) for policy in ("fwl", "llr") for routes in ("f1", "sp")]


def renumbered(seed):
    network = scenario().network
    names = random.Random(seed).sample(network.nodes, len(network.nodes))
    return {"links": [[names[a], names[b]] for a, b in network.ends.tolist() if a < b]}


def ratios(results):
    print(f"Renumbering NSFNET {SHUFFLES} times (about a minute)", flush=True)
    shuffled = simpy_rwa.build_scenario(
        vary={"topology": [renumbered(seed) for seed in range(1, SHUFFLES + 1)]},
        wavelengths=16,
        fibers=4,
        traffic={"loads": LOAD},
        algorithms=[{"policy": p, "routes": r} for p in ("fwl", "llr") for r in ("sp", "f1", "f2")],
        requests=4_000_000,
        engine="compiled",
    )
    runs = defaultdict(dict)
    for row in simpy_rwa.run(shuffled, out=results / "numbering"):
        runs[row["topology"]][row["policy"], row["routes"]] = row["blocking"]
    for policy, routes in RATIOS:
        found = sorted(run[policy, routes] / run[policy, "f2"] for run in runs.values())
        ahead = f"{sum(ratio > 1 for ratio in found)} of {SHUFFLES}"
        yield [f"`{policy}`", f"`{routes}`", f"×{found[0]:.2f}–{found[-1]:.2f}", ahead]

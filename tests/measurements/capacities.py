"""`make capacities`: the tables of docs/evidence/policies-compared.md. ARGS=--docs updates them."""

import sys
from math import hypot
from pathlib import Path

import simpy_rwa
from tests.measurements import slot_capacities
from tests.measurements.pages import publish, table

OUT = Path("results", "capacity")
OURS, SEED = "least-loss", 2
ALGORITHMS = [
    OURS,
    {"policy": "priced", "label": "priced"},
    {"policy": "max-sum", "label": "max-sum"},
    {"policy": "fwl", "routes": "f2"},
    *({"policy": "spread", "cost": cost} for cost in ("linear", "inverse")),
]
SHOWN = [OURS, "priced", "max-sum", "fwl f2", "spread linear", "spread inverse"]
ALSO = [{"policy": x, "routes": "f2"} for x in ("mcr", "lsnlr", "llr", "fplc", "alternate")]
CAPACITIES = ["nsfnet_w4_f4", "nsfnet_w16_f4", "nsfnet_w48_f4", "nsfnet_uneven", "nsfnet_unequal"]
CAPACITIES += ["torus", "germany50"]
# XLRON's transformer, in per cent, read by eye from its bounds_comparison_new_with_rl.png.
BENCHMARKS = {"nsfnet22": 0.37, "cost239": 0.15, "usnet": 0.27}


def network(topology, wavelengths, fibers, lightpaths="unidirectional", **traffic):
    place = {"topohub": topology} if "/" in topology else topology
    shape = {"wavelengths": wavelengths, "fibers": fibers, "lightpaths": lightpaths}
    return {"topology": place, **shape, "traffic": {"loads": "auto", **traffic}}


# All but the ring played no part in the design of least-loss.
SWEPT = {
    "ring of 12, W=16, F=1, bidirectional": network("ring12", 16, 1, "bidirectional"),
    "geant with its demands, W=16, F=4": network("sndlib/geant", 16, 4, demands="topology"),
    "nobel-eu, W=16, F=4": network("sndlib/nobel-eu", 16, 4),
    "india35, W=16, F=1, bidirectional": network("sndlib/india35", 16, 1, "bidirectional"),
    "pioro40, W=8, F=2": network("sndlib/pioro40", 8, 2),
    "Gabriel graph of 55 nodes, W=16, F=1": network("gabriel/55/1", 16, 1),
    "dfn-gwin, W=8, F=1": network("sndlib/dfn-gwin", 8, 1),
}


def capacity(name):
    # There max-sum's search would take an hour.
    algorithms = [x for x in ALGORITHMS if name != "germany50" or "max-sum" not in str(x)]
    settings = {"algorithms": algorithms, "variance_reduction": True, "seed": SEED}
    scenario = simpy_rwa.load_scenario(f"capacity/{name}", settings)
    found = {row["algorithm"]: row for row in simpy_rwa.capacity(scenario, out=OUT / name)}
    load = {label: row["load"] for label, row in found.items()}
    half = {label: row["ci_high"] - load[label] for label, row in found.items()}
    best = max(set(found) - {OURS}, key=load.get)
    lead, margin = load[OURS] - load[best], hypot(half[OURS], half[best])
    cells = {x: f"{load[x]:.1f}{'!' * bool(found[x]['caution'])}" for x in found}
    return [
        scenario.cases[0].settings.description,
        "Erlangs",
        *marked({x: cells.get(x, "") for x in SHOWN}, max(load, key=load.get)),
        f"bound {found[OURS]['bound']:.1f}",
        f"{lead:+.1f} ± {margin:.1f}",
    ]


def blocking(title, results, load, outside=""):
    found = {row["algorithm"]: row["blocking"] for row in results if row["load"] == load}
    best = min(set(found) - {OURS}, key=found.get)
    (x,) = (x for x in results.compare(best) if (x["algorithm"], x["load"]) == (OURS, load))
    scale, half = x["baseline_blocking"] / 100, (x["ci_high"] - x["ci_low"]) / 2
    lead = (
        f"{-x['difference'] / scale:+.1f} ± {half / scale:.1f}%"
        if half < 100 * scale
        else "unclear"
    )
    cells = {label: f"{100 * found[label]:.3g}" for label in SHOWN}
    lead += "" if best in SHOWN else f" (`{best}`)"
    return [title, f"% at {load:g}", *marked(cells, min(SHOWN, key=found.get)), outside, lead]


def marked(cells, best):
    return [f"**{text}**" if label == best else text for label, text in cells.items()]


def benchmark(name):
    scenario = simpy_rwa.load_scenario(f"benchmark/{name}", {"algorithms": ALGORITHMS})
    results, settings = simpy_rwa.run(scenario, out=OUT / name), scenario.cases[0].settings
    outside = f"transformer {BENCHMARKS[name]}"
    return blocking(settings.description, results, results[0]["load"], outside)


def swept(number, title):
    """From a blocking of 1e-4 to overload: a middling load, and the worst if it is ever behind."""
    settings = SWEPT[title] | {"seed": SEED, "engine": "compiled", "planning_seconds": 10}
    search = simpy_rwa.build_scenario(**settings, algorithms=[OURS], requests=1)
    loads = [row["load"] for row in simpy_rwa.run(search, out=OUT / f"loads{number}")]
    settings["traffic"] |= {"loads": [loads[0], loads[2], loads[5], round(1.4 * loads[5])]}
    scenario = simpy_rwa.build_scenario(**settings, algorithms=ALGORITHMS + ALSO, requests=250_000)
    results = simpy_rwa.run(scenario, out=OUT / f"swept{number}")
    changes = results.compare(OURS)
    behind = [x for x in changes if x["verdict"] == "better"]
    print(f"{title}: behind in {len(behind)} of {len(changes)} comparisons", *behind, flush=True)
    worst = min(changes, key=lambda x: x["difference"] / (x["ci_high"] - x["ci_low"]))
    shown_loads = sorted({loads[2], worst["load"]} if behind else {loads[2]})
    return [blocking(title, results, load) for load in shown_loads]


def shown(row):
    print(*row, sep="  ", flush=True)
    return row


def main():
    rows = [shown(benchmark(name)) for name in BENCHMARKS]
    rows += [shown(row) for each in enumerate(SWEPT) for row in swept(*each)]
    rows += [shown(capacity(name)) for name in CAPACITIES]
    header = [
        "network",
        "measure",
        *(f"`{x}`" for x in SHOWN),
        "outside",
        "lead over the best other",
    ]
    publish(slot_capacities.PAGE, "capacities", table(header, rows))


if __name__ == "__main__":
    parts = {"wavelengths": main, "slots": slot_capacities.main}
    for part in [part for name, part in parts.items() if name in sys.argv] or parts.values():
        part()

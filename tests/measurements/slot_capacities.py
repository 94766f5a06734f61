"""`make capacities ARGS=slots`: the flexible-grid tables of docs/evidence/policies-compared.md."""

from pathlib import Path

import simpy_rwa
from tests.measurements.pages import publish, table

OUT = Path("results", "capacity", "slots")
PAGE = "evidence/policies-compared.md"
OURS, SEED = "least-loss", 23
# Erlangs at 1e-3 of XLRON's transformer, read by eye from its bounds_comparison_new_with_rl.png.
TRANSFORMER = {
    "deeprmsa": ("DeepRMSA", (133, 346, 277)),
    "maskrsa": ("MaskRSA", (119, 198)),
    "ptrnet80": ("PtrNet-80", (261, 543, 299)),
}


def on_slot_routes(policy, count, label=None, **more):
    routes = {"routes": "ksp-slots", "routes_per_pair": count}
    return {"policy": policy, "label": label or policy, **routes, **more}


def benchmark(name):
    algorithms = [
        {"policy": OURS, "label": OURS},
        *(on_slot_routes(policy, 64) for policy in ("ksp-ff", "ff-ksp")),
    ]
    settings = {"algorithms": algorithms, "seed": SEED, "precision": 0.1, "baseline": None}
    scenario = simpy_rwa.load_scenario(f"flex/{name}", settings | {"variance_reduction": True})
    found, (title, agents) = simpy_rwa.capacity(scenario, out=OUT / name), TRANSFORMER[name]
    for place, agent in enumerate(agents):
        ours, *others = own = found[3 * place : 3 * place + 3]
        half, bandwidth = ours["ci_high"] - ours["load"], ours["bandwidth_blocking"]
        best = max(others, key=lambda row: row["load"])
        yield [
            f"{title} {ours['description']}",
            f"{ours['load']:.1f} ± {half:.1f}{'!' * bool(ours['caution'])}",
            *(f"{row['load']:.0f}{'!' * bool(row['caution'])}" for row in own[1:]),
            agent,
            f"{ours['load'] / agent - 1:+.1%}",
            " / ".join(
                f"{x * 1e3:.2f}" if x else "" for x in (bandwidth, best["bandwidth_blocking"])
            ),
        ]


def sndlib(name, slots, loads, traffic, **more):
    settings = {"topology": {"topohub": f"sndlib/{name}"}, "slots": slots}
    return settings | {"traffic": {"loads": loads, **traffic}} | more


def widths(*sizes):
    return {"classes": [{"slots": n} for n in sizes]}


RATES = {"guard": 1, "modulations": "deeprmsa"}
# None played a part in the design of the rule. At the loads it blocks about 1e-4, 3e-3 and 5e-2.
UNSEEN = {
    "nobel-germany, 320 slots, 100 to 1,000 Gb/s": sndlib(
        "nobel-germany", 320, [112, 160, 258], {"gbps": [100, 400, 1000]}, **RATES
    ),
    "atlanta, four fibers of 48 slots, widths 2, 3 and 5": sndlib(
        "atlanta", 48, [435, 495, 620], widths(2, 3, 5), fibers=4
    ),
    "nobel-us with its demands, 128 slots, 40 to 200 Gb/s": sndlib(
        "nobel-us", 128, [98, 130, 188], {"gbps": [40, 100, 200], "demands": "topology"}, **RATES
    ),
    "nobel-eu, 64 slots, a reach of 1,600 km, 9 regenerators": sndlib(
        "nobel-eu",
        64,
        [168, 208, 273],
        {"gbps": [50, 150]},
        reach=1600,
        modulations="deeprmsa",
        conversion=[
            "Paris",
            "Lyon",
            "Milan",
            "Berlin",
            "Warsaw",
            "Belgrade",
            "Copenhagen",
            "London",
            "Rome",
        ],
    ),
    "torus 4×4, 48 slots, widths 2, 3 and 7": {
        "topology": "torus4x4",
        "slots": 48,
        "traffic": {"loads": [130, 158, 204], **widths(2, 3, 7)},
    },
}


def rivals(settings):
    """Our other policies and the best of the assignments, where they are defined."""
    for policy in ("ksp-ff", "ff-ksp", "fwl", "mcr", "lsnlr", "llr", "fplc"):
        yield on_slot_routes(policy, 8)
    yield on_slot_routes("alternate", 8, "best-fit", assignment="best-fit")
    if "modulations" not in settings:
        yield {"policy": "spread", "label": "spread"}


def swept(number, title):
    """The middle load, and the count of comparisons in which least-loss is behind."""
    settings, ours = (
        UNSEEN[title] | {"seed": SEED, "engine": "compiled"},
        {"policy": OURS, "label": OURS},
    )
    slow = [on_slot_routes("max-sum", 4), on_slot_routes("alternate", 8, "rcl", assignment="rcl")]
    loads = settings["traffic"]["loads"]
    runs = [(loads[:1], rivals(settings), 250_000), (loads[1:], rivals(settings), 100_000)]
    if "conversion" not in settings:
        runs.append((loads[1:], slow, round(110 * loads[2])))
    behind, compared, rows = [0, 0], 0, []
    for part, (some, others, requests) in enumerate(runs):
        own = {"traffic": settings["traffic"] | {"loads": some}, "requests": requests}
        scenario = simpy_rwa.build_scenario(**settings | own, algorithms=[ours, *others])
        results = simpy_rwa.run(scenario, out=OUT / f"unseen{number}-{part}")
        mine = {row["load"]: row for row in results if row["algorithm"] == OURS}
        changes = results.compare(OURS)
        assert "too short" not in [x["verdict"] for x in changes]
        compared += len(changes)
        behind[0] += sum(x["verdict"] == "better" for x in changes)
        behind[1] += sum(
            row["bandwidth_blocking_high"] < mine[row["load"]]["bandwidth_blocking_low"]
            for row in results
        )
        rows += [row for row in results if row["algorithm"] != OURS or part < 2]
    for load in loads:
        here = [row for row in rows if row["load"] == load]
        best = min(here[1:], key=lambda row: row["blocking"])
        cells = map(per_cent, (here[0], best))
        first = load == loads[0]
        count = f"{behind[0]} and {behind[1]} of {compared}"
        yield [title * first, f"{load:g}", *cells, f"`{best['algorithm']}`", count * first]


def polska():
    """The case on which the rule for several fibers was designed, against its closest rival."""
    settings = sndlib("polska", 40, [205, 279], widths(1, 3, 6), fibers=4)
    settings["lightpaths"] = "bidirectional"
    settings |= {"seed": SEED + 1, "engine": "compiled", "requests": 400_000}
    algorithms = [{"policy": OURS, "label": OURS}, on_slot_routes("max-sum", 4)]
    scenario = simpy_rwa.build_scenario(**settings, algorithms=algorithms)
    results = simpy_rwa.run(scenario, out=OUT / "polska")
    rows = []
    for x in results.compare("max-sum"):
        cells = {row["algorithm"]: per_cent(row) for row in results if row["load"] == x["load"]}
        change = "{:+.3f} [{:+.3f}, {:+.3f}]".format(
            *(100 * x[key] for key in ("difference", "ci_low", "ci_high"))
        )
        rows.append([f"{x['load']:g}", cells[OURS], cells["max-sum"], change])
    header = ["Erlangs", f"`{OURS}`", "`max-sum`", "difference in requests, with its 95% interval"]
    return table(header, rows)


def per_cent(row):
    return f"{100 * row['blocking']:.3g} / {100 * row['bandwidth_blocking']:.3g}"


def shown(rows):
    for row in rows:
        print(*row, sep="  ", flush=True)
        yield row


def main():
    rows = [row for name in TRANSFORMER for row in shown(benchmark(name))]
    header = ["benchmark", "`least-loss`", "`ksp-ff`", "`ff-ksp`", "transformer", "lead over it"]
    publish(PAGE, "benchmarks", table([*header, "bandwidth blocking, ‰"], rows))
    rows = [row for each in enumerate(UNSEEN) for row in shown(swept(*each))]
    header = ["case", "Erlangs", "`least-loss`", "the best other", "which is", "behind in"]
    publish(PAGE, "unseen", table(header, rows))
    publish(PAGE, "polska", polska())

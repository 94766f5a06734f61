"""What `least-loss` costs on a large flexible grid, in processor time and memory."""

import resource
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import simpy_rwa
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.simulation.run import Run, warm_up
from tests.helpers import point, program, write_scenario
from tests.measurements.benchmarks.planning import apart
from tests.measurements.pages import publish, table

ROUNDS = 3
DEEPRMSA = {"wavelengths": 100, "fibers": 1, "guard": 1, "modulations": "deeprmsa"}
RATES = {"gbps": {"from": 25, "to": 100, "step": 1}}
OURS = {"algorithms": ["least-loss"], "engine": "compiled"}


def jpn48():
    return simpy_rwa.load_scenario("flex/maskrsa", OURS | {"baseline": None}).cases[1]


def gabriel():
    settings = {"topology": {"topohub": "gabriel/100/0"}, "traffic": RATES | {"loads": [1]}}
    return simpy_rwa.build_scenario(**OURS | DEEPRMSA | settings).cases[0]


# A case, its Erlangs and its counted requests.
CASES = {
    "MaskRSA JPN48": (jpn48, 218, 20_000),
    "Gabriel, 100 nodes": (gabriel, 500, 5_000),
}


def timed(action, *args):
    started = time.process_time()
    return action(*args), time.process_time() - started


def measured(make_case, load, requests):
    """Beside `ksp-ff` on the same routes, in turns."""
    case = make_case()
    (algorithm,) = case.algorithms
    routes = algorithm.routes
    warm_up(point("least-loss", 1, RATES, **DEEPRMSA))  # loads the planner's kernels too
    plan, planning = timed(plan_routes, case.network, routes.method, routes.count)
    ours = replace(case.point(algorithm, {routes.key: plan}, load), requests=requests)
    first_fit = replace(ours.rules, policy="ksp-ff", assignment="first-fit")
    points = ours, replace(ours, rules=first_fit, requests=10 * requests)
    for each in points:
        warm_up(each)
    rounds = [[one_run(each) for each in points] for _ in range(ROUNDS)]
    (tables, rate, blocking), (_, plain_rate, _) = (
        map(median, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True)
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return [
        load,
        f"{blocking:.2%}",
        f"{planning:.1f} s",
        f"{tables:.2f} s",
        f"{round(rate, -2):,.0f}",
        f"{rate / plain_rate:.2g}",
        f"{peak / 2 ** (20 if sys.platform == 'darwin' else 10):.0f}",
    ]


def one_run(a_point):
    """Its seconds of set-up, its requests a second after that, and its blocking."""
    run, set_up = timed(Run, a_point)
    seconds = timed(run.finish)[1]
    return set_up, a_point.most_requests / seconds, run.measurement.outcome().estimate.value


def seconds_to_refuse():
    """The whole command, on 225 nodes × 450 links."""
    with tempfile.TemporaryDirectory() as folder:
        name = write_scenario(Path(folder), topology="torus15x15", guard=1, **OURS)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert "past least-loss's limit" in program(folder, "run", name, status=2).stderr
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    header = ["network", "Erlangs", "blocked", "routes", "tables", "requests a second"]
    rows = [[name, *apart(measured, case)] for name, case in CASES.items()]
    text = table([*header, "of `ksp-ff`'s", "peak MB"], rows)
    text += f"\n\nA 15×15 torus is refused in {seconds_to_refuse():.1f} s."
    publish("evidence/performance.md", "slots", text)

"""Short ways to make scenarios and points, and to run the command."""

import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import yaml

from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.simulation.run import simulate
from simpy_rwa.study.document import Document
from simpy_rwa.study.scenario import resolve

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "simpy_rwa"]
SMALL = {
    "topology": "nsfnet",
    "wavelengths": 4,
    "fibers": 2,
    "traffic": {"loads": [70, 90]},
    "algorithms": ["fwl", "spread"],
    "requests": 10_000,
}


def scenario(folder=Path(), **settings):
    return resolve("test", Document(SMALL | settings, folder), [])


def point(policy="fwl", load=80, traffic=None, **settings):
    traffic = {"loads": [load], **(traffic or {})}
    made = scenario(**{"engine": "compiled", **settings}, algorithms=[policy], traffic=traffic)
    (algorithm,) = made.algorithms
    routes = algorithm.routes
    plan = routes and (routes.plan or plan_routes(made.network, routes.method, routes.count))
    return made.point(algorithm, plan, float(load))


def traced(folder, a_point):
    path = folder / "trace.jsonl"
    outcome = simulate(a_point, path)
    return outcome, [json.loads(line) for line in path.read_text().splitlines()]


def write_scenario(folder, name="s.yaml", **settings):
    (folder / name).write_text(yaml.safe_dump(SMALL | settings, sort_keys=False))
    return name


def cli(folder, *args, status=0, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, args)],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=200,
        **options,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def start(folder, *args):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *map(str, args)], cwd=folder, text=True, **pipes)


def rows(path, without=("seconds",)):
    with open(path, encoding="utf-8", newline="") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def environment(**changes):
    return {k: v for k, v in (os.environ | changes).items() if v is not None}

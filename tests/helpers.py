"""Short ways to make scenarios and points, and to run the command."""

import csv
import io
import json
import os
import subprocess
import sys
import time
from contextlib import chdir, nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from subprocess import CompletedProcess
from unittest.mock import patch

import psutil
import pytest
import yaml

from simpy_rwa.__main__ import main
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.simulation.run import simulate

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "simpy_rwa"]
UNDRAWN = [sys.executable, "-P", str(ROOT / "tests" / "undrawn.py")]
SMALL = {
    "topology": "nsfnet",
    "wavelengths": 4,
    "fibers": 2,
    "traffic": {"loads": [70, 90]},
    "algorithms": ["fwl", "spread"],
    "requests": 10_000,
}


class Plain:
    """A scenario that varies nothing, with the attributes of its one case."""

    def __init__(self, made):
        (self.case,), self.whole, self.notices = made.cases, made, made.notices

    def __getattr__(self, name):
        return getattr(self.case, name)


def scenario(folder=Path(), **settings):
    return Plain(resolve("test", Document(SMALL | settings, folder), []))


def point(policy="fwl", load=80, traffic=None, **settings):
    traffic = {"loads": [load], **(traffic or {})}
    made = scenario(**{"engine": "compiled", **settings}, algorithms=[policy], traffic=traffic)
    (algorithm,) = made.algorithms
    routes = algorithm.routes
    plan = routes and (routes.plan or plan_routes(made.network, routes.method, routes.count))
    return made.point(algorithm, {routes.key: plan} if routes else {}, float(load))


def traced(folder, a_point):
    path = folder / "trace.jsonl"
    outcome = simulate(a_point, path)
    return outcome, [json.loads(line) for line in path.read_text().splitlines()]


def write_scenario(folder, name="s.yaml", **settings):
    (folder / name).write_text(yaml.safe_dump(SMALL | settings, sort_keys=False))
    return name


def cli(folder, *args, status=0, draw=False):
    """The command, in this process and with one worker, which spares seconds of imports.

    A run's figures take seconds too, so it draws them only if asked.
    """
    if args[0] in ("run", "capacity", "dimension", "risks") and "--jobs" not in args:
        args += ("--jobs", 1)
    draw = draw or args[0] in ("plot", "report")
    out, err = io.StringIO(), io.StringIO()
    with (
        chdir(folder),
        redirect_stdout(out),
        redirect_stderr(err),
        patch("sys.argv", ["simpy-rwa", *map(str, args)]),
        patch("signal.signal"),
        patch("logging.disable"),
        nullcontext() if draw else patch("simpy_rwa.ui.commands._figures"),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return _ended(CompletedProcess(args, ended.value.code, out.getvalue(), err.getvalue()), status)


def program(folder, *args, status=0, draw=False, **options):
    """The command, as a process of its own."""
    options |= {"cwd": folder, "capture_output": True, "text": True, "timeout": 200}
    command = COMMAND if draw or args[0] != "run" else UNDRAWN
    return _ended(subprocess.run([*command, *map(str, args)], **options), status)


def _ended(done, status):
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def start(folder, *args):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*UNDRAWN, *map(str, args)], cwd=folder, text=True, **pipes)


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

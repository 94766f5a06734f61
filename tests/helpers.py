"""Short ways to make scenarios and points, and to run the command."""

import csv
import io
import json
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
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
from tests.undrawn import drawing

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

    A run's charts and report take seconds too, so it makes them only if asked.
    """
    if args[0] in ("run", "capacity", "dimension", "risks") and "--jobs" not in args:
        args += ("--jobs", 1)
    out, err = io.StringIO(), io.StringIO()
    with (
        chdir(folder),
        redirect_stdout(out),
        redirect_stderr(err),
        patch("sys.argv", ["simpy-rwa", *map(str, args)]),
        patch("signal.signal"),
        patch("logging.disable"),
        drawing(draw),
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


class Answer:
    """The last answer in a folder, or that of some results. ``answer[code]`` gives figures."""

    def __init__(self, source):
        if isinstance(source, Path):
            self.plain = json.loads((source / "answer.json").read_text("utf-8"))["answers"][-1]
        else:
            self.plain = source.answer

    def all(self, code):
        return [each["figures"] for each in self.plain["statements"] if each["code"] == code]

    def __getitem__(self, code):
        (figures,) = self.all(code)
        return figures

    def __contains__(self, code):
        return any(each["code"] == code for each in self.plain["statements"] + self.plain["tables"])

    def table(self, code):
        """Its rows. An estimate is a dict of ``value``, ``low``, ``high`` and ``is_limit``."""
        (table,) = (each for each in self.plain["tables"] if each["code"] == code)
        return table["rows"]


def near(cell, exact):
    """Whether an estimate's interval, stretched to 99.9%, holds a value."""
    return abs(cell["value"] - exact) <= 1.7 * max(
        cell["high"] - cell["value"], cell["value"] - cell["low"]
    )


def advised(text):
    """The arguments of the one command that some output offers, as a shell would read them."""
    (command,) = re.findall(r"^ +\S*simpy-rwa (.*)", text.replace("\\\n", ""), re.M)
    return shlex.split(command)


def overrides_in(message):
    """The ``--set`` flags that a message advises."""
    (flags,) = re.findall(r"`(--set [^`]*)`", message)
    return shlex.split(flags)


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

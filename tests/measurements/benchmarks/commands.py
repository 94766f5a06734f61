"""The whole command: workers, the dashboard, memory and start-up."""

import os
import pty
import subprocess
import tempfile
import termios
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from tests.helpers import UNDRAWN, environment, program, start, write_scenario
from tests.measurements.pages import publish, table

ROUNDS = 5
SWEEP = {
    "wavelengths": 16,
    "fibers": 4,
    "traffic": {"loads": [775, 810, 845, 880]},
    "algorithms": ["mcr", "lsnlr", "fwl", "llr"],
    "requests": 4e6,
    "engine": "compiled",
}
LARGE = {"wavelengths": 48, "fibers": 48, "traffic": {"loads": 33_800}, "algorithms": ["fwl"]}


def seconds(action, *args):
    started = time.perf_counter()
    action(*args)
    return time.perf_counter() - started


def on_a_terminal(folder, *args, live):
    """The seconds that it takes, and the share of its processor time spent outside the workers."""
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (48, 160))
    variables = environment(TERM="xterm-256color", CI=None if live else "1")
    streams = {"stdin": slave, "stdout": slave, "stderr": slave}
    command, before = [*UNDRAWN, *map(str, args)], os.times()
    with subprocess.Popen(command, cwd=folder, env=variables, **streams) as process:
        os.close(slave)
        with suppress(OSError, psutil.Error):
            while os.read(master, 65536):
                own = psutil.Process(process.pid).cpu_times()
    os.close(master)
    assert process.returncode == 0
    _, _, user, system, elapsed = np.subtract(os.times(), before)
    return elapsed, (own.user + own.system) / (user + system)


def side_by_side(folder, *args):
    """The sweep as two unrelated halves: what the machine itself makes of its second core."""
    loads = SWEEP["traffic"]["loads"]
    halves = [
        start(folder, *args, "--out", f"half{i}", "--set", f"traffic.loads={loads[i::2]}")
        for i in range(2)
    ]
    for process in halves:
        process.communicate()
        assert process.returncode == 0


def peak_worker_megabytes(folder, requests):
    name = write_scenario(folder, "large.yaml", **LARGE, requests=requests, engine="compiled")
    peak = 0
    with start(folder, "run", name, "--fresh") as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                for child in psutil.Process(process.pid).children():
                    peak = max(peak, child.memory_info().rss)
            time.sleep(0.01)
    assert process.returncode == 0
    return peak / 1e6


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tiny = ("run", write_scenario(folder, "tiny.yaml", requests=1000), "--fresh")
        sweep = ("run", write_scenario(folder, **SWEEP), "--fresh", "--jobs")
        program(folder, *tiny)
        program(folder, *sweep, 2, "--set", "requests=10")
        rounds = [
            (
                seconds(program, folder, *sweep, 1),
                *on_a_terminal(folder, *sweep, 2, live=False),
                *on_a_terminal(folder, *sweep, 2, live=True),
                seconds(side_by_side, folder, *sweep, 1),
                seconds(program, folder, "--help"),
                seconds(partial(program, draw=True), folder, *tiny),
            )
            for _ in range(ROUNDS)
        ]
        small, large = (peak_worker_megabytes(folder, requests) for requests in (5e6, 5e7))
    one, two, plain_share, live, live_share, halves, helped, brief = np.transpose(rounds)
    cases = {
        "the sweep on one worker": (one, "{:.1f} s"),
        "speed of two workers, against one": (one / two, "{:.2f} ×"),
        "the same for two unrelated runs, half the sweep each": (one / halves, "{:.2f} ×"),
        "the dashboard at 160×48: processor time": (live_share - plain_share, "{:+.1%}"),
        "the dashboard at 160×48: elapsed time": (live / two - 1, "{:+.1%}"),
        "`simpy-rwa --help`": (helped, "{:.2f} s"),
        "a tiny run, with its figures and report": (brief, "{:.1f} s"),
    }
    rows = []
    for case, (values, style) in cases.items():
        least, middle, most = map(style.format, np.quantile(values, [0, 0.5, 1]))
        rows.append([case, middle, f"{least} to {most}"])
    text = table(["case", "median", "range"], rows)
    text += f"\n\nAt W=F=48 a worker peaks at {small:.0f} MB for 5 million requests, "
    publish("evidence/performance.md", "commands", f"{text}and at {large:.0f} MB for 50 million.")

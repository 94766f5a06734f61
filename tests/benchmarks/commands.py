"""The whole command: workers, the dashboard, memory and start-up."""

import os
import pty
import subprocess
import tempfile
import termios
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.helpers import COMMAND, environment, program, start, write_scenario

ROUNDS = 3
SWEEP = {
    "wavelengths": 16,
    "fibers": 4,
    "traffic": {"loads": [775, 810, 845, 880]},
    "algorithms": ["mcr", "lsnlr", "fwl", "llr"],
    "requests": 20e6,
    "engine": "compiled",
}
LARGE = {"wavelengths": 48, "fibers": 48, "traffic": {"loads": 33_800}, "algorithms": ["fwl"]}


def seconds(action, *args):
    started = time.perf_counter()
    action(*args)
    return time.perf_counter() - started


def on_a_terminal(folder, *args):
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (48, 160))
    variables = environment(TERM="xterm-256color", CI=None)
    streams = {"stdin": slave, "stdout": slave, "stderr": slave}
    with subprocess.Popen([*COMMAND, *args], cwd=folder, env=variables, **streams) as process:
        os.close(slave)
        with suppress(OSError):
            while os.read(master, 65536):
                pass
    os.close(master)
    assert process.returncode == 0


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
                seconds(program, folder, *sweep, 2),
                seconds(on_a_terminal, folder, *sweep, "2"),
                seconds(side_by_side, folder, *sweep, 1),
                seconds(program, folder, "--help"),
                seconds(program, folder, *tiny),
            )
            for _ in range(ROUNDS)
        ]
        one, two, live, halves, helped, brief = map(min, zip(*rounds, strict=True))
        small, large = (peak_worker_megabytes(folder, requests) for requests in (5e6, 5e7))
    print("| case | measured |\n|---|---|")
    print(f"| one worker against two | {one:.1f} s, {two:.1f} s: {one / two:.2f} × |")
    print(f"| two unrelated runs, half the sweep each | {halves:.1f} s: {one / halves:.2f} × |")
    print(f"| two workers with the dashboard, 160×48 | {live:.1f} s: {live / two - 1:+.1%} |")
    print(
        f"| worker's memory at W=F=48, 5 and 50 million requests | {small:.0f} MB, {large:.0f} MB |"
    )
    print(f"| `simpy-rwa --help` | {helped:.2f} s |")
    print(f"| a tiny run, with its routes and plots | {brief:.1f} s |")

"""Whole commands, once each: the shipped scenarios, a long replay and a large network."""

import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from tests.helpers import program, rows, start, write_scenario
from tests.measurements.benchmarks.commands import seconds
from tests.measurements.pages import publish, table

SHIPPED = [
    "run nsfnet_w16_f4",
    "run nsfnet_flex",
    "run nsfnet_availability",
    "capacity nsfnet_w16_f4",
    "risks nsfnet_w16_f4 --load 600 --set algorithms=[fwl]",
]
MAIN = {"wavelengths": 16, "fibers": 4, "algorithms": ["fwl"], "engine": "compiled"}
LARGE = {"topology": {"topohub": "gabriel/500/0"}, "wavelengths": 80, "fibers": 2}
LOAD = 800


def shipped(folder):
    for command in SHIPPED:
        name, scenario, *more = command.split()
        # What is compiled and planned here is cached for the run that is timed.
        brief = "precision=0.5" if name != "run" else "requests=100"
        program(folder, name, scenario, *more, "--set", brief, "--out", "warm")
        taken = seconds(lambda x=command: program(folder, *x.split(), "--fresh", draw=True))
        yield [f"`simpy-rwa {command}`", f"{taken:.0f}"]


def watched(folder, name):
    """The seconds of a run, those of its points, and the peak MB of the command and of a worker."""
    own = worker = 0
    started = time.perf_counter()
    with start(folder, "run", name, "--fresh", "--out", "out") as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                command = psutil.Process(process.pid)
                own = max(own, command.memory_info().rss)
                worker = max([worker, *(x.memory_info().rss for x in command.children())])
            time.sleep(0.05)
    assert process.returncode == 0
    taken = time.perf_counter() - started
    points = sum(float(row["seconds"]) for row in rows(folder / "out" / "results.csv", ()))
    return [f"{taken:.0f}", f"{points:.1f}", f"{own / 1e6:.0f}, {worker / 1e6:.0f}"]


def write_requests(path, millions):
    draw, size = np.random.default_rng(1), 10**6
    with path.open("w") as file:
        file.write("time,source,destination,holding\n")
        for i in range(millions):
            times, sources = (
                np.sort(draw.uniform(i, i + 1, size)) * size / LOAD,
                draw.integers(14, size=size),
            )
            ends = (sources + draw.integers(1, 14, size=size)) % 14
            columns = times, sources + 1, ends + 1, draw.exponential(size=size) + 1e-6
            lines = zip(*(column.tolist() for column in columns), strict=True)
            file.writelines(map("%.6f,%d,%d,%.6f\n".__mod__, lines))


def large(folder):
    for millions in (1, 10):
        write_requests(path := folder / f"{millions}.csv", millions)
        name = write_scenario(folder, **MAIN, traffic={"replay": path.name}, requests=None)
        title = f"a replay of {millions} million requests, {path.stat().st_size / 1e6:.0f} MB"
        yield [title, *watched(folder, name)]
    yield ["the same file again", *watched(folder, name)]
    settings = MAIN | LARGE | {"traffic": {"loads": [4000, 5000, 6000]}, "requests": 1e6}
    yield [
        "500 nodes, `fwl`: 3 million requests",
        *watched(folder, write_scenario(folder, **settings)),
    ]
    settings |= {"algorithms": ["least-loss"], "traffic": {"loads": [5000]}, "requests": 10_000}
    yield [
        "500 nodes, `least-loss`: 60,000 requests",
        *watched(folder, write_scenario(folder, **settings)),
    ]


def main():
    with tempfile.TemporaryDirectory() as name:
        publish(
            "evidence/performance.md", "shipped", table(["command", "seconds"], shipped(Path(name)))
        )
        header = ["case", "seconds", "of which simulating", "peak MB: command, worker"]
        publish("evidence/performance.md", "large", table(header, large(Path(name))))

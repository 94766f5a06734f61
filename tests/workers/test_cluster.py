"""A real scheduler and real workers, on loopback."""

import json
import signal
import subprocess
import sys
from contextlib import ExitStack

import distributed
import pytest

from tests.helpers import cli, program, rows, start, wait_for, write_scenario

DICE = """
import random, time
import numpy as np
SHARE = random.random()
def choose(request, routes, channels, pause):
    time.sleep(pause)  # lets other threads in
    fits = channels.idle[routes[0].links].min(axis=0).any()
    return 0 if fits and random.random() + np.random.rand() > SHARE else None
"""


@pytest.fixture
def cluster(tmp_path):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    with ExitStack() as stack:

        def launch(*args):
            command = [sys.executable, "-m", "dask", *args, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        file = elsewhere / "scheduler.json"
        scheduler = launch("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [launch("worker", address, "--nthreads", "2", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address))
        client.wait_for_workers(2, timeout=100)
        yield address, [*workers, scheduler], client


@pytest.mark.long
def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path, cluster):
    address, workers, client = cluster
    sweep = {"algorithms": ["fwl", "llr"], "traffic": {"loads": [70, 80, 90]}}
    name = write_scenario(tmp_path, engine="compiled", requests=3e6, **sweep)
    with start(tmp_path, "run", name, "--out", "far", "--scheduler", address) as process:
        wait_for(
            lambda: list(tmp_path.glob("far/points/*.json")) and all(client.processing().values())
        )
        workers[0].kill()
        messages = process.communicate()[1]
    assert process.returncode == 0, messages
    cli(tmp_path, "run", name, "--out", "near")
    for file in ("results.csv", "pairs.csv"):
        assert rows(tmp_path / "far" / file) == rows(tmp_path / "near" / file)

    (tmp_path / "dice.py").write_text(DICE)
    traced = ("run", name, "--trace", "--set", "requests=500", "--engine", "simpy")
    own = "{policy: 'dice.py:choose', parameters: {pause: 0.0001}, recovery: shared}"
    traced += ("--set", f"algorithms.1={own}", "--set", "failures={mttf: 20, mttr: 1}", "--out")
    cli(tmp_path, *traced, "far", "--scheduler", address)
    cli(tmp_path, *traced, "near")
    for row in range(6):
        far, near = (tmp_path / folder / f"traces/{row}.jsonl" for folder in ("far", "near"))
        assert far.read_text() == near.read_text()


@pytest.mark.long
def test_a_cluster_ranks_risks_as_this_machine_does(tmp_path, cluster):
    settings = {"topology": "ring4", "algorithms": [{"policy": "fwl", "recovery": "restore"}]}
    risks = ("risks", write_scenario(tmp_path, **settings), "--nodes", "--load", 20, "--out")
    cli(tmp_path, *risks, "near")
    cli(tmp_path, *risks, "far", "--scheduler", cluster[0])
    assert rows(tmp_path / "far/risks.csv") == rows(tmp_path / "near/risks.csv")


@pytest.mark.long
def test_progress_comes_back_and_either_end_may_stop(tmp_path, cluster):
    address, processes, client = cluster
    name = write_scenario(tmp_path, algorithms=["fwl"], requests=2e9)
    with start(tmp_path, "run", name, "--scheduler", address) as process:
        wait_for(lambda: "left" in process.stderr.readline())
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    wait_for(
        lambda: not any(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())
    )

    with start(tmp_path, "run", name, "--scheduler", address) as process:
        wait_for(lambda: any(client.processing().values()))
        client.close()
        processes[-1].kill()
        messages = process.communicate()[1]
    assert process.returncode == 1
    assert "lost the scheduler" in messages
    assert "Traceback" not in messages


def test_a_scheduler_without_the_package_is_named(tmp_path):
    file = tmp_path / "scheduler.json"
    code = "import sys; sys.modules['simpy_rwa'] = None; from dask.__main__ import main; main()"
    command = [sys.executable, "-c", code, "scheduler", "--host", "127.0.0.1", "--port", "0"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler, ExitStack() as stack:
        stack.callback(scheduler.kill)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        done = cli(tmp_path, "run", write_scenario(tmp_path), "--scheduler", address, status=1)
    assert f"the scheduler at {address} cannot read the tasks" in done.stderr
    assert "It needs simpy-rwa too" in done.stderr


def test_a_malformed_address_is_bad_input(tmp_path):
    run = ("run", write_scenario(tmp_path), "--scheduler", "nonsense://127.0.0.1:1")
    assert "tcp://HOST:8786" in program(tmp_path, *run, status=2).stderr

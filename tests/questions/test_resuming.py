"""Nothing is lost, and nothing is stale."""

import json
import resource
import signal
from dataclasses import fields, replace

import psutil
import pytest

from simpy_rwa.packed import Packed
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.results import store
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.traffic.holding_times import Holding
from simpy_rwa.simulation.traffic.request_file import Replay
from tests.helpers import (
    alive,
    cli,
    environment,
    point,
    program,
    rows,
    start,
    wait_for,
    write_scenario,
)

LONG = {"engine": "compiled", "requests": 1e6, "algorithms": ["mcr", "fwl"]}


def stored(folder):
    return sorted(folder.glob("o/points/*.json"))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    cli(folder, "run", write_scenario(folder, **LONG), "--out", "o")
    return rows(folder / "o" / "results.csv")


def test_only_what_is_missing_or_damaged_is_computed(tmp_path):
    run = ("run", write_scenario(tmp_path, engine="compiled"), "--out", "o")
    results = tmp_path / "o" / "results.csv"
    cli(tmp_path, *run)
    first = rows(results, without=())
    more = ("--set", "traffic.loads=[70, 80, 90]")
    assert "Reusing 4 of 6 points" in cli(tmp_path, *run, *more).stderr
    assert [row for row in rows(results, without=()) if row["load"] != "80"] == first

    whole = rows(results)
    cut, altered = stored(tmp_path)[:2]
    cut.write_bytes(cut.read_bytes()[:100])
    record = json.loads(altered.read_text())
    record["value"]["estimate"]["blocking"] = 0.5
    altered.write_text(json.dumps(record))
    messages = cli(tmp_path, *run, *more).stderr
    assert messages.count("is damaged") == 2
    assert "Reusing 4 of 6 points" in messages
    assert rows(results) == whole

    assert "Reusing" not in cli(tmp_path, *run, "--fresh").stderr


def test_traces_follow_their_rows(tmp_path):
    run = ("run", write_scenario(tmp_path, algorithms=["mcr"], requests=500), "--out", "o")
    cli(tmp_path, *run, "--trace")
    at_90 = (tmp_path / "o/traces/1.jsonl").read_text()
    assert "Reusing 1 of 1" in cli(tmp_path, *run, "--trace", "--set", "traffic.loads=90").stderr
    assert [path.read_text() for path in tmp_path.glob("o/traces/*")] == [at_90]


def test_everything_that_determines_a_point_is_in_its_key(monkeypatch):
    base = point()
    changes = {
        "routes": RouteTable.of(paths[::-1] for paths in base.routes),
        "rules": Rules("fwl", "min-sum"),
        "load": 80.5,
        "requests": 5,
        "warmup": 11.0,
        "seed": 2,
        "precision": 0.1,
        "holding": Holding("lognormal"),
        "engine": "simpy",
        "cuts": point(variance_reduction=True).cuts,
        "failures": point(failures={"mttf": 9, "mttr": 1}).failures,
        "replay": Replay("key", "", 0, 1, 2, 2, 3, 1, 1, 0),
        "network": point(wavelengths=5).network,
        "waits": True,
        "measure": "bandwidth",
        "left_out": Packed.of(base.network.weights > 0),
    }
    assert set(changes) == {field.name for field in fields(Point)}
    others = [replace(base, **{name: value}) for name, value in changes.items()]
    for settings in (
        {"fibers": 3},
        {"conversion": [3]},
        {"lightpaths": "bidirectional"},
        {"traffic": {"weights": [{"source": 1, "destination": 2, "weight": 2}]}},
    ):
        others.append(replace(base, network=point(**settings).network))
    keys = [store.point_key(each) for each in (base, *others)]
    assert store.point_key(point()) == keys[0]
    monkeypatch.setattr("simpy_rwa.cache.__version__", "99")
    assert len({*keys, store.point_key(base)}) == len(keys) + 1


def test_an_edited_route_file_is_noticed(tmp_path):
    name = write_scenario(tmp_path, algorithms=[{"policy": "mcr", "routes": {"file": "r.json"}}])
    found = []
    for count in (1, 2):
        sets = ("--set", "algorithms=[mcr]", "--set", f"routes_per_pair={count}")
        cli(tmp_path, "routes", name, "--method", "sp", "--out", "r.json", *sets)
        cli(tmp_path, "run", name, "--out", "o", "--engine", "compiled")
        found.append(float(rows(tmp_path / "o" / "results.csv")[0]["blocking"]))
    assert found[1] < found[0] / 2


@pytest.mark.long
def test_after_kill_9_the_workers_go_and_the_run_resumes(tmp_path, undisturbed):
    run = ("run", write_scenario(tmp_path, **LONG), "--out", "o", "--jobs", 1)
    with start(tmp_path, *run) as process:
        wait_for(lambda: stored(tmp_path))
        children = psutil.Process(process.pid).children()
        process.kill()
    wait_for(lambda: not any(map(alive, children)))
    assert f"Reusing {len(stored(tmp_path))} of 4" in cli(tmp_path, *run).stderr
    assert rows(tmp_path / "o" / "results.csv") == undisturbed


@pytest.mark.long
def test_a_dead_worker_is_replaced(tmp_path, undisturbed):
    with start(
        tmp_path, "run", write_scenario(tmp_path, **LONG), "--out", "o", "--jobs", 1
    ) as process:
        wait_for(lambda: stored(tmp_path))
        psutil.Process(process.pid).children()[0].kill()
        messages = process.communicate()[1]
    assert process.returncode == 0
    assert "A worker died (signal 9)" in messages
    assert rows(tmp_path / "o" / "results.csv") == undisturbed


def test_a_second_run_in_the_same_folder_is_refused(tmp_path):
    run = ("run", write_scenario(tmp_path, requests=2e9), "--out", "o", "--jobs", 1)
    with start(tmp_path, *run) as process:
        wait_for(lambda: process.stderr.readline().startswith("Compiling"))
        assert "another run is writing here" in cli(tmp_path, *run, status=1).stderr
        process.send_signal(signal.SIGTERM)
        process.communicate()
    assert process.returncode == 130


def test_a_write_that_fails_is_explained_and_loses_nothing(tmp_path):
    """A limit on file sizes stands in for a full disk."""

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    run = ("run", write_scenario(tmp_path), "--out", "o", "--jobs", 1)
    env = environment(PYTHONDONTWRITEBYTECODE="1")  # Python would keep a .pyc that was cut short
    messages = program(tmp_path, *run, status=1, preexec_fn=small_disk, env=env).stderr
    assert "sp.json: cannot be written" in messages
    assert not list(tmp_path.rglob("*.partial"))
    assert "Reusing 4 of 4" in cli(tmp_path, *run).stderr


@pytest.mark.long
def test_kernels_are_cached_where_the_usual_folder_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    variables = environment(SIMPY_RWA_CACHE=str(tmp_path / "file" / "cache"), TMPDIR=str(tmp_path))
    run = ("run", write_scenario(tmp_path, algorithms=["mcr"], requests=10), "--fresh", "--jobs", 1)
    assert "is used instead" in program(tmp_path, *run, env=variables).stderr
    compiled = {path: path.stat().st_mtime_ns for path in tmp_path.glob("simpy-rwa-*/**/*.nbc")}
    assert any("mcr" in path.name for path in compiled)
    program(tmp_path, *run, env=variables)
    assert {
        path: path.stat().st_mtime_ns for path in tmp_path.glob("simpy-rwa-*/**/*.nbc")
    } == compiled


def test_a_users_file_is_not_overwritten(tmp_path):
    (tmp_path / "pairs.csv").write_text("1,2,5\n2,1,5\n")
    name = write_scenario(tmp_path, traffic={"loads": 5, "file": "pairs.csv"})
    assert "pairs.csv: is an input" in cli(tmp_path, "run", name, "--out", ".", status=2).stderr
    assert (tmp_path / "pairs.csv").read_text() == "1,2,5\n2,1,5\n"

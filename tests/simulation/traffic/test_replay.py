"""Requests from a file."""

import gzip
import json
import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.readers.requests.log import RequestLog
from simpy_rwa.simulation.run import simulate
from tests.helpers import SMALL, Answer, cli, point, rows, scenario, traced, write_scenario
from tests.measurements.validation.theory import erlang_b
from tests.simulation.test_engines import UNEQUAL, on_both_engines

HEADER = "time,source,destination,holding\n"
LINK = {
    "topology": {"links": [[1, 2]]},
    "lightpaths": "bidirectional",
    "wavelengths": 1,
    "fibers": 1,
}


def replay_of(path, algorithm="fwl", load="auto", **settings):
    traffic = {"replay": str(path), "loads": load}
    made = scenario(traffic=traffic, algorithms=[algorithm], **{"requests": None} | settings)
    like = point(algorithm, **{k: x for k, x in settings.items() if k != "warmup"})
    routes = made.algorithms[0].routes
    plans = {routes.key: type("Plan", (), {"routes": like.routes})} if routes else {}
    return replace(
        made.point(made.algorithms[0], plans, made.settings.traffic.loads[0]), engine="compiled"
    )


@pytest.mark.parametrize(
    ("algorithm", "load", "more"),
    [
        ("fwl", "auto", {}),
        ("spread", "auto", {"lightpaths": "bidirectional"}),
        ("least-loss", 60, {}),
        ({"policy": "mcr", "assignment": "random"}, 60, {}),
        ({"policy": "fwl", "recovery": "shared"}, 60, {"failures": {"mttf": 12, "mttr": 1}}),
    ],
)
def test_replaying_a_trace_reproduces_each_decision(tmp_path, algorithm, load, more):
    first, trace = traced(tmp_path, point(algorithm, 60, **UNEQUAL | more))
    kept = (tmp_path / "trace.jsonl").rename(tmp_path / "kept.jsonl")
    # The warm-up is the trace's own.
    settings = UNEQUAL | more | {"warmup": 10, "requests": None}
    second, again = on_both_engines(tmp_path, replay_of(kept, algorithm, load, **settings))
    assert [x.pop("holding", 0) for x in again] == pytest.approx(
        [x.pop("holding", 0) for x in trace]
    )
    assert again == trace
    assert second.bins.blocked == first.bins.blocked
    assert sum(first.bins.blocked) > 20


@pytest.mark.parametrize("more", [{"warmup": 0}, {}])
@pytest.mark.parametrize("holding", [1000, 1e12])
def test_a_replay_that_only_fills_the_network_gives_its_exact_share(tmp_path, holding, more):
    """No lightpath ends, so the link serves the first 30 of the 40 requests."""
    (tmp_path / "r.csv").write_text(HEADER + "".join(f"{i},1,2,{holding}\n" for i in range(40)))
    settings = LINK | more | {"wavelengths": 30, "algorithms": ["fwl"], "requests": None}
    name = write_scenario(tmp_path, **settings, traffic={"replay": "r.csv"})
    said, answer = cli(tmp_path, "run", name, "--out", "o").stdout, Answer(tmp_path / "o")
    assert answer["replayed"] == {"blocked": 10, "requests": 40}
    assert re.search(r"fwl sp +25%\n", said)
    assert {each["kind"] for each in answer.plain["statements"] if not each["detail"]} == {"result"}


def test_ties_go_to_departures_and_then_by_the_order_of_the_file(tmp_path):
    lines = [
        "0,1,2,0.1",
        "0,2,1,5",
        "0.1,1,2,0.2",
        "0.3,1,2,0",
        "0.3,1,2,1",
        "0.3,1,2,1",
        "1.29,1,2,1",
    ]
    (tmp_path / "r.csv").write_text(HEADER + "\n".join(lines))
    _, trace = on_both_engines(tmp_path, replay_of(tmp_path / "r.csv", warmup=0, **LINK))
    assert [bool(line["route"]) for line in trace] == [True, False, True, True, True, False, False]


def poisson_file(path, count, start=0.0):
    """4 Erlangs, in seconds, with a mean holding time of 5 minutes."""
    draw = np.random.default_rng(1)
    times, holdings = start + draw.exponential(75, count).cumsum(), draw.exponential(300, count)
    path.write_text(
        HEADER + "".join(f"{t:.3f},2,1,{h:.3f}\n" for t, h in zip(times, holdings, strict=True))
    )
    return times, holdings


def test_load_warm_up_and_failures_follow_the_files_unit(tmp_path):
    times, holdings = poisson_file(tmp_path / "r.csv", 60_000, start=1.7e9)
    shape = LINK | {"wavelengths": 6}
    a_point = replay_of(tmp_path / "r.csv", **shape)
    assert a_point.load == pytest.approx(4, rel=0.02)
    outcome = simulate(a_point)
    assert outcome.bins.requests == (times >= times[0] + 10 * holdings.mean()).sum()
    assert outcome.estimate.value == pytest.approx(erlang_b(4, 6), rel=0.05)
    assert not outcome.cautions
    assert "cold" in simulate(replay_of(tmp_path / "r.csv", warmup=1, **shape)).cautions
    outcome = simulate(replay_of(tmp_path / "r.csv", failures={"mttf": 2700, "mttr": 300}, **shape))
    assert outcome.survival.dropping.value == pytest.approx(0.1, rel=0.1)
    assert not outcome.cautions


@pytest.mark.long
def test_memory_does_not_grow_with_the_file(tmp_path):
    peaks = []
    for count in (1000, 70_000, 210_000):  # the first only loads the code
        poisson_file(tmp_path / "r.csv", count)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("simpy_rwa.limits.FILE_BYTES", 1000)  # up to which a copy is kept
            patch.setattr("simpy_rwa.readers.requests.spool.cache_folder", lambda: tmp_path)
            tracemalloc.start()
            simulate(replay_of(tmp_path / "r.csv", **LINK))
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[2] - peaks[1] < 140_000 * 5  # a request takes 20 bytes at the very least


def read(folder, content, nodes=("1", "2", "Köln")):
    (folder / "r").write_bytes(content if isinstance(content, bytes) else content.encode())
    return [row for chunk in RequestLog(folder / "r", nodes).chunks() for row in chunk.tolist()]


PLAIN = HEADER + "0,1,2,1.5\n1200.25,Köln,1,60\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.replace("\n", "\r\n").encode(x) for x in ("utf-8-sig", "utf-16", "cp1252")),
        PLAIN.replace("\n", "\r"),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.removeprefix(HEADER),
        "# " + PLAIN.replace(",", " "),
        "# made by hand\n" + PLAIN.removeprefix(HEADER),
        "sep=;\nRequests;;;\n\nTo;From;Arrival;Duration\n2;1;0;1,5\n;;;\n1;köln;1.200,25;60\n",
        ",src,dst,arrival,departure_time,gbps\n0,1.0,2.0,0,1.5,10\n"
        '1,"Köln",1,"1,200.25",1260.25,40',
        "source\ttarget\tstart\tend\n1\t2\t0\t1.5\n# a break\nKöln \t1\t1200.25\t1260.25\n",
        "Time (s),A,B,Holding (min)\n0,1,2,0.025\n1200.25,Köln,1,1\n",
        "timestamp,from,to,duration\n2024-05-01 12:00:00,1,2,1.5\n"
        "2024-05-01T14:20:00.25+02:00,Köln,1,60\n",
    ],
    ids=range(14),
)
def test_files_as_people_save_them(tmp_path, content):
    assert read(tmp_path, content) == [(0, 1.5, 0, 1), (1200.25, 60, 2, 0)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "1300,1,Koln,1", "r:4: unknown node 'Koln'. Did you mean 'Köln'"),
        (PLAIN + "\n# note\n1200,1,2,1", "r:6: time runs backwards, from 1200.25 to 1200"),
        (HEADER + "0,1,2,1\n" * 20_000 + "-1,1,2,1", "r:20002: the time is -1"),
        (PLAIN + "1300,2,2,1", "r:4: a request from '2' to itself"),
        (PLAIN + "1300,1,2,-1", "r:4: the holding time comes to -1"),
        (PLAIN + "1300,1,2,nan", "r:4: the holding time comes to nan"),
        (PLAIN + "1300,1,2", "r:4: '1300, 1, 2' lacks"),
        (PLAIN + "Total,,,61.5", "r:4: the time is 'Total'"),
        (HEADER + "01/05/2024 12:00,1,2,1", "r:2: the time is '01/05/2024 12:00'. Write"),
        ("time;source;destination;holding\n1,250;1;2;3", "r:2: '1,250' could be thousands"),
        ("time,source,destination,gbps\n1,1,2,3", "no column is the holding"),
        ("time,start,source,destination,holding\n1,1,1,2,3", "several columns could be the time"),
        ("1,1,2,3,4", "r:1: '1, 1, 2, 3, 4' is no header"),
        ('{"time": 1, "source": "1"}', 'r:1: \'{"time": 1, "source": "1"}\' is no line of a trace'),
        (PLAIN + "1300,1,2,1,25", "r:4: 5 cells where 4 were expected"),
        ("date,from,to,duration\n45352.33,1,2,60", "r:2: '45352.33' may be a spreadsheet's date"),
        (b"PK\x03\x04", "Save it as CSV"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cannot be read"),
        ("", "has no requests"),
    ],
    ids=range(19),
)
def test_a_mistake_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, content)


@pytest.fixture
def folder(tmp_path):
    poisson_file(tmp_path / "r.csv", 3000)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "traffic", "more", "message"),
    [
        (["check"], {"loads": [8]}, {}, "is never rescaled"),
        (["check"], {"loads": [3.9, 4]}, {}, "is never rescaled"),
        (["check"], {}, {"warmup": 1000}, "would take all of the replay"),
        (["check"], {"weights": [{"source": 2, "destination": 1, "weight": 0}]}, {}, "2→1, whose"),
        (["capacity"], {}, {}, "a search needs many"),
        (["dimension", "--load", 3], {}, {}, "a search needs many"),
        (["run", "--scheduler", "unused"], {}, {}, "Run it without a scheduler"),
    ],
)
def test_refusals(folder, command, traffic, more, message):
    name = write_scenario(folder, traffic={"replay": "r.csv"} | traffic, **more)
    assert message in cli(folder, command[0], name, *command[1:], status=2).stderr


def test_policies_are_told_the_measured_matrix_unless_one_is_stated(tmp_path):
    (tmp_path / "r.csv").write_text(HEADER + "0,1,2,1\n1,3,1,2\n2,3,1,1\n")
    made = scenario(tmp_path, topology="ring3", traffic={"replay": "r.csv"}, warmup=0)
    assert made.network.weights.tolist() == [0.5, 0, 0, 0, 1.5, 0]
    assert made.settings.traffic.loads == [1.333]
    stated = {"replay": "r.csv", "loads": [1.4]}
    assert set(scenario(tmp_path, topology="ring3", traffic=stated, warmup=0).network.weights) == {
        1
    }


@pytest.mark.long
def test_a_replay_is_varied_resumed_kept_and_never_overwritten(folder):
    settings = {
        "traffic": {"replay": "r.csv"},
        "algorithms": ["fwl", "priced"],
        "baseline": "fwl sp",
    }
    name = write_scenario(folder, **LINK | settings, vary={"wavelengths": [2, 4]})
    said = cli(folder, "run", name, "--out", "o", "--trace", draw=True)
    assert "3,000 requests with a mean holding time of" in said.stderr
    table = rows(folder / "o" / "results.csv")
    assert float(table[0]["ci_low"]) > float(table[2]["ci_high"])
    periods = rows(folder / "o" / "timeline.csv")
    assert sum(int(x["blocked"]) for x in periods) == sum(int(x["blocked"]) for x in table)
    assert "Reusing 4 of 4" in cli(folder, "run", name, "--out", "o", "--trace").stderr
    own = ("--set", "traffic.replay=o/traces/0.jsonl", "--out", "o")
    assert "would replace this file" in cli(folder, "run", name, *own, status=2).stderr
    assert json.loads((folder / "o" / "traces" / "0.jsonl").read_text().split("\n")[0])

    poisson_file(folder / "r.csv", 2000)
    cli(folder, "run", "o", "--out", "p")
    assert rows(folder / "p" / "results.csv") == table
    assert "Reusing" not in cli(folder, "run", name, "--out", "o").stderr


def test_a_simulation_replays_too(folder):
    settings = SMALL | LINK | {"traffic": {"replay": str(folder / "r.csv")}}
    row = simpy_rwa.Simulation(simpy_rwa.build_scenario(**settings)).run()
    assert row["blocked"] == sum(simulate(replay_of(folder / "r.csv", **LINK)).causes)


def test_utilisation_is_over_time_and_not_what_arrivals_find(tmp_path):
    (tmp_path / "r.csv").write_text(HEADER + "".join(f"{10 * i},1,2,9\n" for i in range(50)))
    outcome = simulate(replay_of(tmp_path / "r.csv", warmup=0, **LINK))
    assert outcome.utilisation == pytest.approx(0.9)


@pytest.mark.parametrize("time", [0.1, 0.3, 0.7, 1.1])
def test_a_scripted_failure_comes_before_a_request_at_its_time(tmp_path, time):
    (tmp_path / "r.csv").write_text(HEADER + f"0,1,2,0.01\n{time},1,2,1\n{3 * time:.1f},1,2,1\n")
    cut = [{"between": [1, 2], "at": time, "until": round(3 * time, 1)}]
    _, trace = on_both_engines(
        tmp_path, replay_of(tmp_path / "r.csv", warmup=0, failures=cut, **LINK)
    )
    assert [x.get("event", bool(x.get("route"))) for x in trace] == [
        True,
        "failure",
        False,
        "repair",
        True,
    ]


def test_times_too_large_for_the_holding_times_are_refused(tmp_path):
    """The ties span several chunks."""
    lines = [f"{1700000000 + i // 40_000},1,2,50\n" for i in range(40_001)]
    (tmp_path / "r.csv").write_text(HEADER + "".join(lines))
    with pytest.raises(InputError, match="Subtract the first time"):
        replay_of(tmp_path / "r.csv", warmup=0, **LINK)

"""Parameters, classes, assignments, measures and generators of users' rules."""

import json
import re
from dataclasses import replace

import numba
import numpy as np
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.simulation.run import Run, simulate
from tests.helpers import SMALL, cli, point, rows, scenario, write_scenario
from tests.measurements.validation.theory import erlang_b
from tests.simulation.test_engines import UNEQUAL

RULES = """
import numba

def reserve(request, routes, channels, keep, Loud=False):
    return 0 if channels.measure(routes[0]).K > keep else None

fast = numba.njit(reserve)

def anything(request, routes, channels, **more):
    print(sorted(more.items()))

class Counting:
    def __init__(self, most=3):
        self.left = most
    def choose(self, request, routes, channels):
        return 0 if self.left else None
    def on_setup(self, lightpath, time):
        self.left -= 1
    def on_release(self, lightpath, time):
        self.left += 1

def nth(request, route, channels, n=0):
    return channels.measure(route).W_p[n]
"""
LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "wavelengths": 3}


def decisions(a_point, folder):
    """In this process, and so without the hooks that a worker keeps for good."""
    with (folder / "trace").open("w") as file:
        Run(a_point, file).finish()
    return [json.loads(line) for line in (folder / "trace").read_text().splitlines()]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(RULES)
    return tmp_path


@pytest.mark.long
def test_a_threshold_varied_from_yaml_is_erlang_b_on_both_engines(folder):
    vary = {"algorithms.0.parameters.keep": [0, 1, 3], "engine": ["simpy", "compiled"]}
    settings = LINK | {"traffic": {"loads": [4]}, "requests": 10_000, "vary": vary}
    name = write_scenario(folder, algorithms=["mine.py:reserve", "fwl"], **settings)
    cli(folder, "run", name, "--out", "o", draw=True)
    table = rows(folder / "o" / "results.csv")[::2]
    for row, keep in zip(table, [0, 0, 1, 1, 3, 3], strict=True):
        assert row["algorithm"] == f"reserve sp keep={keep}"
        # The next threshold is 0.08 or more away.
        assert float(row["blocking"]) == pytest.approx(erlang_b(4, 6 - keep), abs=0.015)
    assert [x["blocked"] for x in table[::2]] == [x["blocked"] for x in table[1::2]]
    assert "keep=" not in (folder / "o" / "blocking.svg").read_text()  # one curve, along keep
    again = ("--set", "vary.algorithms.0.parameters.keep=[1, 2]", "--engine", "compiled")
    # The folder's copy of the rule is another file than the original, so only fwl is reused.
    assert "Reusing 2 of 4" in cli(folder, "run", "o", *again).stderr


def fwl(request, routes, channels):
    found = [(channels.measure(route), route.hops, i) for i, route in enumerate(routes)]
    ranked = [(round(m.C / (len(m.W_p) ** 2 * m.K), 12), hops, i) for m, hops, i in found if m.K]
    return min(ranked)[2] if ranked else None


@pytest.mark.parametrize(
    ("rule", "settings"), [(fwl, {"requests": 3000}), (numba.njit(fwl), UNEQUAL)]
)
def test_fwl_as_a_users_rule_makes_the_same_decisions(tmp_path, rule, settings):
    ours = decisions(point("fwl", 70, **settings), tmp_path)
    assert decisions(point({"policy": rule}, 70, **settings), tmp_path) == ours
    assert ours != decisions(point("lsnlr", 70, **settings), tmp_path)


def nth(request, route, channels, *, n):
    return channels.measure(route).W_p[n]


@pytest.mark.parametrize(
    ("rule", "more"),
    [
        (nth, {"engine": "simpy"}),
        (nth, {"conversion": [2, 5]}),
        (numba.njit(nth), {"conversion": [5]}),
    ],
)
def test_a_users_assignment_is_last_fit(tmp_path, rule, more):
    algorithm = {"policy": "mcr", "assignment": rule, "parameters": {"n": -1}}
    ours = point({"policy": "mcr", "assignment": "last-fit"}, 60, **UNEQUAL | more)
    assert decisions(point(algorithm, 60, **UNEQUAL | more), tmp_path) == decisions(ours, tmp_path)


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("choice", [0, None, 99, 1.0])
def test_an_illegal_wavelength_stops_the_run(engine, choice):
    algorithm = {"policy": "fwl", "assignment": lambda request, route, channels: choice}
    with pytest.raises(InputError, match=f"assignment <lambda>, for the .* returned '{choice}'"):
        Run(point(algorithm, engine=engine)).finish()


def draw(request, routes, channels, shares, rng, name="", unused=None):
    wanted = name == "go" and rng.random() < shares[1] and rng.integers(0, 4) > 0
    return 0 if wanted and channels.measure(routes[0]).K else None


@pytest.mark.long
def test_a_rule_has_a_seeded_generator_plain_or_compiled(tmp_path):
    def run(rule, **more):
        algorithm = {"policy": rule, "parameters": {"shares": [0.1, 0.8], "name": "go"}}
        return decisions(point(algorithm, 0.1, requests=4000, **LINK | more), tmp_path)

    plain = run(draw)
    assert np.mean([bool(line["route"]) for line in plain]) == pytest.approx(0.6, abs=0.03)
    assert run(numba.njit(draw)) == plain == run(draw, engine="simpy")
    assert [x["route"] for x in run(draw, seed=2)][:99] != [x["route"] for x in plain][:99]


def test_a_generator_that_a_rule_brings_itself_is_left_alone():
    seen = []
    rule = lambda request, routes, channels, rng="mine": seen.append(rng)  # noqa: E731
    Run(point({"policy": rule}, requests=1, warmup=0)).finish()
    assert seen == ["mine"]


@pytest.mark.parametrize("recovery", ["none", "restore", "shared"])
def test_a_class_is_told_of_every_change_in_the_same_order_on_both_engines(recovery):
    logs = []

    class Mirror:
        def __init__(self):
            self.held, self.log = set(), []
            logs.append(self.log)

        def choose(self, request, routes, channels):
            busy = np.zeros_like(channels.idle)
            for lightpath in self.held:
                busy[lightpath.route.links, lightpath.wavelengths] += 1
            up = channels.idle.any(axis=1)
            assert (
                recovery == "shared" or (channels.fibers[:, None] - busy == channels.idle)[up].all()
            )
            return next((i for i, x in enumerate(routes) if channels.measure(x).K), None)

        def on_setup(self, lightpath, time):
            self.held.add(lightpath)
            self.log.append((time, tuple(lightpath.route.nodes)))

        def on_release(self, lightpath, time):
            self.held.remove(lightpath)
            self.log.append((time, lightpath.request.time + lightpath.request.holding - time))

    failures = None if recovery == "none" else {"mttf": 12, "mttr": 1}
    a_point = point({"policy": Mirror, "recovery": recovery}, 60, failures=failures, **UNEQUAL)
    for engine in ("simpy", "compiled"):
        Run(replace(a_point, engine=engine)).finish()
    assert logs[0] == logs[1] == sorted(logs[0], key=lambda entry: entry[0])
    early = [left for _, left in logs[0] if isinstance(left, float) and left]
    assert any(isinstance(left, float) for _, left in logs[0])
    assert bool(early) == bool(failures)


@pytest.mark.long
def test_classes_and_assignments_from_a_file_in_workers_and_from_the_folder(folder):
    algorithms = [
        {"policy": "mine.py:Counting", "parameters": {"most": 2}},
        {
            "policy": "mine.py:reserve",
            "assignment": "mine.py:nth",
            "parameters": {"keep": 4, "n": -1},
        },
    ]
    settings = LINK | {"traffic": {"loads": [2, 3]}, "engine": "compiled"}
    name = write_scenario(folder, algorithms=algorithms, **settings)
    cli(folder, "run", name, "--out", "o")
    table = rows(folder / "o" / "results.csv")
    assert [x["algorithm"] for x in table[::2]] == [
        "Counting sp most=2",
        "reserve sp nth keep=4 n=-1",
    ]
    assert [x["blocked"] for x in table[:2]] == [x["blocked"] for x in table[2:]]
    assert float(table[1]["blocking"]) == pytest.approx(erlang_b(3, 2), abs=0.02)
    (folder / "mine.py").unlink()
    cli(folder, "run", "o", "--out", "p", "--set", "traffic.loads=[3]")
    assert rows(folder / "p" / "results.csv") == table[1::2]


def test_an_edited_assignment_makes_its_points_stale(folder):
    name = write_scenario(
        folder, algorithms=[{"policy": "fwl", "assignment": "mine.py:nth"}], requests=9
    )
    cli(folder, "run", name)
    assert "Reusing 2" in cli(folder, "run", name).stderr
    (folder / "mine.py").write_text(RULES.replace("n=0", "n=-1"))
    assert "Reusing" not in cli(folder, "run", name).stderr


def test_values_arrive_as_they_were_written_also_from_the_folder(folder):
    (folder / "s.yaml").write_text(
        "topology: ring3\nwavelengths: 1\ntraffic: {loads: [1]}\nrequests: 1\nwarmup: 0\n"
        "algorithms:\n- policy: mine.py:anything\n"
        "  parameters: {a: 1e-3, B: '7', c: [1, true, null], d: {Le-Mans: NO}, e: 1_000}\n"
        "vary: {algorithms.0.parameters.Max: [2.5]}\n"
    )
    wanted = {"a": 0.001, "B": "7", "c": [1, True, None], "d": {"Le-Mans": "NO"}, "e": 1000}
    wanted |= {"Max": 2.5, "Z": -3}
    for run in (
        ("s.yaml", "--out", "o", "--set", "algorithms.0.parameters.Z=-3"),
        ("o", "--fresh"),
    ):
        assert str(sorted(wanted.items())) in cli(folder, "run", *run).stderr


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (
            {"policy": "mine.py:reserve", "parameters": {"keep": 1, "kep": 2}},
            "parameters.kep: unknown parameter 'kep'. mine.py:reserve takes keep, Loud. Did you",
        ),
        ({"policy": "mine.py:reserve"}, "needs a value for keep"),
        ({"policy": "mine.py:Counting", "parameters": {"least": 1}}, "Counting takes most."),
        ({"policy": "fwl", "parameters": {"keep": 1}}, "fwl takes none"),
        ({"policy": "mine.py:reserve", "parameters": [1]}, "expected keys, found a list"),
        ({"policy": "llr", "assignment": "mine.py:nth"}, "chooses route and wavelength together"),
        ({"policy": "fwl", "assignment": "mine.py:nht"}, "Did you mean 'nth'"),
        ({"policy": draw, "parameters": {"shares": 1, "rng": 1}}, "the rule's own generator"),
        ({"policy": draw, "parameters": {"shares": object()}}, "it holds '<object"),
        (
            {"policy": draw, "parameters": {"shares": [{3: 2}]}},
            "the key 3 would reach your rule as",
        ),
    ],
)
def test_check_refuses(folder, algorithm, message):
    with pytest.raises(InputError, match=re.escape(message)):
        scenario(folder, algorithms=[algorithm])


def test_what_only_loading_can_show(folder):
    misspelt = point({"policy": f"{folder}/mine.py:fast", "parameters": {"kep": 1}})
    with pytest.raises(InputError, match="takes keep, Loud"):
        Run(misspelt)
    for body, message in (
        ({}, "has no method choose"),
        ({"choose": print, "on_released": print}, "It is told only on_setup and on_release"),
        ({"__init__": lambda self: 1 / 0}, "while being made, raised ZeroDivisionError"),
        ({"choose": lambda *_: 0, "on_setup": lambda *_: 1 / 0}, "raised ZeroDivisionError"),
    ):
        with pytest.raises(InputError, match=message):
            Run(point({"policy": type("Rule", (), body)})).finish()


def test_a_class_and_an_assignment_from_python_reach_the_workers():
    class Shortest:
        def __call__(self, request, routes, channels):
            return next((i for i, x in enumerate(routes) if channels.measure(x).K), None)

    algorithms = [{"policy": Shortest, "assignment": nth, "parameters": {"n": np.int64(0)}}]
    made = simpy_rwa.build_scenario(**SMALL | {"algorithms": algorithms, "requests": 2000})
    ours = point({"policy": "alternate", "assignment": "first-fit"}, requests=2000)
    for row in simpy_rwa.run(made, jobs=1):
        assert row["blocked"] == sum(simulate(replace(ours, load=row["load"])).causes)


def test_keys_of_a_mapping_are_kept_apart_and_never_turned_into_text(folder):
    key = "algorithms.0.parameters.table"
    made = simpy_rwa.load_scenario(
        folder / write_scenario(folder, algorithms=["mine.py:anything"]),
        {"vary": {key: [{"a": 1}, {"b": 1}, None]}},
    )
    assert [case.label for case in made.cases] == ["table=a 1", "table=b 1", "table=null"]
    for setting in (f"{key}={{3: 2}}", f"{key}.3=2"):
        assert "Write '3'" in cli(folder, "check", "s.yaml", "--set", setting, status=2).stderr
    cli(folder, "check", "s.yaml", "--set", f"{key}={{'3': 2}}")


def test_an_instance_is_warned_that_only_a_class_is_told():
    rule = type("Rule", (), {"choose": lambda *_: None, "on_setup": print})()
    with pytest.warns(UserWarning, match="Name the class itself"):
        Run(point({"policy": rule.choose}))

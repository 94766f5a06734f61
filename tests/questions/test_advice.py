"""Advice is given only where it helps, and works when it is followed as printed."""

import re

import pytest

import simpy_rwa
from tests.helpers import SMALL, Answer, advised, cli, rows, write_scenario
from tests.measurements.validation.theory import erlang_b

LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "algorithms": ["fwl"]}
BRIEF = LINK | {"traffic": {"loads": [4]}, "requests": 3000}  # 3% are blocked
PARETO = {"loads": [4], "holding": {"distribution": "pareto", "shape": 1.5}}


def followed(folder, *flags, command="run", **settings):
    """The answers before and after following the command that a run offers."""
    name = write_scenario(folder, "my net's.yaml", **BRIEF | settings)
    said = cli(folder, command, name, "--out", "o", *flags).stdout
    before = Answer(folder / "o")
    assert "no effect" not in cli(folder, *advised(said)).stderr
    return before, Answer(folder / "o")


def precision_of(row):
    value = float(row["blocking"])
    return max(float(row["ci_high"]) - value, value - float(row["ci_low"])) / value


def test_a_sharper_result_keeps_the_overrides_that_do_not_undo_it(tmp_path):
    flags = "--set", "traffic.loads=[4.5]", "--set", "requests=2000", "--engine", "simpy"
    before, after = followed(tmp_path, *flags)
    (row,) = rows(tmp_path / "o/results.csv")
    assert (row["load"], row["caution"]) == ("4.5", "")
    assert precision_of(row) <= before["precision"]["precision"]
    assert "precision" not in after


def test_a_point_that_blocked_nothing_does_not_run_for_ever(tmp_path):
    before, _ = followed(tmp_path, traffic={"loads": [0.1, 4]})
    idle, busy = rows(tmp_path / "o/results.csv")
    assert int(idle["requests"]) < 10 * int(busy["requests"])
    assert precision_of(busy) <= before["precision"]["precision"]


def test_the_folders_own_command_works_too(tmp_path):
    cli(tmp_path, "run", write_scenario(tmp_path, **BRIEF), "--out", "o")
    (advice,) = (x for x in Answer(tmp_path / "o").plain["statements"] if x["kind"] == "advice")
    cli(tmp_path / "o", *advised(f"  {advice['command']}"))
    assert precision_of(rows(tmp_path / "o/results.csv")[0]) <= advice["figures"]["precision"]


@pytest.mark.parametrize("traffic", [{"loads": [0.1]}, {"loads": [0.01], "per": "channel"}])
def test_where_nothing_was_blocked_other_loads_are_found(tmp_path, traffic):
    before, after = followed(tmp_path, traffic=traffic, engine="compiled")
    assert ("nothing_blocked" in before, "nothing_blocked" in after) == (True, False)
    assert 0.03 < erlang_b(float(rows(tmp_path / "o/results.csv")[-1]["load"]), 8) < 0.08


def test_lightpaths_that_wait_are_then_compared_by_their_downtime(tmp_path):
    algorithms = [{"policy": "alternate", "recovery": x, "label": x} for x in ("none", "dedicated")]
    failing = {"failures": {"mttf": 50, "mttr": 1}, "outage": "wait", "engine": "compiled"}
    before, after = followed(
        tmp_path, topology="ring3", algorithms=algorithms, requests=50_000, **failing
    )
    assert (before["winner"]["best"], after["winner"]["best"]) == (["none"], ["dedicated"])


def test_the_worst_risks_are_then_known_as_well_as_promised(tmp_path):
    settings = {"topology": "ring3", "traffic": {"loads": [2.5]}, "requests": 1000}
    before, after = followed(tmp_path, command="risks", **settings)
    assert ("rough" in before, "rough" in after) == (True, False)
    assert max(map(precision_of, rows(tmp_path / "o/risks.csv"))) <= 0.1


@pytest.mark.parametrize(
    "settings",
    [
        {"traffic": PARETO},
        {"failures": [{"between": [1, 2], "at": 20, "until": 21}]},
        {"precision": 0.9},
        {"requests": 200_000},
    ],
)
def test_no_longer_run_is_advised_where_it_would_not_help(settings):
    made = simpy_rwa.build_scenario(**SMALL | BRIEF | {"engine": "compiled"} | settings)
    assert "precision" not in Answer(simpy_rwa.run(made, jobs=1))


def test_unequal_routes_are_pointed_out_and_the_remedy_makes_them_equal(tmp_path):
    def ran(algorithms):
        links = [{"between": [a, b], "km": a + b} for a in range(6) for b in range(a)]
        settings = {"topology": {"links": links}, "algorithms": algorithms, "requests": 100}
        checked = cli(tmp_path, "check", name := write_scenario(tmp_path, **settings))
        cli(tmp_path, "run", name, "--out", "o")
        answer = Answer(tmp_path / "o")
        routes = {re.search(r"\d+ routes.*", words)[0] for _, words in answer.table("algorithms")}
        assert all(each in checked.stdout for each in routes)
        assert ("unequal_routes" in answer) == ("same routes" in checked.stderr)
        return answer, len(routes)

    answer, kinds = ran(["fwl", "ksp-ff"])
    assert kinds == 2
    (remedy,) = (x["remedy"] for x in answer.plain["statements"] if x["code"] == "unequal_routes")
    keys = dict(re.findall(r"`(\w+): (\S+)`", remedy))
    answer, kinds = ran([{"policy": name, **keys} for name in ("fwl", "ksp-ff")])
    assert (kinds, "unequal_routes" in answer) == (1, False)
    answer, kinds = ran(["fwl", {"policy": "fwl", "routes": "ksp", "routes_per_pair": 3}])
    assert (kinds, "unequal_routes" in answer) == (2, False)  # it was asked for


@pytest.mark.parametrize("command", [("run",), ("capacity", "--blocking", "3%"), ("risks",)])
def test_precision_is_one_flag(tmp_path, command):
    name = write_scenario(tmp_path, **BRIEF | {"topology": "ring3", "traffic": {"loads": [12]}})
    widths = {}
    for goal in ("20%", "5%"):
        cli(tmp_path, command[0], name, *command[1:], "--precision", goal, "--out", goal)
        row = rows(tmp_path / goal / f"{command[0].replace('run', 'results')}.csv")[0]
        widths[goal] = float(row["ci_high"]) - float(row["ci_low"])
    assert widths["5%"] < widths["20%"]
    assert command[0] == "capacity" or precision_of(row) <= 0.05
    for bad in ("5", "0%", "five"):
        said = cli(tmp_path, command[0], name, "--precision", bad, status=2).stderr
        assert re.search(rf"--precision.*'{bad}'.*such as 5%", said)

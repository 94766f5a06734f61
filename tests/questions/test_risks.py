"""Which cut hurts most?"""

import json
import shutil

import numpy as np
import pytest

import simpy_rwa
from simpy_rwa.questions.risks.effort import rough_risks
from simpy_rwa.questions.risks.harm import Blocking
from simpy_rwa.statistics.intervals import Bins, estimate
from tests.helpers import Answer, cli, rows, write_scenario
from tests.measurements.validation.theory import erlang_b
from tests.output.terminal.screen import Terminal

# A square with a diagonal, and E on a bridge.
LINKS = [["A", "B"], ["B", "C"], ["C", "D"], ["A", "D"], ["A", "C"], ["D", "E"]]
KITE = {
    "topology": {"links": LINKS},
    "wavelengths": 4,
    "fibers": 1,
    "traffic": {"loads": [14]},
    "algorithms": ["fwl"],
    "requests": 20_000,
    "risks": [{"name": "duct", "links": [["A", "B"], ["A", "C"]]}],
}
TRIANGLE = {
    "topology": {"links": [["A", "B"], ["B", "C"], ["A", "C"]]},
    "lightpaths": "bidirectional",
    "wavelengths": 1,
    "fibers": 6,
    "algorithms": ["alternate"],
}
SLOTS = {
    "wavelengths": None,
    "slots": 12,
    "traffic": {"loads": [14], "classes": [{"name": "a"}, {"name": "b", "slots": 3}]},
}
SHARED = {"algorithms": [{"policy": "fwl", "recovery": "shared"}], "outage": "wait"}
RING = {"topology": "ring6", "risks": None, "algorithms": ["spread"]}
REMEMBERING = """
class Rule:
    '''The first route with room, by its own books. They go wrong if a trial failure leaks in.'''
    def __init__(self):
        self.used = {}
    def on_setup(self, lightpath, time):
        for link in lightpath.route.links.tolist():
            self.used[link] = self.used.get(link, 0) + 1
    def on_release(self, lightpath, time):
        for link in lightpath.route.links.tolist():
            self.used[link] -= 1
    def choose(self, request, routes, channels):
        for i, route in enumerate(routes):
            if channels.idle[route.links].min() > 0:
                for link in route.links.tolist():
                    assert channels.idle[link, 0] == 6 - self.used.get(link, 0)
                return i
"""


def built(**settings):
    return simpy_rwa.build_scenario(**{k: x for k, x in settings.items() if x is not None})


def ranked(settings, **options):
    return {row["risk"]: row for row in simpy_rwa.risks(built(**settings), jobs=1, **options)}


def agrees(row, exact, column="blocking"):
    """Within the 99.9% interval."""
    low, high = (row[f"{'ci' if column == 'blocking' else column}_{x}"] for x in ("low", "high"))
    return abs(row[column] - exact) <= 1.75 * (high - low) / 2


def lone_run(settings, row, requests):
    """The run of a row's failure: its own row, and its counts among the pairs that have a path."""
    name, apart = row["risk"], {"D-E": "E", "node D": "DE"}.get(row["risk"], "")
    if row["kind"] == "node":
        failure, apart = {"node": name[-1]}, apart or name[-1]
    else:
        failure = {"risk": name} if row["kind"] == "group" else {"between": name.split("-")}
    lone = {"failures": [failure | {"at": 0}], "requests": requests, "engine": "compiled"}
    found = simpy_rwa.run(built(**settings | lone), jobs=1)
    kept = [x for x in found.pairs if not {x["source"], x["destination"]} & set(apart)]
    assert row["cut_off"] == pytest.approx(1 - len(kept) / 20)
    return found[0], [sum(x[column] for x in kept) for column in ("requests", "blocked")]


@pytest.mark.parametrize(
    "more", [{}, *(pytest.param(x, marks=pytest.mark.long) for x in (SLOTS, SHARED))]
)
def test_each_row_agrees_with_the_lone_run_of_its_failure(more):
    settings = KITE | more
    found = ranked(settings, nodes=True)
    assert len(found) == 6 + 1 + 5
    blocking = [row["blocking"] for row in found.values()]
    assert blocking == sorted(blocking, reverse=True)
    for row in found.values():
        lone, (requests, blocked) = lone_run(settings, row, row["requests"])
        if row["cut_off"]:  # the lone run counts those requests too, so it ends sooner
            assert abs(blocked / requests - row["blocking"]) < row["ci_high"] - row["ci_low"]
        else:
            same = {"requests", "blocked", "blocking", "ci_low", "ci_high", "bandwidth_blocking"}
            assert all(row.get(column) == lone.get(column) for column in same)
    (intact,) = simpy_rwa.run(built(**settings, engine="compiled"), jobs=1)
    assert {(x["intact"], x["intact_high"]) for x in found.values()} == {
        (intact["blocking"], intact["ci_high"])
    }


@pytest.mark.parametrize(("risk", "kind", "share"), [("D-E", "link", 0.4), ("node D", "node", 0.7)])
def test_the_traffic_that_remains_has_the_very_requests_of_the_lone_run(risk, kind, share):
    settings = KITE | {"wavelengths": 2}
    _, counts = lone_run(settings, {"risk": risk, "kind": kind, "cut_off": share}, 9000)
    row = ranked(settings | {"requests": counts[0], "precision": 0.001}, nodes=True)[risk]
    assert [row["requests"], row["blocked"]] == counts
    assert counts[1] > 100


def test_a_triangle_with_one_pair_is_erlangs_system():
    """A-B has 6 channels on each of its two routes, and takes the direct one first."""
    traffic = {"loads": [5], "default_weight": 0}
    traffic["weights"] = [{"source": "A", "destination": "B", "weight": 1}]
    found = ranked(TRIANGLE | {"traffic": traffic}, nodes=True)
    assert list(found)[:2] == ["node A", "node B"]
    assert (found["node A"]["cut_off"], found["node A"]["blocking"]) == (1, None)
    direct = (1 - erlang_b(5, 6)) / (1 - erlang_b(5, 12))
    for name, hit in {"A-B": direct, "A-C": 1 - direct, "node C": 1 - direct}.items():
        assert agrees(found[name], erlang_b(5, 6))
        assert agrees(found[name], erlang_b(5, 12), "intact")
        assert agrees(found[name], hit, "hit")
        assert found[name]["lost"] == found[name]["hit"]

    # Of n lightpaths, restoration saves as many as one route holds.
    found = ranked(
        TRIANGLE | {"traffic": traffic, "algorithms": [{"policy": "mcr", "recovery": "restore"}]}
    )
    held = np.arange(13)
    chances = np.cumprod([1, *(5 / held[1:])])
    assert agrees(found["A-B"], chances @ np.maximum(held - 6, 0) / (chances @ held), "lost")


def test_at_light_load_a_risk_hits_the_traffic_whose_route_crosses_it():
    """In a ring of five, each link carries 3 of the 10 pairs, and each node 1 of the 6 others."""
    light = {"topology": "ring5", "wavelengths": 128, "algorithms": ["alternate"]}
    for row in ranked(light | {"requests": 2000}, load=150, nodes=True).values():
        assert agrees(row, 3 / 10 if row["kind"] == "link" else 1 / 6, "hit")
        assert row["hit_high"] - row["hit_low"] < 0.02
        assert row["cut_off"] == pytest.approx(0 if row["kind"] == "link" else 0.4)


@pytest.mark.parametrize("outage", ["drop", "wait"])
def test_protection_loses_nothing_to_a_link_or_a_group(outage):
    recoveries = ["none", "restore", "dedicated", "shared"]
    algorithms = [{"policy": "fwl", "recovery": x, "label": x} for x in recoveries]
    settings = KITE | {"topology": {"links": LINKS[:-1]}, "algorithms": algorithms}
    found = simpy_rwa.risks(built(**settings, outage=outage), jobs=1)
    assert len(found) == 4 * 6
    for row in found:
        assert row["hit"] > 0.05
        if row["algorithm"] == "restore":
            assert 0 < row["lost"] < row["hit"]
        else:
            assert row["lost"] == (row["hit"] if row["algorithm"] == "none" else 0)


@pytest.mark.long
def test_a_users_rule_restores_in_a_copy_of_itself(tmp_path):
    (tmp_path / "rule.py").write_text(REMEMBERING)
    policies = ("alternate", f"{tmp_path}/rule.py:Rule")
    algorithms = [{"policy": x, "recovery": "restore"} for x in policies]
    scenario = built(**TRIANGLE | {"algorithms": algorithms, "requests": 3000})
    found = [row | {"algorithm": ""} for row in simpy_rwa.risks(scenario, 12, jobs=1)]
    assert found[:3] == found[3:]
    assert 0 < found[0]["lost"] < found[0]["hit"]


def test_longer_runs_go_to_the_worst_alone():
    def run(blocked):
        bins = Bins(1000, 20_000, (blocked, blocked) * 10)
        return Blocking(estimate(bins, 10), estimate(bins, 10), bins, (), None, 0)

    down = dict(enumerate(map(run, [300, 200, 100, 10, 9, 8, 2, 0])))
    assert rough_risks(down, 0.1) == {3, 4, 5}

    brief = {"topology": "nsfnet", "wavelengths": 16, "algorithms": ["fwl"], "requests": 100}
    found = list(ranked(brief, load=90).values())
    for row in found[:5]:
        assert row["ci_high"] <= 1.1 * row["blocking"]
    assert found[4]["requests"] > found[-1]["requests"] == 9001


def test_the_answer_keeps_ties_and_names_what_is_cut_off():
    def answer(settings, **options):
        found = simpy_rwa.risks(built(**settings), jobs=1, **options)
        return Answer(found), found

    ring, _ = answer(KITE | RING)
    assert len(ring["worst_risk"]["risks"]) == 6  # the links of a ring are all alike
    assert "cut_off" not in ring

    kite, found = answer(KITE, nodes=True)
    assert kite["worst_risk"]["blocking"] == max(row["blocking"] for row in found)
    assert kite["cut_off"] == {"risk": "D-E", "share": 0.4}  # 8 of the 20 pairs have E

    idle, _ = answer(KITE | RING | {"requests": 1000}, load=0.01)
    assert ("unranked" in idle, "worst_risk" in idle) == (True, False)


def test_the_scenarios_own_failures_play_no_part_and_a_replay_is_refused(tmp_path):
    settings = KITE | {"algorithms": [{"policy": "fwl", "recovery": "restore"}], "precision": 0.2}
    done = cli(tmp_path, "risks", write_scenario(tmp_path, **settings), "--out", "plain")
    assert "no effect" not in done.stderr
    assert (
        json.loads((tmp_path / "plain/risks.json").read_text())["scenario"]["engine"] == "compiled"
    )
    failing = ["none", {"mttf": 9, "mttr": 1}, [{"between": ["A", "B"], "at": 20, "until": 30}]]
    name = write_scenario(tmp_path, **settings, failures=failing[2], vary={"failures": failing})
    done = cli(tmp_path, "risks", name, "--out", "o", "--engine", "simpy")
    assert "own failures play no part" in done.stderr
    assert rows(tmp_path / "o/risks.csv") == rows(tmp_path / "plain/risks.csv")

    said = cli(tmp_path, "risks", name, "--set", "traffic.replay=log.csv", status=2).stderr
    assert "which a replay does not have" in said
    assert "--load" in cli(tmp_path, "risks", name, "--load", "-3", status=2).stderr


def test_a_folder_resumes_runs_again_and_is_drawn_again(tmp_path):
    name = write_scenario(tmp_path, **KITE, vary={"fibers": [1, 2]})
    cli(tmp_path, "risks", name, "--nodes", "--load", 20, "--out", "o")
    table = rows(tmp_path / "o/risks.csv")
    assert ",".join(table[0]).startswith("algorithm,load,risk,hit,lost,blocking,ci_low,ci_high,")
    assert [(x["fibers"], x["load"]) for x in table] == [("1", "20")] * 12 + [("2", "20")] * 12
    worst = [row[-2]["value"] for row in Answer(tmp_path / "o").table("summary")]
    assert worst == [float(table[i]["blocking"]) for i in (0, 12)]
    assert json.loads((tmp_path / "o/risks.json").read_text())["complete"]

    (tmp_path / name).unlink()
    for stored in sorted((tmp_path / "o/points").iterdir())[::2]:
        stored.unlink()
    assert "Reusing" in cli(tmp_path, "risks", "o").stderr
    assert rows(tmp_path / "o/risks.csv") == table
    shutil.rmtree(tmp_path / "o/points")
    cli(tmp_path, "plot", "o")
    assert "cuts off 40%" in (tmp_path / "o/risks.svg").read_text()
    assert "Dashed links" in (tmp_path / "o/risk_map.svg").read_text()


@pytest.mark.long
def test_it_runs_under_the_dashboard(tmp_path):
    name = write_scenario(tmp_path, **KITE | {"requests": 1e7})
    with Terminal(tmp_path, "risks", name, "--jobs", 1) as terminal:
        terminal.wait_to_show("each failure", "no failure", "A–B", "±", " cut ")
        terminal.interrupt()
        assert terminal.finish()[0] == 130

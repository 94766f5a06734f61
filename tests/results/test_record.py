"""A results folder gives back the scenario and the files that it recorded."""

import json
import shutil
from pathlib import Path, PurePosixPath, PureWindowsPath
from unittest.mock import Mock

import networkx as nx
import pytest

import simpy_rwa
from simpy_rwa import cache
from simpy_rwa.errors import InputError
from simpy_rwa.results import record
from simpy_rwa.results.designed_scenario import designed_scenario
from simpy_rwa.results.finished import Target
from tests.helpers import cli, rows, write_scenario

TINY = {
    "topology": "ring3",
    "traffic": {"loads": [1]},
    "algorithms": ["fwl"],
    "requests": 200,
    "engine": "compiled",
}
GOAL = ("--load", 1, "--blocking", 0.1)
READS = """
OPEN = open("gate.txt").read() == "open"
def choose(request, routes, channels):
    return 0 if OPEN and channels.idle[routes[0].links].min(axis=0).any() else None
"""
ASSIGNS = """
WAVELENGTH = int(open("wavelength.txt").read())
def assign(request, route, channels):
    return WAVELENGTH
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(**files):
    for name, text in files.items():
        Path(name.replace("_", ".")).write_text(text)


def blocked(folder):
    return [int(row["blocked"]) for row in rows(Path(folder, "results.csv"))]


def write_design(path, scenario, copies):
    """``dimensioned.yaml`` with one fiber a link. A search with a Python rule would take long."""
    (case,), outcome = scenario.cases, Mock()
    outcome.bins.requests = 200
    target, fibers = Target(case, case.algorithms[0], 0.1), (1,) * len(case.network.spans)
    Path(path).write_text(
        designed_scenario(scenario, target, fibers, 0.1, outcome, copies, False), "utf-8"
    )


def gate_of(scenario):
    """The data that the first algorithm's policy would read."""
    return Path(scenario.cases[0].algorithms[0].rules.own.directory, "gate.txt").read_text()


def written(path):
    return json.loads(Path(path).read_text())["written"]


def test_each_command_takes_its_own_record_and_says_when_it_takes_anothers(home, caplog):
    name = write_scenario(home, **TINY)
    cli(home, "run", name, "--out", "o")
    assert "has no dimension.json" in cli(home, "dimension", "o", *GOAL, "--out", "p").stderr
    cli(home, "dimension", name, *GOAL, "--set", "wavelengths=16", "--out", "o")
    assert "has no" not in cli(home, "dimension", "o", *GOAL).stderr
    assert "has no" not in cli(home, "run", "o").stderr
    assert int(written("o/dimension.json")["wavelengths"]) == 16
    assert int(written("o/run.json")["wavelengths"]) == 4

    assert "dimension.json" in cli(home, "check", "o").stderr
    assert " 4 wavelengths" in simpy_rwa.load_scenario("o").summary()
    assert "dimension.json" in caplog.text
    assert "16 wavelengths" in simpy_rwa.load_scenario("o/dimension.json").summary()


def test_run_and_check_take_a_scenario_without_loads_and_its_folder(home):
    write(m_yaml="topology: ring3\nwavelengths: 4\nalgorithms: [fwl]\nrequests: 200")
    assert "no loads are given" in cli(home, "check", "m.yaml").stderr
    assert "no loads" not in cli(home, "dimension", "m.yaml", *GOAL, "--out", "o").stderr
    assert "dimension.json" in cli(home, "check", "o").stderr
    assert "has no run.json" in cli(home, "run", "o", "--engine", "compiled").stderr
    assert len(rows("o/results.csv")) > 1


def test_a_file_that_is_named_wins_over_the_folders_copy(home):
    write(t_csv="source,destination,weight\n1,2,1\n")
    name = write_scenario(home, **TINY | {"traffic": {"loads": [1], "file": "t.csv"}})
    cli(home, "run", name, "--out", "o")
    shutil.copy("t.csv", "o")
    write(t_csv="source,destination,weight\n1,2,1\n2,3,1\n")

    def pairs(overrides):
        return (simpy_rwa.load_scenario("o", overrides).cases[0].network.weights > 0).sum()

    assert pairs({}) == pairs({"traffic.loads": [2]}) == 1
    assert pairs({"traffic.file": "t.csv"}) == pairs({"vary": {"traffic.file": ["t.csv"]}}) == 2
    done = cli(home, "check", "o", "--json", "--set", "traffic.file=t.csv")
    assert json.loads(done.stdout)["pairs_with_traffic"] == 2


def test_a_rule_named_anew_reads_its_new_data_and_two_versions_stay_two(home):
    write(rule_py=READS, gate_txt="open")
    two = [{"policy": "rule.py:choose", "label": label} for label in "ab"]
    cli(home, "run", write_scenario(home, **TINY | {"algorithms": two}), "--out", "two")
    write(gate_txt="shut")
    assert gate_of(simpy_rwa.load_scenario("two", {"algorithms.0": "rule.py:choose"})) == "shut"
    assert gate_of(simpy_rwa.load_scenario("two", {"algorithms.0.label": "c"})) == "open"

    write(rule_py="def choose(request, routes, channels): return None")
    cli(home, "run", "two", "--set", "algorithms.1.policy=rule.py:choose")
    Path("rule.py").unlink()
    Path("gate.txt").unlink()
    cli(home, "run", "two", "--out", "again")
    assert blocked("two") == blocked("again") == [0, 200]


def test_a_new_assignment_beside_a_recorded_policy_reads_its_new_data(home):
    write(rule_py=READS, gate_txt="open", pick_py=ASSIGNS, wavelength_txt="0")
    both = {"policy": "rule.py:choose", "assignment": "pick.py:assign"}
    name = write_scenario(home, **TINY | {"algorithms": [both], "fibers": 16})
    cli(home, "run", name, "--out", "o")
    write(wavelength_txt="3")
    done = cli(home, "run", "o", "--set", "algorithms.0.assignment=pick.py:assign", "--trace")
    assert "read their data from the current directory" in done.stderr
    write(wavelength_txt="1", gate_txt="shut")
    cli(home, "run", "o", "--out", "again", "--trace")
    for folder in ("o", "again"):
        (trace,) = Path(folder, "traces").iterdir()
        assert {json.loads(x)["wavelength"] for x in trace.read_text().splitlines()} == {3}


def test_dimensioned_yaml_reads_the_folders_data_and_keeps_text_as_text(home):
    texts = ["08", "1e3", "no", "null", "nuLL", "tRue", "1_0e1", "~", "", "a\u00a0b", "x\x85y"]
    parameters = {"code": "08", "more": [*texts, 8, 1e-7, None, True, {"09": "1e3", "file": "x"}]}
    write(rule_py=READS.replace("channels):", "channels, code, more):"), gate_txt="open")
    nodes = ["08", "1e3", "no", "null"]
    given = simpy_rwa.build_scenario(
        topology={"links": [[nodes[i - 1], nodes[i]] for i in range(4)]},
        wavelengths=4,
        requests=200,
        engine="compiled",
        traffic={
            "loads": [0.1],
            "weights": [{"source": "null", "destination": "08", "weight": 2}],
        },
        algorithms=[{"policy": "rule.py:choose", "parameters": parameters, "label": "null"}],
    )
    simpy_rwa.run(given, out="o", jobs=1)
    write_design("o/dimensioned.yaml", given, json.loads(Path("o/run.json").read_bytes())["inputs"])
    write(gate_txt="shut")
    (before,), (after,) = given.cases, simpy_rwa.load_scenario("o/dimensioned.yaml").cases
    assert after.network.graph_key == before.network.graph_key
    assert after.algorithms[0].label == "null"
    assert after.algorithms[0].rules.parameters == json.dumps(parameters)
    cli(home, "run", "o/dimensioned.yaml", "--out", "r")
    assert blocked("r") == [0]
    shutil.rmtree("o")
    assert gate_of(simpy_rwa.load_scenario("r")) == "open"


def test_dimensioned_yaml_has_the_solved_routes_and_a_graphs_traffic(home):
    write(t_csv="0,5,0\n1,0,0\n0,2,0\n")
    given = simpy_rwa.build_scenario(
        topology=nx.Graph({"c": [], "b": [], "a": ["b", "c"]}),
        wavelengths=1,
        traffic={"loads": "auto", "file": "t.csv", "order": "file"},
        algorithms=[{"policy": "fwl", "routes": "f2"}],
    )
    (design,) = simpy_rwa.dimension(given, 2, 0.1, out="o", jobs=1)
    (case,) = simpy_rwa.load_scenario("o/dimensioned.yaml").cases
    (algorithm,) = case.algorithms
    assert algorithm.label == "fwl f2"
    assert algorithm.routes.plan is not None  # read from the folder, and not solved again
    assert case.network.by_span(case.network.fibers).tolist() == [
        link["fibers"] for link in design["links"]
    ]
    assert case.network.weights.tolist() == given.cases[0].network.weights.tolist()


def test_dimensioned_yaml_does_not_take_a_function_for_our_policy_of_that_name():
    def spread(request, routes, channels):
        return None

    given = simpy_rwa.build_scenario(**TINY | {"wavelengths": 4, "algorithms": [spread]})
    write_design("d.yaml", given, {})
    with pytest.raises(InputError, match="does not hold the Python function spread"):
        simpy_rwa.load_scenario("d.yaml")


def test_the_product_key_follows_the_planning_code_and_pythons_version(home, monkeypatch):
    shutil.copytree(cache.PACKAGE, "package", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(cache, "PACKAGE", home / "package")
    monkeypatch.setattr(cache, "code_digest", cache.code_digest.__wrapped__)
    keys = [cache.product_key()]
    Path("package/planning/sp.py").write_text("")
    keys.append(cache.product_key())
    with monkeypatch.context() as patched:
        patched.setattr("sys.version_info", (3, 99, 0))
        keys.append(cache.product_key())
    assert len(set(keys)) == 3


def test_files_on_two_drives_keep_their_places_within_each_drive():
    names = ("C:/study/rules", "c:/Study/data", "D:/study/data", "//server/share/x")
    rules, data, other, shared = folders = [*map(PureWindowsPath, names)]
    places = record.places_in_bundle(folders)
    assert len(set(places.values())) == 4
    assert places[rules].parent == places[data].parent != places[other].parent
    assert not any(x.is_absolute() or ":" in str(x) for x in (places[other], places[shared]))
    assert record.places_in_bundle([rules, data])[data] == PurePosixPath("data")

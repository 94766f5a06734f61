import json
from itertools import product
from xml.etree import ElementTree

import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.output.charts.arrangement import arrange
from simpy_rwa.scenario.resolving import read_document, resolve
from tests.helpers import SMALL, Answer, cli, rows, write_scenario
from tests.measurements.validation.theory import erlang_b, erlang_load

QUICK = {"requests": 3000, "engine": "compiled"}
LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "algorithms": ["mcr"]}


def words(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_each_case_has_the_counts_of_its_scenario_run_alone(tmp_path):
    cases = [
        {"wavelengths": 8, "fibers": 1},
        {"topology": "ring5", "traffic.loads": [9], "traffic.holding": "pareto"},
        {"routes_per_pair": 1, "conversion": [2, 3], "requests": 500},
    ]
    base = SMALL | QUICK | {"algorithms": [{"policy": "fwl", "routes": "f2"}, "llr"]}
    varied = simpy_rwa.build_scenario(**base, vary={"seed": [1, 2], "cases": cases})
    results = simpy_rwa.run(varied, out=tmp_path / "o", jobs=1)
    name, expected = tmp_path / write_scenario(tmp_path, **base), []
    for seed in (1, 2):
        for case in cases:
            alone = simpy_rwa.load_scenario(name, {"seed": seed, **case})
            for algorithm in (0, 1):
                for load in case.get("traffic.loads", [70, 90]):
                    expected.append(simpy_rwa.Simulation(alone, algorithm, load).run())
    shared = [key for key in expected[0] if key != "seconds"]
    assert [[row[k] for k in shared] for row in results] == [
        [x[k] for k in shared] for x in expected
    ]
    assert [(x["seed"], x["fibers"], x["topology"], x["vary.requests"]) for x in results[3:7]] == [
        (1, 1, "nsfnet", 3000), (1, 2, "ring5", 3000), (1, 2, "ring5", 3000), (1, 2, "nsfnet", 500),
    ]  # fmt: skip
    assert list(rows(tmp_path / "o/results.csv", ())[0]) == list(results[0])
    assert {row["seed"] for row in results.compare("llr sp")} == {1, 2}
    assert simpy_rwa.Simulation(varied, case=1).run()["blocked"] == results[4]["blocked"]
    with pytest.raises(InputError, match="Give one of these: 0 "):
        simpy_rwa.Simulation(varied)


def test_a_new_value_costs_only_its_points_and_the_figures_follow(tmp_path):
    vary = {"wavelengths": [2, 3, 4], "conversion": ["none", "full"]}
    name = write_scenario(
        tmp_path, **QUICK, algorithms=["fwl", "llr"], baseline="fwl sp", vary=vary
    )
    assert "24 runs" in cli(tmp_path, "check", name).stdout
    cli(tmp_path, "run", name, "--out", "o")
    keys = [tuple(row[:3]) for row in Answer(tmp_path / "o").table("requests")]
    assert keys == list(product("234", vary["conversion"], ("fwl sp", "llr sp")))
    more = cli(tmp_path, "run", name, "--out", "o", "--set", "vary.wavelengths=[2, 3, 4, 5]")
    assert "Reusing 24 of 32" in more.stderr
    assert "replaced" not in more.stderr
    cli(tmp_path, "compare", "o", "--out", "d.csv")
    assert rows(tmp_path / "d.csv") == rows(tmp_path / "o/differences.csv")
    assert len(rows(tmp_path / "d.csv")) == 16

    cli(tmp_path, "plot", "o", "--out", "w.svg")
    for text in ("Wavelengths on a fiber", "70 Erlangs", "llr sp, full conversion", "cut bound"):
        assert text in words(tmp_path / "w.svg")
    cli(tmp_path, "plot", "o", "--x", "load", "--out", "w.svg")
    assert all(text in words(tmp_path / "w.svg") for text in ("Offered", "5 wavelengths"))
    assert (
        "Did you mean 'wavelengths'"
        in cli(tmp_path, "plot", "o", "--x", "wavelength", status=2).stderr
    )

    pinned = cli(tmp_path, "run", name, "--out", "p", "--set", "wavelengths=6")
    assert "no longer varied" in pinned.stderr
    assert len(rows(tmp_path / "p/results.csv")) == 8
    cli(tmp_path, "plot", "o", "p", "--x", "wavelengths", "--out", "w.svg")
    assert "6" in words(tmp_path / "w.svg").split()


def test_auto_loads_and_capacity_are_found_for_each_case(tmp_path):
    settings = LINK | QUICK | {"traffic": {"loads": "auto"}, "precision": 0.1}
    name = write_scenario(tmp_path, **settings, vary={"wavelengths": [5, 20]})
    cli(tmp_path, "run", name, "--out", "o")
    for row in rows(tmp_path / "o/results.csv")[5::6]:
        assert 0.03 < erlang_b(float(row["load"]), 2 * int(row["wavelengths"])) < 0.08
    cli(tmp_path, "plot", "o", "--x", "wavelengths", "--out", "w.svg")
    assert "Load 6 of each case" in words(tmp_path / "w.svg")

    cli(tmp_path, "capacity", name, "--blocking", 0.02, "--out", "c", draw=True)
    assert [row[-1] for row in Answer(tmp_path / "c").table("bounds")] == ["1–2"] * 2
    found = rows(tmp_path / "c/capacity.csv")
    assert [float(row["load"]) for row in found] == pytest.approx(
        [erlang_load(0.02, 10), erlang_load(0.02, 40)], rel=0.035
    )
    assert "Wavelengths on a fiber" in words(tmp_path / "c/capacity.svg")
    (tmp_path / name).unlink()
    cli(tmp_path, "capacity", "c", "--out", "again")
    assert rows(tmp_path / "again/capacity.csv") == found
    from_python = simpy_rwa.capacity(
        simpy_rwa.load_scenario(tmp_path / "c"), 0.02, out=tmp_path / "c"
    )
    assert [row["load"] for row in from_python] == pytest.approx([float(x["load"]) for x in found])


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (
            "{wavelengths: [8, 0]}",
            "s.yaml:6: wavelengths: '0' is not allowed.*case 'wavelengths=0'",
        ),
        ("{conversion: [none, full]}", "only without converters.*case 'conversion=full'"),
        ("{wavelength: [8]}", "Did you mean 'wavelengths'"),
        ("{loads: [[8]]}", "Write traffic.loads"),
        ("{wavelengths: 8}", r"Write \[8, 16, 32\]"),
        ("{wavelengths: []}", "empty"),
        ("{wavelengths: [8, 8.0]}", "'8 wavelengths' comes twice"),
        ("{fibers: [1], cases: [{fibers: 2}]}", "varied twice"),
        ("[8, 16]", "expected keys, found '8'"),
        ("wavelengths", "expected keys or a list of cases"),
        ("{seed: {from: 1, to: 200, step: 1}, warmup: {from: 1, to: 99, step: 1}}", "19,800 cases"),
        ("{topology.file: [absent.gml]}", "no file.*absent.gml"),
    ],
)
def test_a_mistake_in_any_case_is_found_before_the_run(tmp_path, vary, message):
    text = "".join(f"{key}: {json.dumps(x)}\n" for key, x in SMALL.items() if key != "requests")
    (tmp_path / "s.yaml").write_text(f"{text}vary: {vary}")
    with pytest.raises(InputError, match=message):
        resolve(*read_document(tmp_path / "s.yaml"))


def test_the_papers_panels_keep_their_names():
    (case,) = resolve(*read_document("paper/fig5_two_heavy")).cases
    assert (case.network.wavelengths, case.network.weights.sum()) == (16, 182 + 18)
    assert case.settings.traffic.loads[0] == 720


def test_keys_that_move_together_share_an_axis():
    places = [
        {"wavelengths": w, "fibers": 64 // w, "seed": seed, "algorithm": name, "load": load}
        for w in (4, 8, 16)
        for seed in range(5)
        for name in "ab"
        for load in (7, 8)
    ]
    plan = arrange(places)
    assert plan.x.keys == ("wavelengths", "fibers")
    assert [each.keys for each in plan.curves + plan.panels] == [
        ("algorithm",),
        ("seed",),
        ("load",),
    ]

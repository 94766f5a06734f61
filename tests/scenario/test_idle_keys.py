"""A key that has no effect gets a notice, and does not label the results."""

import pytest

import simpy_rwa
from simpy_rwa.results.designed_scenario import designed_scenario
from simpy_rwa.results.finished import Target
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.scenario.shipped import shipped
from simpy_rwa.simulation.run import simulate
from tests.helpers import SMALL, point, scenario, write_scenario

OWN = {"links": [{"between": [a, a % 3 + 1], "fibers": 3} for a in (1, 2, 3)]}
RESTORE = [{"policy": "fwl", "recovery": "restore"}]
ONE = {"wavelengths": 1}
WEIGHT = {"source": 1, "destination": 2, "weight": 2}


def idle(notices):
    return [x.split(": ")[-2] for x in notices if "no effect" in x]


@pytest.mark.parametrize(
    ("key", "settings", "effective"),
    [
        ("fibers", {"topology": OWN}, {"topology": "ring3"}),
        ("routes_per_pair", {"routes_per_pair": 3, "algorithms": ["priced"]}, SMALL),
        (
            "planning_seconds",
            {"planning_seconds": 5},
            {"algorithms": [{"policy": "fwl", "routes": "f1"}]},
        ),
        ("algorithms.0.recovery", {"algorithms": RESTORE}, {"failures": {"mttf": 99, "mttr": 1}}),
        ("conversion", ONE | {"conversion": "full", "algorithms": ["mcr"]}, {"wavelengths": 2}),
        (
            "algorithms.0.assignment",
            ONE | {"algorithms": [{"policy": "mcr", "assignment": "random"}]},
            {"wavelengths": 2},
        ),
        (
            "algorithms.0.cost",
            {"fibers": 1, "algorithms": [{"policy": "spread", "cost": "inverse"}]},
            {"fibers": 2},
        ),
        ("baseline", {"baseline": "fwl sp", "algorithms": ["fwl"]}, SMALL),
        (
            "traffic.default_weight",
            {"traffic": {"loads": 9, "default_weight": 5}},
            {"traffic": {"loads": 9, "default_weight": 5, "weights": [WEIGHT]}},
        ),
    ],
)
def test_a_notice_only_where_the_key_is_idle(key, settings, effective):
    assert idle(scenario(**settings).notices) == [key]
    assert not idle(scenario(**settings | effective).notices)


@pytest.mark.parametrize("policy", ["mcr", "lsnlr", "fwl", "llr", "fplc"])
@pytest.mark.parametrize("fibers", [2, 4])
def test_conversion_is_called_idle_only_where_the_counts_are_the_same(policy, fibers):
    plain, full = (point(policy, 25, **ONE, fibers=fibers, conversion=x) for x in ("none", "full"))
    notices = scenario(**ONE, fibers=fibers, conversion="full", algorithms=[policy]).notices
    assert "only one wavelength" in notices[0]
    assert bool(idle(notices)) == (simulate(plain).bins == simulate(full).bins)


def test_keys_that_a_trace_makes_idle(tmp_path):
    simulate(point(requests=200), tmp_path / "t.jsonl")
    traffic = {"replay": "t.jsonl", "holding": "deterministic"}
    made = scenario(tmp_path, traffic=traffic, warmup=2, seed=5)
    assert idle(made.notices) == ["traffic.holding", "warmup", "seed"]


def test_an_idle_key_labels_nothing(tmp_path):
    path = tmp_path / write_scenario(tmp_path, topology=OWN)
    made = resolve(*read_document(path, ["fibers=8", "wavelengths=2"]))
    assert made.title() == "s, but with wavelengths=2"
    vary = {"fibers": [2, 4], "wavelengths": [1, 2]}
    made = simpy_rwa.build_scenario(**SMALL | {"topology": OWN, "vary": vary})
    assert len(made.cases) == 4
    assert "differ only in it give the same" in made.notices[0]


def test_a_key_that_matters_in_one_case_is_not_idle():
    vary = {"failures": ["none", {"mttf": 99, "mttr": 1}]}
    assert not simpy_rwa.build_scenario(**SMALL | {"algorithms": RESTORE, "vary": vary}).notices


def test_what_a_command_uses_or_ignores(tmp_path):
    path = tmp_path / write_scenario(tmp_path)
    sets = ["planning_seconds=5", "requests=99"]
    made = resolve(*read_document(path, sets), search=True, used=["planning_seconds"])
    assert idle(made.notices) == ["requests"]


@pytest.mark.parametrize("algorithm", ["spread", "priced", *RESTORE])
def test_a_designed_scenario_has_no_idle_key(tmp_path, algorithm):
    made = scenario(topology="ring4", algorithms=[algorithm], planning_seconds=5, routes_per_pair=2)
    target, outcome = Target(made.case, made.algorithms[0], 0.01), simulate(point(requests=9))
    text = designed_scenario(made.whole, target, (1, 2, 3, 4), 5, outcome, {}, False)
    (tmp_path / "d.yaml").write_text(text)
    designed = simpy_rwa.load_scenario(tmp_path / "d.yaml")
    assert not designed.notices
    assert "\nfibers:" not in text
    (before,), (after,) = made.algorithms, designed.cases[0].algorithms
    assert (before.routes and before.routes.count) == (after.routes and after.routes.count)


def test_the_main_scenario_has_none():
    assert not resolve(*read_document(shipped()["nsfnet_w16_f4"])).notices

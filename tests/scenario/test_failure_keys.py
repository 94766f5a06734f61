"""Times with units, failures by length, nodes, groups, and what makes a script steady."""

import json
import math
import re
from pathlib import Path

import jsonschema
import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.network.risks import Risks
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.simulation.failures.plan import Cycle, Failures, Outage
from tests.helpers import SMALL, scenario

MONTH = {"loads": [5], "holding": {"mean": "30 days"}}  # 720 h
LINES = {
    "links": [
        {"between": [1, 2], "km": 1000},
        {"between": [2, 3], "km": 250},
        {"between": [1, 3], "km": 0},
    ]
}
RIVER = {"name": "river", "links": [[2, 1], [1, 3]]}
CUTS = {"cuts_per_1000km_year": 2, "mttr": "12 h"}
TIMES = {"mttf": 1000, "mttr": 2}


def loaded(**settings):
    usual = {"topology": LINES, "traffic": MONTH, "algorithms": ["spread"]}
    return resolve("test", Document(SMALL | usual | settings, Path()), [])


def case(**settings):
    return loaded(**settings).cases[0]


@pytest.mark.parametrize(
    "mttr", ["12 h", "12h", "12 Hours", "0.5 day", ".5d", "720 min", "4.32e4 s", "43_200 seconds"]
)
def test_a_time_may_be_spelled_in_many_ways(mttr):
    assert case(failures={"mttf": "1 year", "mttr": mttr}).failures == Failures(8760 / 720, 1 / 60)


def test_a_bare_number_stays_in_holding_times_and_the_mean_changes_no_point():
    real, plain = case(failures=TIMES), case(failures=TIMES, traffic={"loads": [5]})
    points = [vars(x.point(x.algorithms[0], {}, 5)) for x in (real, plain)]
    for name in ("failures", "holding", "warmup", "load", "requests", "waits"):
        assert points[0][name] == points[1][name]
    assert real.failures == Failures(1000, 2)


def test_warmup_and_scripts_take_units():
    found = case(warmup="90 days", failures={"node": 2, "at": "150 days", "until": "3960 h"})
    assert found.point(found.algorithms[0], {}, 5).warmup == 3
    assert found.failures.script == (Outage(Risks(found.network).nodes[1], 5, 5.5),)


@pytest.mark.parametrize("rate", [{"cuts_per_1000km_year": 2}, {"fit_per_km": 2e6 / 8760}])
def test_links_fail_in_proportion_to_their_length(rate):
    found = case(failures=rate | {"mttr": "12 h"})
    (links,) = found.failures.others
    hours = {found.network.span_label(x.risk): (x.mttf * 720, x.mttr * 720) for x in links}
    assert hours == {"1–2": pytest.approx((4380, 12)), "2–3": pytest.approx((17520, 12))}
    assert found.failures.mttf == math.inf


def test_links_groups_and_nodes_are_each_a_kind():
    groups = [{"name": "duct", "links": [[2, 3]]}, RIVER | {"mttf": "60 days", "mttr": "3 days"}]
    found = case(failures=TIMES | {"nodes": {"mttf": 50, "mttr": 1}}, risks=groups)
    nodes = tuple(Cycle(risk, 50, 1) for risk in (5, 6, 7))
    assert found.failures == Failures(1000, 2, others=((Cycle(4, 2, 0.1),), nodes))
    assert [(x.name, x.spans) for x in found.network.groups] == [("duct", (2,)), ("river", (0, 1))]
    assert case(failures={"nodes": {"mttf": 50, "mttr": 1}}).failures.mttf == math.inf


def test_a_group_fails_only_if_it_has_times_and_then_also_beside_a_script():
    assert case(risks=[RIVER]).failures is None
    assert case(risks=[RIVER | TIMES]).failures == Failures(others=((Cycle(3, 1000, 2),),))
    both = case(risks=[RIVER | TIMES], failures=[{"between": [2, 3], "at": 0}]).failures
    assert both.random
    assert both.script == (Outage(2, 0),)


@pytest.mark.parametrize(("label", "risk"), [("river", 3), ("3-2", 2), ("1–3", 1), ("node 1", 4)])
def test_a_script_names_a_risk_as_the_results_do(label, risk):
    script = case(risks=[RIVER], failures={"risk": label, "at": 0}).failures.script
    assert script == (Outage(risk, 0),)


def test_a_failure_that_is_always_there_is_steady():
    always = [{"node": 1, "at": 0}]
    found = loaded(failures=always, traffic={"loads": "auto"}, precision=0.1)
    assert not found.cases[0].transient
    assert not found.notices
    for change in ({"at": 1}, {"until": 50}):
        with pytest.raises(InputError, match="no steady state"):
            loaded(failures=[always[0] | change], traffic={"loads": "auto"})


def test_wait_and_disjoint_reach_the_point_or_get_a_notice():
    keys = {"outage": "wait", "disjoint": "nodes"}
    found = case(**keys, failures=CUTS, algorithms=[{"policy": "fwl", "recovery": "dedicated"}])
    assert found.network.node_disjoint
    assert re.fullmatch("2 cuts a year per 1,000 km, .* 12 h", found.traits()["failures"])
    assert found.traits()["disjoint"]
    assert found.traits()["outage"]
    found = case(**keys, failures=CUTS)
    assert found.point(found.algorithms[0], {}, 5).waits
    idle = [x.split(": ")[-2] for x in loaded(**keys).notices if "no effect" in x]
    assert idle == ["traffic.holding.mean", "outage", "disjoint"]


def test_units_are_varied_and_recorded_as_they_were_given():
    found = loaded(failures=CUTS, vary={"failures.mttr": ["6h", "1 day", 0.5]})
    assert [x.values["failures.mttr"] for x in found.cases] == ["6 h", "1 day", 0.5]
    assert [x.failures.others[0][0].mttr for x in found.cases] == [1 / 120, 1 / 30, 0.5]
    first = case(failures=CUTS, warmup="1 year", risks=[RIVER | {"mttf": "5 y", "mttr": "2 d"}])
    record = json.loads(json.dumps(first.resolved()))
    jsonschema.validate(record, Settings.model_json_schema())
    assert record["risks"][0]["mttf"] == "5 years"
    assert scenario(**record).failures == first.failures


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"traffic": {"loads": 5}, "warmup": "1 h"}, r"warmup: .*holding: \{mean: 30 days\}"),
        ({"traffic": {"loads": 5}, "failures": CUTS}, "cuts_per_1000km_year: .*needs a unit"),
        ({"traffic": {"holding": {"mean": 30}}}, "expected a time with a unit"),
        ({"traffic": {"holding": {"mean": "0 h"}}}, "above 0"),
        ({"traffic": {"holding": "30 days"}}, r"Write \{mean: 30 days\}"),
        ({"traffic": MONTH | {"replay": "a.csv"}, "warmup": "1 h"}, "replayed file"),
        ({"warmup": "3 months"}, "no known unit"),
        ({"warmup": "-3 h"}, "not allowed"),
        ({"warmup": "1,5 h"}, "no comma"),
        ({"failures": {"mttf": 9, "mttr": "1 s"}}, "mttr: 1 s is 3.86e-07 holding times"),
        ({"failures": CUTS, "topology": "ring4"}, "missing for 4 links"),
        ({"failures": CUTS | {"mttf": 5}}, "both say how often"),
        ({"failures": {"fit_per_km": 5}}, "'mttr' is required"),
        ({"failures": {"mttr": 5, "nodes": TIMES}}, "'mttf' is required"),
        ({"failures": {"cuts_per_1000km_year": 1e9, "mttr": 1}}, "lower rate"),
        ({"failures": {"node": TIMES}}, "nodes"),
        ({"failures": {"cuts_per_km_year": 0.003, "mttr": 1}}, "1000km_year.*by 1,000"),
        ({"failures": {"cuts_per_1000_km_year": 3, "mttr": 1}}, r"1000km_year'\?$"),
        ({"failures": {"risk": "1-7", "at": 0}}, "For a link, write `between"),
        ({"failures": {"node": 7, "at": 0}}, "unknown node"),
        ({"failures": {"node": 1, "between": [1, 2], "at": 0}}, "exactly one"),
        ({"failures": {"risk": "river", "at": 0}}, "Define it under `risks`"),
        ({"failures": {"risk": "rivers", "at": 0}, "risks": [RIVER]}, "'river'"),
        ({"failures": {"node": 1, "at": "2 days", "until": "12 h"}}, "12 h is not after"),
        ({"failures": [{"node": 1, "at": 0}, {"node": 1, "at": "1 h"}]}, "node is still down"),
        ({"risks": [RIVER, RIVER | {"name": "River"}]}, "an earlier group"),
        ({"risks": [RIVER | {"name": "2-1"}]}, "name of a link"),
        ({"risks": [RIVER | {"name": "Node 3"}]}, "name of a node"),
        ({"risks": [RIVER | {"mttf": 5}]}, "go together"),
        ({"risks": [RIVER | {"links": []}]}, "empty"),
        ({"risks": [RIVER | {"links": [1, 2]}]}, r"Write \[\[1, 2\]"),
        ({"risks": [RIVER | {"links": [[1, 2], [2, 1]]}]}, "listed twice"),
        ({"risks": [RIVER], "topology": "ring4"}, "no link joins"),
    ],
)
def test_a_mistake_is_explained(settings, words):
    with pytest.raises(InputError, match=words):
        loaded(**settings)


@pytest.mark.parametrize(
    ("settings", "place"),
    [
        ({"failures": CUTS | {"mttr": 2}}, "failures.mttr"),
        ({"failures": {"mttf": "1 year", "mttr": 2}}, "failures.mttr"),
        ({"failures": CUTS | {"nodes": {"mttf": "9 years", "mttr": 2}}}, "failures.nodes.mttr"),
        ({"failures": CUTS | {"nodes": {"mttf": 2, "mttr": "1 h"}}}, "failures.nodes.mttf"),
        ({"risks": [RIVER | {"mttf": "5 years", "mttr": 2}]}, "risks.0.mttr"),
        ({"risks": [RIVER | {"mttf": 2, "mttr": "1 day"}]}, "risks.0.mttf"),
    ],
)
def test_a_bare_time_among_real_units_gets_a_notice(settings, place):
    (notice,) = (x for x in loaded(**settings).notices if "no unit" in x)
    assert f"{place}: 2 has no unit, so it is 2 × 30 days." in notice


def test_bare_times_get_no_notice_without_real_units():
    assert not loaded(failures=TIMES, risks=[RIVER | TIMES], traffic={"loads": [5]}).notices


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({}, False),
        ({"risks": [RIVER | {"mttf": "5 years", "mttr": "15 days"}]}, True),
        ({"risks": [RIVER | {"mttf": "5 years", "mttr": "15 days"}], "outage": "drop"}, False),
    ],
)
def test_a_slow_repair_gets_a_notice_if_lightpaths_wait(settings, told):
    notices = loaded(**{"failures": CUTS, "outage": "wait"} | settings).notices
    assert ["risks.0.mttr" in x and "1.0 to 1.5 times" in x for x in notices] == [True] * told

"""Replaying requests that have a class or a bit rate."""

from dataclasses import replace

import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.questions.facts import fact_table
from tests.helpers import point, scenario, traced
from tests.policies.user.test_slots import CLASSES, FIRST_FIT, PLAIN

LISTED = {"classes": CLASSES}
FORMATS = {"modulations": "deeprmsa"}


def replaying(folder, column, cells, traffic=None, **settings):
    header = "time;source;destination;holding" + f";{column}" * bool(column)
    lines = [f"{i};1;2;{i + 1}" + f";{cell}" * bool(column) for i, cell in enumerate(cells)]
    (folder / "r.csv").write_text("\n".join([header, *lines]))
    traffic = {"replay": "r.csv"} | (traffic or {})
    return scenario(folder, **PLAIN | {"warmup": 0} | settings, traffic=traffic, algorithms=["fwl"])


@pytest.mark.parametrize(
    ("first", "second", "more"),
    [
        (LISTED, LISTED, {"guard": 1}),
        ({"gbps": [37.5, 100, 200]}, {}, FORMATS),
        ({}, {}, {"guard": 1}),
    ],
)
@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_replayed_trace_reproduces_its_run(tmp_path, first, second, more, engine):
    original = point(FIRST_FIT, 200, first, **PLAIN | more)
    _, trace = traced(tmp_path, original)
    traffic = second | {"replay": str((tmp_path / "trace.jsonl").rename(tmp_path / "kept.jsonl"))}
    case = scenario(**PLAIN | more, traffic=traffic, algorithms=[FIRST_FIT])
    assert not [x for x in case.notices if "ignored" in x]
    replayed = replace(original, network=case.network, replay=case.replay, engine=engine)
    _, again = traced(tmp_path, replayed)
    assert [x | {"holding": 0} for x in again] == [x | {"holding": 0} for x in trace]
    assert any(not x["route"] for x in trace)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Class", ["large", "small", "large"]),
        ("Gb/s", [400, "100,0", 400]),
        ("bit rate (Mbps)", [400_000, 100_000, 400_000]),
        ("gbps;class", ["1;large", "2;small", "3;large"]),
    ],
)
def test_classes_are_found_and_their_shares_measured(tmp_path, column, cells):
    case = replaying(tmp_path, column, cells, LISTED)
    assert case.replay.classes == (1, 0)
    assert case.network.classes.shares == pytest.approx([2 / 6, 4 / 6])  # of the holding time


def test_shares_that_the_scenario_gives_are_kept(tmp_path):
    traffic = {"classes": [CLASSES[0] | {"share": 3}, CLASSES[1]]}
    case = replaying(tmp_path, "class", ["large", "large"], traffic)
    assert case.network.classes.shares.tolist() == [0.75, 0.25]


def test_a_class_may_have_no_request(tmp_path):
    case = replaying(tmp_path, "class", ["large"] * 3, LISTED)
    run = replace(point(FIRST_FIT, 2, LISTED, **PLAIN), network=case.network, replay=case.replay)
    _, trace = traced(tmp_path, replace(run, requests=3))
    assert [(x["class"], x["slots"]) for x in trace] == [("large", 3)] * 3


def test_modulations_make_classes_of_the_files_rates(tmp_path):
    case = replaying(tmp_path, "bandwidth", [100, 40, "100.0"], **FORMATS)
    assert (case.network.classes.names, case.replay.classes) == (["40", "100"], (1, 0))
    assert "took 'bandwidth' to be in Gb/s" in " ".join(case.notices)


def test_a_scenario_without_classes_says_that_it_ignores_them(tmp_path):
    replaying(tmp_path, "gbps", [100, 400], LISTED)  # whose spool has longer records
    for cells in ([100, 400], ["fast", ""]):
        case = replaying(tmp_path, "gbps", cells)
        assert "ignored 'gbps', since the scenario has no classes" in " ".join(case.notices)
        assert (case.replay.end, case.replay.classes) == (1, ())


@pytest.mark.parametrize(
    ("column", "cells", "traffic", "message"),
    [
        ("class", ["small", "lage"], LISTED, ":3: unknown class 'lage'. Did you mean 'large'"),
        ("class", ["small", ""], LISTED, ":3: this request has no class"),
        ("gbps", [100, 200], LISTED, ":3: no class has 200 Gb/s. Add one, or use one of: 100, 400"),
        ("gbps", [100, "x"], LISTED, ":3: the bit rate is 'x'"),
        ("gbps", [100, 100], {"classes": [x | {"gbps": 100} for x in CLASSES]}, "could be any of"),
        ("", [1, 2], LISTED, "the scenario has 2 classes, and the file does not say"),
        ("gbps;bitrate", ["1;1"] * 2, LISTED, "could both be `gbps`"),
        ("gbps", range(1, 1002), {}, ":1002: more than 1,000 different bit rates"),
        ("gbps", [100, 1e-9], {}, ":3: the bit rate"),
    ],
)
def test_mistakes_are_named(tmp_path, column, cells, traffic, message):
    with pytest.raises(InputError, match=message):
        replaying(tmp_path, column, cells, traffic, **{} if traffic else FORMATS)


def test_check_says_when_shares_are_of_holding_time(tmp_path):
    def shown(**share):
        listed = {"classes": [{"name": "a", **share}, {"name": "b"}]}
        return str(fact_table(replaying(tmp_path, "class", "aabb", listed).whole).rows)

    assert "a: 30% of the holding time" in shown()  # 1 + 2 of 10
    assert "a: 75% of the requests" in shown(share=3)

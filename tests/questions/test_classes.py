"""A run's files about classes."""

import json

import pytest

import simpy_rwa
from simpy_rwa.results.csv_file import csv_text
from tests.helpers import SMALL, Answer, cli, rows, write_scenario

CLASSES = [{"name": "gold", "gbps": 10, "slots": 1}, {"name": "=bulk", "gbps": 40, "slots": 1}]
PLAIN = {"algorithms": ["fwl"], "engine": "compiled", "traffic": {"loads": [90]}}
CLASSED = PLAIN | {"traffic": {"loads": [90], "classes": CLASSES}}
COLUMNS = "algorithm,load,class,requests,blocked,blocking,ci_low,ci_high"


def test_the_classes_add_up_to_their_point(tmp_path):
    results = simpy_rwa.run(simpy_rwa.build_scenario(**SMALL | CLASSED), out=tmp_path, jobs=1)
    (row,), (gold, bulk) = results, results.classes
    assert (",".join(gold), bulk["class"]) == (COLUMNS, "=bulk")
    assert (tmp_path / "classes.csv").read_text() == csv_text(results.classes)
    lost, offered = (10 * gold[key] + 40 * bulk[key] for key in ("blocked", "requests"))
    assert row["bandwidth_blocking"] == pytest.approx(lost / offered)
    assert all(gold[key] + bulk[key] == row[key] for key in ("requests", "blocked"))
    spectrum = json.loads((tmp_path / "spectrum.json").read_text())
    assert (len(spectrum["links"]), {len(link) for link in spectrum["busy"]}) == (42, {4})


def test_failures_add_their_columns_and_a_case_without_classes_has_one(tmp_path):
    classes = [CLASSES[0] | {"recovery": "dedicated"}, CLASSES[1]]
    vary = [{"description": "plain"}, {"description": "two", "traffic.classes": classes}]
    name = write_scenario(tmp_path, **PLAIN, vary=vary, failures={"mttf": 50, "mttr": 1})
    cli(tmp_path, "run", name, "--out", "o")
    plain, two = rows(tmp_path / "o/results.csv")
    assert (plain["recovery"], two["recovery"]) == ("none", "dedicated+none")
    assert plain["bandwidth_blocking"] == plain["blocking"]
    assert plain["bandwidth_blocking_high"] == plain["ci_high"]
    whole, gold, bulk = rows(tmp_path / "o/classes.csv")
    added = "hit,dropped,dropping,dropping_low,dropping_high,description,traffic.classes"
    assert ",".join(whole) == f"{COLUMNS},{added}"
    assert whole == {key: plain.get(key, "all") for key in whole}
    assert int(gold["dropped"]) < int(gold["hit"])
    assert bulk["dropped"] == bulk["hit"] != "0"


def test_the_files_follow_the_folders_rules(tmp_path):
    plain = write_scenario(tmp_path, **PLAIN)
    classed = write_scenario(tmp_path, "classed.yaml", **CLASSED)
    cli(tmp_path, "run", classed, "--out", "o")
    cli(tmp_path, "run", plain, "--out", "o")
    assert not {"classes.csv", "spectrum.json"} & {x.name for x in (tmp_path / "o").iterdir()}
    (tmp_path / "o/classes.csv").write_text("mine")
    cli(tmp_path, "run", plain, "--out", "o")
    assert "would be overwritten" in cli(tmp_path, "run", classed, "--out", "o", status=2).stderr
    assert (tmp_path / "o/classes.csv").read_text() == "mine"


@pytest.mark.parametrize("slots", [1, 2])
def test_the_report_shows_bandwidth_only_if_classes_differ_in_size(tmp_path, slots):
    classes = [{"name": "a", "slots": 1}, {"name": "b", "slots": slots}]
    traffic = {"loads": [70], "classes": classes}
    name = write_scenario(tmp_path, traffic=traffic, algorithms=["alternate"], requests=2000)
    cli(tmp_path, "run", name, "--out", "o", draw=True)
    assert (tmp_path / "o" / "classes.png").is_file()
    assert (tmp_path / "o" / "bandwidth.png").is_file()
    page = (tmp_path / "o" / "report.html").read_text(encoding="utf-8")
    assert ("<figcaption>The share of bandwidth" in page) == (slots > 1)
    assert ("bandwidth" in Answer(tmp_path / "o")) == (slots > 1)

"""Loads per unit, matrices in Erlangs, the gravity model, and the labels of cases."""

import json
import re

import pytest
import yaml

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.results.comparison import read_bins
from simpy_rwa.results.reading import read_record, read_rows
from simpy_rwa.scenario.case import case_label
from simpy_rwa.scenario.labels import short_labels
from tests.helpers import cli, rows

LINKS = [["Oslo", "Bergen"], ["Bergen", "St. Olav-by"], ["St. Olav-by", "Oslo"]]
SIZES = {"Oslo": 7, "Bergen": 3, "St. Olav-by": 2}
BASE = {
    "topology": {"links": LINKS},
    "wavelengths": 3,
    "fibers": 2,
    "traffic": {"loads": [20]},
    "algorithms": ["fwl"],
    "requests": 3000,
    "engine": "compiled",
}


@pytest.fixture
def load(tmp_path):
    def load(overrides=None, **settings):
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(BASE | settings, sort_keys=False))
        return simpy_rwa.load_scenario(tmp_path / "s.yaml", overrides)

    return load


def loads(scenario):
    return [case.settings.traffic.loads for case in scenario.cases]


def weights(scenario):
    network = scenario.cases[0].network
    pairs = [(network.nodes[a], network.nodes[b]) for a, b in network.pairs]
    return dict(zip(pairs, network.weights.tolist(), strict=True))


def labels(scenario):
    return [case.label for case in scenario.cases]


@pytest.mark.parametrize(
    ("per", "total"),
    [("network", 0.1), ("wavelength", 0.3), ("channel", 0.6), ("pair", 0.6), ("node", 0.3)],
)
def test_a_load_is_multiplied_as_a_decimal(load, per, total):
    assert loads(load(traffic={"loads": [0.1], "per": per})) == [[total]]


def test_only_pairs_and_nodes_with_traffic_count(load):
    traffic = {"loads": [5], "gravity": SIZES | {"Bergen": 0}}
    assert loads(load(traffic=traffic | {"per": "node"})) == [[10]]
    made = load(traffic=traffic | {"per": "pair"}, lightpaths="bidirectional")
    assert loads(made) == [[5]]
    assert "the 1 pair with traffic, of 3" in " ".join(made.notices)


def test_channels_are_those_of_the_mean_link(load):
    own = [{"between": LINKS[0], "fibers": 6}]
    made = load(traffic={"loads": [0.5], "per": "channel"}, link_fibers=own)
    assert loads(made) == [[5]]
    assert "mean F" in " ".join(made.notices)


def test_against_w_has_the_counts_of_explicit_loads():
    short = {"requests": 20_000, "algorithms": ["fwl"]}
    stated = simpy_rwa.run(simpy_rwa.load_scenario("against_w", short), jobs=1)
    cases = [{"wavelengths": w, "traffic.loads": [11 * w]} for w in (8, 16, 32, 64)]
    explicit = simpy_rwa.build_scenario(topology="nsfnet", engine="compiled", vary=cases, **short)
    keys = ("wavelengths", "load", "requests", "blocked", "mean_hops")
    for a, b in zip(stated, simpy_rwa.run(explicit, jobs=1), strict=True):
        assert [a[key] for key in keys] == [b[key] for key in keys]
        assert list(a.items())[-1] == ("load_per_wavelength", 11)
    assert stated[0]["blocked"]


def test_records_keep_the_stated_loads(load, tmp_path):
    made = load(traffic={"loads": [7.1], "per": "wavelength"})
    assert loads(simpy_rwa.build_scenario(**made.resolved())) == [[21.3]]
    cli(tmp_path, "run", "s.yaml", "--out", "out")
    record = json.loads((tmp_path / "out/run.json").read_text())
    assert record["stated_loads"] == [{"values": {}, "per": "wavelength", "units": 3}]
    assert loads(simpy_rwa.load_scenario(tmp_path / "out", {"wavelengths": 10})) == [[71]]
    assert "7.1 Erlangs per wavelength" in cli(tmp_path, "check", "out").stdout


def test_auto_chooses_loads_that_can_be_pasted(load, caplog):
    found = simpy_rwa.run(load(traffic={"loads": "auto", "per": "channel"}), jobs=1)
    chosen = json.loads(re.search(r"chose (\[.*\]) per channel", caplog.text)[1])
    assert [row["load_per_channel"] for row in found] == chosen
    assert loads(load(traffic={"loads": chosen, "per": "channel"})) == [[x["load"] for x in found]]


def test_a_load_from_a_caller_is_the_networks(load, tmp_path):
    made = load(traffic={"loads": [5], "per": "channel"})
    row = simpy_rwa.Simulation(made, load=12).run()
    assert (row["load"], row["load_per_channel"]) == (12, 2)
    assert {row["load"] for row in simpy_rwa.risks(made, 12, jobs=1)} == {12}
    (row,) = simpy_rwa.capacity(made, 0.05, jobs=1)
    assert row["load_per_channel"] == pytest.approx(row["load"] / 6)
    simpy_rwa.dimension(made, 12, 0.05, out=tmp_path / "out", jobs=1)
    (designed,) = (tmp_path / "out").rglob("dimensioned.yaml")
    assert loads(simpy_rwa.load_scenario(designed)) == [[12]]


@pytest.mark.parametrize("per", ["wavelength", "channel", "pair"])
@pytest.mark.parametrize("stated", [[2], "auto"])
@pytest.mark.parametrize("change", [{"wavelengths": 4}, {"fibers": 3}, {"conversion": "full"}])
def test_a_change_can_keep_the_load(load, per, stated, change):
    traffic = {"loads": stated, "per": per}
    (case,) = load(traffic=traffic).cases
    total = case.total_load(2)
    assert loads(load(change | case.keeping_load(total, change), traffic=traffic)) == [[total]]


def test_a_replay_is_checked_against_the_total(load, tmp_path):
    requests = "".join(f"{i / 6},Oslo,Bergen,1\n" for i in range(3000))  # 6 Erlangs
    (tmp_path / "r.csv").write_text(f"time,source,destination,holding\n{requests}")
    traffic = {"replay": "r.csv", "per": "wavelength"}
    assert loads(load(traffic=traffic | {"loads": [2]})) == [[6]]
    assert load(traffic=traffic).cases[0].load_per(6) == 2
    with pytest.raises(InputError, match="comes to 18 Erlangs in all, but the replay offers 6 "):
        load(traffic=traffic | {"loads": [6]})


def test_a_size_can_be_varied_where_nodes_are_numbers():
    own = {"topology": "ring3", "traffic": {"loads": [9], "gravity": {1: 1, 2: 2, 3: 3}}}
    made = simpy_rwa.build_scenario(**BASE | own, vary={"traffic.gravity.1": [1, 5]})
    assert [case.network.weights.sum() for case in made.cases] == [22, 62]
    assert [case.values["traffic.gravity.1"] for case in made.cases] == [1, 5]


def test_each_matrix_has_its_own_load(load, tmp_path):
    for name, (a, b) in {"day": (10.1, 20.2), "night": (0.1, 0.2)}.items():
        text = f"source,destination,erlangs\nOslo,Bergen,{a}\nBergen,Oslo,{b}\nOslo,Oslo,9\n"
        (tmp_path / f"{name}.csv").write_text(text)
    both = {"traffic": {"loads": "file"}, "vary": {"traffic.file": ["day.csv", "night.csv"]}}
    assert loads(load(**both)) == [[30.3], [0.3]]
    made = load(**both, lightpaths="bidirectional")
    assert loads(made) == [[30.3], [0.3]]
    assert "30.3 in all, on 1 pair. A lightpath is bidirectional" in " ".join(made.notices)
    assert made.cases[0].resolved()["traffic"]["loads"] == "file"


ONE = [{"source": "Oslo", "destination": "Bergen", "weight": 4}]


def test_weights_may_be_erlangs(load):
    assert loads(load(traffic={"loads": "file", "weights": ONE, "default_weight": 0.5})) == [[6.5]]


@pytest.mark.parametrize(
    ("traffic", "message"),
    [
        ({"loads": "file"}, "needs a matrix in Erlangs"),
        ({"loads": "file", "gravity": SIZES}, "needs a matrix in Erlangs"),
        ({"loads": "file", "weights": ONE}, "leaves out 5 pairs"),
        ({"loads": "file", "weights": ONE, "per": "pair"}, "in Erlangs already"),
        ({"loads": [9e6], "per": "pair"}, "54,000,000 Erlangs in all"),
        ({"per": "wavelenght"}, "Did you mean 'wavelength'"),
        ({"gravity": {"Oslo": 1, "Bergen": 1}}, "no size for 1 node: 'St. Olav-by'"),
        ({"gravity": SIZES | {"Bergn": 1}}, "Did you mean 'Bergen'"),
        ({"gravity": SIZES | {"oslo": 1}}, "'Oslo' already has a size"),
        ({"gravity": SIZES | {"Oslo": "big"}}, "gravity.Oslo: expected a number"),
        ({"gravity": SIZES | {"Oslo": -1}}, "'-1' is not allowed"),
        ({"gravity": SIZES | {"Oslo": 0, "Bergen": 0}}, "no pair has traffic"),
        ({"gravity": [["Oslo", 7], ["Bergen", 3]]}, "found a list. Write {Oslo"),
        ({"gravity": SIZES, "demands": "topology"}, "both give the weights"),
    ],
)
def test_mistakes(load, traffic, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(traffic=traffic)


def test_a_weight_is_size_times_size(load, tmp_path):
    expected = {(a, b): SIZES[a] * SIZES[b] for a in SIZES for b in SIZES if a != b}
    assert weights(load(traffic={"gravity": SIZES})) == expected
    larger = load({"traffic.gravity.St. Olav-by": 5}, traffic={"gravity": SIZES})
    assert weights(larger)["Oslo", "St. Olav-by"] == 35
    for text in (
        "node,size\nOslo,7\nBergen,3\nSt. Olav-by,2\n",
        "Oslo\t7\nbergen\t3\nSt. Olav-by\t2\n",
        "Towns\n\nPopulation;Area;City\n7,0;1;Oslo\n3,0;1;Bergen\n2,0;1;St. Olav-by\n",
        ",town,people\n0,Oslo,7\n1,Bergen,3\n2,St. Olav-by,2\n",
    ):
        (tmp_path / "sizes.csv").write_text(text)
        assert weights(load(traffic={"loads": [9], "gravity": "sizes.csv"})) == expected
    cli(tmp_path, "run", "s.yaml", "--out", "out")
    (tmp_path / "sizes.csv").unlink()
    assert weights(simpy_rwa.load_scenario(tmp_path / "out")) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,size\nOslo,7\nOslo,3\n", "sizes.csv:3: 'Oslo' already has a size on line 2"),
        ("node,size\nOslo,7\nBergn,3\n", "sizes.csv:3: unknown node 'Bergn'"),
        ("node,size\nOslo,big\nBergen,3\n", "sizes.csv:2: 'big' is no number"),
        ("node,size\nOslo,7\nBergen,3\n", "sizes.csv has no size for 1 node"),
        ("node,a,b\nOslo,7,1\nBergen,3,1\n", "'a', 'b' could each be the sizes"),
    ],
)
def test_mistakes_in_a_file_of_sizes(load, tmp_path, text, message):
    (tmp_path / "sizes.csv").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        load(traffic={"gravity": {"file": "sizes.csv"}})


NAMED = [{"name": "today", "fibers": 2}, {"name": "08", "fibers": 4}, {"fibers": 6}]


def test_names_label_cases(load):
    assert labels(load(vary=NAMED)) == ["today", "08", "6 fibers"]
    crossed = load(vary={"cases": NAMED[:1], "wavelengths": [4, 8]})
    assert labels(crossed) == ["today, 4 wavelengths", "today, 8 wavelengths"]
    assert labels(load({"fibers": 3}, vary=NAMED)) == [""]  # no name is true any more
    with pytest.raises(InputError, match="two cases are called 'today'"):
        load(vary=[NAMED[0], {"name": "today"}])


def test_labels_are_read_back_and_columns_keep_their_values(load, tmp_path):
    many = [{"source": "Oslo", "destination": x, "weight": 1} for x in ("Bergen", "St. Olav-by")]
    other = [many[0], many[1] | {"weight": 5}]
    made = load(vary={"cases": NAMED[1:], "traffic.weights": [many, other]})
    assert (
        labels(made)[3]
        == "6 fibers, weights=Oslo to Bergen and 1 more (Oslo to St. Olav-by weight 5)"
    )
    cli(tmp_path, "run", "s.yaml", "--out", "out")
    out = tmp_path / "out"
    written = [(x["name"], x["traffic.weights"]) for x in rows(out / "results.csv")]
    assert written == [(name, f"number {n}") for name in ("08", "") for n in (1, 2)]
    assert [case_label(row["case"]) for row in read_rows(out)] == labels(made)
    assert [case_label(case.values) for case in read_bins(out)] == labels(made)
    assert case_label(read_record(out / "map.json")["case"]) in labels(made)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["none", {"mttf": 1000.0, "mttr": 2.0}], ["none", "mttf 1000, mttr 2"]),
        ([{"mttf": 10, "mttr": 2}, {"mttf": 99, "mttr": 2}], ["mttf 10", "mttf 99"]),
        ([[{"between": ["8", "9"], "at": t}] for t in (5, 7)], ["8–9 (at 5)", "8–9 (at 7)"]),
        ([[], ["1", "2"]], ["none", "1, 2"]),
        ([{"1": 5, "2": 3}, {"1": 9, "2": 3}], ["node 1 size 5", "node 1 size 9"]),
        (
            [[{"share": 1, "slots": n} for n in (1, m)] for m in (2, 4)],
            ["1 slot, 2 slots", "1 slot, 4 slots"],
        ),
    ],
)
def test_short_labels(values, expected):
    assert list(short_labels(dict(enumerate(values))).values()) == expected

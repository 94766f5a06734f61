"""`parallel_edges: separate`, from the file to the results."""

import networkx as nx
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.policies.expected_flows import flows
from tests.helpers import cli, rows, scenario, write_scenario

LINKS = [{"between": ["A", "B"], "km": 80}, {"between": ["B", "A"], "km": 140}]
TWO = {"links": LINKS, "parallel_edges": "separate"}
PAIR = {"topology": TWO, "lightpaths": "bidirectional", "wavelengths": 4, "fibers": 1}


def run(folder, **settings):
    name = write_scenario(folder, **({"engine": "compiled"} | PAIR | settings))
    return simpy_rwa.run(simpy_rwa.load_scenario(folder / name), jobs=1)


def lines_of(network):
    km = network.by_span(network.km).tolist()
    return {network.span_label(span): km[span] for span in range(len(km))}


@pytest.mark.parametrize(
    "text",
    [
        "source,target,km\nA,B,80\nB,C,5\nB,A,140\nC,A,6\n",
        "source,target,km\nA,B,80\nA,B,140\nB,A,140\nB,A,80\nB,C,5\nC,B,5\nC,A,6\nA,C,6\n",
    ],
)
def test_a_file_keeps_its_lines_but_not_their_directions(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    made = scenario(tmp_path, topology={"file": "a.csv", "parallel_edges": "separate"})
    assert lines_of(made.network) == {"A–B line 1": 80, "A–B line 2": 140, "A–C": 6, "B–C": 5}
    assert "3 nodes, 4 links" in made.whole.summary()
    assert "`separate`" in " ".join(scenario(tmp_path, topology={"file": "a.csv"}).notices)


def test_a_multigraph_keeps_its_lines():
    graph = nx.MultiGraph([("A", "B", {"km": 80}), ("A", "B", {"km": 140})])
    made = scenario(topology={"graph": graph, "parallel_edges": "separate"})
    assert lines_of(made.network) == {"A–B line 1": 80, "A–B line 2": 140}


def test_an_entry_names_one_line_or_all():
    second = {"between": ["B", "A"], "line": 2}
    made = scenario(
        **PAIR,
        link_fibers=[second | {"fibers": 3}],
        risks=[{"name": "one", "links": [second]}, {"name": "both", "links": [["A", "B"]]}],
        failures=[second | {"at": 0}, {"risk": "B-A line 1", "at": 0}],
    )
    assert made.network.fibers.tolist() == [1, 3]
    assert [group.spans for group in made.network.groups] == [(1,), (0, 1)]
    assert [outage.risk for outage in made.failures.script] == [1, 0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"topology": {"links": LINKS}}, "listed twice.*`parallel_edges: separate`"),
        ({"topology": TWO | {"links": LINKS * 17}}, "34 parallel edges, past the limit of 32"),
        ({"link_fibers": [{"between": ["A", "B"], "line": 3, "fibers": 2}]}, "no line 3.*1 to 2"),
        ({"failures": [{"between": ["A", "B"], "line": 3, "at": 0}]}, "no line 3.*1 to 2"),
        ({"failures": [{"node": "A", "line": 1, "at": 0}]}, "`line` goes with `between`"),
        ({"failures": [{"risk": "b-a", "at": 0}]}, r"2 separate lines. Write `between: \[A, B\]`"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        scenario(**(PAIR | settings))


@pytest.mark.parametrize(("failures", "channels"), [(None, 8), ([1], 4), ([2], 4)])
def test_two_lines_block_as_erlang_b_of_their_channels(tmp_path, failures, channels):
    """One channel more or less would be off by over five times the tolerance."""
    cuts = failures and [{"between": ["A", "B"], "line": failures[0], "at": 0}]
    settings = {"traffic": {"loads": [6]}, "requests": 100_000, "failures": cuts}
    results = run(tmp_path, algorithms=["alternate", "spread"], **settings)
    for row in results:
        assert row["blocking"] == pytest.approx(erlang_b(6, channels), abs=0.008)
        assert row["mean_hops"] == 1
    assert [(x["source"], x["destination"], x["line"]) for x in results.links[:2]] == [
        ("A", "B", 1),
        ("A", "B", 2),
    ]


def test_each_line_survives_the_cut_of_the_other(tmp_path):
    cuts = [
        {"between": ["A", "B"], "line": 1 + i % 2, "at": 20 + 30 * i, "until": 22 + 30 * i}
        for i in range(10)
    ]
    algorithms = ["alternate", {"policy": "alternate", "recovery": "dedicated"}]
    settings = {"traffic": {"loads": [5]}, "requests": 2000, "disjoint": "nodes"}
    bare, protected = run(tmp_path, algorithms=algorithms, failures=cuts, **settings)
    assert bare["dropped"] == bare["hit"] > 0
    assert protected["hit"] > 0 == protected["dropped"]


def test_dimension_buys_fibers_for_each_line(tmp_path):
    """Erlang B asks for 21 channels, so 6 fibers. The longer line keeps only its least."""
    name = write_scenario(tmp_path, algorithms=["alternate"], **PAIR)
    cli(
        tmp_path, "dimension", name, "--load", 10, "--blocking", 0.001, "--cost", "km", "--out", "o"
    )
    bought = [(x["line"], x["km"], x["fibers"]) for x in rows(tmp_path / "o/fibers.csv")]
    assert bought == [("1", "80", "5"), ("2", "140", "1")]
    again = simpy_rwa.load_scenario(tmp_path / "o/dimensioned.yaml")
    assert again.cases[0].network.fibers.tolist() == [5, 1]


@pytest.mark.parametrize("lightpaths", ["unidirectional", "bidirectional"])
def test_policies_of_all_paths_use_both_lines_alike_on_both_engines(tmp_path, lightpaths):
    """The lines are equal, so least-loss must expect equal traffic on them."""
    links = [["A", "B"], ["A", "B"], ["B", "C"], ["C", "D"], ["D", "C"], ["D", "A"]]
    settings = {"topology": TWO | {"links": links}, "lightpaths": lightpaths, "fibers": 4}
    settings |= {"algorithms": ["least-loss", "spread"], "traffic": {"loads": [45]}}
    fast, slow = (run(tmp_path, engine=x, requests=3000, **settings) for x in ("compiled", "simpy"))
    assert [x["blocked"] for x in fast] == [x["blocked"] for x in slow]
    used = [x["utilisation"] for x in fast.links if (x["source"], x["destination"]) == ("A", "B")]
    assert used[::2] == pytest.approx(used[1::2], abs=0.15)
    assert min(used) > 0.1
    network = scenario(**settings).network
    erlangs = network.by_span(flows(network, 45)[0])
    assert erlangs[0] == pytest.approx(erlangs[1], rel=0.05)


@pytest.mark.parametrize(("edges", "told"), [("merge", 3), ("fibers", 3), ("separate", 0)])
def test_line_1_of_merged_edges_gets_a_notice(tmp_path, edges, told):
    (tmp_path / "links.csv").write_text("source,destination\nA,B\nA,B\nB,C\nA,C\n")
    first = {"between": ["A", "B"], "line": 1}
    made = scenario(
        tmp_path,
        topology={"file": "links.csv", "parallel_edges": edges},
        link_fibers=[first | {"fibers": 3}],
        risks=[{"name": "duct", "links": [first]}],
        failures=[first | {"at": 0}],
    )
    assert sum("`line: 1` means all of them" in x for x in made.notices) == told

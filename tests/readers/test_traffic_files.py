from itertools import permutations

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simpy_rwa.errors import InputError
from simpy_rwa.network.topology import node_order
from tests.helpers import scenario
from tests.readers.reading import read, saved, told, traffic_of, weights_of, with_traffic
from tests.readers.saving import NAMES, styles


def weights(folder, text, traffic=None, **settings):
    (folder / "t.csv").write_text(text)
    traffic = {"loads": 1, "file": "t.csv", **(traffic or {})}
    network = scenario(folder, topology="ring3", traffic=traffic, **settings).network
    return {network.label(p): w for p, w in zip(network.pairs, network.weights, strict=True) if w}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=600)
@given(
    names=st.lists(NAMES, min_size=4, max_size=5, unique=True),
    values=st.lists(st.integers(1, 99_999), min_size=20, max_size=20),
    shape=st.sampled_from(["list", "headed list", "matrix", "matrix with a corner", "bare matrix"]),
    style=styles(),
)
def test_traffic_reads_the_same_however_it_is_saved(tmp_path, names, values, shape, style):
    nodes = sorted(names, key=node_order)
    expected = {
        pair: value / 100 for pair, value in zip(permutations(names, 2), values, strict=False)
    }
    listed = [[*pair, value] for pair, value in expected.items()]
    named = [[a, *(expected.get((a, b), 0) for b in names)] for a in names]
    rows = {
        "list": listed,
        "headed list": [["Source", "DESTINATION", "weight"], *listed],
        "matrix": [["", *names], *named],
        "matrix with a corner": [["from/to", *names], *named],
        "bare matrix": [[expected.get((a, b), 0) for b in nodes] for a in nodes],
    }[shape]
    assert traffic_of(tmp_path, style.save(rows), nodes) == expected


def test_a_matrix_may_order_its_rows_and_columns_freely(tmp_path):
    assert weights(tmp_path, ",3,1\n2,5,\n1,7,9\n") == {"1→3": 7, "2→3": 5}


def test_names_match_in_any_letter_case(tmp_path):
    found = traffic_of(tmp_path, ",OSLO,BERGEN\nOslo,,2\nbergen,3,\n", ["Bergen", "Oslo"])
    assert found == {("Oslo", "Bergen"): 2, ("Bergen", "Oslo"): 3}


def test_a_lone_column_of_sizes_is_the_weights(tmp_path):
    assert weights(tmp_path, "source,destination,wavelengths\n1,2,5\n") == {"1→2": 5}


def test_bidirectional_pairs_get_both_directions(tmp_path):
    found = weights(tmp_path, "1,2,3\n2,1,4\n3,1,5\n", lightpaths="bidirectional")
    assert found == {"1–2": 7, "1–3": 5}


def test_written_weights_override_the_file(tmp_path):
    written = {"weights": [{"source": 2, "destination": 1, "weight": 9}]}
    assert weights(tmp_path, "1,2,3\n2,3,4\n", written, lightpaths="bidirectional") == {
        "1–2": 9,
        "2–3": 4,
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,destination,weight\n1,4,2\n", "t.csv:2: unknown node '4'"),
        ("1,2,-2\n", "out of range"),
        ("1,2,nan\n", "is no number"),
        ("1,2,5\n2,3\n", "t.csv:2: '2 3' lacks"),
        ("source,destination,a1,a2\n1,2,3,4\n", "no column of weights"),
        (",1,2\n1,0,1,5\n2,1,0\n", "3 weights for 2 destinations"),
        ("0,1,2,3\n1,0,2,3\n", "neither a list nor a matrix"),
        ("1,2,5\n2,3,6\n3,4,7\n", "t.csv:3: unknown node '4'"),
        ("1,2,0\n", "every pair has weight 0"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        weights(tmp_path, text)
    assert words in str(caught.value)


def test_a_symmetric_matrix_keeps_its_first_row(tmp_path):
    found = traffic_of(tmp_path, "0,2,3,4\n2,0,1,1\n3,1,0,9\n4,1,9,0\n", "1234")
    assert (len(found), found["1", "4"], found["4", "3"]) == (12, 4, 9)


BARE = "0,1,0\n0,0,5\n0,0,0\n"


def test_a_matrix_without_names_follows_the_order_that_is_set(tmp_path):
    made = with_traffic(tmp_path, BARE, "CAB")
    assert weights_of(made) == {("A", "B"): 1, ("B", "C"): 5}
    assert "t.csv: read as a matrix without names: 2 demands, 6 in all" in told(made)
    assert "topology's file (C, A, B), set `order: file`" in told(made)
    assert traffic_of(tmp_path, BARE, "CAB", order="file") == {("C", "A"): 1, ("A", "B"): 5}
    assert "order: file" not in told(with_traffic(tmp_path, BARE, "ABC"))


def test_the_order_of_the_file_outlasts_a_dropped_component(tmp_path):
    traffic = {"file": saved(tmp_path, "t.csv", BARE), "order": "file"}
    made = read(tmp_path, "a.txt", "C A\nX Y\nA B\n", traffic, components="largest")
    assert weights_of(made) == {("C", "A"): 1, ("A", "B"): 5}


def test_the_numbers_that_pandas_gives_a_matrix_are_no_names(tmp_path):
    text = ",0,1,2\n0,0,1,0\n1,0,0,5\n2,0,0,0\n"
    assert traffic_of(tmp_path, text, "123") == {("1", "2"): 1, ("2", "3"): 5}
    with pytest.raises(InputError, match="`order: file` for C, A, B, or `order: names` for A"):
        traffic_of(tmp_path, text, "CAB")


@pytest.mark.parametrize(
    "text",
    [
        "# C,A,B\n0,0,0\n0,0,1\n5,0,0\n",
        ",C,A,B\n0,0,0,0\n1,0,0,1\n2,5,0,0\n",
        "T = [0 1 0; 0 0 5; 0 0 0];",
        "0 1 0\n0 5\n0\n",
        ",src,dst,km,Demand (Gb/s)\n0,A,B,80,1\n1,B,C,90,5\n",
        "demand,source,target,value\n1,A,B,1\n2,B,C,5\n",
        "From,To,Capacity,2024\nA,B,100,1\nB,C,100,5\n",
        "A,B,weight\nA,B,1\nB,C,5\n",
    ],
)
def test_odd_tables(tmp_path, text):
    assert traffic_of(tmp_path, text, "ABC") == {("A", "B"): 1, ("B", "C"): 5}


def test_a_list_or_a_matrix_gets_a_question_that_layout_answers(tmp_path):
    text = "0,1,2\n1,0,2\n2,1,0\n"
    with pytest.raises(InputError, match="`traffic`, with `layout: list` or `layout: matrix`"):
        traffic_of(tmp_path, text, "012")
    assert traffic_of(tmp_path, text, "012", layout="list") == {("0", "1"): 2, ("1", "0"): 2}
    assert len(traffic_of(tmp_path, text, "012", layout="matrix")) == 6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,2,3,4\n2,0,5,6\n3,5,0,7\n4,6,7,0\n", "4 rows without names, for 5 nodes"),
        ("source,destination,km\n1,2,5\n", "no column of weights"),
        ("x,y,km\n1,2,5\n", "no column of weights"),
        ("from,to,Traffic 2024,Traffic 2025\n1,2,5,6\n", "could each be the weights"),
        (",1,2\n1,0,#N/A\n2,1,0\n", "t.csv:2: '#N/A' is a spreadsheet's error"),
        ("graph [ node [ id 1 ] ]", "is GML with no demands"),
    ],
)
def test_what_is_not_traffic_is_not_taken_for_it(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        traffic_of(tmp_path, text, "12345")
    assert words in str(caught.value)


def net2plan(names, part):
    nodes = "".join(f'<node id="{i}" name="{name}"/>' for i, name in enumerate(names))
    return f"<network>{nodes}<layer>{part}</layer></network>"


def test_net2plan_traffic_goes_by_name_or_by_place(tmp_path):
    demands = """<demand ingressNodeId="0" egressNodeId="1" offeredTraffic="7"/>
        <demand ingressNodeId="1" egressNodeId="0" offeredTraffic="2"/>"""
    links = """<link originNodeId="0" destinationNodeId="1"/>
        <link originNodeId="1" destinationNodeId="2"/>"""
    expected = {("C", "A"): 7, ("A", "C"): 2}
    assert traffic_of(tmp_path, net2plan("CAB", demands), "ABC", "t.n2p") == expected
    saved(tmp_path, "t.n2p", net2plan(["Node 0", "Node 1", "Node 2"], demands))
    assert (
        weights_of(read(tmp_path, "a.n2p", net2plan("CAB", links), {"file": "t.n2p"})) == expected
    )
    with pytest.raises(InputError, match="`order: file`"):
        traffic_of(tmp_path, None, "CAB", "t.n2p")
    assert traffic_of(tmp_path, None, "CAB", "t.n2p", order="file") == expected
    with pytest.raises(InputError, match="3 nodes without names, and the topology has 4"):
        traffic_of(tmp_path, None, "ABCD", "t.n2p")


@pytest.mark.parametrize(
    "text",
    [
        "NODES (\nA\nB\n)\nLINKS (\n)\nDEMANDS (\nD ( B A ) 1 7.5 UNLIMITED\n)",
        """<network><networkStructure><nodes><node id="A"/><node id="B"/></nodes>
        </networkStructure><demands><demand><source>B</source><target>A</target>
        <demandValue> 7.5 </demandValue></demand></demands></network>""",
    ],
)
def test_sndlib_demands_apply_as_they_do_in_a_topology(tmp_path, text):
    assert traffic_of(tmp_path, text, "ABC", "t") == {("A", "B"): 7.5, ("B", "A"): 7.5}


@pytest.mark.parametrize(("corner", "warned"), [("To", True), ("To/From", True), ("From", False)])
def test_a_corner_that_calls_the_rows_destinations_gets_a_notice(tmp_path, corner, warned):
    (tmp_path / "t.csv").write_text(f"{corner},1,2,3\n1,,,\n2,9,,\n3,5,,\n")
    made = scenario(tmp_path, topology="ring3", traffic={"loads": [1], "file": "t.csv"})
    assert any("transpose" in notice for notice in made.notices) == warned

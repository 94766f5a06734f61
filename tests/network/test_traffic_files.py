from itertools import permutations

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simpy_rwa.errors import InputError
from simpy_rwa.network.readers.traffic import read_traffic
from simpy_rwa.network.topology import node_order
from tests.helpers import scenario
from tests.network.saving import NAMES, styles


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
    (tmp_path / "t.csv").write_bytes(style.save(rows))
    found = read_traffic(tmp_path / "t.csv", nodes, [])
    assert {pair: value for pair, value in found.items() if value} == expected


def test_a_matrix_may_order_its_rows_and_columns_freely(tmp_path):
    assert weights(tmp_path, ",3,1\n2,5,\n1,7,9\n") == {"1→3": 7, "2→3": 5}


def test_names_match_in_any_letter_case(tmp_path):
    (tmp_path / "t.csv").write_text(",OSLO,BERGEN\nOslo,,2\nbergen,3,\n")
    found = read_traffic(tmp_path / "t.csv", ["Bergen", "Oslo"], [])
    assert found == {("Oslo", "Bergen"): 2, ("Bergen", "Oslo"): 3}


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
        ("1,2,2\n1,2,3\n", "t.csv:2: the pair '1', '2' is already on line 1"),
        ("1,2,-2\n", "out of range"),
        ("1,2,nan\n", "is no number"),
        ("1,2,5\n2,3\n", "t.csv:2: '2 3' lacks"),
        ("source,destination,a1,a2\n1,2,3,4\n", "no column of weights"),
        (",1,2\n1,0,1,5\n2,1,0\n", "3 weights for 2 destinations"),
        ("0,1,2,3\n1,0,2,3\n", "neither a list nor a matrix"),
        ("1,2,0\n", "every pair has weight 0"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        weights(tmp_path, text)
    assert words in str(caught.value)

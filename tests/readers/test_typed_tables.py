"""Tables as people type them: their headers, spellings and repeats, and series of matrices."""

import json

import pytest

from simpy_rwa import limits
from simpy_rwa.errors import InputError
from simpy_rwa.readers.requests import spool
from simpy_rwa.readers.requests.log import RequestLog
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import resolve
from tests.readers.reading import links_of, read, told, traffic_of, weights_of, with_traffic

KM = {("1", "2"): 100, ("2", "3"): 200}


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Source,Destination,Computed Length (km)", 1),
        ("Origin airport,Destination airport,Great-circle distance [m]", 0.001),
        ("link_src,link_dst,measured_km", 1),
        ("From hub,To hub,Length (m) as built", 0.001),
    ],
)
def test_a_known_word_among_others(tmp_path, header, scale):
    made = read(tmp_path, "a.csv", f"{header}\n1,2,100\n2,3,200\n")
    assert links_of(made) == pytest.approx({ends: km * scale for ends, km in KM.items()})


@pytest.mark.parametrize(
    "name", ["Loss (dB/km)", "Cost per km", "Max length", "Length in hops", "Dark fibers"]
)
def test_a_known_word_in_the_name_of_something_else(tmp_path, name):
    made = read(tmp_path, "a.csv", f"source,target,{name}\n1,2,100\n2,3,200\n")
    assert {*links_of(made).values(), *links_of(made, "fibers").values()} == {None}


def test_a_plain_name_comes_before_a_guess(tmp_path):
    made = read(tmp_path, "a.csv", "from,to,Air distance (km),length,Lit fibers\n1,2,80,100,3\n")
    assert (links_of(made), links_of(made, "fibers")) == ({("1", "2"): 100}, {("1", "2"): 3})
    assert "took 'Lit fibers' for the numbers of fibers" in made.notices[1]


@pytest.mark.parametrize("mark", ["", "# "])
@pytest.mark.parametrize("above", ["\t", ",", ";", "  ", " "])
@pytest.mark.parametrize("below", ["\t", ",", ";", " "])
def test_a_header_with_another_separator(tmp_path, mark, above, below):
    header = mark + above.join(["Id", "Node A", "Node B", "Length (km)"])
    rows = "7 1 2 100\n8 2 3 200\n".replace(" ", below)
    assert links_of(read(tmp_path, "a.txt", f"{header}\n{rows}")) == KM


def test_a_matrix_whose_names_have_another_separator(tmp_path):
    assert traffic_of(tmp_path, "C,B,A\nC 0 1 0\nB 0 0 0\nA 2 0 0\n", "ABC") == {
        ("C", "B"): 1,
        ("A", "C"): 2,
    }


@pytest.mark.parametrize(
    "text",
    [
        "from,to\nbasel,Bern\nBern,Chur\nChur,Basel\nBasel,Genf\n",
        "4\nBasel Bern 5\nBern Chur 5\nChur BASEL 5\nBasel Genf 5\n",
        ",basel,Bern,Chur,Genf\nBasel,0,1,1,1\nBern,1,0,1,0\nChur,1,1,0,0\nGenf,1,0,0,0\n",
        "Basel Bern Chur Genf\nBern basel Chur\nChur Basel Bern\nGenf Basel\n",
    ],
)
def test_two_spellings_are_one_node(tmp_path, text):
    made = read(tmp_path, "a.txt", text)
    assert set(links_of(made)) == {
        *(("Basel", x) for x in ("Bern", "Chur", "Genf")),
        ("Bern", "Chur"),
    }
    assert "for 'Basel', as one node" in made.notices[1]


@pytest.mark.parametrize("text", ["from,to\nn,N\nN,x\n", "from,to\n1_11,x\nx,11_1\n"])
def test_names_that_must_be_two_nodes_stay_apart(tmp_path, text):
    assert len(read(tmp_path, "a.csv", text).network.nodes) == 3


@pytest.mark.parametrize("header", ["source,destination,traffic\n", ""])
def test_a_repeated_pair_is_added_up(tmp_path, header):
    made = with_traffic(tmp_path, header + "A,B,10\nB,C,40\na,B,100\n", "ABC")
    assert weights_of(made) == {("A", "B"): 110, ("B", "C"): 40}
    assert "t.csv: added up the demands of 1 pair listed more than once (A to B)." in made.notices


SECOND = {("A", "B"): 7, ("A", "C"): 8, ("B", "A"): 9, ("C", "B"): 3}


@pytest.mark.parametrize(
    "text",
    [
        "0 1 2 3 0 4 5 6 0\n0 7 8 9 0 0 0 3 0\n",
        "1,2,3,4,5,6\n7,8,9,0,0,3\n",
        "2024-01-01 10:00,0,1,2,3,0,4,5,6,0\n2024-01-01 11:00,0,7,8,9,0,0,0,3,0\n",
        ",0,1,2,3,4,5,6,7,8\n0,0,1,2,3,0,4,5,6,0\n1,0,7,8,9,0,0,0,3,0\n",
        "time,C->B,B_A,A-C,A to B\n0,1,1,1,1\n5,3,9,8,7\n",
        "C->B,B->A,A->C,A->B,hour,note\n1,1,1,1,0,\n3,9,8,7,1,checked\n",
        "[[0, 1, 2, 3, 0, 4, 5, 6, 0],\n [0, 7, 8, 9, 0, 0, 0, 3, 0]]",
    ],
)
def test_a_row_of_a_series(tmp_path, text):
    assert traffic_of(tmp_path, text, "ABC", row=2) == SECOND
    for row in (None, 3):
        with pytest.raises(InputError, match=r"series of 2 rows.*`row: 1` to `row: 2`"):
            traffic_of(tmp_path, text, "ABC", row=row)


def test_one_flattened_matrix_needs_no_row_and_a_plain_one_takes_none(tmp_path):
    assert traffic_of(tmp_path, "0 7 8 9 0 0 0 3 0\n", "ABC") == SECOND
    with pytest.raises(InputError, match="remove `row`"):
        traffic_of(tmp_path, "0 7 8\n9 0 0\n0 3 0\n", "ABC", row=1)
    with pytest.raises(InputError, match=r":2: .* has 8 weights, where the series has 9"):
        traffic_of(tmp_path, "0 1 2 3 0 4 5 6 0\n0 7 8 9 0 0 3 0\n", "ABC", row=2)


def test_a_slip_in_the_header_of_a_series(tmp_path):
    with pytest.raises(InputError, match="unknown node 'A->X'"):
        traffic_of(tmp_path, "A->B,A->X,B->C\n1,2,3\n", "ABC")


def test_the_row_can_be_varied(tmp_path):
    (tmp_path / "t.txt").write_text("0 1 2 3 0 4 5 6 0\n0 7 8 9 0 0 0 3 0\n")
    data = {"topology": "ring3", "wavelengths": 2, "algorithms": ["spread"]}
    data |= {"traffic": {"file": "t.txt", "loads": 1}, "vary": {"traffic.row": [1, 2]}}
    cases = resolve("t", Document(data, tmp_path), []).cases
    assert [(x.label, x.network.weights.sum()) for x in cases] == [("row=1", 21), ("row=2", 27)]


def test_gnpy_types_and_units_with_a_prefix(tmp_path):
    prefix = "gnpy-network-topology:"
    span = {"length": 5000, "length_units": f"{prefix}m"}
    elements = [{"uid": uid, "type": f"{prefix}Roadm"} for uid in "AB"]
    elements.append({"uid": "f", "type": f"{prefix}Fiber", "params": span})
    connections = [{"from_node": a, "to_node": b} for a, b in ("Af", "fB")]
    text = json.dumps({f"{prefix}topology": {"elements": elements, "connections": connections}})
    made = read(tmp_path, "a.json", text)
    assert links_of(made) == {("A", "B"): 5}
    assert "nodes from 2 ROADMs" in told(made)


def replayed(folder, text):
    (folder / "r.csv").write_text(text)
    return [x for chunk in RequestLog(folder / "r.csv", "AB").chunks() for x in chunk.tolist()]


@pytest.mark.parametrize(
    ("header", "holding"),
    [
        ("arrival_time,service_time,source,destination", 5),
        ("service_time,duration,source,destination", 5),
        ("Flow arrival (s),Holding time (min) measured,Flow source,Flow destination", 300),
        ("session_start_time,session_end_time,src,dst", 4),
        ("arrival time\tholding time\tsource\tdestination", 5),
        ("# time holding source destination", 5),
    ],
)
def test_the_header_of_a_replay(tmp_path, header, holding):
    assert replayed(tmp_path, f"{header}\n1,5,A,B\n2,5,B,A\n")[0] == (1, holding, 0, 1)


@pytest.mark.parametrize("name", ["inter_arrival_time", "arrival rate"])
def test_a_gap_between_requests_is_no_time(tmp_path, name):
    with pytest.raises(InputError, match="no column is the time"):
        replayed(tmp_path, f"{name},service_time,source,destination\n1,5,A,B\n2,5,B,A\n")


@pytest.mark.parametrize(("before", "repeats"), [(0, 2**19), (0, 12_501), (1500, 12_501)])
def test_a_line_past_the_limit_is_refused(tmp_path, before, repeats):
    with pytest.raises(InputError, match=f":{before + 1}: .* limit of {limits.LINE:,} characters"):
        replayed(tmp_path, "1,A,B,5\n" * before + "1,A,B,5," * repeats + "\n")


def test_a_long_first_line_is_refused_before_the_file_is_read(tmp_path, monkeypatch):
    monkeypatch.delattr(spool, "file_digest")
    (tmp_path / "r.csv").write_text("1,A,B,5," * 2**19)
    with pytest.raises(InputError, match=":1: this line is longer than the limit"):
        spool.spooled(tmp_path / "r.csv", "AB")

"""Topologies as lists and matrices: columns, units, and what programs write."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from simpy_rwa.errors import InputError
from tests.readers.reading import links_of, made_of, read, told

KM = {("1", "2"): 70, ("1", "3"): 80.5, ("2", "4"): 90, ("3", "4"): 60}
MATRIX = [[0, 70, 80.5, 0], [70, 0, 0, 90], [80.5, 0, 0, 60], [0, 90, 60, 0]]


@pytest.mark.parametrize(
    ("header", "km", "fibers"),
    [
        ("Site 1,Site 2,Length,Fiber pairs", 1200, 4),
        ("sourceID,destinationID,distanceKm,capacityGbps", 1200, None),
        ("Node A,Node Z,Distance (km),Fiber type", 1200, None),
        ("A-End,Z-End,Route km,# of fibres", 1200, 4),
        ("FROM_NODE,TO_NODE,fiber_length_km,numFibers", 1200, 4),
        ("src_node_id,dst_node_id,Length (m),Fiber count", 1.2, 4),
        ("City1,City2,miles,Fiber no", 1931.2128, None),
        ("u,v,weight,fibers", None, 4),
        ("i,j,cost per km,Loss (dB/km)", None, None),
        ("source,target,wavelength,Fiber", None, None),
        ("Von,Nach,Länge,Kosten", 1200, None),
        ("Foo,Bar,Capacity,Fibers", None, 4),
        ("# source,target,capacity,fibers", None, 4),
        ("Lengths in metres\nfrom,to,length,slots", 1.2, None),
        ("From,To,,\nNode A,Node B,km,fibers", 1200, 4),
    ],
)
def test_a_column_is_taken_for_what_its_name_says(tmp_path, header, km, fibers):
    made = read(tmp_path, "a.csv", f"{header}\nA,B,1200,4\nB,C,1200,4\n")
    assert links_of(made) == {("A", "B"): km, ("B", "C"): km}
    assert set(links_of(made, "fibers").values()) == {fibers}


@pytest.mark.parametrize(
    ("text", "km", "fibers"),
    [
        ("Node A,Node Z,Fibers\nA,B,4\nB,C,4\n", None, 4),
        ("Ett,Två,Kapacitet\nA,B,4\nB,C,4\n", None, None),
        ("x y fibers\nA B 4\nB C 4\n", None, 4),
        ("source target length (m)\nA B 4\nB C 4\n", 0.004, None),
        ("source target length in miles fibers\nA B 1 4\nB C 1 4\n", 1.609344, 4),
        ("Links from A to C\nA B 4\nB C 4\n", 4, None),
        ("From Oslo to Bergen\nA B 4\nB C 4\n", 4, None),
        ("List of nodes to connect\nA B\nB C\n", None, None),
        ("# nodes (n) and links (m)\nA B 4\nB C 4\n", 4, None),
        ("from,to,km,more\nA,B,4,{}\nB,C,4,{}\n", 4, None),
        ("from,to,length,unit\nA,B,4,km\nB,C,4000,m\n", 4, None),
        ("A,Z,km east,km west\nA,B,4,3\nB,C,,4\n", 4, None),
        ("A,B,km\nA,B,4\nB,C,4\n", 4, None),
        ("A -> B 4\nB -> C 4\n", 4, None),
        (",0,1,2\n0,A,B,4\n1,B,C,4\n", 4, None),
        ("Unnamed: 0,id,source name,source,target\n0,7,x,A,B\n1,8,y,B,C\n", None, None),
    ],
)
def test_odd_lists(tmp_path, text, km, fibers):
    made = read(tmp_path, "a.txt", text)
    assert links_of(made) == {("A", "B"): km, ("B", "C"): km}
    assert set(links_of(made, "fibers").values()) == {fibers}


def test_a_link_between_nodes_named_like_columns_is_no_header(tmp_path):
    made = read(tmp_path, "a.csv", "Node 1,Node 2,5\nNode 2,Node 3,6\nNode 3,Node 1,7\n")
    assert sorted(links_of(made).values()) == [5, 6, 7]
    assert len(links_of(read(tmp_path, "a.txt", "C A\nD B\nA B\nD C\n"))) == 4


def test_the_notice_says_how_the_file_was_understood(tmp_path):
    made = read(tmp_path, "a.csv", ",From,To,Length (m),Cost,Fibres\n0,A,B,1500,9,2\n")
    assert tuple(x for x in made.notices if x.startswith("a.csv")) == (
        "a.csv: read as an edge list: 2 nodes, 1 link, 1.5 km; ends from 'From' and 'To'; "
        "lengths from 'Length (m)', converted from m to km; fibers from 'Fibres'.",
        "a.csv: not used: the unnamed column 1, 'Cost'.",
    )


def savetxt(rows, **options):
    text = io.StringIO()
    np.savetxt(text, rows, **options)
    return text.getvalue()


GRAPH = nx.Graph([(int(a), int(b), {"km": km}) for (a, b), km in KM.items()])
FRAME = nx.to_pandas_adjacency(GRAPH, [3, 1, 4, 2], weight="km")
WRITTEN = {
    "savetxt": savetxt(MATRIX),
    "savetxt with inf": savetxt(np.where(MATRIX, MATRIX, np.inf), delimiter=",", header="km"),
    "savetxt of links": savetxt([[int(a), int(b), km] for (a, b), km in KM.items()]),
    "adjacency": FRAME.to_csv(),
    "adjacency with no index": FRAME.to_csv(index=False),
    "adjacency with NaN": FRAME.loc[[1, 2, 3, 4], [1, 2, 3, 4]]
    .replace(0, np.nan)
    .to_csv(sep=";", decimal=","),
    "adjacency saved twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "adjacency printed": FRAME.to_string(),
    "edge list": nx.to_pandas_edgelist(GRAPH).to_csv(),
    "a float column": "from,to,km\n1,2.0,70\n1,3.0,80.5\n2,4.0,90\n3,4.0,60\n",
    "Python": str(MATRIX),
    "NumPy": repr(np.array(MATRIX)),
    "MATLAB": "% km\nD = [0 70 80.5 0; 70 0 0 90;\n 80.5 0 ...\n 0 60\n 0 90 60 0];\n",
    "MATLAB's rows": "0 70 80.5 0;\n70 0 0 90;\n80.5 0 0 60;\n0 90 60 0\n",
    "two counts": "4 4\n0 70 80.5 -1\n70 0 -1 90\n80.5 -1 0 60\n-1 90 60 0\n",
    "upper": "0 70 80.5 0\n0 0 90\n0 60\n0\n",
    "lower": "0\n70 0\n80.5 0 0\n0 90 60 0\n",
    "counted triangle": "4\n70\n80.5 0\n0 90 60\n",
    "named triangle": "1 2 3 4\n1 - 70 80.5 -\n2 - - 90\n3 - 60\n4 -\n",
    "chart": "km,1,2,3\n2,70\n3,80.5,\n4,,90,60\n",
    "metres": "Distances (m)\n0,7e4,80500,0\n7e4,0,0,9e4\n80500,0,0,6e4\n0,9e4,6e4,0\n",
}


@pytest.mark.parametrize("writer", WRITTEN)
def test_what_programs_and_people_write(tmp_path, writer):
    assert links_of(read(tmp_path, "a.txt", WRITTEN[writer])) == KM


def test_a_counted_matrix_of_three_nodes_is_no_list(tmp_path):
    made = read(tmp_path, "a.csv", "3,,\n0,9,9\n9,0,9\n9,9,0\n")
    assert links_of(made) == {("1", "2"): 9, ("1", "3"): 9, ("2", "3"): 9}


@pytest.mark.parametrize(
    ("text", "fibers"),
    [
        (",A,B\nA,0,1\nB,1,0\n", None),
        (",A,B\nA,False,True\nB,True,False\n", None),
        ("Capacity,A,B\nA,0,40\nB,40,0\n", None),
        ("Fibers,A,B\nA,0,4\nB,4,0\n", 4),
    ],
)
def test_a_matrix_need_not_hold_lengths(tmp_path, text, fibers):
    (link,) = read(tmp_path, "a.csv", text).network.topology.links
    assert (link.km, link.fibers) == (None, fibers)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0\n", {"named-matrix": 3, "unnamed-matrix": 6}),
        ("4 3\n1 2\n2 3\n2 4\n", {"counted-list": 3, "list": 4}),
        ("1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n", {"list": 4, "adjacency-list": 5}),
    ],
)
def test_two_readings_get_a_question_that_layout_answers(tmp_path, text, sizes):
    with pytest.raises(InputError, match=r"a\.txt:1: this could be .* under `topology`") as caught:
        read(tmp_path, "a.txt", text)
    for layout, links in sizes.items():
        assert f"`layout: {layout}`" in str(caught.value)
        assert len(links_of(read(tmp_path, "a.txt", text, layout=layout))) == links


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("4\n0 5 6\n5 0 7\n6 7 0\n", {}, ":1: announces 4 nodes, but the matrix has 3"),
        ("0 5 6 1\n5 0 7\n6 7 0 1\n1 0 1 0\n", {}, ":2: '5 0 7' has 3 values for 4"),
        ("0 5 6 1\n5 0 7 o\n6 7 0 1\n1 0 1 0\n", {}, ":2: 'o' is no number"),
        (",A,B,C\nA,0,5,6\nB,5,0,7\nD,6,7,0\n", {}, "'C' names a column but no row"),
        ("0,5,9999\n5,0,7\n9999,7,0\n", {}, "'9999' could be a length, or stand for no link"),
        ("from,to\nA,B\n#REF!,B\n", {}, ":3: '#REF!' is a spreadsheet's error"),
        ("from,to,length,length unit\nA,B,5,rods\n", {}, "'rods' is no unit of length"),
        (
            "from,to\nOslo,Bergen\noslo,Bodø\n",
            {"node_names": "exact"},
            "nearly the same (Oslo, oslo)",
        ),
        ("#N/A,5,6,1\n5,0,7,0\n6,7,0,2\n1,0,2,0\n", {}, ":1: '#N/A' is a spreadsheet's error"),
        ("source,km,fibers\nA,5,1\nB,5,2\n", {}, "does not name both ends"),
        (",0,1,2\n0,,5km,6\n1,5,,\n2,6,,\n", {}, ":2: '5km' is no number"),
        ("A B\nB C\n", {"layout": "matrix"}, "do not make a matrix"),
        ("A B\nB C\n", {"sheet": "Links"}, "has no sheets. Remove `sheet`"),
        ("graph [ node [ id 1 ] ]", {"layout": "list"}, "is GML, and has no layouts"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_table_gets_a_message(tmp_path, text, options, words):
    with pytest.raises(InputError) as caught:
        read(tmp_path, "a.txt", text, **options)
    assert words in str(caught.value)


@pytest.mark.parametrize("twin", ["new york", "NewYork", "New_York"])
def test_names_that_differ_in_case_or_spaces_get_a_notice(tmp_path, twin):
    links = [["New York", "Boston"], ["Boston", twin]]
    text = "".join(f"{a},{b}\n" for a, b in links)
    merged = read(tmp_path, "a.csv", text + "Boston,Albany\n")
    assert set(merged.network.nodes) == {"New York", "Boston", "Albany"}
    assert f"a.csv: took '{twin}' for 'New York', as one node; `node_names: exact`" in told(merged)
    for made in (
        read(tmp_path, "a.csv", text, node_names="exact"),
        made_of(tmp_path, {"links": links}),
    ):
        assert len(made.network.nodes) == 3
        assert f"nearly the same (New York, {twin})" in told(made)


def test_the_keys_of_a_file_need_a_file(tmp_path):
    with pytest.raises(InputError, match=r"traffic\.order: has no meaning without `file`"):
        made_of(tmp_path, "ring4", {"order": "file"})

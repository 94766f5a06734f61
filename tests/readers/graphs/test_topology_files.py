import json

import networkx as nx
import pytest
import topohub
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simpy_rwa.errors import InputError
from simpy_rwa.readers.graphs.topohub import topohub_networks
from tests.helpers import scenario
from tests.readers.reading import links_of, read
from tests.readers.saving import NAMES, styles

TRIANGLE = {("A", "B"): 10, ("B", "Zürich"): 20.5, ("A", "Zürich"): 30}
FILES = {
    "a.gml": """graph [ Note "two\n\nparagraphs" node [ id 0 label "A" ] node [ id 1 label "B" ] node [ id 2 label "Z&#252;rich" ]
        edge [ source 0 target 1 length 1e1 ] edge [ source 1 target 2 length 20.5 ]
        edge [ source 2 target 0 length 30 ] ]""",
    "a.graphml": """<?xml version="1.0" encoding="UTF-8"?>
        <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="n" for="node" attr.name="label"/>
        <key id="k" for="edge" attr.name="km"><default>30</default></key>
        <graph edgedefault="undirected"><node id="A"/><node id="B"/>
        <node id="n2"><data key="n">Zürich</data></node>
        <edge source="A" target="B"><data key="k">10</data></edge>
        <edge source="B" target="n2"><data key="k">20.5</data></edge>
        <edge source="A" target="n2"/></graph></graphml>""",
    "links.json": """{"nodes": [{"id": 0, "name": "A"}, {"id": "B"}, {"id": 2, "name": "Zürich"}],
        "links": [{"source": 0, "target": "B", "dist": 10}, {"source": "B", "target": 2, "dist": 20.5},
        {"source": 0, "target": 2, "dist": 30}]}""",
    "flex.json": """{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "Zürich"}], "links": [
        {"src": "A", "dst": "B", "length": 10}, {"src": "B", "dst": "A", "length": 10},
        {"src": "B", "dst": "Zürich", "length": 20.5}, {"src": "Zürich", "dst": "A", "length": 30}]}""",
    "a.n2p": """<network><node id="5" name="A"/><node id="6" name="B"/><node id="7" name="Zürich"/>
        <layer><link originNodeId="5" destinationNodeId="6" lengthInKm="10"/>
        <link originNodeId="6" destinationNodeId="7" lengthInKm="20.5"/>
        <link originNodeId="7" destinationNodeId="5" lengthInKm="30"/>
        <demand ingressNodeId="5" egressNodeId="6" offeredTraffic="7"/></layer></network>""",
    "a.txt": "# three cities\n3\n3\nA B 10\nB  Zürich\t20.5\nZürich A 30\n",
    "a.csv": "km,Target,Source\n10,A,B\n20.5,B,Zürich\n30,Zürich,A\n",
}
# A quarter of the equator, and of two meridians.
SNDLIB = {
    "native.txt": """?SNDlib native format; type: network; version: 1.0
        NODES (\n A ( 0 0 )\n B ( 90 0 ) # east\n C ( 0 90 )\n)
        LINKS (\n L1 ( A B ) 0 0 0 1 ( 5 6 )\n L2 ( B C ) 0 0 0 1 ( )\n L3 ( A C ) 0 0 0 1 ( )\n)
        DEMANDS (\n D1 ( A B ) 1 7.00 UNLIMITED\n)
        ADMISSIBLE_PATHS (\n D1 (\n P_0 ( L1 )\n )\n)""",
    "a.xml": """<network xmlns="http://sndlib.zib.de/network"><networkStructure>
        <nodes coordinatesType="geographical">
        <node id="A"><coordinates><x>0</x><y>0</y></coordinates></node>
        <node id="B"><coordinates><x>90</x><y>0</y></coordinates></node>
        <node id="C"><coordinates><x>0</x><y>90</y></coordinates></node></nodes>
        <links><link><source>A</source><target>B</target></link>
        <link><source>B</source><target>C</target></link>
        <link><source>A</source><target>C</target></link></links></networkStructure>
        <demands><demand><source>A</source><target>B</target><demandValue>7</demandValue></demand>
        </demands></network>""",
}
shared_folder = settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=300
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_triangle(tmp_path, name, encoding):
    assert (
        links_of(read(tmp_path, name, FILES[name].replace("\n", "\r\n").encode(encoding)))
        == TRIANGLE
    )


@pytest.mark.parametrize("name", SNDLIB)
def test_sndlib_has_coordinates_and_demands(tmp_path, name):
    made = read(tmp_path, name, SNDLIB[name], {"demands": "topology"})
    assert list(links_of(made).values()) == pytest.approx([10_007.5] * 3, rel=1e-4)
    assert made.network.weights.tolist() == [7, 0, 7, 0, 0, 0]


def test_pixels_are_not_taken_for_degrees(tmp_path):
    made = read(tmp_path, "a.txt", SNDLIB["native.txt"].replace("( 90 0 )", "( 283 0 )"))
    assert set(links_of(made).values()) == {None}


def test_a_declared_encoding_is_used(tmp_path):
    text = FILES["a.graphml"].replace("UTF-8", "ISO-8859-2").replace("Zürich", "Łódź")
    assert "Łódź" in read(tmp_path, "a.graphml", text.encode("iso-8859-2")).network.nodes


MESSY = """graph [ node [ id 0 label "X" ] node [ id 1 label "X" ] node [ id 2 label "Y" ] node [ id 3 label "Z" ]
    edge [ source 0 target 1 km 5 ] edge [ source 0 target 1 km 6 ] edge [ source 1 target 2 ]
    edge [ source 2 target 2 ] ]"""


def test_a_disconnected_network_is_refused_with_the_remedy(tmp_path):
    with pytest.raises(
        InputError, match=r"3 nodes \(X#0, X#1, Y\), 1 node \(Z\).*components: largest"
    ):
        read(tmp_path, "a.gml", MESSY)


def test_every_change_has_a_notice_of_its_own(tmp_path):
    made = read(tmp_path, "a.gml", MESSY, components="largest")
    for words in (
        "renamed 2 nodes",
        "to itself (Y)",
        "two lengths",
        "parallel edges",
        "dropped 1 node",
    ):
        (notice,) = (line for line in made.notices[1:] if words in line)
        assert len(notice) < 120
    assert links_of(made) == {("X#0", "X#1"): 6, ("X#1", "Y"): None}


def test_parallel_edges_as_fibers_but_not_the_two_directions(tmp_path):
    made = read(
        tmp_path, "a.gml", MESSY, components="largest", parallel_edges="fibers", node_names="ids"
    )
    assert made.network.fibers.tolist() == [4, 4, 2, 2]
    assert made.network.nodes == ("0", "1", "2")
    made = read(tmp_path, "a.txt", "1 2\n2 1\n2 3\n3 2\n2 3\n3 2\n", parallel_edges="fibers")
    assert made.network.fibers.tolist() == [2, 2, 4, 4]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.txt", "1 2 10\n2 3 far\n", "a.txt:2: 'far' is no number"),
        ("a.txt", "1 2 10\n2 3\n3 1 5\n", "a.txt:2: '2 3' is not like"),
        ("a.txt", "1 2 -10\n", "a.txt:1: length is"),
        ("a.txt", "3\n3\n1 2 10\n2 3 10\n", "a.txt:2: announces 3 links, but 2 follow"),
        ("a.csv", "from;to;km\nA;B;1,050\n", "a.csv:2: '1,050' could have decimals or thousands"),
        ("a.csv", "from;to;km\nA;B;1.050\n", "could have decimals or thousands"),
        ("a.csv", "from;to;km\nA;B;1,5\nB;C;2.5\n", "a.csv:3: '2.5' has another decimal mark"),
        ("a.csv", "from,to,km\nA,B,10,5\n", "a.csv:2: 'A B 10 5' has more cells"),
        ("a.csv", "from,to,fibers\nA,B,1.5\n", "whole number"),
        ("a.csv", "from,to\nA\n", "does not name two nodes"),
        ("a.txt", "é 2\n".encode() + b"2 \xe9\n", "a.txt:2: byte 0xe9 is not UTF-8"),
        ("a.csv", "\n\n", "has no rows"),
        ("a.csv", b"PK\x03\x04\x14\0\0\0\x08\0\x81\xff" + b"x" * 50, "or a damaged one"),
        ("a.csv", b"\x89PNG\r\n\x1a\n\0\0\0\x81" + b"x" * 50, "not text"),
        ("a.gml", "graph [\n node [ id 0 \n", "not valid GML"),
        ("a.gml", "graph [" + " a [" * 5000, "nested too deep"),
        ("a.json", '{"nodes": [],\n "links": [}', "a.json:2: not valid JSON"),
        ("a.json", "[" * 100_000, "nested too deep"),
        (
            "a.json",
            '{"nodes": [1, 2], "edges": [{"source": 1, "target": 3}]}',
            "edges[0]: unknown node '3'",
        ),
        ("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><network/>', "entity"),
        ("a.xml", "<html/>", "unknown XML format"),
        ("a.txt", "NODES (\n A\n", "cut short"),
        ("a.txt", "".join(f"{i} {i + 1}\n" for i in range(1001)), "past the limit of 1,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_gets_a_message(tmp_path, name, content, words):
    with pytest.raises(InputError) as caught:
        read(tmp_path, name, content)
    assert words in str(caught.value)


@shared_folder
@given(
    names=st.lists(NAMES, min_size=3, max_size=6, unique=True),
    lengths=st.lists(st.integers(1, 500_000), min_size=6, max_size=6),
    header=st.sampled_from([None, ["source", "destination", "km"], ["From", "TO", "Length (km)"]]),
    style=styles(),
)
def test_an_edge_list_reads_the_same_however_it_is_saved(tmp_path, names, lengths, header, style):
    ring = [[names[i - 1], names[i], lengths[i] / 100] for i in range(len(names))]
    made = read(tmp_path, "a.csv", style.save([header, *ring] if header else ring))
    assert links_of(made) == {tuple(sorted(row[:2])): row[2] for row in ring}


@shared_folder
@given(
    size=st.integers(2, 7),
    seed=st.integers(0, 999),
    kind=st.sampled_from(["gml", "graphml", "json"]),
    directed=st.booleans(),
)
def test_what_networkx_writes_is_read_back(tmp_path, size, seed, kind, directed):
    graph = nx.compose(nx.path_graph(size), nx.gnp_random_graph(size, 0.4, seed))
    graph = nx.relabel_nodes(graph, {0: "a <&> é"})
    nx.set_edge_attributes(graph, {edge: i * 1e-5 for i, edge in enumerate(graph.edges)}, "km")
    written = graph.to_directed() if directed else graph
    text = {
        "gml": lambda: "\n".join(nx.generate_gml(written)),
        "graphml": lambda: "\n".join(nx.generate_graphml(written)),
        "json": lambda: json.dumps(nx.node_link_data(written, edges="edges")),
    }[kind]()
    expected = {tuple(sorted(map(str, (a, b)))): km for a, b, km in graph.edges(data="km")}
    assert links_of(read(tmp_path, f"a.{kind}", text)) == expected


@settings(shared_folder, max_examples=1000)
@given(name=st.sampled_from(sorted(FILES | SNDLIB)), data=st.data())
@pytest.mark.long
def test_a_damaged_file_never_gives_a_traceback(tmp_path, name, data):
    text = (FILES | SNDLIB)[name]
    start = data.draw(st.integers(0, len(text)))
    junk = st.text("[]{}()<>\"',;:=#\n\t -.e019aé\0", max_size=4) | st.sampled_from(
        ["null", "NaN", "1e999"]
    )
    damaged = text[:start] + data.draw(junk) + text[start + data.draw(st.integers(0, 12)) :]
    try:
        network = read(tmp_path, name, damaged).network
    except InputError as error:
        assert name in str(error) or "topology" in str(error)  # noqa: PT017
    else:
        assert nx.is_connected(nx.Graph(network.ends.tolist()))


@pytest.mark.long
def test_every_sndlib_and_zoo_network_of_topohub_loads(monkeypatch):
    listed = topohub_networks()  # once, since listing takes longer than loading
    monkeypatch.setattr("simpy_rwa.readers.graphs.topohub.topohub_networks", lambda: listed)
    names = [name for name in listed if name.startswith(("sndlib/", "topozoo/"))]
    assert len(names) > 200
    for name in names:
        graph = nx.Graph(nx.node_link_graph(topohub.get(name), edges="edges"))
        network = scenario(topology={"topohub": name}, lightpaths="bidirectional").network
        assert (len(network.nodes), len(network.ends)) == (len(graph), graph.size()), name


def test_a_mistyped_topohub_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'sndlib/germany50'"):
        scenario(topology={"topohub": "sndlib/germany5"})

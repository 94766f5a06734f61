"""What networkx, D3, Net2Plan, GNPy and topohub write."""

import json
import math

import networkx as nx
import numpy as np
import pytest
import topohub

from simpy_rwa.errors import InputError
from tests.helpers import scenario
from tests.readers.reading import links_of, made_of, read, told, weights_of


def as_json(data):
    return lambda graph, path: path.write_text(json.dumps(data(graph)))


# Each writer, and whether it keeps an attribute called km.
WRITERS = {
    "edgelist": (nx.write_edgelist, True),
    "edgelist with commas": (lambda g, path: nx.write_edgelist(g, path, delimiter=","), True),
    "edgelist without data": (lambda g, path: nx.write_edgelist(g, path, data=False), False),
    "adjlist": (nx.write_adjlist, False),
    "multiline adjlist": (nx.write_multiline_adjlist, True),
    "gml": (nx.write_gml, True),
    "graphml": (nx.write_graphml, True),
    "gexf": (nx.write_gexf, True),
    "pajek": (nx.write_pajek, False),
    "node-link": (as_json(lambda g: nx.node_link_data(g, edges="edges")), True),
    "adjacency": (as_json(nx.adjacency_data), True),
    "cytoscape": (as_json(nx.cytoscape_data), True),
}
GRAPHS = {
    "numbered": nx.petersen_graph(),
    "a triangle": nx.complete_graph(3),
    "a grid": nx.grid_2d_graph(2, 3),
    "mixed tuples": nx.path_graph([("a", 1), ("a", 2), ("b", 1)]),
    "directed": nx.cycle_graph("ABCD").to_directed(),
}


@pytest.mark.filterwarnings("ignore:Edge attribute")
@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("kind", GRAPHS)
def test_a_file_from_networkx_is_the_graph_itself(tmp_path, kind, writer):
    graph, (write, keeps_km) = GRAPHS[kind].copy(), WRITERS[writer]

    def named(*ends):  # GML has its tuples without spaces
        return tuple(sorted(str(x).replace(" ", "" if writer == "gml" else " ") for x in ends))

    expected = dict.fromkeys(named(*edge) for edge in graph.edges)
    write(graph, tmp_path / "plain")
    assert links_of(read(tmp_path, "plain", None)) == expected
    for a, b, data in graph.edges(data=True):
        ends = named(a, b)
        data |= {"weight": 3, "km": 5.5 + list(expected).index(ends)}
        expected[ends] = data["km"] if keeps_km else None
    write(graph, tmp_path / "full")
    made = read(tmp_path, "full", None)
    assert links_of(made) == expected
    assert named(*made.network.nodes) == named(*made_of(tmp_path, graph).network.nodes)
    assert not keeps_km or "'weight'" in told(made).partition("not used")[2]


def test_other_things_that_networkx_writes(tmp_path):
    graph = nx.Graph([((0, 0), (0, 1), {"weight": 7, "length_m": np.float64(1500)})])
    for write, km in ((nx.write_weighted_edgelist, 7), (nx.write_edgelist, 1.5)):
        write(graph, tmp_path / "a")
        assert links_of(read(tmp_path, "a", None)) == {("(0, 0)", "(0, 1)"): km}
    for write in (nx.write_graph6, nx.write_sparse6):
        write(nx.path_graph(3), tmp_path / "a")
        assert set(links_of(read(tmp_path, "a", None))) == {("0", "1"), ("1", "2")}


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_adjlist])
def test_names_with_spaces_are_not_split_into_nodes(tmp_path, write):
    write(nx.Graph([("New York", "Boston"), ("Boston", "Albany")]), tmp_path / "a")
    with pytest.raises(InputError, match="delimiter=','"):
        read(tmp_path, "a", None)


NODES = 'node [ id 0 label "A" ] node [ id 1 label "B" ] node [ id 2 label "C" ]'
PATHS = {
    "one line.gml": f'Creator "x" graph [ directed 1 {NODES} edge [ source 0 target 1 ] '
    "edge [ source 1 target 0 ] edge [ source 1 target 2 ] ]",
    "comments.txt": f'# graph [\nGraph\n[ {NODES} edge [ source 0 target 1 ] # a 19" rack\n'
    'Edge [ source 1 target 2 note "#2" ] ]',
    "d3.json": '{"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}], '
    '"links": [{"source": 0, "target": 1, "value": 9}, {"source": 1, "target": 2}]}',
    "d3 with ids.json": '{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], '
    '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
    "vis.json": '{"nodes": ["A", "B", "C"], '
    '"edges": [{"from": "A", "to": {"id": "B"}}, {"from": "B", "to": "C"}]}',
    "list.net": '% x\n*Vertices 3\n1 "A"\n2 "B"\n3 "C"\n*Edgeslist\n2 1 3\n',
}


@pytest.mark.parametrize("name", PATHS)
def test_a_path_of_three_nodes(tmp_path, name):
    assert links_of(read(tmp_path, name, PATHS[name])) == {("A", "B"): None, ("B", "C"): None}


def test_d3_indices_are_not_names_that_are_numbers(tmp_path):
    text = PATHS["d3.json"].replace('"A"', '"2"').replace('"B"', '"0"').replace('"C"', '"1"')
    assert set(links_of(read(tmp_path, "a.json", text))) == {("0", "2"), ("0", "1")}


def link(number, a, b, km):
    return f'<link id="{number}" originNodeId="{a}" destinationNodeId="{b}" lengthInKm="{km}"/>'


def demand(number, a, b, amount):
    return (
        f'<demand id="{number}" ingressNodeId="{a}" egressNodeId="{b}" offeredTraffic="{amount}"/>'
    )


SITES = '<node id="4" name="A"/><node id="5" name="B"/><node id="6" name="C"/>'
FIBERS = link(0, 4, 5, 10) + link(1, 5, 6, 20)
DEMANDS = demand(0, 4, 6, 7) + demand(1, 6, 4, 2)
NET2PLAN = {
    "version 1": """<physicalTopology><node name="A"/><node name="B"/><node name="C"/>
        <link originNodeId="0" destinationNodeId="1" linkLengthInKm="10"/>
        <link originNodeId="1" destinationNodeId="2" linkLengthInKm="20"/></physicalTopology>
        <demandSet>
        <demandEntry ingressNodeId="0" egressNodeId="2" offeredTrafficInErlangs="7"/>
        <demandEntry ingressNodeId="2" egressNodeId="0" offeredTrafficInErlangs="2"/>
        </demandSet>""",
    "a risk group": f"{SITES}<layer>{FIBERS}{DEMANDS}</layer>"
    '<srg><node id="4"/><link id="0"/></srg>',
    "coupled by layer": f'{SITES}<layer id="0">{link(0, 4, 6, 30)}</layer>'
    f'<layer id="1">{FIBERS}{DEMANDS}</layer>'
    '<layerCoupling upperLayerId="0" upperLayerLinkId="0"/>',
    "coupled by link": f"{SITES}<layer>{link(9, 4, 6, 30)}</layer><layer>{FIBERS}{DEMANDS}</layer>"
    '<layerCouplingDemand upperLayerLinkId="9" lowerLayerDemandId="0"/>',
    "virtual nodes": f"""<node id="3" name="ANYCAST">
        <tag value="$$$TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>{SITES}
        <layer name="IP">{link(7, 3, 4, 1)}{link(8, 4, 6, 1)}{DEMANDS}{demand(2, 3, 4, 1)}</layer>
        <layer name="WDM">{FIBERS}</layer>""",
}


@pytest.mark.parametrize("kind", NET2PLAN)
def test_net2plan_gives_its_fibers_and_its_demands(tmp_path, kind):
    made = read(tmp_path, "a.n2p", f"<network>{NET2PLAN[kind]}</network>", {"demands": "topology"})
    assert links_of(made) == {("A", "B"): 10, ("B", "C"): 20}
    assert weights_of(made) == {("A", "C"): 7, ("C", "A"): 2}


def gnpy(*lines):
    def element(uid):
        kind, _, rest = uid.partition(" ")
        found = {"uid": uid, "type": {"trx": "Transceiver"}.get(kind, kind.title())}
        if kind.endswith("fiber"):
            length, unit = rest.split()[:2]
            found["params"] = {"length": float(length), "length_units": unit}
        return found

    return json.dumps(
        {
            "elements": [*map(element, dict.fromkeys(uid for line in lines for uid in line))],
            "connections": [
                {"from_node": line[i - 1], "to_node": line[i]}
                for line in lines
                for i in range(1, len(line))
            ],
        }
    )


def test_gnpy_spans_add_up_between_roadms(tmp_path):
    text = gnpy(
        ["trx A", "roadm A", "edfa 1", "fiber 80 km", "fused 1", "fiber 40000 m", "roadm B"],
        ["roadm B", "fiber 119 km", "edfa 2", "roadm A", "trx A"],
        ["roadm B", "ramanfiber 50 km", "roadm C"],
    )
    made = read(tmp_path, "a.json", text)
    assert links_of(made) == {("A", "B"): 120, ("B", "C"): 50}
    assert "read as GNPy JSON: 3 nodes, 2 links, 170.0 km" in told(made)


def test_a_gnpy_line_that_forks_without_a_roadm_is_refused(tmp_path):
    text = gnpy(["roadm A", "edfa 1", "roadm B"], ["edfa 1", "roadm C"])
    with pytest.raises(InputError, match="'edfa 1': lines fork"):
        read(tmp_path, "a.json", text)


PIXELS = "atlanta di-yuan france giul39 newyork norway pioro40 sun ta1 ta2 zib54"


@pytest.mark.parametrize("name", PIXELS.split())
def test_topohub_lengths_from_pixels_are_unknown(tmp_path, name):
    made = made_of(tmp_path, {"topohub": f"sndlib/{name}"})
    assert set(links_of(made).values()) == {None}
    assert "pixels taken for degrees" in told(made)


def test_ksp_km_is_refused_on_a_copy_of_such_a_network(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(topohub.get("sndlib/france")))
    with pytest.raises(InputError, match="ksp-km needs every link's length"):
        scenario(
            tmp_path,
            topology={"file": "a.json"},
            algorithms=[{"policy": "fwl", "routes": "ksp-km"}],
        )


def test_lengths_on_a_plane_are_kept(tmp_path):
    topology = made_of(tmp_path, {"topohub": "gabriel/25/0"}).network.topology
    for each in topology.links:
        apart = math.dist(topology.positions[each.a], topology.positions[each.b])
        assert each.km == pytest.approx(apart, abs=0.1)


@pytest.mark.parametrize(("latitude", "km"), [(0, 10_007.5), (340, None)])
def test_pixels_called_longitude_and_latitude_give_no_lengths(tmp_path, latitude, km):
    text = f"""graph [ node [ id 0 Longitude 170 Latitude 0 ]
        node [ id 1 Longitude 260 Latitude {latitude} ] edge [ source 0 target 1 ] ]"""
    made = read(tmp_path, "a.gml", text)
    assert links_of(made) == {("0", "1"): km and pytest.approx(km, rel=1e-4)}
    assert ("cannot be degrees ('1' is at 260, 340)" in told(made)) == (km is None)

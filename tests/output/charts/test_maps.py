"""Maps keep the network's shape, and their labels can be read."""

import json
import math
import re

import numpy as np
import pytest

from simpy_rwa.network.builtin import nsfnet
from simpy_rwa.output.charts.network_map import plot_network
from tests.helpers import scenario
from tests.output.charts.geometry import texts, watching


@pytest.fixture
def mapped(tmp_path):
    def draw(drawing, **options):
        fibers = np.arange(len(drawing["ends"])) % 12 + 1
        with watching() as figures:
            plot_network(drawing, fibers, "title", "Fibers", [tmp_path / "a.png"], **options)
        assert figures[0].faults == []
        return figures[0]

    return draw


def drawing_of(topology, folder=None):
    return scenario(*filter(None, [folder]), topology=topology).network.drawing()


def on_paper(figure, drawing):
    axes = figure.axes[0]
    dots = axes.transData.transform(axes.collections[1].get_offsets())
    return dict(zip(drawing["nodes"], dots, strict=True))


def test_nsfnet_lies_across_the_united_states(mapped):
    figure = mapped(drawing := drawing_of("nsfnet"))
    at = on_paper(figure, drawing)
    seattle, san_diego, houston, princeton = at["1"], at["3"], at["6"], at["13"]
    assert seattle[1] > princeton[1] > san_diego[1] > houston[1]
    assert seattle[0] < san_diego[0] < houston[0] < princeton[0]
    # On the globe these are 3,840 km and 1,710 km.
    across, down = math.dist(seattle, princeton), math.dist(seattle, san_diego)
    assert across / down == pytest.approx(3840 / 1710, rel=0.12)
    assert {*drawing["nodes"]} <= set(texts(figure))
    assert any(text.startswith("NSFNET") for text in texts(figure))


def test_nsfnet_as_a_list_with_one_more_link_has_the_same_shape(mapped):
    links = [[x.a, x.b] for x in nsfnet().links]
    listed, built_in = drawing_of({"links": [["7", "10"], *links]}), drawing_of("nsfnet")
    here, there = (on_paper(mapped(x), x) for x in (listed, built_in))
    for node in built_in["nodes"]:
        assert math.dist(here[node] - here["1"], there[node] - there["1"]) < 5  # pixels


def test_every_link_of_nsfnet_has_its_number(mapped):
    drawing = drawing_of("nsfnet") | {"bidirectional": True}
    drawing["ends"] = [[int(x.a) - 1, int(x.b) - 1] for x in nsfnet().links]
    assert len(mapped(drawing, written=dict.fromkeys(range(21), "7")).axes[0].texts) == 14 + 21


def square(folder, corners, km=None):
    nodes = [{"id": name, "pos": at} for name, at in zip("abcd", corners, strict=True)]
    links = [
        {"source": a, "target": b} | ({"dist": km} if km else {})
        for a, b in ("ab", "bc", "cd", "da")
    ]
    (folder / "n.json").write_text(json.dumps({"nodes": nodes, "links": links}))
    return drawing_of({"file": "n.json"}, folder)


@pytest.mark.parametrize(
    ("km", "width"),
    [(111, 1), (None, 2), (500, 2)],
    ids=["lengths show degrees", "no lengths", "other lengths"],
)
def test_a_degree_of_longitude_is_half_as_long_at_60_north(tmp_path, mapped, km, width):
    drawing = square(tmp_path, [(10, 59.5), (12, 59.5), (12, 60.5), (10, 60.5)], km)
    at = on_paper(mapped(drawing), drawing)
    assert math.dist(at["a"], at["b"]) / math.dist(at["b"], at["c"]) == pytest.approx(width)


def test_germany50_has_every_name_and_counts_the_numbers_that_it_leaves_out(mapped):
    pytest.importorskip("topohub")
    drawing = drawing_of({"topohub": "sndlib/germany50"})
    written = texts(mapped(drawing, written=dict.fromkeys(range(len(drawing["ends"])), "77")))
    assert set(drawing["nodes"]) <= set(written)
    assert any(text.startswith("germany50") for text in written)
    missing = map(int, re.findall(r"(\d+) number", " ".join(written)))
    numbers = [text for text in written if text == "77"]
    assert len(numbers) + sum(missing) == len(drawing["ends"])


@pytest.mark.parametrize(
    "positions", [None, [[i, 0] for i in range(4)], [[0, i] for i in range(4)]]
)
def test_names_of_nodes_stay_text(mapped, positions):
    names = ["_a$b$", r"$\x{", "東京", "very " * 40]
    ends = [[0, 1], [1, 2], [2, 3]]
    drawing = {"nodes": names, "positions": positions, "ends": ends, "bidirectional": True}
    assert set(names[:3]) <= set(texts(mapped(drawing)))

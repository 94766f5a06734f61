"""Writing route files, and reading those of users."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpy_rwa.errors import InputError
from simpy_rwa.network.builtin import nsfnet
from simpy_rwa.network.network import Network
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.planning.plan import Plan
from simpy_rwa.planning.route_file import dump_plan, read_plan
from simpy_rwa.planning.route_table import RouteTable
from tests.planning.networks import from_links
from tests.planning.strategies import examples


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read a document for a network whose only traffic is from 1 to 3."""
    path = tmp_path_factory.mktemp("routes") / "mine.json"

    def read(document, **options):
        links = [(1, 2), (2, 3), (1, 3), (3, 4)]
        network = from_links(links, weights={("1", "3"): 2}, default_weight=0, **options)
        path.write_text(document if isinstance(document, str) else json.dumps(document))
        return read_plan(network, path, [])

    return read


def entry(*paths, source=1, destination=3):
    return {"source": source, "destination": destination, "paths": list(paths)}


def routes(*entries):
    return {"routes": list(entries)}


@pytest.mark.parametrize("bidirectional", [False, True])
def test_a_plan_is_read_back_without_its_claims(tmp_path, bidirectional):
    network = Network.build(nsfnet(), fibers=3, bidirectional=bidirectional)
    plan = plan_routes(network, "f2", 2)
    text = dump_plan(network, plan)
    document = json.loads(text)
    for key in ("max_load", "total_load", "lower_bound", "total_bound", "gap", "optimal"):
        assert document[key] == getattr(plan, key)
    assert document["format"] == 1
    assert document["routes"][0] == entry(["1", "2"], ["1", "3", "2"], source="1", destination="2")
    assert len(text.splitlines()) == len(network.pairs) + 2
    (tmp_path / "f2.json").write_text(text)
    again = read_plan(network, tmp_path / "f2.json", [])
    assert again == Plan(plan.routes, plan.max_load, plan.total_load)


def test_order_is_kept_loads_are_recomputed_and_idle_pairs_may_be_missing(read):
    plan = read(routes(entry([1, "2", 3], [1, 3])) | {"max_load": 0, "optimal": True})
    assert plan == Plan(
        RouteTable.of([(), ((0, 1, 2), (0, 2)), *[()] * 10]), max_load=2, total_load=6
    )


def test_bidirectional_pairs_may_be_given_either_way_or_both(read):
    forward, backward = entry([1, 2, 3]), entry([3, 2, 1], source=3, destination=1)
    for entries in ([forward], [backward], [forward, backward]):
        assert read(routes(*entries), bidirectional=True).routes[1] == ((0, 1, 2),)
    with pytest.raises(InputError, match=r"routes\[1\]: 3–1 has other routes in routes\[0\]"):
        read(routes(entry([1, 3]), backward), bidirectional=True)


def test_flex_net_sim_routes_are_read_and_told_of(tmp_path):
    both = [
        {"src": 0, "dst": 2, "paths": [[0, 2], [0, 1, 2]]},
        {"src": 2, "dst": 0, "paths": [[2, 1, 0]]},
    ]
    (tmp_path / "r.json").write_text(json.dumps({"name": "x", "routes": both}))
    for bidirectional, expected, words in [
        (False, [((0, 2), (0, 1, 2)), ((2, 1, 0),)], "Flex Net Sim's routes: 3 paths for 2 pairs."),
        (True, [((0, 2), (0, 1, 2))], "listed first for 1 pair whose two directions differ (0–2)"),
    ]:
        network = from_links(
            [(0, 1), (1, 2), (0, 2)],
            weights={("0", "2"): 1},
            default_weight=0,
            bidirectional=bidirectional,
        )
        notices = []
        plan = read_plan(network, tmp_path / "r.json", notices)
        assert [routes for routes in plan.routes if routes] == expected
        assert words in " ".join(notices)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ("", "mine.json:1: not valid JSON"),
        ('{"routes": [\n\n}', "mine.json:3: not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ('{"routes": [], "routes": []}', "'routes' appears twice"),
        ([], "not an object"),
        ({"route": []}, "no 'routes' among its keys ('route')"),
        ({"routes": None}, "routes: 'null' is not a list"),
        ({"format": 2, "routes": []}, "format: '2' is newer"),
        ({"format": True, "routes": []}, "format: 'true' is no format number"),
        (routes(7), "routes[0]: '7' is not an object"),
        (routes({"source": 1, "target": 3}), "no 'destination'"),
        (routes(entry(source=9)), "routes[0].source: unknown node '9'"),
        (routes(entry(source=float("nan"))), "'NaN' is no node name"),
        (routes(entry(source=3)), "both '3'"),
        (routes(entry() | {"paths": "1-3"}), "routes[0].paths: '1-3' is not a list"),
        (routes(entry(1, 3)), "its own brackets"),
        (routes(entry([])), "does not lead from '1' to '3'"),
        (routes(entry([1, 3], [3, 1])), "routes[0].paths[1]"),
        (routes(entry([1, 4, 3])), "steps from '1' to '4'"),
        (routes(entry([1, 2, 1, 3])), "visits '1' twice"),
        (routes(entry([1, 3], [1, 3])), "repeats path 0"),
        (routes(entry(*[[1, 3]] * 65)), "at most 64"),
        (routes(entry([1, 3]), entry([1, 3])), "already given in routes[0]"),
        (routes(entry()), "no path for 1 pair with traffic: 1→3"),
        (routes(entry([3, 1], source=3, destination=1)), "each direction has its own entry"),
    ],
)
def test_mistakes_are_named(read, document, words):
    with pytest.raises(InputError, match=r"mine\.json") as caught:
        read(document)
    assert words in str(caught.value)


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(0, 5) | st.text("13a\n", max_size=2),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("paths"), inner),
    max_leaves=6,
)


@examples(150)
@given(st.sampled_from(["format", "routes", "source", "destination", "paths"]), VALUES)
def test_any_value_in_any_place_gives_a_plan_or_one_line(read, key, value):
    try:
        outcome = read(routes(entry([1, 3]) | {key: value}) | {key: value})
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Plan) or ("mine.json" in outcome and "\n" not in outcome)

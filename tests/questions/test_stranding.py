"""``run`` and ``risks`` say when a cut takes all of a pair's routes, though a path is left."""

import pytest

from tests.helpers import cli, overrides_in, rows, write_scenario

# A triangle with a spur: `sp` gives D one route to each node, as all of them begin with D–C.
SPUR = {
    "topology": {"links": [{"between": list(ends)} for ends in ("AB", "BC", "AC", "CD")]},
    "lightpaths": "bidirectional",
    "wavelengths": 16,
    "traffic": {"loads": [2]},
    "algorithms": [{"policy": "alternate", "recovery": "restore"}],
    "requests": 3000,
    "engine": "compiled",
}
CUT = [{"between": ["A", "C"], "at": 0}]
WORDS = "with no planned route, though a path is left"


def said(folder, command="run", *flags, **settings):
    name = write_scenario(folder, **SPUR | settings)
    return cli(folder, command, name, *flags, "--out", "o").stderr


def never_served(folder):
    pairs = rows(folder / "o" / "pairs.csv")
    return [x["source"] + x["destination"] for x in pairs if x["blocked"] == x["requests"]]


def test_the_pair_that_is_named_is_never_served_and_the_remedy_serves_it(tmp_path):
    text = said(tmp_path, failures=CUT)
    assert f"with A–C down, sp leaves 1 pair (A–D) {WORDS}" in text
    assert never_served(tmp_path) == ["AD"]
    assert WORDS not in said(tmp_path, "run", *overrides_in(text), failures=CUT)
    assert never_served(tmp_path) == []


def test_risks_says_it_once_for_algorithms_with_the_same_routes(tmp_path):
    algorithms = [*SPUR["algorithms"], "alternate"]
    text = said(tmp_path, "risks", algorithms=algorithms)
    assert text.count(WORDS) == 1
    assert "That also happens with B–C. " in text
    assert "the ranking" in text
    assert WORDS not in said(tmp_path, "risks", *overrides_in(text), algorithms=algorithms)


def test_a_node_that_fails_takes_the_routes_through_it(tmp_path):
    ring = {"topology": "ring4", "routes_per_pair": 1, "failures": [{"node": 2, "at": 0}]}
    assert f"with node 2 down, sp leaves 1 pair (1–3) {WORDS}. " in said(tmp_path, **ring)
    assert "13" in never_served(tmp_path)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"failures": [{"between": ["C", "D"], "at": 0}]},  # no path is left either
        {"failures": [{"between": ["A", "B"], "at": 0}]},
        {"failures": CUT, "algorithms": [{"policy": "alternate", "recovery": "dedicated"}]},
    ],
)
def test_nothing_is_said_where_other_routes_would_not_help(tmp_path, settings):
    assert WORDS not in said(tmp_path, **settings)

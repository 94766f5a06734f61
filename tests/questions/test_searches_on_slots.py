from dataclasses import replace
from itertools import count, product

import networkx as nx
import numpy as np
import pytest

import simpy_rwa
from simpy_rwa.planning.fiber_bound import fiber_bound
from simpy_rwa.simulation.run import simulate
from tests.helpers import Answer, cli, point, rows, scenario, write_scenario
from tests.measurements.validation.theory import erlang_b, erlang_load

BOTH_WAYS = {"lightpaths": "bidirectional", "fibers": 1}
LINK = {"topology": {"links": [[1, 2]]}, "algorithms": ["alternate"], **BOTH_WAYS}
WIDTHS = [{"name": f"{n}", "slots": n, "share": x} for n, x in ((1, 2), (2, 1), (3, 1))]
TRIANGLE = [{"between": [a, b], "km": km} for a, b, km in ((1, 2, 2), (2, 3, 2), (1, 3, 9))]


def test_one_width_has_erlang_bs_capacity_and_bound(tmp_path):
    name = write_scenario(tmp_path, **LINK | {"fibers": 2}, wavelengths=14, guard=2)
    cli(tmp_path, "capacity", name, "--blocking", 0.02, "--out", "o")
    (row,), exact = rows(tmp_path / "o/capacity.csv"), erlang_load(0.02, 8)
    assert float(row["bound"]) == pytest.approx(exact, rel=1e-6)
    assert float(row["load"]) == pytest.approx(exact, rel=0.02)
    assert float(row["bandwidth_blocking"]) == pytest.approx(0.02)


def test_several_widths_have_the_solved_chains_capacity_and_no_bound(tmp_path):
    lost = np.array([0.024380, 0.104362, 0.232638])  # by width, at 2 Erlangs
    traffic = {"classes": WIDTHS}
    name = write_scenario(tmp_path, **LINK, wavelengths=8, traffic=traffic, variance_reduction=True)
    cli(tmp_path, "capacity", name, "--blocking", lost @ [2, 1, 1] / 4, "--out", "o")
    (row,) = rows(tmp_path / "o/capacity.csv")
    assert float(row["load"]) == pytest.approx(2, rel=0.025)
    assert list(row)[-1] == "bandwidth_blocking"
    assert float(row["bandwidth_blocking"]) == pytest.approx(lost @ [2, 2, 3] / 7, rel=0.03)
    assert row["bound"] == row["share"] == row["cut"] == ""
    assert "bound" not in Answer(tmp_path / "o")


@pytest.mark.parametrize(
    ("command", "reach", "words"),
    [
        (("capacity",), 5, "Use the routes `ksp-slots`, or choose a higher blocking"),
        (("run",), 3, "Add converters and other routes, or a longer reach, or give the loads"),
        (
            ("dimension", "--load", 5),
            3,
            "Add converters and other routes, or a longer reach, or choose",
        ),
    ],
)
def test_a_target_that_reach_rules_out_is_explained(tmp_path, command, reach, words):
    shape = LINK | {"topology": {"links": TRIANGLE}, "reach": reach, "routes_per_pair": 1}
    name = write_scenario(tmp_path, **shape, traffic={"loads": "auto"})
    said = " ".join(cli(tmp_path, command[0], name, *command[1:], status=2).stderr.split())
    assert "33.3% of the traffic has no route in reach" in said
    assert "1 pair, such as 1–3" in said
    assert words in said


def test_the_bound_on_fibers_counts_the_wide_requests():
    def bound(classes, load):
        network = scenario(**LINK, wavelengths=5, traffic={"loads": 1, "classes": classes}).network
        return fiber_bound(network, load, 0.01, np.ones(1), np.ones(1, dtype=int)).cost

    # A fiber holds one wide request, and the narrow ones fit beside it.
    wide = next(fibers for fibers in count(1) if erlang_b(10, fibers) / 2 <= 0.01)
    assert bound([{"name": "a"}, {"name": "b", "slots": 3}], 20) == wide
    # Here the slots decide: 1,500 are offered, and the lost requests take 20 at most.
    assert bound([{"name": "a"}, {"name": "b", "slots": 2}], 1000) == 1480 / 5


def test_two_widths_match_exhaustive_search_and_the_design_keeps_its_classes(tmp_path):
    graph = nx.Graph([(*x["between"], {"km": x["km"]}) for x in TRIANGLE])
    # A graph with a matrix in its own order makes the design write its traffic anew.
    (tmp_path / "matrix.txt").write_text("0 4 1\n4 0 1\n1 1 0\n")
    traffic = {"gbps": [25, 75], "file": str(tmp_path / "matrix.txt"), "order": "file"}
    shape = {"topology": graph, "wavelengths": 8, "guard": 1, "reach": 50, **BOTH_WAYS}
    shape["modulations"] = [{"bits": 2}]
    made = simpy_rwa.build_scenario(
        **shape, traffic={"loads": 6, **traffic}, algorithms=["alternate"]
    )
    (found,) = simpy_rwa.dimension(made, 6, 0.02, jobs=1, out=tmp_path / "o")
    a_point = point("alternate", 6, traffic, **shape, seed=9, requests=40_000)

    def meets(fibers):
        trial = replace(a_point, network=a_point.network.with_fibers(fibers))
        return simulate(trial).estimate.value <= 0.02

    designs = sorted(product(range(1, 7), repeat=3), key=sum)
    assert found["bound"] <= found["cost"] == sum(next(filter(meets, designs)))
    assert found["blocking"] < found["bandwidth_blocking_low"] < found["bandwidth_blocking"]
    (designed,) = simpy_rwa.load_scenario(tmp_path / "o/dimensioned.yaml").cases
    assert designed.network.classes == a_point.network.classes


PROTECTED = {"algorithms": [{"policy": "alternate", "recovery": "dedicated"}]}


@pytest.mark.parametrize("command", [("capacity",), ("dimension", "--load", 5)])
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"reach": 3, "conversion": "full", "routes_per_pair": 1}, "Try `routes: ksp-slots`"),
        ({"reach": 1}, "too long even between regenerators. Give a longer reach, or choose"),
        ({"reach": 3, "routes_per_pair": 2}, "Add converters or a longer reach"),
        ({"reach": 3, **PROTECTED}, "1–3). Give a longer reach, or choose"),
        ({"reach": 9, **PROTECTED}, "66.7% of the traffic has no backup in reach"),
        ({"reach": 5, **PROTECTED}, "Give a longer reach, or use `recovery: restore`"),
        ({"topology": {"links": [[1, 2]]}, **PROTECTED}, "Add links"),
    ],
)
def test_a_refusal_advises_only_what_could_work(tmp_path, command, settings, words):
    name = write_scenario(tmp_path, **LINK | {"topology": {"links": TRIANGLE}} | settings)
    assert words in " ".join(cli(tmp_path, command[0], name, *command[1:], status=2).stderr.split())


def test_more_fibers_are_not_offered_where_no_backup_is_in_reach(tmp_path):
    shape = LINK | PROTECTED | {"topology": {"links": TRIANGLE}, "reach": 9, "wavelengths": 40}
    traffic = {"loads": [5], "classes": [{"name": "gold"}, {"name": "tin", "recovery": "none"}]}
    name = write_scenario(tmp_path, **shape, traffic=traffic, engine="compiled")
    assert "--set" not in cli(tmp_path, "run", name, "--out", "o").stdout
    assert Answer(tmp_path / "o")["cause"]["cause"] == "no_backup"

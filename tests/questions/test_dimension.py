import signal
from dataclasses import replace
from itertools import count, product

import pytest

import simpy_rwa
from simpy_rwa.scenario.case import Case
from simpy_rwa.simulation.run import simulate
from tests.helpers import Answer, cli, point, rows, start, wait_for, write_scenario
from tests.measurements.validation.theory import erlang_b, product_form

BOTH_WAYS = {"lightpaths": "bidirectional", "fibers": 1}


def test_one_link_gets_erlang_bs_answer_and_a_scenario_that_runs_anywhere(tmp_path):
    (tmp_path / "links.csv").write_text("source,destination,km\nA,B,50\n")
    shape = {"topology": {"file": "links.csv"}, "wavelengths": 3}
    shape["algorithms"] = ["mcr", "spread", {"policy": "fwl", "routes": "f2"}]
    name = write_scenario(tmp_path, **BOTH_WAYS | shape | {"fibers": 2})
    wanted = ("--load", 20, "--blocking", 0.01, "--cost", "km", "--keep", "--out", "o")
    cli(tmp_path, "dimension", name, *wanted, draw=True)
    exact = next(fibers for fibers in count(1) if erlang_b(20, 3 * fibers) <= 0.01)
    assert rows(tmp_path / "o/fibers.csv") == [
        {
            "source": "A",
            "destination": "B",
            "km": "50",
            "fibers": f"{exact}",
            "added": f"{exact - 2}",
        }
    ]
    for row in rows(tmp_path / "o/dimension.csv"):
        assert float(row["cost"]) == float(row["bound"]) == float(row["equal"]) == 50 * (exact - 2)
        assert float(row["blocking"]) == pytest.approx(erlang_b(20, 3 * exact), rel=0.05)
    answer = Answer(tmp_path / "o")
    assert answer["design"]["cost"] == answer["optimal"]["bound"] == 50 * (exact - 2)
    assert answer.table("fibers") == [["A–B", 50, exact - 2, exact]]
    assert f">+{exact - 2}<" in (tmp_path / "o/fibers.svg").read_text()

    (tmp_path / "links.csv").unlink()
    (tmp_path / "elsewhere").mkdir()
    cli(tmp_path / "elsewhere", "run", "../o/dimensioned.yaml", "--out", "r")
    (row,) = rows(tmp_path / "elsewhere/r/results.csv")
    assert float(row["blocking"]) == pytest.approx(erlang_b(20, 3 * exact), rel=0.15)


def test_a_line_matches_the_cheapest_by_the_product_form():
    links = [{"between": [1, 2], "km": 1}, {"between": [2, 3], "km": 3}]
    scenario = simpy_rwa.build_scenario(
        topology={"links": links},
        wavelengths=1,
        **BOTH_WAYS,
        traffic={"loads": "auto"},
        algorithms=["mcr"],
    )
    (found,) = simpy_rwa.dimension(scenario, 3, 0.02, cost="km", jobs=1)
    enough = (
        a + 3 * b
        for a, b in product(range(3, 10), repeat=2)
        if product_form((a, b), [{0}, {0, 1}, {1}], [1, 1, 1]) <= 0.02
    )
    assert found["bound"] <= found["cost"] == min(enough)
    assert found["cost"] == sum(link["km"] * link["fibers"] for link in found["links"])


@pytest.mark.parametrize("size", [3, 4])
def test_a_ring_matches_exhaustive_search(size):
    traffic = {"weights": [{"source": 1, "destination": 2, "weight": 4}]}
    shape = {"topology": f"ring{size}", "wavelengths": 4, **BOTH_WAYS}
    scenario = simpy_rwa.build_scenario(
        **shape, traffic={"loads": 12, **traffic}, algorithms=["fwl"]
    )
    (found,) = simpy_rwa.dimension(scenario, 12, 0.02, jobs=1)
    a_point = point("fwl", 12, traffic, **shape, seed=9, requests=40_000)

    def meets(fibers):
        network = a_point.network.with_fibers(fibers)
        return (
            simulate(type(a_point)(**vars(a_point) | {"network": network})).estimate.value <= 0.02
        )

    designs = sorted(product(range(1, 7), repeat=size), key=sum)
    assert found["bound"] <= found["cost"] == sum(next(filter(meets, designs))) <= found["equal"]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (("--load", 5, "--cost", "km", "--set", "topology=ring4"), "needs every link's length"),
        (("--load", 1200, "--blocking", 1e-7), "hours or days"),
        (("--load", 1e5, "--set", "wavelengths=1"), "limit of 1,024 fibers"),
        (("--load", "many"), "--load: expected a number"),
        (("--load", 5, "--set", "vary.seed=[1, 2]"), "takes one case"),
    ],
)
def test_what_cannot_be_done_is_said_at_once(tmp_path, args, words):
    assert words in cli(tmp_path, "dimension", write_scenario(tmp_path), *args, status=2).stderr


@pytest.mark.long
def test_ctrl_c_keeps_the_best_so_far_and_the_next_run_goes_on(tmp_path):
    name = write_scenario(tmp_path, topology="ring5", algorithms=["fwl"])
    run = ("dimension", name, "--load", 40, "--blocking", 0.01, "--out", "o", "--jobs", 1)
    with start(tmp_path, *run) as process:
        wait_for(lambda: "moving fibers" in process.stderr.readline())
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert "unconfirmed" in Answer(tmp_path / "o")
    assert process.returncode == 130
    assert "UNCONFIRMED" in (tmp_path / "o/dimensioned.yaml").read_text()
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("o/points/*")}
    cli(tmp_path, *run)
    assert rows(tmp_path / "o/dimension.csv")[0]["confirmed"] == "true"
    assert stored
    assert all(path.stat().st_mtime_ns == time for path, time in stored.items())


def test_trials_come_from_the_one_builder_of_points(monkeypatch):
    """So a scenario key that only ``Case.point`` knows of reaches them."""
    build = Case.point

    def with_a_new_key(case, *args):
        made = build(case, *args)
        return replace(made, load=3 * made.load)

    monkeypatch.setattr(Case, "point", with_a_new_key)
    link = {"topology": {"links": [{"between": [1, 2]}]}, "wavelengths": 4, **BOTH_WAYS}
    scenario = simpy_rwa.build_scenario(**link, traffic={"loads": 4}, algorithms=["mcr"])
    (found,) = simpy_rwa.dimension(scenario, 4, 0.1, jobs=1)
    assert found["cost"] == next(n for n in count(1) if erlang_b(12, 4 * n) <= 0.1)

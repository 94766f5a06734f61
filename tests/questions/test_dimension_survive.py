"""``dimension --survive`` and ``--pair-blocking``, and the bound with failures and protection."""

import json
import signal
from dataclasses import replace
from itertools import combinations, count, pairwise, product

import numpy as np
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.planning.fiber_bound import fiber_bound
from simpy_rwa.questions.dimension.worst_case import WorstCaseJudge
from simpy_rwa.simulation.run import simulate
from tests.helpers import Answer, cli, overrides_in, point, rows, start, wait_for, write_scenario
from tests.measurements.validation.theory import erlang_b

# With converters and one route left, a ring that has lost a link has the product form.
RING = {"lightpaths": "bidirectional", "wavelengths": 2, "fibers": 1, "conversion": "full"}
HEAVY = {"weights": [{"source": 1, "destination": 2, "weight": 4}]}
LEAF = {"links": [[1, 2], [2, 3], [1, 3], [3, 4]]}
MOST = 12  # fibers a link, in an exhaustive search


def line_blocking(loads):
    """By the product form: each route's blocking, for any fibers on each link of a line.

    ``loads`` are by the route's first link and the link after its last.
    """
    links, size = max(end for _, end in loads), 2 * MOST + 1

    def shifted(table, route, by):
        pads = [(by * (route[0] <= link < route[1]), 0) for link in range(links)]
        return np.pad(table, pads)[(slice(size),) * links]

    states = np.zeros((size,) * links)
    states[(0,) * links] = 1
    for route, load in loads.items():
        terms = np.cumprod([1, *(load / n for n in range(1, size))])
        states = sum(term * shifted(states, route, n) for n, term in enumerate(terms))
    for axis in range(links):
        states = states.cumsum(axis)
    return {x: (1 - shifted(states, x, 1) / states)[(slice(0, None, 2),) * links] for x in loads}


def exact_cuts(size, load):
    """By the fibers of 1–2, 2–3 and so on: the worst blocking under a cut, and a pair's worst."""
    weights = {pair: 4 if pair == (0, 1) else 1 for pair in combinations(range(size), 2)}
    whole = worst = np.zeros((MOST + 1,) * size)
    for cut in range(size):
        loads = {
            tuple(sorted((node - cut - 1) % size for node in pair)): load
            * x
            / sum(weights.values())
            for pair, x in weights.items()
        }
        by_route, order = line_blocking(loads), (np.arange(size) - cut - 1) % size
        mean = sum(loads[route] * x for route, x in by_route.items()) / load
        whole = np.maximum(whole, mean[..., None].transpose(order))
        worst = np.maximum(worst, np.max([*by_route.values()], axis=0)[..., None].transpose(order))
    return whole, worst


def cheapest(enough):
    return np.indices(enough.shape).sum(axis=0)[enough].min()


def around(found, size):
    fibers = {frozenset((x["source"], x["destination"])): x["fibers"] for x in found["links"]}
    return tuple(fibers[frozenset((f"{i + 1}", f"{(i + 1) % size + 1}"))] for i in range(size))


def ring(size, load, **more):
    settings = RING | {"traffic": {"loads": load, **HEAVY}, "algorithms": ["mcr"]} | more
    return simpy_rwa.build_scenario(topology=f"ring{size}", **settings)


@pytest.mark.parametrize(("size", "load", "limit"), [(3, 7, None), (4, 7, None), (4, 7, 0.015)])
def test_a_ring_matches_exhaustive_search(size, load, limit):
    whole, worst = exact_cuts(size, load)

    def enough(part):
        return (whole <= part * 0.02) & (worst <= part * (limit or 9))

    assert cheapest(enough(1)) == cheapest(enough(0.9)), "too close for a simulation to tell"
    (found,) = simpy_rwa.dimension(
        ring(size, load), load, 0.02, survive=True, pair_blocking=limit, jobs=1
    )
    assert found["bound"] <= found["cost"] == cheapest(enough(1)) <= found["equal"]
    assert enough(1)[around(found, size)]
    assert found["risk_blocking"] == pytest.approx(whole[around(found, size)], rel=0.1)
    assert found["blocking"] < found["risk_blocking"] < found["risk_blocking_high"] <= 0.02
    if limit:
        assert found["cost"] > cheapest(whole <= 0.02)
        assert found["pair_blocking"] == pytest.approx(worst[around(found, size)], rel=0.2)


def test_a_design_that_fails_on_fresh_requests_is_repaired(monkeypatch):
    """The search is made blind to two cuts, until a confirmation shows that they matter."""
    forecasts = WorstCaseJudge._forecasts

    def blind(judge, fibers):
        found = forecasts(judge, fibers)
        return {x: y for x, y in found.items() if judge._rejected or x in (None, 0)}

    monkeypatch.setattr(WorstCaseJudge, "_forecasts", blind)
    (found,) = simpy_rwa.dimension(ring(3, 8), 8, 0.02, survive=True, jobs=1)
    assert exact_cuts(3, 8)[0][around(found, 3)] <= 0.02


def bound_of(network, load, blocking, **more):
    ones = np.ones(len(network.spans), dtype=int)
    return fiber_bound(network, load, blocking, ones.astype(float), ones, **more).cost


@pytest.mark.parametrize(("size", "load"), [*product([3, 4], [1, 4, 10])])
def test_the_bound_with_cuts_is_below_the_exact_optimum_and_near_it(size, load):
    network, (whole, worst) = ring(size, load).cases[0].network, exact_cuts(size, load)
    for blocking, limit in product([0.003, 0.03, 0.3], [1, 0.01]):
        best = cheapest((whole <= blocking) & (worst <= limit))
        bound = bound_of(network, load, blocking, survived=range(size), pair_blocking=limit)
        assert best - size <= bound <= best


@pytest.mark.parametrize("size", [3, 4])
def test_the_bound_for_dedicated_backups_on_a_ring(size):
    """Each lightpath takes a channel of every link, so Erlang B gives the optimum."""
    network = ring(size, 30).cases[0].network
    best = size * next(n for n in count(1) if erlang_b(30, 2 * n) <= 0.01)
    bound = bound_of(network, 30, 0.01, recoveries=["dedicated"])
    assert 1.5 * bound_of(network, 30, 0.01) < bound <= best


@pytest.mark.parametrize("recoveries", [["shared"], ["dedicated", "none"], ["shared", "dedicated"]])
def test_no_design_below_the_bound_for_protection_will_do(recoveries):
    classes = [{"name": x, "recovery": x} for x in recoveries]
    shape = {"topology": "ring3", **RING, "conversion": "none", "requests": 20_000}
    a_point = point("mcr", 8, {"classes": classes, **HEAVY}, **shape)
    bound = bound_of(a_point.network, 8, 0.02, recoveries=recoveries)
    assert bound > bound_of(a_point.network, 8, 0.02)
    for fibers in (x for x in product(range(1, bound), repeat=3) if sum(x) == bound - 1):
        trial = replace(a_point, network=a_point.network.with_fibers(fibers))
        assert simulate(trial).estimate.value > 0.02


def test_a_light_pair_gets_its_own_fibers():
    """Two links that share no traffic: each is Erlang B."""
    pairs = [
        {"source": 1, "destination": 2, "weight": 19},
        {"source": 2, "destination": 3, "weight": 1},
    ]
    made = simpy_rwa.build_scenario(
        topology={"links": [[1, 2], [2, 3]]},
        **RING | {"conversion": "none"},
        traffic={"loads": 20, "default_weight": 0, "weights": pairs},
        algorithms=["mcr"],
    )
    (found,) = simpy_rwa.dimension(made, 20, 0.1, pair_blocking=0.01, jobs=1)
    exact = [next(n for n in count(1) if erlang_b(x, 2 * n) <= 0.01) for x in (19, 1)]
    assert [link["fibers"] for link in found["links"]] == exact
    assert found["pair_blocking"] < found["pair_blocking_high"] <= 0.01
    assert "worst_risk" not in found


@pytest.mark.long
def test_a_bridge_is_left_out_and_the_folder_says_what_the_design_is_for(tmp_path):
    name = write_scenario(
        tmp_path,
        topology=LEAF,
        **RING,
        algorithms=[{"policy": "mcr", "routes": "ksp", "recovery": "restore"}],
        risks=[{"name": "duct", "links": [[1, 2], [3, 4]]}],
        disjoint="nodes",
        failures=[{"between": [1, 2], "at": 20}],
    )
    run = ("--load", 6, "--blocking", 0.02, "--out", "o")
    assert "use --survive" in cli(tmp_path, "dimension", name, *run, status=2).stderr
    done = cli(tmp_path, "dimension", name, *run, "--survive", draw=True)
    assert "play no part" in done.stderr
    assert "no link ever fails" not in done.stderr
    (row,), answer = rows(tmp_path / "o/dimension.csv"), Answer(tmp_path / "o")
    assert sorted(answer["cut_off"]["risks"]) == ["3–4", "duct"]
    assert answer["worst_cut"]["risk"] == row["worst_risk"]
    assert (row["risks"], row["cut_off"]) == ("5", "0.5")
    record = json.loads((tmp_path / "o/dimension.json").read_text())
    assert record["goal"]["survive"]
    assert max(x["ci_high"] for x in record["risks"]) <= 0.02

    (designed,) = simpy_rwa.load_scenario(tmp_path / "o/dimensioned.yaml").cases
    assert designed.network.node_disjoint
    assert designed.algorithms[0].rules.recovery == "restore"
    cli(tmp_path, "risks", "o/dimensioned.yaml", "--out", "r", "--jobs", 1)
    checked = {x["risk"]: float(x["blocking"]) for x in rows(tmp_path / "r/risks.csv")}
    assert len(checked) == 5
    assert max(checked.values()) == pytest.approx(float(row["risk_blocking"]), rel=0.25)

    stored = set(tmp_path.glob("o/points/*"))
    assert "replaced" not in cli(tmp_path, "dimension", "o", *run, "--survive").stderr
    assert stored == set(tmp_path.glob("o/points/*"))
    again = cli(tmp_path, "dimension", "o", *run)
    assert "was made with --survive" in again.stderr
    assert "link or group down" in (tmp_path / "o/dimensioned.previous.yaml").read_text()


@pytest.mark.long
def test_a_stopped_search_goes_on_in_a_cluster_to_the_same_design(tmp_path):
    import distributed

    name = write_scenario(
        tmp_path, topology="ring3", algorithms=[{"policy": "fwl", "routes": "f2"}]
    )
    run = (
        "dimension",
        name,
        "--load",
        20,
        "--blocking",
        0.02,
        "--survive",
        "--pair-blocking",
        0.04,
    )
    with start(tmp_path, *run, "--out", "o", "--jobs", 1) as process:
        wait_for(lambda: "moving fibers" in process.stderr.readline())
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert "unconfirmed" in Answer(tmp_path / "o")
    assert rows(tmp_path / "o/dimension.csv")[0]["worst_risk"] == ""
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("o/points/*")}
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        cli(tmp_path, *run, "--out", "o", "--scheduler", cluster.scheduler_address)
    assert stored
    assert all(path.stat().st_mtime_ns == time for path, time in stored.items())
    cli(tmp_path, *run, "--out", "whole")
    for file in ("dimension.csv", "fibers.csv"):
        assert rows(tmp_path / "o" / file) == rows(tmp_path / "whole" / file)


def test_classes_on_slots_survive():
    """With 1–3 down, the one pair is left with one route, and Erlang B holds for blocks of 2."""
    made = simpy_rwa.build_scenario(
        topology="ring3",
        slots=4,
        lightpaths="bidirectional",
        traffic={
            "loads": 5,
            "default_weight": 0,
            "weights": HEAVY["weights"],
            "classes": [{"name": "a", "slots": 2}, {"name": "b", "slots": 2, "share": 2}],
        },
        algorithms=[{"policy": "alternate", "assignment": "first-fit"}],
    )
    (found,) = simpy_rwa.dimension(made, 5, 0.03, survive=True, jobs=1)
    exact = next(n for n in count(1) if erlang_b(5, 2 * n) <= 0.03)
    assert [link["fibers"] for link in found["links"]] == [exact] * 3
    assert found["bound"] == found["cost"]
    assert list(found).index("bandwidth_blocking_high") < list(found).index("risks")


TWO_WAYS = {"links": [[1, 2], [2, 3], [3, 4], [4, 1], [1, 3], [2, 4]]}
LONG_WAY = {"links": [{"between": [a, b], "km": 100} for a, b in [(1, 2), (2, 3), (1, 3)]]}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"routes_per_pair": 1}, "no planned route is left.*algorithms.0.routes_per_pair=8"),
        ({"topology": LEAF}, "1–4.*algorithms.0.routes=ksp "),
        (
            {"topology": "nsfnet", "algorithms": [{"policy": "mcr", "recovery": "dedicated"}]},
            "no two disjoint paths. .*Add links",
        ),
        ({"algorithms": [{"policy": "mcr", "recovery": "dedicated"}]}, "disjoint planned routes"),
        (
            {"topology": "ring4", "algorithms": [{"policy": "spread", "recovery": "shared"}]},
            "no two disjoint paths. .*Add links",
        ),
        ({"topology": LONG_WAY, "reach": 150}, "1–2 down, 33.3% .* no planned route in reach"),
    ],
)
def test_what_no_fibers_could_help_is_refused_with_its_cause(settings, words):
    usual = {"topology": TWO_WAYS, "traffic": {"loads": 5}, "algorithms": ["mcr"]}
    made = simpy_rwa.build_scenario(**usual | RING | {"conversion": "none"} | settings)
    with pytest.raises(InputError, match=words):
        simpy_rwa.dimension(made, 5, 0.02, survive=True, jobs=1)


def test_the_advice_on_routes_works_with_a_policy_that_has_its_own_number_of_them(tmp_path):
    """From 1 to 5, the six shortest paths all start over 1–2. Only a long way round does not."""
    links = [[1, 2], *([2, x] for x in "abcdef"), *([x, 5] for x in "abcdef")]
    links += pairwise([1, "p", "q", "r", 5])
    weights = [{"source": 1, "destination": 5, "weight": 1}]
    settings = {"topology": {"links": [{"between": list(x), "km": 1} for x in links]}}
    settings["algorithms"] = ["ksp-ff"]
    name = write_scenario(tmp_path, **settings, traffic={"default_weight": 0, "weights": weights})
    command = "dimension", name, "--load", 0.5, "--blocking", 0.2, "--survive", "--out", "o"
    refusal = cli(tmp_path, *command, status=2).stderr
    assert "no effect" not in cli(tmp_path, *command, *overrides_in(refusal)).stderr
    assert rows(tmp_path / "o/dimension.csv")[0]["confirmed"] == "true"


def test_a_pair_too_light_to_measure_is_named():
    made = ring(3, 5, traffic={"loads": 5, "weights": [HEAVY["weights"][0] | {"weight": 1e-6}]})
    with pytest.raises(InputError, match="pair_blocking: 1–2 has 5e-07 of the requests"):
        simpy_rwa.dimension(made, 5, 0.02, pair_blocking=0.01, jobs=1)


def test_a_bound_of_nothing_to_add_has_no_minus_sign_and_is_not_stated(tmp_path):
    lengths = [70.3, 40.1, 55.7, 60.9, 105.1, 35.7, 0.1, 0.2, 0.3]
    links = [{"between": [i, (i + 1) % 9], "km": km} for i, km in enumerate(lengths)]
    name = write_scenario(tmp_path, topology={"links": links}, fibers=3, algorithms=["alternate"])
    options = "--load", 1, "--blocking", 0.05, "--keep", "--cost", "km", "--survive"
    cli(tmp_path, "dimension", name, *options, "--out", "o")
    (row,) = rows(tmp_path / "o" / "dimension.csv")
    assert (row["bound"], row["cut_off"]) == ("0", "0")
    answer = Answer(tmp_path / "o")
    assert (answer["design"]["cost"], answer.all("bound"), answer.all("optimal")) == (0, [], [])

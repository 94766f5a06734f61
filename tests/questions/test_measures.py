"""``measure``: ranking and searching by bandwidth, or by unavailability."""

import pytest
from scipy.optimize import brentq

import simpy_rwa
from tests.helpers import SMALL, Answer, cli, near, rows, write_scenario
from tests.measurements.validation.theory import erlang_b, kaufman_roberts

# A wide request takes a whole fiber, so its slots are side by side, as the formula assumes.
CLASSES = [{"name": "thin", "share": 4}, {"name": "wide", "share": 1, "slots": 4}]
LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "fibers": 1}
LINK |= {"traffic": {"loads": [2.5], "classes": CLASSES}, "algorithms": ["alternate"]}
LINK |= {"measure": "bandwidth", "engine": "compiled", "requests": 40_000}
THIN_ONLY = """
def thin(request, routes, channels):
    return 0 if request.traffic_class == "thin" and len(channels.starts(routes[0])) else None
"""
WAITING = {
    "topology": "ring3",
    "lightpaths": "bidirectional",
    "wavelengths": 32,
    "traffic": {"loads": [3]},
    "failures": {"mttf": 10, "mttr": 1},
    "outage": "wait",
    "measure": "unavailability",
    "engine": "compiled",
    "algorithms": [
        {"policy": "alternate", "routes_per_pair": 1, "label": "bare"},
        {"policy": "alternate", "recovery": "dedicated", "label": "safe"},
    ],
}
DOWN = {"bare": 0.047619, "safe": 0.005745}  # as in validation/availability.py


def built(settings, **more):
    return simpy_rwa.build_scenario(**SMALL | settings | more)


def exact(load):
    """The shares of requests and of bandwidth that the link blocks."""
    thin, wide = kaufman_roberts(4, {1: 0.8 * load, 4: 0.2 * load}).values()
    return 0.8 * thin + 0.2 * wide, (thin + wide) / 2


def test_the_winner_by_bandwidth_is_not_the_one_that_turns_wide_requests_away(tmp_path):
    (tmp_path / "rule.py").write_text(THIN_ONLY)
    algorithms = [
        {"policy": "alternate", "label": "all"},
        {"policy": "rule.py:thin", "label": "thin"},
    ]
    name = write_scenario(tmp_path, **LINK | {"algorithms": algorithms})
    thin = erlang_b(2, 4)
    for measure, best, ours, theirs in zip(
        ("requests", "bandwidth"),
        ("thin", "all"),
        (0.8 * thin + 0.2, (thin + 1) / 2),
        exact(2.5),
        strict=True,
    ):
        cli(tmp_path, "run", name, "--set", f"measure={measure}", "--out", measure)
        answer = Answer(tmp_path / measure)
        assert answer["winner"]["best"] == [best]
        assert answer.plain["tables"][0]["code"] == measure
        assert near(answer.table(measure)[0][-1], theirs)
        assert near(answer.table("comparison")[0][-1], ours / theirs)
        cli(tmp_path, "compare", measure, "--out", f"{measure}.csv")
        (row,) = rows(tmp_path / f"{measure}.csv")
        assert float(row["difference"]) == pytest.approx(ours - theirs, abs=0.006)
    assert (row["measure"], answer.plain["charts"][0]["name"]) == ("bandwidth", "bandwidth")
    assert rows(tmp_path / "requests/pairs.csv") == rows(tmp_path / "bandwidth/pairs.csv")


@pytest.mark.parametrize(
    ("settings", "column"), [(LINK, "bandwidth_blocking"), (WAITING, "unavailability")]
)
def test_precision_is_of_the_measure_on_both_engines(settings, column):
    def found(**more):
        made = built(
            settings, precision=0.1, requests=10**6, algorithms=settings["algorithms"][:1], **more
        )
        return simpy_rwa.run(made, jobs=1)[0] | {"seconds": 0}

    row = found()
    assert row == found(engine="simpy")
    assert row["requests"] != found(measure="requests")["requests"]
    assert row[f"{column}_high"] <= 1.1 * row[column]


def test_capacity_by_bandwidth():
    found = simpy_rwa.capacity(built(LINK), 0.2, jobs=1)
    load = brentq(lambda load: exact(load)[1] - 0.2, 0.01, 9)
    assert near(Answer(found).table("capacity")[0][-1], load)
    assert (found[0]["bound"], found[0]["measure"]) == (None, "bandwidth")


def test_dimension_by_bandwidth():
    assert exact(2.5)[0] < 0.4 < exact(2.5)[1]  # one fiber is enough only for the requests
    for measure, fibers in (("requests", 1), ("bandwidth", 2)):
        found = simpy_rwa.dimension(built(LINK, measure=measure), 2.5, 0.4, jobs=1)
        assert found[0]["bound"] <= found[0]["cost"] == fibers
    high = Answer(found).table("designs")[0][-1]["high"]
    assert pytest.approx(found[0]["bandwidth_blocking_high"]) == high < 0.4


def test_risks_by_bandwidth():
    """All traffic is between 1 and 2. Whatever is cut, it has one way of four slots left."""
    weights = {"default_weight": 0, "weights": [{"source": 1, "destination": 2, "weight": 1}]}
    found = simpy_rwa.risks(
        built(LINK, topology="ring3", traffic=LINK["traffic"] | weights), jobs=1
    )
    *cuts, intact = (row[1] for row in Answer(found).table("worst"))
    assert [near(cell, exact(2.5)[1]) for cell in cuts] == [True] * 3
    assert pytest.approx(found[0]["intact_bandwidth"]) == intact["value"] < exact(2.5)[1]
    assert Answer(found)["worst_risk"]["blocking"] == max(cell["value"] for cell in cuts)


@pytest.mark.parametrize("more", [{"requests": 200_000}, {"requests": 10**7, "precision": 0.05}])
def test_ranking_and_compare_by_unavailability(more):
    found = simpy_rwa.run(built(WAITING, **more), jobs=1)
    answer, (change,) = Answer(found), found.compare()
    assert (found[0]["requests"] < found[1]["requests"]) == ("precision" in more)
    assert answer["winner"]["best"] == ["safe"]
    assert all(near(cell, 525_600 * DOWN[name]) for name, cell in answer.table("unavailability"))
    assert near(answer.table("comparison")[0][-1], DOWN["safe"] / DOWN["bare"])
    cell = {"value": change["difference"], "low": change["ci_low"], "high": change["ci_high"]}
    assert near(cell, DOWN["safe"] - DOWN["bare"])
    assert (change["verdict"], change["measure"]) == ("better", "unavailability")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"measure": "bandwith"}, "Did you mean 'bandwidth'"),
        ({"measure": "unavailability"}, "only with `failures` and `outage: wait`"),
        (WAITING | {"outage": "drop"}, "only with `failures` and `outage: wait`"),
        ({"vary": {"measure": ["requests", "bandwidth"]}}, "cannot be varied"),
    ],
)
def test_a_measure_with_no_meaning_is_refused(settings, message):
    with pytest.raises(simpy_rwa.InputError, match=message):
        built(settings)


def test_a_measure_that_does_not_apply_gives_way_to_requests_with_a_notice(caplog):
    assert "requests" in Answer(simpy_rwa.run(built({"measure": "bandwidth"}), jobs=1))
    assert "all requests have the same size" in caplog.text
    found = simpy_rwa.risks(built(WAITING, wavelengths=2, precision=0.3), jobs=1)
    assert Answer(found)["worst_risk"]["blocking"] == found[0]["blocking"]
    assert "only `run` measures unavailability" in caplog.text

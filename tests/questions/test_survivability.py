"""Failures and protection as users meet them."""

import re

import pytest

import simpy_rwa
from tests.helpers import SMALL, Answer, cli, rows, scenario, write_scenario
from tests.measurements.validation.theory import erlang_b, erlang_load

RANDOM = {"mttf": 30, "mttr": 1}
CUT = [{"between": [8, 9], "at": 20, "until": 40}]
SHARED = {"policy": "fwl", "recovery": "shared"}
TRIANGLE = {"topology": "ring3", "lightpaths": "bidirectional", "wavelengths": 1}
DEDICATED = [{"policy": "alternate", "recovery": "dedicated"}]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"failures": 5}, "failures: found '5'. Write {mttf"),
        ({"failures": {"mttf": 5}}, "failures: the key 'mttr' is required"),
        (
            {"failures": {"mttf": 5, "mtr": 1}},
            "failures.mtr: unknown key 'mtr'. Did you mean 'mttr'",
        ),
        ({"failures": {"mttf": 0, "mttr": 1}}, "failures.mttf: '0' is not allowed"),
        ({"failures": [{"between": [1, 9], "at": 5}]}, "failures.0: no link joins '1' and '9'"),
        ({"failures": [{"between": [1, 99], "at": 5}]}, "failures.0: unknown node '99'"),
        ({"failures": [{"between": [1, 2], "at": "x"}]}, "failures.0.at: expected a number"),
        ({"failures": [{"between": [1, 2], "at": 50, "until": 20}]}, "is not after `at`, 50"),
        (
            {"failures": [*CUT, {"between": [9, 8], "at": 30}]},
            "failures.1: this link is still down",
        ),
        ({"failures": CUT, "precision": 0.1}, "precision: a run with scripted failures that"),
        ({"failures": CUT, "traffic": {"loads": "auto"}}, "no load or fibers can be searched"),
        ({"failures": {"mttf": 1e-3, "mttr": 1e-3}, "traffic": {"loads": [1]}}, "a larger mttf"),
        ({"algorithms": [SHARED], "conversion": "full"}, "defined only without converters"),
        ({"algorithms": [SHARED], "routes_per_pair": 1}, "a backup needs a second route"),
        ({"algorithms": [SHARED | {"recovery": "shard"}]}, "Did you mean 'shared'"),
        ({"algorithms": ["shared"]}, "Write {policy: fwl, recovery: shared}"),
        ({"recovery": "shared"}, "this key belongs in an entry of `algorithms`"),
    ],
)
def test_check_refuses(tmp_path, settings, message):
    said = cli(tmp_path, "check", write_scenario(tmp_path, **settings), status=2).stderr
    assert message in said
    assert re.search(r"s\.yaml:\d+: ", said)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"failures": CUT, "requests": 500}, "the run ends at about time 15.56, before this"),
        ({"failures": CUT, "warmup": 30}, "within the warm-up"),
        ({"failures": {"mttf": 2, "mttr": 1000}}, "Are the two swapped?"),
        ({"failures": RANDOM, "variance_reduction": True}, "does not apply with failures"),
        (
            {"topology": {"links": [[1, 2], [2, 3], [3, 1], [3, 4]]}, "algorithms": [SHARED]},
            "6 of 12 pairs with traffic have no second link-disjoint path",
        ),
    ],
)
def test_notices(settings, message):
    assert message in " ".join(scenario(**settings).notices)


def test_routes_that_cannot_back_each_other_up_are_named_before_the_run(tmp_path):
    """On this graph, the two shortest paths from 1 to 4 both start over 1-2."""
    links = [[1, 2], [2, 4], [2, 3], [3, 4], [1, 5], [5, 6], [6, 7], [7, 4]]
    traffic = {"loads": [1], "default_weight": 0}
    traffic["weights"] = [{"source": 1, "destination": 4, "weight": 1}]
    settings = {"topology": {"links": links}, "algorithms": [SHARED | {"routes": "ksp"}]}
    name = write_scenario(tmp_path, traffic=traffic, engine="compiled", **settings)
    said = cli(tmp_path, "run", name, "--out", "o").stderr
    assert said.index("1 of 1 pair have no two link-disjoint routes") < said.index("Simulating")
    (row,) = rows(tmp_path / "o" / "results.csv")
    assert (row["no_backup"], row["dropping"]) == (row["requests"], "")


def test_random_and_scripted_failures_varied_drawn_and_run_again(tmp_path):
    vary = {"failures": [None, RANDOM, CUT], "algorithms.0.recovery": ["none", "shared"]}
    settings = {"algorithms": [{"policy": "fwl", "label": "a"}], "traffic": {"loads": [60]}}
    name = write_scenario(tmp_path, vary=vary, engine="compiled", requests=20_000, **settings)
    cli(tmp_path, "run", name, "--out", "o", draw=True)
    table = rows(tmp_path / "o" / "results.csv")
    assert list(table[0])[14:22] == [
        "refused", *vary, "hit", "dropped", "dropping", "dropping_low", "dropping_high"
    ]  # fmt: skip
    plain, _, random, protected, cut, _ = table
    assert (plain["hit"], plain["spare"]) == ("0", "0")
    assert 0 < float(protected["dropping_high"]) < float(random["dropping_low"])
    assert cut["ci_low"] == cut["dropping_low"] == ""
    assert (cut["caution"], cut["failures_seen"]) == ("transient", "1")
    for row in table:
        causes = ("no_channel", "no_wavelength", "refused", "no_backup")
        assert sum(int(row[cause]) for cause in causes) == int(row["blocked"])
    assert Answer(tmp_path / "o")["transient"] == {"rows": 2}
    assert {row["failures"] for row in rows(tmp_path / "o" / "bound.csv")} == {"none"}
    pairs = rows(tmp_path / "o" / "pairs.csv")
    assert all((row["ci_high"] == "") == (row["failures"] == cut["failures"]) for row in pairs)
    down = [row for row in rows(tmp_path / "o" / "timeline.csv") if row["failed"] == "8–9"]
    assert (down[0]["start"], down[-1]["end"]) == ("20", "40")
    assert "Share of lightpaths lost" in (tmp_path / "o" / "blocking.svg").read_text()
    assert "8–9 down" in (tmp_path / "o" / "timeline.svg").read_text()

    assert "Reusing 6 of 6" in cli(tmp_path, "run", "o").stderr
    assert rows(tmp_path / "o" / "results.csv") == table


def test_a_timeline_of_the_users_own_is_kept(tmp_path):
    run = ("run", write_scenario(tmp_path, algorithms=["fwl"], requests=10), "--out", "o")
    cli(tmp_path, *run, "--set", "failures=[{between: [1, 2], at: 0}]")
    cli(tmp_path, *run)
    assert not (tmp_path / "o" / "timeline.csv").exists()
    (tmp_path / "o" / "timeline.csv").write_text("mine")
    cli(tmp_path, *run)
    said = cli(tmp_path, *run, "--set", "failures=[{between: [1, 2], at: 0}]", status=2).stderr
    assert "timeline.csv: would be overwritten" in said
    assert (tmp_path / "o" / "timeline.csv").read_text() == "mine"


def test_capacity_and_dimension_allow_for_protection():
    """A dedicated lightpath takes a channel of all three links, so the triangle is one link."""
    made = simpy_rwa.build_scenario(
        **SMALL | TRIANGLE | {"fibers": 8, "algorithms": DEDICATED, "variance_reduction": True}
    )
    (row,) = simpy_rwa.capacity(made, 0.02, jobs=1)
    assert row["load"] == pytest.approx(erlang_load(0.02, 8), rel=0.02)
    (row,) = simpy_rwa.dimension(made, 4, 0.02, jobs=1)
    assert erlang_b(4, 9) < 0.02 < erlang_b(4, 8)
    assert [link["fibers"] for link in row["links"]] == [9, 9, 9]


def test_with_failures_capacity_has_no_bound_and_dimension_is_refused(tmp_path):
    shape = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "algorithms": ["fwl"]}
    name = write_scenario(tmp_path, failures={"mttf": 9.9, "mttr": 0.1}, precision=0.1, **shape)
    said = cli(tmp_path, "capacity", name, "--blocking", 0.1, "--out", "o").stdout
    (row,) = rows(tmp_path / "o" / "capacity.csv")
    assert row["bound"] == row["share"] == row["cut"] == ""
    assert "blocking_only" in Answer(tmp_path / "o")
    assert not re.search("limit|bound|replay", said)
    said = cli(tmp_path, "capacity", name, "--blocking", 0.005, status=2).stderr
    assert "since failures" in said
    assert "use --survive" in cli(tmp_path, "dimension", name, "--load", 3, status=2).stderr


def simulation(recovery="none", **more):
    algorithms = [{"policy": "alternate", "recovery": recovery}]
    made = simpy_rwa.build_scenario(**SMALL | {"algorithms": algorithms, "requests": 3000} | more)
    return simpy_rwa.Simulation(made)


@pytest.mark.parametrize("recovery", ["none", "shared"])
def test_a_users_process_cuts_a_link_as_a_script_does(recovery):
    own, damage = simulation(recovery), []

    def digger(env, plane):
        yield env.timeout(20)
        damage.append(plane.fail(9, "8"))
        assert plane.failed == [("8", "9")]
        assert not plane.idle[plane.links.index(("9", "8"))].any()
        yield env.timeout(20)
        plane.repair(8, 9)
        assert not plane.failed

    own.env.process(digger(own.env, own.control_plane))
    row = own.run()
    assert row | {"seconds": 0} == simulation(recovery, failures=CUT).run() | {"seconds": 0}
    assert damage == [(row["hit"], row["dropped"])]
    assert row["hit"] > 0
    assert row["ci_low"] is None


def test_a_users_lightpath_is_moved_and_then_dropped():
    own = simulation("dedicated", **TRIANGLE, traffic={"loads": [0.001]})
    plane = own.control_plane
    request = plane.request(1, 2)
    lightpath = request.value
    assert plane.fail(1, 2) == (0, 0)  # it is not counted
    assert (lightpath.route, lightpath.dropped) == (["1", "3", "2"], False)
    plane.fail(2, 1)
    plane.repair(1, 2)
    assert plane.failed == [("1", "2")]
    plane.fail(1, 3)
    assert lightpath.dropped
    assert plane.utilisation == 0
    plane.release(request)
    with pytest.raises(simpy_rwa.InputError, match="has not cut that link"):
        plane.repair(2, 3)
    with pytest.raises(simpy_rwa.InputError, match="no link joins 1 and 9"):
        simulation().control_plane.fail(1, 9)


def test_a_users_policy_cannot_use_a_failed_link():
    blind = {"policy": lambda request, routes, channels: (0, 0)}
    made = simpy_rwa.build_scenario(**SMALL | TRIANGLE | {"algorithms": [blind]})
    plane = simpy_rwa.Simulation(made).control_plane
    plane.fail(1, 2)
    with pytest.raises(simpy_rwa.InputError, match="a link that is down"):
        plane.request(1, 2)

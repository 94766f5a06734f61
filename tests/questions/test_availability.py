"""``outage: wait`` and steady scripts as users meet them: tables, figures and answers."""

import math
import re

import pytest

from tests import helpers
from tests.helpers import Answer, cli, near, write_scenario
from tests.measurements.validation.theory import erlang_b, erlang_load
from tests.output.terminal.screen import Terminal

COLUMNS = ["unavailability", "unavailability_low", "unavailability_high", "nines"]
COLUMNS += ["minutes_per_year"]
KM = {("1", "2"): 4000, ("1", "3"): 2000, ("2", "3"): 1000}
TRAFFIC = {"loads": [3], "holding": {"mean": "30 days"}}
TRIANGLE = {
    "topology": {"links": [{"between": list(ends), "km": km} for ends, km in KM.items()]},
    "lightpaths": "bidirectional",
    "wavelengths": 16,
    "traffic": TRAFFIC,
    "failures": {"cuts_per_1000km_year": 3, "mttr": "1 day"},
    "outage": "wait",
    "algorithms": [{"policy": "alternate", "routes_per_pair": 1}],
    "requests": 60_000,
    "engine": "compiled",
}


def run(folder, *options, draw=False, **settings):
    name = write_scenario(folder, **TRIANGLE | settings)
    cli(folder, "run", name, "--out", "o", *options, draw=draw)
    return Answer(folder / "o")


def rows(folder, name="results.csv"):
    return helpers.rows(folder / name)


def exact(km):
    """The unavailability of a lightpath on one link, which was up when it was set up."""
    fails, mends = 3 * km / 1000 * 30 / 365, 30
    return fails / (fails + mends + 1)


def test_each_pair_is_down_in_proportion_to_its_length(tmp_path):
    answer = run(tmp_path, draw=True)
    pairs = rows(tmp_path / "o", "pairs.csv")
    for row in pairs:
        share, low, high, nines, minutes = (float(row[name]) for name in COLUMNS)
        assert abs(share - exact(KM[row["source"], row["destination"]])) < high - low < share / 4
        assert (nines, minutes) == pytest.approx((-math.log10(share), share * 525_600))
    (whole,) = rows(tmp_path / "o")
    assert list(whole)[-5:] == list(pairs[0])[-6:-1] == COLUMNS
    assert {row["few_outages"] for row in pairs} == {"false"}
    assert float(whole["unavailability"]) == pytest.approx(sum(map(exact, KM.values())) / 3, 0.06)
    assert near(answer.table("unavailability")[0][-1], 525_600 * sum(map(exact, KM.values())) / 3)
    assert [tuple(row[-3:-1]) for row in answer.table("pairs_down")] == list(KM)
    assert "dropping" not in answer
    assert "Minutes a year" in (tmp_path / "o" / "availability.svg").read_text()
    assert "Unavailability" in (tmp_path / "o" / "blocking.svg").read_text()


def test_classes_have_their_own_and_cases_that_drop_are_blank(tmp_path):
    classes = [{"name": "gold", "recovery": "dedicated"}, {"name": "plain"}]
    settings = {"traffic": TRAFFIC | {"classes": classes}, "algorithms": ["alternate"]}
    answer = run(tmp_path, **settings, vary={"outage": ["drop", "wait"]})
    for name in ("results.csv", "pairs.csv", "classes.csv"):
        for row in rows(tmp_path / "o", name):
            last = COLUMNS + ["few_outages"] * (name != "results.csv")
            assert list(row)[-len(last) :] == last
            assert {bool(row[key]) for key in last} == {row["outage"] == "wait"}
    gold, plain = rows(tmp_path / "o", "classes.csv")[2:]
    assert 10 * float(gold["unavailability_high"]) < float(plain["unavailability_low"])
    *_, shown, _ = answer.table("unavailability_by_class")[-1]
    assert shown["value"] == pytest.approx(525_600 * float(gold["unavailability"]))
    assert "dropping" in answer


def test_too_few_outages_give_a_limit_and_name_no_pair(tmp_path):
    answer = run(tmp_path, failures={"mttf": "5000 years", "mttr": "1 day"})
    (row,) = rows(tmp_path / "o")
    assert "few_outages" in row["caution"]
    assert {pair["few_outages"] for pair in rows(tmp_path / "o", "pairs.csv")} == {"true"}
    assert float(row["unavailability_low"]) == 0 < float(row["unavailability_high"])
    assert answer.table("unavailability")[0][-1]["is_limit"]
    assert ("few_outages" in answer, "pairs_down" in answer) == (True, False)


def test_a_script_gives_what_was_seen_with_no_interval(tmp_path):
    answer = run(tmp_path, failures=[{"node": 3, "at": "2 years", "until": "25 years"}])
    pairs = rows(tmp_path / "o", "pairs.csv")
    at_1_2, *at_3 = (float(row["unavailability"]) for row in pairs)
    assert at_1_2 == 0 < sum(at_3)
    assert {row["unavailability_high"] for row in pairs} == {""}
    assert "node 3" in {row["failed"] for row in rows(tmp_path / "o", "timeline.csv")}
    assert answer.table("unavailability")[0][-1]["high"] is None


def test_a_folder_in_real_units_is_rerun_and_changed(tmp_path):
    run(tmp_path, requests=3000)
    cli(tmp_path, "run", "o", "--out", "again")
    cli(tmp_path, "run", "o", "--out", "slow", "--set", "failures.mttr=96 hours")
    first, again, slow = (rows(tmp_path / x)[0]["unavailability"] for x in ("o", "again", "slow"))
    assert first == again
    assert float(slow) > 2 * float(first)


def test_a_link_that_is_always_down_leaves_a_steady_state(tmp_path):
    # All traffic is between 1 and 2, and must go round by 3: one group of 16 channels.
    traffic = {"default_weight": 0, "weights": [{"source": 1, "destination": 2, "weight": 1}]}
    settings = {"failures": [{"between": [1, 2], "at": 0}], "outage": "drop", "fibers": 1}
    settings |= {"algorithms": ["alternate"], "precision": 0.05, "requests": 10**6}
    run(tmp_path, **settings, traffic=traffic | {"loads": [12]})
    (row,) = rows(tmp_path / "o")
    assert abs(float(row["blocking"]) - erlang_b(12, 16)) < 0.1 * erlang_b(12, 16)
    assert float(row["ci_low"]) < float(row["blocking"]) < float(row["ci_high"])
    assert int(row["requests"]) < 10**6
    cli(tmp_path, "capacity", "s.yaml", "--blocking", 0.01, "--out", "c")
    (found,) = rows(tmp_path / "c", "capacity.csv")
    assert float(found["load"]) == pytest.approx(erlang_load(0.01, 16), 0.03)


def test_short_lightpaths_are_down_less_than_their_link_by_the_factor_in_the_notice(tmp_path):
    settings = {"topology": {"links": [{"between": [1, 2]}]}, "requests": 3_000_000}
    settings |= {"traffic": {"loads": [3], "holding": {"mean": "1 h"}}}
    settings |= {"failures": {"mttf": "1200 h", "mttr": "12 h"}}
    done = cli(tmp_path, "run", write_scenario(tmp_path, **TRIANGLE | settings), "--out", "o")
    assert "about 13 times as long" in done.stderr
    (row,) = rows(tmp_path / "o")
    low, high = (float(row[f"unavailability_{end}"]) for end in ("low", "high"))
    assert abs(float(row["unavailability"]) - 12 / 1212 / 13) < high - low < 12 / 1212 / 13 / 4
    assert "or was down" in str(Answer(tmp_path / "o").plain)  # all blocking comes from cuts here


SPUR = {"links": [*TRIANGLE["topology"]["links"], {"between": [3, 4], "km": 100}]}


def test_the_table_and_the_figure_name_the_pairs_that_protection_leaves_out(tmp_path):
    algorithms = [{"policy": "alternate", "recovery": x, "label": x} for x in ("none", "shared")]
    answer = run(tmp_path, draw=True, topology=SPUR, algorithms=algorithms)
    assert answer["unserved"] == {"pairs": 3}
    assert "blocked: 3 pairs for shared" in (tmp_path / "o" / "availability.svg").read_text()
    assert "unserved" not in run(tmp_path, algorithms=algorithms)


def test_a_protected_class_leaves_out_pairs_that_other_classes_serve(tmp_path):
    traffic = TRAFFIC | {"classes": [{"name": "gold", "recovery": "dedicated"}, {"name": "plain"}]}
    answer = run(tmp_path, topology=SPUR, traffic=traffic, algorithms=["alternate"])
    assert answer["unserved"] == {"pairs": 3}


def test_a_terminal_gets_notices_that_are_broken_between_their_words(tmp_path):
    settings = {"topology": SPUR, "failures": {"mttf": "9 years", "mttr": "1 year"}}
    name = write_scenario(tmp_path, **TRIANGLE | settings | {"requests": 500})
    piped = cli(tmp_path, "run", name, "--out", "piped").stderr.splitlines()
    notices = [x for x in piped if "too good" in x or "no planned route" in x]
    assert len(notices) == 2  # one is given before the dashboard starts, and one after it ends
    with Terminal(tmp_path, "run", name, "--jobs", 1, "--out", "o") as terminal:
        terminal.finish()
    for notice in notices:
        found = re.search(
            r"( |\r\n)".join(map(re.escape, notice.split())), terminal.output.decode()
        )
        assert max(map(len, found[0].splitlines())) <= 80 < len(notice)

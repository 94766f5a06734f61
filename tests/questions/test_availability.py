"""``outage: wait`` and steady scripts as users meet them: tables, figures and closing lines."""

import math
import re

import pytest

from tests import helpers
from tests.helpers import cli, write_scenario
from tests.measurements.validation.theory import erlang_b, erlang_load
from tests.output.terminal import Terminal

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
    return cli(folder, "run", name, "--out", "o", *options, draw=draw).stdout


def rows(folder, name="results.csv"):
    return helpers.rows(folder / name)


def exact(km):
    """The unavailability of a lightpath on one link, which was up when it was set up."""
    fails, mends = 3 * km / 1000 * 30 / 365, 30
    return fails / (fails + mends + 1)


def test_each_pair_is_down_in_proportion_to_its_length(tmp_path):
    said = run(tmp_path, draw=True)
    pairs = rows(tmp_path / "o", "pairs.csv")
    for row in pairs:
        share, low, high, nines, minutes = (float(row[name]) for name in COLUMNS)
        assert abs(share - exact(KM[row["source"], row["destination"]])) < high - low < share / 4
        assert (nines, minutes) == pytest.approx((-math.log10(share), share * 525_600))
    (whole,) = rows(tmp_path / "o")
    assert list(whole)[-5:] == list(pairs[0])[-6:-1] == COLUMNS
    assert {row["few_outages"] for row in pairs} == {"false"}
    assert float(whole["unavailability"]) == pytest.approx(sum(map(exact, KM.values())) / 3, 0.06)
    assert re.search(r"A alternate.* 1\.\de?\d*e-2 ±\d% +1\.7\d +[\d,]+  1–2 1\d,\d00\n", said)
    assert "Dropping" not in said
    assert "Minutes a year" in (tmp_path / "o" / "availability.svg").read_text()
    assert "Unavailability" in (tmp_path / "o" / "blocking.svg").read_text()


def test_classes_have_their_own_and_cases_that_drop_are_blank(tmp_path):
    classes = [{"name": "gold", "recovery": "dedicated"}, {"name": "plain"}]
    settings = {"traffic": TRAFFIC | {"classes": classes}, "algorithms": ["alternate"]}
    said = run(tmp_path, **settings, vary={"outage": ["drop", "wait"]})
    for name in ("results.csv", "pairs.csv", "classes.csv"):
        for row in rows(tmp_path / "o", name):
            last = COLUMNS + ["few_outages"] * (name != "results.csv")
            assert list(row)[-len(last) :] == last
            assert {bool(row[key]) for key in last} == {row["outage"] == "wait"}
    gold, plain = rows(tmp_path / "o", "classes.csv")[2:]
    assert 10 * float(gold["unavailability_high"]) < float(plain["unavailability_low"])
    assert re.search(r"Dropping: .*Unavailability with outage=wait.*    gold .*e-4", said, re.S)
    assert "Repairs are quick" not in said


def test_too_few_outages_give_a_limit_and_name_no_pair(tmp_path):
    said = run(tmp_path, failures={"mttf": "5000 years", "mttr": "1 day"})
    (row,) = rows(tmp_path / "o")
    assert "few_outages" in row["caution"]
    assert {pair["few_outages"] for pair in rows(tmp_path / "o", "pairs.csv")} == {"true"}
    assert float(row["unavailability_low"]) == 0 < float(row["unavailability_high"])
    assert re.search(r"< \d.* >\d.* <\d.*too few outages to tell", said)
    assert "too few outages: raise `requests`." in said


def test_a_script_gives_what_was_seen_with_no_interval(tmp_path):
    said = run(tmp_path, failures=[{"node": 3, "at": "2 years", "until": "25 years"}])
    pairs = rows(tmp_path / "o", "pairs.csv")
    at_1_2, *at_3 = (float(row["unavailability"]) for row in pairs)
    assert at_1_2 == 0 < sum(at_3)
    assert {row["unavailability_high"] for row in pairs} == {""}
    assert "node 3" in {row["failed"] for row in rows(tmp_path / "o", "timeline.csv")}
    assert "intervals\n" not in said


@pytest.mark.parametrize(("mttr", "told"), [("1 day", True), ("60 days", False)])
def test_a_run_that_drops_says_that_wait_exists_if_repairs_are_quick(tmp_path, mttr, told):
    said = run(tmp_path, outage="drop", failures={"mttf": "1 year", "mttr": mttr}, requests=3000)
    assert ("`outage: wait`" in said) == told
    assert "unavailability" not in rows(tmp_path / "o")[0]


def test_a_folder_in_real_units_is_rerun_and_changed(tmp_path):
    run(tmp_path, requests=3000)
    cli(tmp_path, "run", "o", "--out", "again")
    cli(tmp_path, "run", "o", "--out", "slow", "--set", "failures.mttr=96 hours")
    first, again, slow = (rows(tmp_path / x)[0]["unavailability"] for x in ("o", "again", "slow"))
    assert first == again
    assert float(slow) > 2 * float(first)


def test_the_closing_lines_fit_a_small_screen(tmp_path):
    words = "run", "nsfnet_availability", "--set", "requests=200_000", "--out", "o"
    with Terminal(tmp_path, *words) as terminal:
        status, screen = terminal.finish()
    assert status == 0
    for text in ("Blocking, with", "min/year", "Least blocking", "not unavailability", "Done in"):
        assert text in screen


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
    # All the blocking comes from cuts here.
    assert "more fibers cannot help" in done.stdout
    assert "To test" not in done.stdout


SPUR = {"links": [*TRIANGLE["topology"]["links"], {"between": [3, 4], "km": 100}]}


def test_the_table_and_the_figure_name_the_pairs_that_protection_leaves_out(tmp_path):
    algorithms = [{"policy": "alternate", "recovery": x, "label": x} for x in ("none", "shared")]
    said = run(tmp_path, draw=True, topology=SPUR, algorithms=algorithms)
    assert "For shared, unavailability leaves out 3 of 6 pairs, such as 1–4: all" in said
    assert "blocked: 3 pairs for shared" in (tmp_path / "o" / "availability.svg").read_text()
    assert "leaves out" not in run(tmp_path, algorithms=algorithms)


def test_a_protected_class_leaves_out_pairs_that_other_classes_serve(tmp_path):
    traffic = TRAFFIC | {"classes": [{"name": "gold", "recovery": "dedicated"}, {"name": "plain"}]}
    said = run(tmp_path, topology=SPUR, traffic=traffic, algorithms=["alternate"])
    assert "leaves out the protected classes of 3 of 6 pairs" in said


def test_the_sign_of_a_limit_is_explained_only_if_a_table_has_it(tmp_path):
    """Classes are shown for one case only, and the limit is in the other."""
    traffic = TRAFFIC | {"classes": [{"name": "gold", "recovery": "dedicated"}, {"name": "plain"}]}
    settings = {"traffic": traffic, "algorithms": ["alternate"]}
    said = run(tmp_path, **settings, vary={"failures.cuts_per_1000km_year": [0.05, 3]})
    assert [x["few_outages"] for x in rows(tmp_path / "o", "classes.csv")].count("true") == 1
    assert "there were too few outages" not in said


def test_the_last_line_names_the_files_about_availability(tmp_path):
    last = run(tmp_path, draw=True).splitlines()[-1]
    assert "results.csv, pairs.csv, blocking.png and availability.png are in o" in last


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

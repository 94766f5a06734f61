"""What the report of each command says, against the CSV files and the terminal."""

import shlex
import shutil

import pytest
from simpy_rwa.ui.dashboard import cautions
from simpy_rwa.ui.report.tables import thinned

from simpy_rwa.output.answer import MOST_ROWS
from simpy_rwa.output.cautions import CAUTIONS
from tests.helpers import ROOT, cli, rows, write_scenario
from tests.output.html.pages import Page, agrees, is_self_contained

RING = {"topology": "ring5", "engine": "compiled", "algorithms": ["alternate", "llr"]}
RING |= {"traffic": {"loads": [20, 30]}}
SCRIPT = "<script>alert(1)</script>"


def report(folder, command, *flags, **settings):
    """The page, and what the terminal showed."""
    name = write_scenario(folder, **RING | settings)
    done = cli(folder, command, name, *flags, "--out", "o", draw=True)
    assert "report.html" in done.stdout.splitlines()[-1], done.stderr
    is_self_contained(page := Page(folder / "o/report.html"))
    assert str(folder) not in page.source
    return page, done.stdout


def beside(page, folder, file, place=0):
    return zip(page.rows(file, place), rows(folder / "o" / file), strict=True)


def repeats(page, printed, *words):
    """Assert that the terminal's line with each of the words is on the page."""
    for word in words:
        line = next(x for x in printed.splitlines() if word in x)
        assert line.replace("`", "") in page.text("answers")


def reproduces(page, folder, file):
    (command,) = (x for x in page.texts["again"].splitlines() if "simpy-rwa " in x and "--out" in x)
    cli(folder / "o", *shlex.split(command)[1:])
    assert rows(folder / "o/again" / file) == rows(folder / "o" / file)


def test_run(tmp_path):
    page, printed = report(tmp_path, "run", baseline="llr sp")
    for shown, row in beside(page, tmp_path, "results.csv"):
        assert shown["Algorithm"] == row["algorithm"]
        agrees(shown["Erlangs"], row, "load")
        agrees(shown["Blocking"], row, "blocking", "ci")
        agrees(shown["Utilisation"], row, "utilisation")
    for shown, row in beside(page, tmp_path, "differences.csv"):
        agrees(shown["Change in blocking"], row, "difference", "ci")
        assert shown["Verdict"] == row["verdict"]
    highest = [x for x in rows(tmp_path / "o/results.csv") if float(x["load"]) == 30]
    for row in highest:
        assert f"{100 * float(row['blocking']):#.3g}% for “{row['algorithm']}”" in page.text(
            "answer"
        )
    repeats(
        page, printed, "alternate sp and llr sp" if "(a tie)" in printed else "Least", "Fullest"
    )
    assert page.pictures[0] == (tmp_path / "o/blocking.svg").read_bytes()
    assert len(page.pictures) == len(list(tmp_path.glob("o/*.svg")))
    reproduces(page, tmp_path, "results.csv")

    (tmp_path / "shown.yaml").write_text(page.texts["pre"].rpartition("simpy-rwa")[0])
    cli(tmp_path, "run", "shown.yaml", "--out", "shown")
    assert rows(tmp_path / "shown/results.csv") == rows(tmp_path / "o/results.csv")

    (tmp_path / "o/report.html").unlink()
    cli(tmp_path, "report", "o", draw=True)
    assert Page(tmp_path / "o/report.html").source == page.source


def test_capacity(tmp_path):
    page, printed = report(tmp_path, "capacity", "--blocking", 0.05)
    for shown, row in beside(page, tmp_path, "capacity.csv"):
        agrees(shown["Erlangs"], row, "load", "ci")
        agrees(shown["Bound"], row, "bound")
    best = max(rows(tmp_path / "o/capacity.csv"), key=lambda row: float(row["load"]))
    assert f"{float(best['load']):.2f} Erlangs, for “{best['algorithm']}”" in page.text("answer")
    assert "5% of requests" in page.text("question")
    repeats(page, printed, "No policy can")
    reproduces(page, tmp_path, "capacity.csv")


@pytest.mark.parametrize("flags", [(), pytest.param(("--survive",), marks=pytest.mark.long)])
def test_dimension(tmp_path, flags):
    flags += ("--load", 20, "--blocking", 0.05)
    page, printed = report(tmp_path, "dimension", *flags, algorithms=["llr"])
    for shown, row in beside(page, tmp_path, "dimension.csv"):
        agrees(shown["Cost"], row, "cost")
        agrees(shown["Blocking"], row, "blocking", "ci")
        assert f"has {float(row['cost']):.0f} fibers" in page.text("answer")
        if "--survive" in flags:
            agrees(shown["Blocking with it down"], row, "risk_blocking", "risk_blocking")
    for shown, row in beside(page, tmp_path, "fibers.csv"):
        assert [shown[x] for x in ("From", "To", "Fibers")] == [
            row[x] for x in ("source", "destination", "fibers")
        ]
    repeats(page, printed, "No design")
    reproduces(page, tmp_path, "fibers.csv")


def test_designs_of_the_same_cost_are_a_tie(tmp_path):
    twins = [{"policy": "llr", "label": name} for name in ("one", "other")]
    page, _ = report(tmp_path, "dimension", "--load", 20, "--blocking", 0.05, algorithms=twins)
    assert "The same cost was found for “other”." in page.text("answer")
    assert "The design for “one” blocks" in page.text("answer")


def test_risks(tmp_path):
    page, printed = report(tmp_path, "risks", "--load", 20, "--nodes", algorithms=["llr"])
    for shown, row in beside(page, tmp_path, "risks.csv"):
        assert shown["Risk"] == row["risk"]
        agrees(shown["Blocking"], row, "blocking", "ci")
        agrees(shown["Hit"], row, "hit", "hit")
    worst = max(rows(tmp_path / "o/risks.csv"), key=lambda row: float(row["blocking"]))
    name = f"{worst['kind']} {worst['risk'].removeprefix('node ')}"
    assert f"{100 * float(worst['blocking']):#.3g}% with {name} down" in page.text("answer")
    repeats(page, printed, "highest")
    reproduces(page, tmp_path, "risks.csv")


def test_a_notice_about_the_routes_reaches_the_reader(tmp_path):
    """Node d hangs on one link, so `sp` gives its pairs one route."""
    (tmp_path / "net.csv").write_text("source,destination\na,b\nb,c\nc,a\nc,d\n")
    spur = {"topology": {"file": "net.csv"}, "algorithms": ["llr"]}
    page, _ = report(tmp_path, "risks", "--load", 10, **spur)
    assert "ksp" in page.text("inputs")
    # Six of the twelve pairs have an end at d.
    assert page.text("answer").startswith("With link c-d down, 50.0% of the traffic has no path")


def test_the_answer_gives_each_named_class_its_own_blocking(tmp_path):
    classes = [{"name": "gold", "recovery": "dedicated"}, {"name": "best effort"}]
    traffic = {"loads": [20], "classes": classes}
    page, _ = report(tmp_path, "run", traffic=traffic, algorithms=["llr"])
    for row in rows(tmp_path / "o/classes.csv"):
        share = f"{100 * float(row['blocking']):#.3g}%"
        assert f"“{row['class']}”: At 20 Erlangs, blocking is {share}" in page.text("answer")


def test_a_design_differs_from_its_scenario_only_in_what_was_changed(tmp_path):
    (tmp_path / "net.csv").write_text("source,destination\na,b\nb,c\nc,a\nc,d\n")
    (tmp_path / "sizes.csv").write_text("node,population\na,1\nb,1\nc,9\nd,9\n")
    settings = {"topology": {"file": "net.csv"}, "algorithms": ["llr"], "fibers": 1}
    traffic = {"loads": [20], "gravity": "sizes.csv"}
    name = write_scenario(tmp_path, **RING | settings | {"traffic": traffic})
    cli(tmp_path, "dimension", name, "--load", 20, "--blocking", 0.05, "--out", "before")
    cli(tmp_path, "run", "before/dimensioned.yaml", "--out", "after")
    cli(tmp_path, "report", "before", "after", draw=True)
    shown = {x["Setting"]: x["after"] for x in Page(tmp_path / "comparison.html").rows(None)}
    shown.pop("requests", None)
    design = rows(tmp_path / "before/fibers.csv")
    more = {f"fibers of {x['source']}–{x['destination']}": x["fibers"] for x in design}
    assert shown == {name: count for name, count in more.items() if count != "1"} != {}


def test_a_users_text_stays_text(tmp_path):
    (tmp_path / "net.csv").write_text(f"source,destination\n{SCRIPT},b\nb,c\nc,{SCRIPT}\n")
    page, _ = report(
        tmp_path,
        "run",
        description=f"</title>{SCRIPT} {{{{ 7 * 7 }}}}",
        topology={"file": str(tmp_path / "net.csv")},
        algorithms=[{"policy": "llr", "label": f'"><img src=x onerror=1>{SCRIPT}'}],
        traffic={"loads": [20], "classes": [{"name": SCRIPT}, {"name": "wide", "slots": 2}]},
        vary={"traffic.classes.1.name": [f"{SCRIPT}1", f"{SCRIPT}2"]},
    )
    assert "<script" not in page.source
    assert f"</title>{SCRIPT} {{{{ 7 * 7 }}}}" in page.text("h1")
    assert f"{SCRIPT}–b" in page.text("network")
    assert "file: net.csv" in page.text("scenario")
    for shown, row in beside(page, tmp_path, "classes.csv"):
        assert (shown["Class"], shown["Algorithm"]) == (row["class"], row["algorithm"])
        assert SCRIPT in shown["Case"]
        agrees(shown["Blocking"], row, "blocking", "ci")


def test_availability(tmp_path):
    waiting = {"failures": {"mttf": 200, "mttr": 2}, "outage": "wait", "requests": 100_000}
    page, _ = report(tmp_path, "run", traffic={"loads": [20]}, **waiting)
    for shown, row in beside(page, tmp_path, "results.csv", 1):
        agrees(shown["Unavailability"], row, "unavailability", "unavailability")
        agrees(shown["Minutes down a year"], row, "unavailability", "unavailability", 525_600)
    pairs = sorted(rows(tmp_path / "o/pairs.csv"), key=lambda x: -float(x["unavailability"]))
    for name in ("alternate sp", "llr sp"):
        worst = [row for row in pairs if row["algorithm"] == name][:10]
        table = [row for row in page.rows("pairs.csv") if row["Algorithm"] == name]
        for shown, row in zip(table, worst, strict=True):
            agrees(shown["Unavailability"], row, "unavailability", "unavailability")
        assert {(x["From"], x["To"]) for x in table} == {
            (x["source"], x["destination"]) for x in worst
        }


def test_a_long_table_is_cut_short_and_its_cautions_are_explained(tmp_path):
    loads = {"from": 1, "to": 70, "step": 1}
    page, _ = report(tmp_path, "run", traffic={"loads": loads}, algorithms=["llr"], requests=1000)
    shown, every = page.rows("results.csv"), rows(tmp_path / "o/results.csv")
    assert [int(row["Erlangs"]) for row in shown] == list(range(2, 71, 2))
    assert "35 of 70 rows: evenly spaced loads" in page.text("tables")
    by_load = {float(row["load"]): row for row in every}
    for each in shown:
        agrees(each["Blocking"], by_load[float(each["Erlangs"])], "blocking", "ci")
    assert shown[0]["Blocking"].startswith("< ")
    assert page.text("cautions").startswith("Cautions on some results. Too few requests")
    assert all(CAUTIONS[name][1] in page.text("tables") for name in ("few", "short"))


def test_a_grid_of_a_thousand_points_keeps_the_highest_load_of_the_first_curves():
    every = [
        {"case": {"fibers": fibers}, "algorithm": "llr", "load": str(load)}
        for fibers in range(100)
        for load in range(5, 15)
    ]
    shown, chosen = thinned(every)
    assert shown == every[9::10][:MOST_ROWS]
    assert chosen == f"the highest load of the first {MOST_ROWS} curves"


def test_loads_per_wavelength_and_named_cases(tmp_path):
    cases = [{"name": "narrow", "wavelengths": 2}, {"name": "wide", "wavelengths": 8}]
    stated = {"traffic": {"loads": [6], "per": "wavelength"}, "vary": {"cases": cases}}
    page, _ = report(tmp_path, "run", algorithms=["llr"], **stated)
    assert "at 6 Erlangs per wavelength" in page.text("question")
    assert page.text("answer").startswith("At 6 Erlangs per wavelength")
    shown = [
        (x["Case"], x["Erlangs"], x["Erlangs per wavelength"]) for x in page.rows("results.csv")
    ]
    assert shown == [("narrow", "12", "6"), ("wide", "48", "6")]


def test_every_caution_has_its_explanation():
    assert set(cautions._CAUTIONS) <= set(CAUTIONS)


def test_folders_side_by_side(tmp_path):
    name = write_scenario(tmp_path, **RING)
    for out, fibers in (("two", 2), ("three", 3)):
        cli(tmp_path, "run", name, "--set", f"fibers={fibers}", "--out", out)
    cli(tmp_path, "report", tmp_path / "two", "three", draw=True)
    is_self_contained(page := Page(tmp_path / "comparison.html"))
    assert str(tmp_path) not in page.source
    assert page.rows(None) == [{"Setting": "fibers", "two": "2", "three": "3"}]
    both = [(out, row) for out in ("two", "three") for row in rows(tmp_path / out / "results.csv")]
    for shown, (out, row) in zip(page.rows("results.csv"), both, strict=True):
        assert shown["Folder"] == out
        agrees(shown["Blocking"], row, "blocking", "ci")
    assert len(page.pictures) == 1


@pytest.mark.parametrize("sample", ["1/run", "2/run", "2/extended", "2/classes"])
def test_the_folder_of_an_earlier_release(tmp_path, sample):
    shutil.copytree(ROOT / "tests/formats" / sample, tmp_path / "o")
    before = set(tmp_path.rglob("*"))
    cli(tmp_path, "report", "o", draw=True)
    assert {x.name for x in set(tmp_path.rglob("*")) - before} == {
        "report.html",
        ".simpy-rwa-files",
    }
    is_self_contained(page := Page(tmp_path / "o/report.html"))
    assert page.pictures
    assert not page.text("warning")
    for shown, row in beside(page, tmp_path, "results.csv"):
        agrees(shown["Blocking"], row, "blocking", "ci")

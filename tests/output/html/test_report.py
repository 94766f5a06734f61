"""What the report of each command says, against the CSV files."""

import re
import shlex
import shutil

import pytest

from simpy_rwa.output.cautions import CAUTIONS
from tests.helpers import ROOT, Answer, cli, rows, write_scenario
from tests.output.html.pages import Page, is_self_contained
from tests.output.reading import agrees

RING = {"topology": "ring5", "engine": "compiled", "algorithms": ["alternate", "llr"]}
RING |= {"traffic": {"loads": [20, 30]}}
SCRIPT = "<script>alert(1)</script>"


def report(folder, command, *flags, **settings):
    """The page. Its first section has the terminal's results, and nothing on running the study."""
    name = write_scenario(folder, **RING | settings)
    done = cli(folder, command, name, *flags, "--out", "o", draw=True)
    assert "report.html" in done.stdout.splitlines()[-1], done.stderr
    is_self_contained(page := Page(folder / "o/report.html"))
    assert str(folder) not in page.source
    first, printed = page.text("answers"), " ".join(done.stdout.split())
    assert not re.search(r"simpy-rwa|--\w|`", first)
    for each in Answer(folder / "o").plain["statements"]:
        assert (each["text"] in first) == (each["kind"] != "advice" and not each["detail"])
        assert each["detail"] or each["text"] in printed
        assert each["remedy"].replace("`", "") in page.text("again")
        assert (each["command"] or "") in page.text("again")
    return page


def beside(page, code, path):
    return zip(page.rows(code), rows(path), strict=True)


def has(text, row, key="blocking", interval="ci"):
    agrees(text, row[key], row[f"{interval}_low"], row[f"{interval}_high"])


def has_the_results(page, path, place=0):
    grid = {row.pop("algorithm"): row for row in page.rows("requests", place)}
    for row in rows(path):
        own = grid[row["algorithm"]]
        has(own.get(f"{row['load']} Erlangs") or own[""], row)


def reproduces(page, folder, file):
    (command,) = (x for x in page.texts["again"].splitlines() if "simpy-rwa " in x and "--out" in x)
    cli(folder / "o", *shlex.split(command)[1:])
    assert rows(folder / "o/again" / file) == rows(folder / "o" / file)


def test_run(tmp_path):
    algorithms = ["llr", {"policy": "alternate", "routes_per_pair": 1}]
    page = report(tmp_path, "run", algorithms=algorithms, baseline="llr sp", requests=4000)
    has_the_results(page, tmp_path / "o/results.csv")
    for shown, row in beside(page, "runs", tmp_path / "o/results.csv"):
        agrees(shown["channels in use"], row["utilisation"])
    assert page.text("answer").startswith("“llr sp” blocks the fewest")  # it has a second route
    assert "--precision" in page.text("again")
    assert page.pictures[0] == (tmp_path / "o/blocking.svg").read_bytes()
    assert len(page.pictures) == len(list(tmp_path.glob("o/*.svg")))
    assert "a multiple of that of llr sp" in " ".join(
        re.findall(">([^<]+)</text", (tmp_path / "o/ratios.svg").read_text())
    )
    reproduces(page, tmp_path, "results.csv")

    (tmp_path / "shown.yaml").write_text(page.texts["pre"].partition("simpy-rwa")[0])
    cli(tmp_path, "run", "shown.yaml", "--out", "shown")
    assert rows(tmp_path / "shown/results.csv") == rows(tmp_path / "o/results.csv")

    (tmp_path / "o/report.html").unlink()
    cli(tmp_path, "report", "o")
    assert Page(tmp_path / "o/report.html").source == page.source


def test_capacity(tmp_path):
    page = report(tmp_path, "capacity", "--blocking", 0.05)
    for shown, row in beside(page, "capacity", tmp_path / "o/capacity.csv"):
        has(shown["Erlangs"], row, "load")
    assert "5% of the requests" in page.text("question")
    reproduces(page, tmp_path, "capacity.csv")


@pytest.mark.parametrize("flags", [(), pytest.param(("--survive",), marks=pytest.mark.long)])
def test_dimension(tmp_path, flags):
    twins = [{"policy": "llr", "label": name} for name in ("one", "other")]
    page = report(tmp_path, "dimension", "--load", 20, "--blocking", 0.05, *flags, algorithms=twins)
    for shown, row in beside(page, "designs", tmp_path / "o/dimension.csv"):
        has([*shown.values()][-1], row)
        assert f"{shown['fibers']} fibers, with “one” and “other”" in page.text("answer")
        assert shown["fibers"] == row["cost"]
    for shown, row in beside(page, "fibers", tmp_path / "o/fibers.csv"):
        assert shown == {"link": f"{row['source']}–{row['destination']}", "fibers": row["fibers"]}
    assert ("worst_cut" in Answer(tmp_path / "o")) == bool(flags)
    reproduces(page, tmp_path, "fibers.csv")


def test_risks(tmp_path):
    """Node d hangs on one link, so `sp` gives its pairs one route."""
    (tmp_path / "net.csv").write_text("source,destination\na,b\nb,c\nc,a\nc,d\n")
    spur = {"topology": {"file": "net.csv"}, "algorithms": ["llr"]}
    page = report(tmp_path, "risks", "--load", 20, "--nodes", **spur)
    *shown, intact = page.rows("worst")
    for each, row in zip(shown, rows(tmp_path / "o/risks.csv"), strict=True):
        name, blocked, hit, *_ = each.values()
        assert name.endswith(row["risk"])
        has(blocked, row)
        has(hit, row, "hit", "hit")
    has([*intact.values()][1], row, "intact", "intact")
    assert "routes=ksp" in page.text("details")
    assert "link c-d down, 50% of the traffic has no path" in page.text("warning")  # 6 of 12 pairs
    reproduces(page, tmp_path, "risks.csv")


def test_a_design_differs_from_its_scenario_only_in_its_fibers(tmp_path):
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
    assert shown == more


def test_a_users_text_stays_text(tmp_path):
    (tmp_path / "net.csv").write_text(f"source,destination\n{SCRIPT},b\nb,c\nc,{SCRIPT}\n")
    page = report(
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
    assert f"{SCRIPT}–b" in page.text("details")
    assert "file: net.csv" in page.text("scenario")
    for i, row in enumerate(rows(tmp_path / "o/classes.csv")):
        shown = page.rows("requests_by_class")[i // 2]
        assert shown["algorithm"] == row["algorithm"]
        has(shown[row["class"]], row)


def test_a_long_table_is_cut_short_and_its_cautions_are_explained(tmp_path):
    loads = {"from": 1, "to": 120, "step": 1}
    page = report(
        tmp_path, "run", traffic={"loads": loads}, algorithms=["llr"], requests=1000, warmup=1
    )
    ((_, first), *_, (_, last)) = shown = [*page.rows("requests")[0].items()][1:]
    assert len(shown) == 8
    for text, row in zip((first, last), rows(tmp_path / "o/results.csv")[::119], strict=True):
        has(text, row)
    assert "20 more rows not shown; results.csv has them all" in page.text("details")
    assert all(CAUTIONS[name].text[1:] in page.text("warning") for name in ("cold", "short"))
    assert CAUTIONS["few"].text in page.text("details")


def test_loads_per_wavelength_and_named_cases(tmp_path):
    cases = [{"name": "narrow", "wavelengths": 2}, {"name": "wide", "wavelengths": 8}]
    stated = {"traffic": {"loads": [6], "per": "wavelength"}, "vary": {"cases": cases}}
    page = report(tmp_path, "run", algorithms=["llr"], **stated)
    assert page.text("answer").startswith("At 6 Erlangs per wavelength")
    assert [x["Erlangs per wavelength"] for x in page.rows("requests")] == ["6", "6"]
    assert [(x["case"], x["Erlangs"]) for x in page.rows("runs")] == [
        ("narrow", "12"),
        ("wide", "48"),
    ]


def test_folders_side_by_side(tmp_path):
    name = write_scenario(tmp_path, **RING)
    for out, fibers in (("two", 2), ("three", 3)):
        cli(tmp_path, "run", name, "--set", f"fibers={fibers}", "--out", out)
    cli(tmp_path, "report", tmp_path / "two", "three", draw=True)
    is_self_contained(page := Page(tmp_path / "comparison.html"))
    assert str(tmp_path) not in page.source
    assert page.rows(None) == [{"Setting": "fibers", "two": "2", "three": "3"}]
    for place, out in enumerate(("two", "three")):
        has_the_results(page, tmp_path / out / "results.csv", place)
    assert len(page.pictures) == 1


@pytest.mark.parametrize(
    "sample", ["1/run", "2/run", "2/extended", "2/classes", "2/reported", "3/measured"]
)
def test_the_folder_of_an_earlier_release(tmp_path, sample):
    shutil.copytree(ROOT / "tests/formats" / sample, tmp_path / "o")
    before = set(tmp_path.rglob("*"))
    cli(tmp_path, "report", "o")
    assert {x.name for x in set(tmp_path.rglob("*")) - before} == {
        "report.html",
        ".simpy-rwa-files",
    }
    is_self_contained(page := Page(tmp_path / "o/report.html"))
    assert page.pictures
    assert "edited" not in page.text("warning")
    assert page.text("answer")
    for shown, row in beside(page, "runs", tmp_path / "o/results.csv"):
        assert (shown["algorithm"], shown["blocked"].replace(",", "")) == (
            row["algorithm"],
            row["blocked"],
        )
    # Only these kept what the run knew of its inputs.
    assert ("The inputs" in page.text("details")) == (sample in ("2/reported", "3/measured"))

import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from simpy_rwa import __version__
from tests.helpers import ROOT, cli, environment, program, rows, write_scenario


def test_a_run_leaves_a_table_and_its_files(tmp_path):
    algorithms = [{"policy": "fwl", "routes": "f2"}, "spread"]
    name = write_scenario(tmp_path, algorithms=algorithms, traffic={"loads": [90, 70]})
    done = program(tmp_path, "run", name, "--trace", draw=True)
    out = tmp_path / "results" / "s"
    results = rows(out / "results.csv")
    assert ",".join(results[0]).startswith(
        "algorithm,policy,routes,load,requests,blocked,blocking,ci_low,ci_high"
    )
    assert [(row["algorithm"], row["load"]) for row in results] == [
        ("fwl f2", "90"), ("fwl f2", "70"), ("spread linear", "90"), ("spread linear", "70"),
    ]  # fmt: skip
    pairs = rows(out / "pairs.csv")
    for i, row in enumerate(results):
        assert float(row["ci_low"]) <= int(row["blocked"]) / 10_000 < float(row["ci_high"])
        trace = map(json.loads, (out / "traces" / f"{i}.jsonl").read_text().splitlines())
        assert sum(r["counted"] and r["route"] is None for r in trace) == int(row["blocked"])
        assert sum(int(p["blocked"]) for p in pairs[182 * i : 182 * (i + 1)]) == int(row["blocked"])
    record = json.loads((out / "run.json").read_text())
    assert (record["format"], record["complete"], record["scenario"]["warmup"]) == (1, True, 10)
    plan = json.loads((out / "routes" / "f2.json").read_text())
    assert (plan["max_load"], plan["total_load"], plan["optimal"]) == (31 / 2, 1048 / 2, True)
    assert (out / "blocking.png").read_bytes().startswith(b"\x89PNG")
    assert "spread linear" in done.stdout
    assert "Simulating" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr

    (out / "blocking.svg").unlink()
    cli(tmp_path, "plot", out)
    assert "fwl f2" in (out / "blocking.svg").read_text()


@pytest.mark.long
def test_results_depend_on_neither_jobs_nor_engine(tmp_path):
    name = write_scenario(tmp_path, precision=0.2, requests=40_000)
    cli(tmp_path, "run", name, "--jobs", 1, "--out", "a")
    cli(tmp_path, "run", name, "--jobs", 3, "--out", "b", "--engine", "compiled")
    for file in ("results.csv", "pairs.csv"):
        assert rows(tmp_path / "a" / file) == rows(tmp_path / "b" / file)


def test_a_written_route_file_gives_the_same_results_as_its_method(tmp_path):
    name = write_scenario(tmp_path, fibers=1)
    report = cli(
        tmp_path, "routes", name, "--method", "f1", "--out", "r.json", "--plot", "r.svg"
    ).stdout
    assert "29 (-19.4%)" in report
    assert "1061 (+1.2%)" in report
    assert "Link load" in (tmp_path / "r.svg").read_text()
    algorithms = [{"policy": "mcr", "routes": routes} for routes in ("f1", {"file": "r.json"})]
    cli(tmp_path, "run", write_scenario(tmp_path, fibers=1, algorithms=algorithms), "--out", "o")
    results = rows(tmp_path / "o" / "results.csv", without=("algorithm", "routes", "seconds"))
    assert results[:2] == results[2:]


def test_users_text_stays_text(tmp_path):
    labels = ["[red]x[/blue]", "$x^$", "=A1", "_hidden", "\x1b[2J"]
    name = write_scenario(
        tmp_path,
        description="$\\frac$",
        topology={"links": [["=A1", "[red]"], ["[red]", "$x^$"]]},
        algorithms=[{"policy": "mcr", "label": label} for label in labels],
        requests=500,
    )
    done = cli(tmp_path, "run", name, "--out", "o", draw=True)
    assert all(label in done.stdout for label in labels[:4])
    assert "\x1b" not in done.stdout + done.stderr
    assert rows(tmp_path / "o" / "results.csv")[4]["algorithm"] == "'=A1"
    assert "'=A1" in {row["source"] for row in rows(tmp_path / "o" / "pairs.csv")}
    drawn = set(ElementTree.parse(tmp_path / "o" / "blocking.svg").getroot().itertext())
    assert {*labels[:4], "$\\frac$"} <= drawn
    cli(tmp_path, "routes", name, "--method", "sp", "--plot", "n.svg")
    assert "$x^$" in set(ElementTree.parse(tmp_path / "n.svg").getroot().itertext())


def test_new_check_list_and_version(tmp_path):
    cli(tmp_path, "new", "mine")
    summary = json.loads(cli(tmp_path, "check", "mine.yaml", "--json").stdout)
    assert (summary["nodes"], summary["links"], summary["pairs"]) == (14, 21, 182)
    assert "already exists" in cli(tmp_path, "new", "mine", status=2).stderr
    assert "8 fibers" in cli(tmp_path, "check", "mine", "--set", "fibers=8").stdout
    assert "nsfnet_w16_f4" in cli(tmp_path, "list").stdout
    assert __version__ in cli(tmp_path, "--version").stdout


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["run", "nsfnet_w16"], "Did you mean 'nsfnet_w16_f4'?"),
        (["run", "nsfnet_w16_f4", "--engine", "compile"], "Did you mean 'compiled'?"),
        (["run", "nsfnet_w16_f4", "--jobs", "0"], "--jobs"),
        (["routes", "nsfnet_w16_f4", "--method", "f3"], "unknown route set 'f3'"),
        (["routes", "nsfnet_w16_f4", "--method", "ksp-km", "--set", "topology=ring4"], "length"),
        (["run", "nsfnet_w16_f4", "--out", __file__], "Give --out a folder"),
        (["new", ""], "no name"),
        (["plot", "."], "holds no results.csv"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, args, words):
    assert words in cli(tmp_path, *args, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_the_paired_comparison_is_the_same_from_the_run_and_afterwards(tmp_path):
    algorithms = ["fwl", {"policy": "alternate", "routes_per_pair": 1}]
    name = write_scenario(tmp_path, algorithms=algorithms, baseline="fwl sp")
    said = cli(tmp_path, "run", name, "--out", "o").stdout
    comparison = re.search(r"Compared with.*\n.*", said)[0]
    assert comparison in cli(tmp_path, "compare", "o", "--out", "d.csv").stdout
    differences, results = rows(tmp_path / "d.csv"), rows(tmp_path / "o" / "results.csv")
    assert differences == rows(tmp_path / "o" / "differences.csv")
    assert [row["verdict"] for row in differences] == ["worse", "worse"]
    expected = float(results[2]["blocking"]) - float(results[0]["blocking"])
    assert float(differences[0]["difference"]) == pytest.approx(expected)
    assert "Did you mean" in cli(tmp_path, "compare", "o", "--baseline", "fwl", status=2).stderr


@pytest.mark.parametrize("slip", ["name=mine", "SCENARIO=mine", "W=32", "mine"])
def test_make_does_not_pass_over_what_it_is_given(slip):
    def make(*args):
        options = {"cwd": ROOT, "env": environment(MAKEFLAGS=None), "capture_output": True}
        return subprocess.run(["make", "-n", "scenario", *args], text=True, **options)

    refused = make(slip)
    assert refused.returncode
    assert "NAME=mine" in refused.stderr
    assert "simpy-rwa run" not in refused.stdout
    assert 'run "mine" --fresh' in make("NAME=mine", "ARGS=--fresh", "NO_COLOR=1").stdout


def test_figures_ignore_the_users_matplotlib_settings(tmp_path):
    shutil.copytree(ROOT / "tests/formats/1/run", tmp_path / "o")
    cli(tmp_path, "plot", "o")
    expected = (tmp_path / "o/blocking.svg").read_text()
    (tmp_path / "matplotlibrc").write_text(
        "text.usetex: True\naxes.formatter.use_mathtext: True\nsavefig.bbox: tight\n"
    )
    program(tmp_path, "plot", "o", env=environment(MPLBACKEND="nonesuch"))
    assert (tmp_path / "o/blocking.svg").read_text() == expected


def test_the_title_follows_the_network_and_limits_are_no_estimates(tmp_path):
    cli(tmp_path, "new", "mine")
    path = tmp_path / "mine.yaml"
    path.write_text(path.read_text().replace("wavelengths: 16", "wavelengths: 32"))
    small = ("--set", "requests=50", "--set", "algorithms=[fwl]", "--engine", "compiled")
    cli(tmp_path, "run", "mine", *small, "--set", "fibers=5", "--out", "o", draw=True)
    picture = ElementTree.parse(tmp_path / "o/blocking.svg").getroot()
    words = " ".join(picture.itertext())
    assert "5 fibers per link, 32 wavelengths" in " ".join(words.split())
    assert "but with fibers=5" in words
    assert re.findall(r"(\d+)\s+wavelengths", words) == ["32"]
    # Each of the four limits has one mark, of straight strokes.
    limits = [group for group in picture.iter() if group.get("id") == "upper-limit"]
    assert [len(group.findall(".//{*}use")) for group in limits] == [4, 0]
    assert all("C" not in outline.get("d") for outline in limits[0].findall(".//{*}defs/*"))


def test_huge_weights_are_shown_in_average_pairs_and_stored_as_they_are(tmp_path):
    (tmp_path / "sizes.csv").write_text("node,population\n1,2000000\n2,2000000\n3,2000000\n")
    traffic = {"gravity": "sizes.csv", "loads": [1]}
    name = write_scenario(tmp_path, topology="ring3", fibers=1, traffic=traffic)
    # Each of the 6 links has its own pair's first route, and two other pairs' second routes.
    said = cli(tmp_path, "routes", name, "--method", "sp", "--out", "r.json").stdout
    assert re.search(r"an average pair counts as 1.*\n.*\nsp +3 +18\n", said)
    assert json.loads((tmp_path / "r.json").read_text())["max_load"] == 3 * 2e6**2

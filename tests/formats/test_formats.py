"""Files that earlier releases wrote still open. The samples are never edited."""

import json
import shutil
from pathlib import Path

import pytest

from simpy_rwa.output.answer import Answer
from simpy_rwa.questions.folders import plot_folder
from simpy_rwa.results.comparison import changes, read_bins
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import read_document, resolve
from tests.helpers import cli, rows

SAMPLES = sorted(path.parent for path in Path(__file__).parent.glob("*/scenario.yaml"))
each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)


@each_sample
def test_a_stored_scenario_route_file_and_run_open_whole(tmp_path, sample):
    case = resolve(*read_document(sample / "scenario.yaml")).cases[0]
    stored = json.loads((sample / "routes.json").read_text())
    assert case.algorithms[1].routes.plan.total_load == pytest.approx(stored["total_load"])
    record = json.loads((sample / "run" / "run.json").read_text())
    again = resolve("again", Document(record["scenario"], sample), [])
    assert again.cases[0].algorithms == case.algorithms

    folder = shutil.copytree(sample / "run", tmp_path / "run")
    picture = plot_folder(folder, None, print)[1].read_text()
    assert all(algorithm.label in picture for algorithm in case.algorithms)
    found = [change.row() for change in changes(read_bins(folder), "first")]
    for column in ("difference", "ci_low", "ci_high"):
        expected = [float(row[column]) for row in rows(folder / "differences.csv")]
        assert [row[column] for row in found] == pytest.approx(expected)


@each_sample
def test_a_stored_scenario_and_its_folder_give_the_same_rows_again(tmp_path, sample):
    folder = shutil.copytree(sample / "run", tmp_path / "run")
    if not (folder / "routes").exists():  # the first sample keeps its route file beside the run
        assert "no copy of routes.json" in cli(tmp_path, "run", "run", status=2).stderr
        (folder / "routes").mkdir()
        shutil.copy(sample / "routes.json", folder / "routes/file1.json")
        cli(tmp_path, "routes", sample / "scenario.yaml", "--out", folder / "routes/f2.json")
    cli(tmp_path, "run", "run")
    cli(tmp_path, "run", sample / "scenario.yaml", "--out", "anew")
    for old in (sample / "run").glob("*.csv"):
        _has_the_same_rows(old, folder)
        _has_the_same_rows(old, tmp_path / "anew")
    # What was a default follows an override.
    changed = ("--set", "algorithms.2.policy=llr", "--set", "algorithms.2.routes=sp")
    assert "llr sp" in cli(tmp_path, "check", sample / "run", *changed, *_routes(sample)).stdout


def _routes(sample):
    return "--set", f"algorithms.1.routes.file={sample / 'routes.json'}"


def _numbers(row):
    return {
        k: float(x) if x[:1] in set("-0123456789") and "–" not in x else x for k, x in row.items()
    }


def test_a_stored_run_with_failures_a_replay_and_parameters_opens_whole(tmp_path):
    sample = Path(__file__).parent / "2" / "extended"
    folder = shutil.copytree(sample, tmp_path / "run")
    assert folder / "timeline.svg" in plot_folder(folder, None, print)
    _gives_the_same_rows_again(sample, folder)


def test_a_stored_run_with_classes_slots_reach_and_failures_opens_whole(tmp_path):
    sample = Path(__file__).parent / "2" / "classes"
    folder = shutil.copytree(sample, tmp_path / "run")
    drawn = {path.name: path for path in plot_folder(folder, None, print)}
    assert "class==wide" in drawn["classes.svg"].read_text()
    assert "Share of bandwidth blocked" in drawn["bandwidth.svg"].read_text()
    assert all(word in drawn["spectrum.svg"].read_text() for word in ("Slot", "a→c", "(down)"))
    _gives_the_same_rows_again(sample, folder)
    assert (folder / "spectrum.json").read_text() == (sample / "spectrum.json").read_text()


def _gives_the_same_rows_again(sample, folder):
    cli(folder.parent, "run", folder.name)
    for old in sample.glob("*.csv"):
        _has_the_same_rows(old, folder)


def _has_the_same_rows(old, folder):
    for was, now in zip(rows(old), rows(folder / old.name), strict=True):
        assert list(now)[: len(was)] == list(was)
        if old.name == "results.csv":  # it was what requests found, and is now the mean over time
            was.pop("utilisation", None)
        assert _numbers({key: now[key] for key in was}) == pytest.approx(_numbers(was))


def test_a_stored_answer_by_bandwidth_opens_whole(tmp_path):
    sample = Path(__file__).parent / "3" / "measured"
    folder = shutil.copytree(sample, tmp_path / "run")
    (stored,) = json.loads((sample / "answer.json").read_text("utf-8"))["answers"]
    assert Answer.read(stored).plain() | {"files": stored["files"]} == stored
    cli(tmp_path, "compare", "run", "--out", "d.csv")
    assert rows(tmp_path / "d.csv") == rows(sample / "differences.csv")
    _gives_the_same_rows_again(sample, folder)

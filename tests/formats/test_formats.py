"""Files that earlier releases wrote still open. The samples are never edited."""

import json
import shutil
from pathlib import Path

import pytest

from simpy_rwa.results.comparison import Binned
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.ui.figures.blocking import plot_results
from tests.helpers import rows

SAMPLES = sorted(path.parent for path in Path(__file__).parent.glob("*/scenario.yaml"))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_stored_scenario_route_file_and_run_open_whole(tmp_path, sample):
    scenario = resolve(*read_document(sample / "scenario.yaml")).cases[0]
    stored = json.loads((sample / "routes.json").read_text())
    assert scenario.algorithms[1].routes.plan.total_load == pytest.approx(stored["total_load"])
    record = json.loads((sample / "run" / "run.json").read_text())
    assert (
        resolve("again", Document(record["scenario"], sample), []).cases[0].algorithms
        == scenario.algorithms
    )

    folder = shutil.copytree(sample / "run", tmp_path / "run")
    picture = plot_results(folder)[1].read_text()
    assert all(algorithm.label in picture for algorithm in scenario.algorithms)
    expected = [float(row["difference"]) for row in rows(folder / "differences.csv")]
    assert [row["difference"] for row in Binned.read(folder).against("first")] == pytest.approx(
        expected
    )

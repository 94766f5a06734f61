"""When a report is written, and what it may replace."""

from unittest.mock import patch

import pytest

import simpy_rwa
from simpy_rwa.questions.run.question import SweepQuestion
from tests.helpers import cli, rows, write_scenario
from tests.output.html.pages import Page

SMALL = {"topology": "ring4", "engine": "compiled", "algorithms": ["llr"]}
SMALL |= {"traffic": {"loads": [20, 30]}}
RUN = ("run", "s.yaml", "--out", "o")


@pytest.fixture
def home(tmp_path):
    """Figures take seconds, and do not matter here."""
    write_scenario(tmp_path, **SMALL)
    with patch("simpy_rwa.ui.views.sweep.SweepView.draw", return_value=[]):
        yield tmp_path


@pytest.mark.parametrize("edited", [False, True])
def test_a_users_own_report_is_never_overwritten(home, edited):
    cli(home, *RUN, draw=edited)
    with (path := home / "o/report.html").open("a") as file:
        file.write("<p>My notes</p>")
    mine = path.read_bytes()
    for command in (RUN, ("report", "o"), ("report", "o", "--out", path)):
        assert "would be overwritten" in cli(home, *command, draw=True, status=2).stderr
    assert "left as it is" in cli(home, "plot", "o").stderr
    simpy_rwa.run(simpy_rwa.load_scenario(home / "s.yaml", {"seed": 2}), out=home / "o", jobs=1)
    assert path.read_bytes() == mine


def test_a_report_never_outlives_its_results(home):
    cli(home, *RUN, draw=True)
    assert (home / "o/report.html").exists()
    simpy_rwa.run(simpy_rwa.load_scenario(home / "s.yaml", {"seed": 2}), out=home / "o", jobs=1)
    assert not (home / "o/report.html").exists()
    cli(home, "report", "o", draw=True)
    assert "seed: 2" in Page(home / "o/report.html").text("scenario")


@pytest.mark.parametrize("broken", ["plotting.page", "report.notes.sentences"])
def test_a_failure_of_the_report_loses_no_result(home, broken):
    with patch(f"simpy_rwa.ui.{broken}", side_effect=KeyError("oh")):
        done = cli(home, *RUN, draw=True)
    assert "no result is lost. The reason: KeyError('oh')" in done.stderr
    assert len(rows(home / "o/results.csv")) == 2
    assert ("report.html" in done.stdout) == (home / "o/report.html").exists()


def test_the_report_of_a_stopped_run_says_that_it_is_partial(home):
    compute = SweepQuestion.compute

    def stopped(question, runner):
        compute(question, runner)
        question.progress.finished.answers.popitem()
        raise KeyboardInterrupt

    with patch.object(SweepQuestion, "compute", stopped):
        cli(home, *RUN, draw=True, status=130)
    page = Page(home / "o/report.html")
    assert "did not finish" in page.text("warning")
    assert "not drawn yet" in page.text("figures")
    assert len(page.rows("results.csv")) == 1
    cli(home, *RUN, draw=True)
    assert not Page(home / "o/report.html").text("warning")


def test_bad_input_gets_one_message(home):
    cli(home, *RUN)

    def error(*words):
        return cli(home, "report", *words, draw=True, status=2).stderr

    assert "missing: holds no results" in error("missing")
    assert "named twice" in error("o", "./o")
    assert "End it in .html" in error("o", "--out", "o/results.csv")
    table = home / "o/results.csv"
    table.write_text(table.read_text().replace("ci_high", "top").replace("load", "lode"))
    assert "results.csv" in error("o")
    assert not (home / "missing").exists()


def test_an_edited_table_is_pointed_out(home):
    cli(home, *RUN)
    table = home / "o/results.csv"
    table.write_text(table.read_text().replace("llr sp", "best"))
    cli(home, "report", "o", draw=True)
    assert "results.csv has changed" in Page(home / "o/report.html").text("warning")

"""When a report is written, and what it may replace."""

import re
from unittest.mock import patch

import pytest

import simpy_rwa
from simpy_rwa.questions import runner
from simpy_rwa.questions.run.question import RunQuestion
from simpy_rwa.questions.runner import only_a_notice
from simpy_rwa.results.folder import LIST
from tests.helpers import cli, rows, write_scenario
from tests.output.html.pages import Page
from tests.undrawn import drawing

SMALL = {"topology": "ring4", "engine": "compiled", "algorithms": ["llr"]}
SMALL |= {"traffic": {"loads": [20, 30]}}
RUN = ("run", "s.yaml", "--out", "o")


@pytest.fixture
def home(tmp_path):
    """Figures take seconds, and do not matter here. Notices in place of faults do."""
    write_scenario(tmp_path, **SMALL)
    with (
        patch.object(RunQuestion, "draw", return_value=[]),
        patch.object(runner, "only_a_notice", only_a_notice),
    ):
        yield tmp_path


def from_python(home, **overrides):
    with drawing():
        return simpy_rwa.run(
            simpy_rwa.load_scenario(home / "s.yaml", overrides), out=home / "o", jobs=1
        )


@pytest.mark.parametrize("edited", [False, True])
def test_a_users_own_report_is_never_overwritten(home, edited):
    cli(home, *RUN, draw=edited)
    with (path := home / "o/report.html").open("a") as file:
        file.write("<p>My notes</p>")
    mine = path.read_bytes()
    for command in (RUN, ("report", "o"), ("report", "o", "--out", path)):
        assert "would be overwritten" in cli(home, *command, draw=True, status=2).stderr
    assert "left as it is" in cli(home, "plot", "o").stderr
    assert path.read_bytes() == mine


@pytest.mark.parametrize("name", ["report.html", "answer.json", "blocking.png"])
def test_python_leaves_a_users_file_and_still_answers(home, caplog, name):
    (home / "o").mkdir()
    (home / "o" / name).write_text("mine")
    assert from_python(home).answer["statements"]
    assert (home / "o" / name).read_text() == "mine"
    assert (name in caplog.text) == (name != "blocking.png")
    assert name == "report.html" or Page(home / "o/report.html").rows("runs")


def test_python_writes_the_commands_report_and_none_outlives_its_results(home):
    cli(home, *RUN, draw=True)
    first = Page(home / "o/report.html").source
    from_python(home, seed=2)
    assert "seed: 2" in Page(home / "o/report.html").text("scenario")
    from_python(home)
    assert Page(home / "o/report.html").source == first


@pytest.mark.parametrize("broken", ["folders.page", "run.question.remarks"])
def test_a_failure_of_the_report_loses_no_result(home, broken):
    with patch(f"simpy_rwa.questions.{broken}", side_effect=KeyError("oh")):
        done = cli(home, *RUN, draw=True)
    assert "no result is lost. The reason: KeyError('oh')" in done.stderr
    assert len(rows(home / "o/results.csv")) == 2
    assert ("report.html" in done.stdout) == (home / "o/report.html").exists()


def test_the_report_of_a_stopped_run_says_that_it_is_partial(home):
    compute = RunQuestion.compute

    def stopped(question, runner):
        compute(question, runner)
        question.progress.finished.answers.popitem()
        raise KeyboardInterrupt

    with patch.object(RunQuestion, "compute", stopped):
        cli(home, *RUN, draw=True, status=130)
    page = Page(home / "o/report.html")
    assert "did not finish" in page.text("warning")
    assert "not drawn yet" in page.text("details")
    assert len(page.rows("runs")) == 1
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
    assert "results.csv was edited" in (page := Page(home / "o/report.html")).text("warning")
    assert page.rows("runs")[0]["algorithm"] == "best"


def test_each_answer_in_a_folder_keeps_its_own_network(home):
    cli(home, *RUN)
    cli(home, "risks", *RUN[1:], "--set", "fibers=3", "--load", 30, draw=True)
    networks = re.findall(r"(\d) fibers per link", Page(home / "o/report.html").text("answers"))
    assert networks == ["2", "3"]


def test_a_copy_of_the_folder_without_its_list_is_still_ours(home):
    cli(home, *RUN, draw=True)
    (home / "o" / LIST).unlink()
    assert "could not be made" not in cli(home, *RUN, "--set", "seed=2", draw=True).stderr

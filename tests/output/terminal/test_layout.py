"""What stays on the screen after a run."""

import re

import pytest
from rich.cells import cell_len

from simpy_rwa.output.answer import Column, Table
from simpy_rwa.output.terminal.layout import table_lines, wrapped
from simpy_rwa.statistics.intervals import Estimate
from tests.helpers import Answer, advised, cli, rows
from tests.output.reading import agrees
from tests.output.terminal.screen import Terminal

MAIN = "run", "nsfnet_w16_f4", "--engine", "compiled", "--out", "o"


def test_the_main_scenarios_answer_fits_80_by_24(tmp_path):
    with Terminal(tmp_path, *MAIN) as terminal:
        status, screen = terminal.finish()
    assert status == 0
    assert screen.count("NSFNET: 14 nodes") == 1  # its first line, with a row left for the prompt
    assert "--precision" in advised(screen)
    table = rows(tmp_path / "o/results.csv")
    for start in range(0, len(table), 4):
        line = re.search(rf"\n{table[start]['algorithm']}  +(.*\S)", screen)[1]
        for text, row in zip(re.split("  +", line), table[start : start + 4], strict=True):
            agrees(text, row["blocking"], row["ci_low"], row["ci_high"])


@pytest.mark.long
def test_the_command_that_it_offers_tells_planned_routes_from_shortest_ones(tmp_path):
    cli(tmp_path, *advised(cli(tmp_path, *MAIN).stdout))
    answer = Answer(tmp_path / "o")
    assert dict(answer.table("comparison"))["fwl f2"]["high"] < 1
    assert "precision" not in answer


@pytest.mark.parametrize(("count", "loads"), [(1, 1), (7, 5), (30, 40)])
def test_a_table_that_is_too_wide_is_split_and_loses_no_figure(count, loads):
    columns = [Column("algorithm"), *(Column(f"{i} Erlangs", "share") for i in range(loads))]
    figures = [Estimate(0.1, 0.09, 0.11, False, False)] * loads
    table = Table("", "title", columns, [[f"{i}号" * (i + 1), *figures] for i in range(count)])
    lines = [line.plain.rstrip() for line in table_lines(table, 80)]
    assert max(map(cell_len, lines)) <= 80
    assert "".join(lines).count("10.0% ±1.0") == count * loads


def test_a_sentence_breaks_between_words_and_a_path_is_left_whole():
    path = "results/my-own-network/report.html"
    assert [x.plain for x in wrapped(f"It is all in {path}", 9)] == ["It is all", "in", path]

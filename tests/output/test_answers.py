"""The dashboard and the closing lines say which algorithm is better."""

import re
from dataclasses import replace

import numpy as np
import pytest
from simpy_rwa.ui.dashboard.changes import change_cell
from simpy_rwa.ui.dashboard.closing import closing_lines

import simpy_rwa
from simpy_rwa.output.terminal.dashboard import frame
from simpy_rwa.output.text import wrapped
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.questions.risks import effort
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.intervals import Bins
from simpy_rwa.statistics.paired import difference
from tests.helpers import cli, write_scenario


def swept(overrides):
    scenario = simpy_rwa.load_scenario("nsfnet_w16_f4", {"engine": "compiled"} | overrides)
    (case,), sets = scenario.cases, {x.key: x for x in scenario.route_sets()}
    plans = {key: plan_routes(x.network, x.method, x.count) for key, x in sets.items()}
    cells = tuple(
        Cell(case, x, load) for x in case.algorithms for load in case.settings.traffic.loads
    )
    outcomes = {x: simulate(case.point(x.algorithm, plans, x.load)) for x in cells}
    return Sweep(scenario, plans, cells, outcomes)


def test_the_main_scenario_answers_on_a_small_screen():
    sweep = swept({})
    assert np.median([outcome.estimate.precision for _, outcome in sweep]) <= 0.11
    lines = [row.plain for line in closing_lines(sweep, 80) for row in wrapped(line, 80)]
    assert len(lines) <= 22  # with the last line, and the prompt
    assert max(map(len, lines)) <= 80
    assert re.search(r"first: spread linear.*a tie.*then llr sp\.", " ".join(lines))

    status = Status(sweep.scenario)
    status.phase = "simulating"
    status.progress = SweepProgress(
        replace(sweep, answers={x: y for x, y in sweep if x.load < 880})
    )
    screen = frame(status, 80, 24).plain
    assert "As a multiple of C" in screen
    assert re.search(r"E( +\+\d+( ±[\d.]+)?%\*){3}", screen)


def test_the_advice_is_enough():
    few = {"algorithms": ["fwl"], "baseline": None, "traffic.loads": [765]}
    needed = effort(swept(few), 1)
    followed = swept(few | {"precision": needed.precision, "requests": needed.requests})
    assert effort(followed, 1) is None


@pytest.mark.parametrize(("every", "text"), [(170, "unclear"), (1, "worse*")])
def test_no_share_of_next_to_nothing_is_printed(every, text):
    one, baseline = (
        Bins(99, 99 * 512, tuple(9 * (i % n == 0) for i in range(512))) for n in (every, 512)
    )
    assert change_cell(difference(one, baseline, 10), 15)[0].strip() == text


def test_the_ratios_are_drawn_beside_the_blocking(tmp_path):
    name = write_scenario(tmp_path, baseline="fwl sp", engine="compiled")
    cli(tmp_path, "run", name, "--out", "o", draw=True)
    assert "a multiple of that of fwl sp" in (tmp_path / "o/ratios.svg").read_text()
    assert "Utilisation" in (tmp_path / "o/utilisation.svg").read_text()
    assert "Fewest hops" in (tmp_path / "o/hops.svg").read_text()

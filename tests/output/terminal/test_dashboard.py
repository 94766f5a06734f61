import json
import re
from dataclasses import replace

import pytest
from rich.cells import cell_len
from simpy_rwa.ui.dashboard.blocking import BlockingTable
from simpy_rwa.ui.dashboard.closing import closing_lines

import simpy_rwa
from simpy_rwa.output.terminal.dashboard import frame
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.point import Progress
from simpy_rwa.simulation.run import simulate
from tests.helpers import SMALL, alive, point, rows, scenario, wait_for, write_scenario
from tests.output.terminal.screen import ENTER_SCREEN, LEAVE_SCREEN, Terminal

# The first load is quickly precise enough; the second would take many minutes.
ENDLESS = {"traffic": {"loads": [150, 2e6]}, "requests": 2e9, "precision": 0.2, "warmup": 400}
SLOW = {"traffic": {"loads": [70, 80, 90]}, "requests": 2e9}


def stopped_cleanly(terminal):
    children = terminal.children()
    assert children
    terminal.interrupt()
    status, screen = terminal.finish()
    assert status == 130
    assert not any(map(alive, children))
    assert terminal.output.count(ENTER_SCREEN) == terminal.output.count(LEAVE_SCREEN) == 1
    assert not terminal.screen.cursor.hidden
    assert b"Traceback" not in terminal.output
    return screen


@pytest.mark.parametrize(("size", "engine"), [((80, 24), "simpy"), ((160, 48), "compiled")])
@pytest.mark.long
def test_a_running_sweep_shows_everything_without_colour(tmp_path, size, engine):
    name = write_scenario(tmp_path, engine=engine, **SLOW)
    with Terminal(tmp_path, "run", name, "--jobs", 2, size=size, NO_COLOR="1") as terminal:
        screen = terminal.wait_to_show(
            "req/s", " left", "fullest links", "most blocked", "┤", "±" if size[0] == 80 else "["
        )
        assert screen.startswith("s  14 nodes, 21 links, W=4, F=2")
        wait_for(lambda: re.search(r"A fwl sp +~\d\.\d\de-\d", terminal.read()))
        assert re.search(r"\d+→\d+ +■", screen)
        if engine == "simpy":
            terminal.wait_to_show("--engine compiled")
        # Frames overwrite each other; clearing the screen between them would flicker.
        assert b"\x1b[2J" not in terminal.output
        assert not re.search(rb"\x1b\[[\d;]*3\dm", terminal.output)
        assert "interrupted" in stopped_cleanly(terminal)


@pytest.mark.long
def test_ctrl_c_keeps_finished_points(tmp_path):
    name = write_scenario(tmp_path, **ENDLESS)
    with Terminal(tmp_path, "run", name, "--out", "o") as terminal:
        terminal.wait_to_show("2/4 points")
        screen = stopped_cleanly(terminal)
    assert re.search(r"B spread linear +\d\.\d\de-1", screen)
    assert [row["load"] for row in rows(tmp_path / "o" / "results.csv")] == ["150", "150"]
    assert json.loads((tmp_path / "o" / "run.json").read_text())["complete"] is False


def test_ctrl_c_while_compiling(tmp_path):
    name = write_scenario(tmp_path)
    with Terminal(tmp_path, "run", name, SIMPY_RWA_CACHE=str(tmp_path / "cache")) as terminal:
        terminal.wait_to_show("Compiling the policies")
        stopped_cleanly(terminal)


def test_ctrl_c_while_planning(tmp_path):
    name = write_scenario(
        tmp_path, topology="torus9x11", fibers=1, link_fibers=[{"between": [1, 2], "fibers": 3}]
    )
    with Terminal(tmp_path, "routes", name, "--method", "f1", "--fresh") as terminal:
        terminal.wait_to_show("planning", "maximum load", "bound", "gap")
        stopped_cleanly(terminal)


def test_the_final_table_stays_on_the_screen(tmp_path):
    with Terminal(tmp_path, "run", write_scenario(tmp_path), "--out", "o") as terminal:
        status, screen = terminal.finish()
    assert status == 0
    for row in rows(tmp_path / "o" / "results.csv"):
        (line,) = [line for line in screen.splitlines() if line[2:].startswith(row["algorithm"])]
        assert f"{float(row['blocking']):.2e}".replace("e-0", "e-") in line


def test_in_ci_a_terminal_gets_plain_lines(tmp_path):
    name = write_scenario(tmp_path, requests=100)
    with Terminal(tmp_path, "run", name, "--jobs", 1, CI="true") as terminal:
        assert terminal.finish()[0] == 0
    assert ENTER_SCREEN not in terminal.output
    assert b"simulating\r\n" in terminal.output


@pytest.mark.parametrize("size", [(80, 24), (160, 48), (40, 10), (20, 4), (300, 90)])
@pytest.mark.parametrize(("algorithms", "loads"), [(1, 1), (7, 5), (30, 40)])
def test_any_sweep_fits_any_screen(size, algorithms, loads):
    made = scenario(
        algorithms=[{"policy": "mcr", "label": f"{i}号" * (i + 1)} for i in range(algorithms)],
        traffic={"loads": list(range(100, 100 + loads))},
    )
    outcome = simulate(point())
    loads_ = made.settings.traffic.loads
    cells = tuple(Cell(made.case, a, load) for a in made.algorithms for load in loads_)
    sweep = Sweep(made.whole, {}, cells, dict.fromkeys(cells, outcome))
    final = "\n".join(line.plain for line in BlockingTable(sweep, {}, 80).final())
    assert len(re.findall(r"e-\d( ±| \[)", final)) == algorithms * loads
    assert max(map(cell_len, final.splitlines())) <= 80

    status = Status(made.whole)
    status.phase, status.progress = (
        "simulating",
        SweepProgress(replace(sweep, answers=dict.fromkeys(cells[:-1], outcome))),
    )
    status.progress.running[cells[-1]] = Progress(
        100, 5, 10, outcome.estimate, [(0, 0.5)], [(0, 0.1)]
    )
    lines = frame(status, *size).plain.split("\n")
    assert len(lines) == size[1]
    assert max(map(cell_len, lines)) <= size[0]
    assert size[1] < 10 or any("~" in line for line in lines[:-1])


def test_a_grid_of_a_thousand_points_stays_readable():
    vary = {"wavelengths": range(1, 26), "fibers": range(1, 6), "conversion": ["none", "full"]}
    made = simpy_rwa.build_scenario(**SMALL | {"algorithms": ["fwl", "llr"], "vary": vary})
    cells = tuple(Cell(x, a, load) for x in made.cases for a in x.algorithms for load in (70, 90))
    outcome, status = simulate(point()), Status(made)
    status.phase, status.progress = (
        "simulating",
        SweepProgress(Sweep(made, {}, cells, dict.fromkeys(cells[:500], outcome))),
    )
    status.progress.running[cells[500]] = Progress(
        70, 5, 10, outcome.estimate, [(0, 0.5)], [(0, 0.1)]
    )
    screen = frame(status, 80, 24).plain
    assert "500/1000 points" in screen
    assert re.search(r"\nW +F +conversion +Erlangs +70 +90", screen)
    assert re.search(r"\n13 +3 +full +A fwl sp +~\d", screen)
    assert len(list(closing_lines(status.progress.finished, 80))) < 12

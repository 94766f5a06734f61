"""The dashboard: its frames, and a real terminal that shows them."""

import json
import re
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest
from rich.cells import cell_len

import simpy_rwa
from simpy_rwa.output.terminal.dashboard import frame
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.run import Run
from tests.helpers import SMALL, alive, point, rows, scenario, wait_for, write_scenario
from tests.output.reading import agrees
from tests.output.terminal.screen import ENTER_SCREEN, LEAVE_SCREEN, Terminal

# The first load is quickly precise enough; the second would take many minutes.
ENDLESS = {"traffic": {"loads": [150, 2e6]}, "requests": 2e9, "precision": 0.2, "warmup": 400}
SLOW = {"traffic": {"loads": [70, 80, 90]}, "requests": 2e9}
SIZES = [(80, 24), (160, 48), (40, 10), (20, 4), (300, 90)]
BRAILLE = "[\u2801-\u28ff]"


def cells_of(made):
    loads = made.cases[0].settings.traffic.loads
    return tuple(
        Cell(case, x, load) for case in made.cases for x in case.algorithms for load in loads
    )


def simulated(traffic=None, **settings):
    run = Run(point(load=70, traffic=traffic, **settings))
    run.finish()
    return run.measurement


def screen_of(made, measurement, size, done=1):
    """With so many points done, and the next one running. It must fit."""
    cells, status = cells_of(made), Status(made)
    answers = dict.fromkeys(cells[:done], measurement.outcome())
    status.progress = SweepProgress(Sweep(made, {}, cells, answers))
    status.progress.advance(cells[done], measurement.progress())
    status.enter(status.progress.phase)
    lines = frame(status.live(), *size, "Ctrl-C").plain.split("\n")
    assert (len(lines), lines[-1]) == (size[1], "Ctrl-C")
    assert max(map(cell_len, lines)) <= size[0]
    return "\n".join(lines)


def shown(size, traffic=None, **settings):
    made = scenario(traffic={"loads": [70, 80], **(traffic or {})}, **settings).whole
    measurement = simulated(traffic, **settings)
    return screen_of(made, measurement, size), measurement


def figures_under(title, screen):
    """The first cell of the table with that title."""
    return re.search(rf"{title}.*\n.*\nfwl sp +(\S+(?: \S+)*)", screen)[1]


@pytest.mark.parametrize("size", SIZES[:2])
def test_it_shows_blocking_each_links_spectrum_and_with_room_a_map(size):
    screen, measurement = shown(size)
    found, network = measurement.outcome(), scenario().network
    figure = found.estimate
    agrees(figures_under("Requests blocked", screen), figure.value, figure.low, figure.high)
    links = {name: rest for name, *rest in re.findall(r"(\d+→\d+) +([·▁-█]{4}) +(\d+)%", screen)}
    assert len(links) == 42
    use, busy = found.links.unpack()[0], measurement.progress().spectrum.unpack()
    for link in range(42):
        marks, percent = links[network.link_label(link)]
        assert int(percent) == round(100 * use[link])
        assert marks == "".join({0: "·", 128: "▄", 255: "█"}[x] for x in busy[link])
    assert bool(re.search(BRAILLE, screen)) == (size[0] > 80)


def test_on_slots_it_shows_bandwidth_blocking_too():
    classes = {"classes": [{"name": "thin"}, {"name": "wide", "slots": 30}]}
    screen, measurement = shown((80, 24), classes, wavelengths=100)
    figure = measurement.outcome().by_class.bandwidth
    agrees(figures_under("Bandwidth blocked", screen), figure.value, figure.low, figure.high)
    assert re.search(r"about \d slots", screen)
    assert "Bandwidth" not in shown((80, 24))[0]


@pytest.mark.parametrize("size", SIZES[:3])
@pytest.mark.parametrize(("outage", "title"), [("drop", "lost to failures"), ("wait", "Minutes")])
def test_it_shows_a_cut_link_and_what_that_does(size, outage, title):
    screen, _ = shown(size, failures=[{"between": [8, 9], "at": 20}], outage=outage)
    if size[1] >= 24:
        assert set(re.findall(r"(\d+→\d+) +cut", screen)) == {"8→9", "9→8"}
        assert title in screen
        assert "±" not in screen  # there is no steady state


@pytest.mark.parametrize("size", SIZES)
def test_names_of_nodes_stay_text(size):
    names = ["[red]", "\x1b[2J", "東京都千代田区", "Kaiserslautern " * 9, "a\tb", "[red]"]
    screen, _ = shown(size, topology={"links": [list(x) for x in pairwise(names)]})
    assert not re.search("[\x1b\t]", screen)
    assert size[0] < 80 or "[red]→" in screen


def test_links_with_long_names_can_be_told_apart():
    towns = ["Duesseldorf", "Frankfurt", "Hamburg", "Hannover", "Kaiserslautern"]
    screen, _ = shown((80, 24), topology={"links": [[towns[0], x] for x in towns[1:]]})
    assert len(set(re.findall(r"(\S+) +[·▁-█]{4} ", screen))) == 8


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize(("algorithms", "loads"), [(1, 1), (7, 5), (30, 40)])
def test_any_run_fits_any_screen_with_its_running_point_in_view(size, algorithms, loads):
    made = scenario(
        algorithms=[{"policy": "mcr", "label": f"{i}号" * (i + 1)} for i in range(algorithms)],
        traffic={"loads": list(range(100, 100 + loads))},
    )
    screen = screen_of(made.whole, simulated(requests=500), size, algorithms * loads - 1)
    if size[1] >= 24:
        assert f"{99 + loads} Erlangs" in screen
        assert f"\n{algorithms - 1}号" in screen


def test_a_grid_of_a_thousand_points_stays_readable():
    vary = {"wavelengths": range(1, 26), "fibers": range(1, 6), "conversion": ["none", "full"]}
    made = simpy_rwa.build_scenario(**SMALL | {"algorithms": ["fwl", "llr"], "vary": vary})
    screen = screen_of(made, simulated(), (80, 24), 500)
    assert "500 of 1000" in screen
    assert re.search(r"\nwavelengths +fibers +conversion +algorithm +70 Erlangs", screen)
    assert re.search(r"\n13 +3 +full +fwl sp +\d", screen)


def test_the_time_left_comes_early_and_is_right_once_each_algorithm_has_run(monkeypatch):
    """The second algorithm is 20 times as slow."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    for module in ("status", "run.progress"):
        monkeypatch.setattr(f"simpy_rwa.questions.{module}.time", clock)
    made, measurement = scenario().whole, simulated()
    status, cells, latest, left = Status(made), cells_of(made), measurement.progress(), []
    status.progress = progress = SweepProgress(Sweep(made, {}, cells))
    progress.expected = dict.fromkeys(cells, 10_000)
    status.enter(progress.phase)
    for cell in sorted(cells, key=lambda cell: cell.load):
        seconds = 5 if cell.algorithm.label == "fwl sp" else 100
        for second in range(1, seconds + 1):
            clock.now += 1
            served = 10_000 * second // seconds
            progress.advance(cell, replace(latest, served=served, expected=10_000))
            left.append(status.live().seconds_left)
        progress.finish(cell, replace(measurement.outcome(), seconds=seconds), 10_000)
    assert all(left[1:-1])
    assert left[6:-1] == pytest.approx(range(203, 0, -1), rel=0.1, abs=1)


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
def test_a_terminal_shows_everything_without_colour(tmp_path, size, engine):
    name = write_scenario(tmp_path, engine=engine, **SLOW)
    with Terminal(tmp_path, "run", name, "--jobs", 2, size=size, NO_COLOR="1") as terminal:
        screen = terminal.wait_to_show(" left", "±", "9→8")
        assert screen.startswith("NSFNET: 14 nodes")
        assert bool(re.search(BRAILLE, screen)) == (size[0] > 80)
        if engine == "simpy":
            terminal.wait_to_show("engine: compiled")
        # Frames overwrite each other; clearing the screen between them would flicker.
        assert b"\x1b[2J" not in terminal.output
        assert not re.search(rb"\x1b\[[\d;]*3\dm", terminal.output)
        assert "interrupted" in stopped_cleanly(terminal)


@pytest.mark.long
def test_ctrl_c_keeps_finished_points(tmp_path):
    name = write_scenario(tmp_path, **ENDLESS)
    with Terminal(tmp_path, "run", name, "--out", "o") as terminal:
        terminal.wait_to_show("2 of 4")
        screen = stopped_cleanly(terminal)
    assert re.search(r"spread linear +[\d.]+%", screen)
    assert [row["load"] for row in rows(tmp_path / "o" / "results.csv")] == ["150", "150"]
    assert json.loads((tmp_path / "o" / "run.json").read_text())["complete"] is False


def test_ctrl_c_while_compiling(tmp_path):
    name = write_scenario(tmp_path)
    with Terminal(tmp_path, "run", name, SIMPY_RWA_CACHE=str(tmp_path / "cache")) as terminal:
        terminal.wait_to_show("Compiling")
        wait_for(terminal.children)
        stopped_cleanly(terminal)


@pytest.mark.parametrize(
    ("method", "progress"), [("f1", r"within [\d.]+% of the best"), ("ksp", r" [1-9]\d?% done")]
)
def test_planning_shows_its_progress_and_stops_at_ctrl_c(tmp_path, method, progress):
    settings = {"fibers": 1, "link_fibers": [{"between": [1, 2], "fibers": 3}]}
    more = {"routes_per_pair": 16} if method == "ksp" else {}
    name = write_scenario(tmp_path, topology="torus9x11", **settings, **more)
    with Terminal(tmp_path, "routes", name, "--method", method, "--fresh") as terminal:
        wait_for(lambda: re.search(progress, terminal.read()))
        stopped_cleanly(terminal)


def test_in_ci_a_terminal_gets_plain_lines(tmp_path):
    name = write_scenario(tmp_path, requests=100)
    with Terminal(tmp_path, "run", name, "--jobs", 1, CI="true") as terminal:
        assert terminal.finish()[0] == 0
    assert ENTER_SCREEN not in terminal.output
    assert b"Simulating\r\n" in terminal.output

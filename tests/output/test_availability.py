"""The dashboard of a run whose lightpaths wait, and which pair it calls the worst."""

import re

import numpy as np
import pytest
from rich.cells import cell_len

from simpy_rwa.output.terminal.dashboard import frame
from simpy_rwa.packed import Packed
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.results.availability import worst_pair
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.findings import Availability
from simpy_rwa.simulation.run import Run
from tests.helpers import point, scenario

NODES = {"failures": {"nodes": {"mttf": 20, "mttr": 0.1}}, "outage": "wait"}
CLASSES = {"classes": [{"name": "gold"}, {"name": "plain"}]}


@pytest.mark.parametrize("size", [(80, 24), (140, 50), (50, 14)])
@pytest.mark.parametrize("traffic", [{}, CLASSES, {"loads": [70, 80]}])
def test_the_dashboard_shows_unavailability_in_place_of_dropping(size, traffic):
    made = scenario(algorithms=["fwl", "mcr", "spread"], traffic={"loads": [70]} | traffic, **NODES)
    model = Run(point(load=70, traffic=traffic, **NODES))
    model.finish()
    loads = made.settings.traffic.loads
    cells = tuple(Cell(made.case, a, load) for a in made.algorithms for load in loads)
    status = Status(made.whole)
    sweep = Sweep(made.whole, {}, cells, {cells[0]: model.measurement.outcome()})
    status.phase, status.progress = "simulating", SweepProgress(sweep)
    status.progress.running[cells[len(loads)]] = model.measurement.progress()
    screen = frame(status, *size).plain
    assert len(screen.split("\n")) == size[1]
    assert max(map(cell_len, screen.split("\n"))) <= size[0]
    assert "ropp" not in screen
    if size[1] >= 24:
        assert "Unavailability" in screen
        assert re.search(r"last node \d+ at .* down now", screen)
        assert ("min/year" in screen) == (len(loads) == 1)


def test_the_worst_pair_is_named_only_as_far_as_it_was_measured():
    def worst(*pairs):  # each is its time held, its time down, and its interval
        return worst_pair(Availability(pairs=Packed.of(np.array(pairs, dtype=float).T)))

    high, near, far = (10, 5, 0.4, 0.6), (100, 30, 0.2, 0.45), (10, 1, 0.05, 0.15)
    limit, unused = (10, 7, 0, 0.9), (0, 0, 0, 1)
    assert worst(far, high, unused) == (1, 0.5, 0)
    assert worst(near, limit, high, far) == (2, 0.5, 2)
    assert worst(limit, unused) is None

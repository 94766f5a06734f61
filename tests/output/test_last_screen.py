"""What a terminal of 80×24 shows. The outcomes are made up, so nothing is simulated."""

import re
from dataclasses import replace
from types import SimpleNamespace

import pytest
from rich.cells import cell_len
from simpy_rwa.ui.dashboard import panels
from simpy_rwa.ui.dashboard.closing import closing_lines
from simpy_rwa.ui.dashboard.fibers import design_lines
from simpy_rwa.ui.dashboard.searches import final_lines
from simpy_rwa.ui.words import point_name

import simpy_rwa
from simpy_rwa.jit.lanes import load
from simpy_rwa.output.terminal.dashboard import frame
from simpy_rwa.output.text import shortened, wrapped
from simpy_rwa.questions.capacity.rows import Capacities
from simpy_rwa.questions.dimension.designs import Designs
from simpy_rwa.questions.dimension.goal import Goal
from simpy_rwa.questions.routes import Planning
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.results.finished import Target
from simpy_rwa.simulation.point import Progress
from simpy_rwa.statistics.intervals import Estimate
from tests.helpers import scenario
from tests.output.test_advice import made_up, said, swept
from tests.output.test_classes import TWO, classed

TOWNS = ["Duesseldorf", "Frankfurt", "Hamburg", "Hannover", "Kaiserslautern"]


def last_screen(lines):
    """The rows above the line about the files, which may take two, and the prompt."""
    return "\n".join([part.plain for line in lines for part in wrapped(line, 80)][-21:])


@pytest.mark.parametrize("size", [(80, 24), (130, 40)])
def test_the_dashboard_tells_pairs_with_long_names_apart(size):
    links = [{"between": [town, TOWNS[i - 1]]} for i, town in enumerate(TOWNS)]
    sweep = swept(scenario(topology={"links": links}).whole)
    network, status = sweep.scenario.cases[0].network, Status(sweep.scenario)
    status.phase, status.progress = "simulating", SweepProgress(replace(sweep, answers={}))
    pairs = [i for i, x in enumerate(network.pairs) if network.label(x).startswith(TOWNS[0])]
    latest = Progress(70, 5, 10, None, [(0, 0.5)], [(i, 0.1) for i in pairs])
    status.progress.running[sweep.asked[0]] = latest
    screen = frame(status, *size).plain
    assert all(f"Duesseldorf→{town} " in screen for town in TOWNS[1:])
    assert network.link_label(0) in screen


@pytest.mark.parametrize(
    "names",
    [
        [f"Duesseldorf→{town}" for town in TOWNS[1:]],
        [f"Frankfurt am Main {x}→Kaiserslautern" for x in ("Nord", "Sued", "Ost")],
        [f"Duesseldorf–Kaiserslautern line {i}" for i in (1, 2)],
        [f"exchange-north-{x}-building-one→Hamburg-Harburg" for x in ("ab", "cd")],
        ["東京都千代田区→大阪府大阪市北区", "東京都千代田区→大阪府大阪市南区"],
    ],
)
@pytest.mark.parametrize("width", [15, 20, 27])
def test_shortened_names_fit_and_differ(names, width):
    short = shortened(names, width)
    assert max(map(cell_len, short)) <= width
    assert len(set(short)) == len(names)
    assert all(re.search(".[→–].", name) for name in short)
    assert shortened(names, 99) == names


def test_a_long_name_of_routes_does_not_run_into_its_figures():
    made = scenario(algorithms=[{"policy": "mcr", "routes": "ksp-km"}], routes_per_pair=3)
    status, routes = Status(made.whole), made.algorithms[0].routes
    status.plans = {"a": Planning(replace(routes, name="ksp-slots-64"))}
    assert panels.plans(status, 80, 4)[1].plain.startswith("ksp-slots-64 finding")


def test_details_scroll_away_before_the_blocking_and_the_ranking():
    sweep = classed(TWO, baseline="fwl sp", failures={"mttf": 10, "mttr": 1})
    lines = list(closing_lines(sweep, 80))
    screen, whole = last_screen(lines), "\n".join(map(str, lines))
    for text in (
        "test  4 nodes",
        "Blocking, with",
        "Dropping:",
        "Least blocking",
        "and not dropping",
    ):
        assert text in screen
    for text in ("Change in blocking", "Bandwidth blocking", "Blocking by class", "Fullest links"):
        assert whole.count(text) == 1
    # Away from the table of blocking, a table needs its own line of loads.
    assert re.search(r"Change in blocking.*\nErlangs +5 +6", whole)


def test_a_table_that_is_taller_than_the_screen_leaves_its_range_there():
    sweep = swept(simpy_rwa.load_scenario("w_against_f"))
    sweep = sweep.adding(sweep.asked[0], made_up(sweep.asked[0], 900, "no_wavelength"))
    screen = last_screen(closing_lines(sweep, 80))
    assert "w_against_f  14 nodes" in screen
    assert re.search(r"most blocking seen is 9.00e-2 .*W=64", screen)
    assert len(re.findall(r"\de-2 \[", said(sweep))) == 28


def test_the_least_blocking_is_of_a_run_that_blocked_nothing_though_its_limit_is_higher():
    sweep = swept(simpy_rwa.load_scenario("w_against_f"))
    measured, *empty = sweep.asked[:3]
    low = Estimate(2e-5, 1e-5, 3e-5, False, False)
    sweep = sweep.adding(measured, replace(sweep.answers[measured], estimate=low))
    for cell in empty:
        sweep = sweep.adding(cell, made_up(cell, 0, ""))
        assert sweep.answers[cell].estimate.high > low.high
    (line,) = re.findall("The least blocking seen is 0 requests .*", said(sweep))
    assert any(f"): {point_name(cell)}." in line for cell in empty)
    assert line.endswith("Only an upper limit is known at 1 other point.")


def test_the_highest_of_many_capacities_stay_on_the_screen():
    made = simpy_rwa.load_scenario("w_against_f")
    asked = tuple(Target(case, x, 0.01) for case in made.cases for x in case.algorithms)
    found = {x: carrying(900 - 10 * i) for i, x in enumerate(asked)}
    screen = last_screen(final_lines(Capacities(made, {}, asked, found), 80))
    assert re.search(r"first overlaps 1 other\n.*Erlangs.*\n64 +1 +none +A mcr sp .* 900.0", screen)


def carrying(load):
    return SimpleNamespace(load=load, low=load - 6, high=load + 6, cautions=())


def test_a_sentence_breaks_between_words_and_a_command_is_left_whole():
    sentence = "Most of the blocked requests lacked a wavelength."
    assert " ".join(x.plain for x in wrapped(sentence, 42)) == sentence
    assert len(wrapped(sentence, 42)) == 2
    assert len(wrapped("  simpy-rwa run mine.yaml --set fibers=8 --out .", 20)) == 1


def test_a_long_time_is_said_to_be_of_the_advised_run_and_of_its_rarest_blocking():
    sweep = swept(scenario().whole, 300)
    rare = sweep.asked[0]
    text = said(sweep.adding(rare, replace(made_up(rare, 1, "no_channel"), seconds=20)))
    assert re.search(r"That run would take roughly \d+ hours", text)
    assert (
        f"Most of it is for fwl sp at {rare.load:g} Erlangs, which blocked only 1 request." in text
    )


@pytest.mark.parametrize(("intact", "named"), [(True, True), (False, False)])
def test_the_title_names_waiting_where_something_fails(intact, named):
    made = load("nsfnet_w16_f4", ["outage=wait"], intact=intact)  # as `risks` reads it, or `run`
    assert ("outage=wait" in panels.title_line(made).plain) == named


def test_a_design_keeps_the_whole_name_of_its_worst_pair():
    towns = ["Kaiserslautern-Erlenbach", *TOWNS[:2]]
    links = [{"between": [town, towns[i - 1]]} for i, town in enumerate(towns)]
    made = scenario(topology={"links": links})
    target, outcome = Target(made.case, made.algorithms[0], 0.01), next(iter(swept(made.whole)))[1]
    design = SimpleNamespace(cost=9, equal=9, confirmed=True, outcome=outcome, risks=())
    designs = Designs(made.whole, {}, (target,), {target: design}, goal=Goal(70, 0.01))
    lines = [line.plain for line in design_lines(designs, 80)]
    assert max(map(cell_len, lines)) <= 80
    assert made.network.label(made.network.pairs[0]) in "\n".join(lines)

import importlib
import json
import sys
import threading
from contextlib import suppress

import jsonschema
import networkx as nx
import numpy as np
import pytest
import simpy
import yaml

import simpy_rwa
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.shipped import SCHEMA, shipped
from tests.helpers import SMALL

LINK = {
    "topology": {"links": [["a", "b"]]},
    "lightpaths": "bidirectional",
    "wavelengths": 6,
    "algorithms": ["mcr"],
}


def test_a_simulation_left_alone_gives_the_sweeps_row():
    scenario = simpy_rwa.build_scenario(**SMALL | {"requests": 3000})
    results = simpy_rwa.run(scenario, jobs=1)
    simulation = simpy_rwa.Simulation(scenario, "spread linear", 90)
    simulation.env.run(until=5)
    assert simulation.run() | {"seconds": 0} == results[3] | {"seconds": 0}
    assert len(results.pairs) == 4 * 182
    expected = results[3]["blocking"] - results[1]["blocking"]
    assert results.compare("fwl sp")[1]["difference"] == pytest.approx(expected)


def test_a_users_process_takes_real_channels():
    simulation = simpy_rwa.Simulation(
        simpy_rwa.build_scenario(**LINK, traffic={"loads": 1}, requests=30_000)
    )
    plane, held = simulation.control_plane, []

    def squatter():
        for _ in range(7):
            held.append((yield plane.request("b", "a")))
        assert plane.utilisation == 1
        assert not plane.idle.any()
        yield plane.release(held[0])

    simulation.env.process(squatter())
    assert simulation.run()["blocking"] == pytest.approx(0.5, abs=0.015)  # one Erlang, one channel
    assert held[-1] is None
    with pytest.raises(simpy_rwa.InputError, match="just once"):
        plane.release(held[0])
    with pytest.raises(simpy_rwa.InputError, match="unknown node"):
        plane.request("a", "c")


def test_a_rule_that_releases_a_live_lightpath_is_told_whose_it_is():
    planes = []

    class Rule:
        def choose(self, request, routes, channels):
            return 0

        def on_setup(self, lightpath, time):
            planes[0].release(lightpath)

    made = simpy_rwa.build_scenario(**LINK | {"algorithms": [Rule]}, traffic={"loads": 1})
    planes.append((simulation := simpy_rwa.Simulation(made)).control_plane)
    with pytest.raises(simpy_rwa.InputError, match=r"only a lightpath that .*request\(\) gave"):
        simulation.run()


def test_a_graph_and_numpy_values():
    graph = nx.grid_2d_graph(2, 2)
    graph.edges[(0, 0), (0, 1)]["fibers"] = 3
    scenario = simpy_rwa.build_scenario(
        topology=graph,
        wavelengths=np.int64(4),
        traffic={"loads": np.linspace(1, 2, 3)},
        algorithms=("fwl",),
    )
    assert scenario.summary() == "4 nodes, 4 links, 1 to 3 fibers per link, 4 wavelengths per fiber"
    assert simpy_rwa.build_scenario(**scenario.resolved()).summary() == scenario.summary()


def test_mistakes_are_input_errors():
    with pytest.raises(simpy_rwa.InputError, match="Did you mean 'wavelengths'"):
        simpy_rwa.load_scenario("nsfnet_w16_f4", {"wavelength": 3})
    with pytest.raises(simpy_rwa.InputError, match="Did you mean 'fwl f2'"):
        simpy_rwa.Simulation(simpy_rwa.load_scenario("nsfnet_w16_f4"), "fwl f22")


def test_the_shipped_json_schema_is_current_and_judges_scenarios():
    schema, current = json.loads(SCHEMA.read_text()), Settings.model_json_schema()
    assert schema == current, "run: make schema"
    validator = jsonschema.Draft202012Validator(schema)  # `validate` checks the schema each time
    for path in shipped().values():
        validator.validate(yaml.safe_load(path.read_text()))
    jsonschema.validate(
        SMALL | LINK | {"requests": "1e6", "traffic": {"loads": 3, "holding": "pareto"}}, schema
    )
    for mistake in ({"fibres": 2}, {"algorithms": ["fwll"]}, {"wavelengths": 0}):
        with pytest.raises(jsonschema.ValidationError):
            validator.validate(SMALL | mistake)


def on_a_link(policy="mcr", **settings):
    keys = LINK | {"traffic": {"loads": 1}, "requests": 2000, "algorithms": [policy]} | settings
    return simpy_rwa.Simulation(simpy_rwa.build_scenario(**keys))


def test_a_simulation_calls_the_users_own_function():
    holdings, lock = [], threading.Lock()  # which no copy could have

    def rule(request, routes, channels):
        with lock:
            holdings.append(request.holding)

    simulation = on_a_link(rule)
    simulation.control_plane.request("a", "b")
    simulation.control_plane.request("a", "b", holding=2.5)
    assert simulation.run()["blocking"] == 1
    assert holdings[:2] == [1, 2.5]
    assert len(holdings) > 2000


@pytest.mark.parametrize("ending", ["leave", "release", "id", "cancel", "early", "late", "bare"])
def test_a_request_leaks_nothing(ending):
    simulation = on_a_link(traffic={"loads": 0.001}, wavelengths=200, fibers=200)
    env, plane = simulation.env, simulation.control_plane
    seen = []

    def interrupt(process, delay):
        if delay:
            yield env.timeout(delay)
        process.interrupt()

    def user():
        if ending in ("early", "late", "bare"):
            env.process(interrupt(env.active_process, 0.5 * (ending == "late")))
        with suppress(simpy.Interrupt):
            if ending == "bare":
                yield plane.request("a", "b")
            with plane.request("a", "b") as request:
                lightpath = yield request
                seen.append((lightpath.route, lightpath.wavelengths, int(plane.idle.sum())))
                yield env.timeout(1)
                if ending in ("release", "id"):
                    yield plane.release(request if ending == "release" else lightpath)
                elif ending == "cancel":
                    request.cancel()
                assert (plane.utilisation > 0) == (ending == "leave")

    env.process(user())
    env.run(until=2)
    assert seen == ([] if ending in ("early", "bare") else [(["a", "b"], [0], 200 * 200 - 1)])
    assert plane.idle[0] @ plane.idle[0] == 200**3


@pytest.mark.parametrize("precision", [None, 0.2])
def test_a_simulation_ends_with_its_last_counted_request(precision):
    times = []

    def rule(request, routes, channels):
        times.append(request.time)
        return 0 if channels.idle.any() else None

    simulation = on_a_link(rule, traffic={"loads": 5}, precision=precision, requests=9000)
    counted = simulation.run()["requests"]
    assert simulation.env.now == [time for time in times if time >= 10][counted - 1]


RULE = """
def choose(request, routes, channels):
    import helper
    return 0 if helper.OPEN and channels.idle.any() else None
"""


def test_policies_do_not_share_modules_of_one_name(tmp_path):
    simulations = []
    for is_open in (True, False):
        (folder := tmp_path / str(is_open)).mkdir()
        (folder / "helper.py").write_text(f"OPEN = {is_open}")
        (folder / "rule.py").write_text(RULE)
        simulations.append(on_a_link(f"{folder}/rule.py:choose", wavelengths=20))
    for simulation in simulations:
        simulation.env.run(until=5)
    assert [simulation.run()["blocking"] for simulation in simulations] == [0, 1]
    assert "helper" not in sys.modules


def test_workers_see_what_the_caller_set_or_the_run_says_so(tmp_path, monkeypatch, caplog):
    (tmp_path / "knob.py").write_text("ROUTE = None")
    (tmp_path / "mine.py").write_text("import knob\ndef choose(*_): return knob.ROUTE")
    monkeypatch.syspath_prepend(tmp_path)
    mine = importlib.import_module("mine")
    algorithms = [mine.choose, {"policy": f"{tmp_path}/mine.py:choose", "label": "file"}]
    scenario = simpy_rwa.build_scenario(
        **LINK | {"algorithms": algorithms}, traffic={"loads": 0.01}, requests=100
    )
    mine.knob.ROUTE = 0
    assert [row["blocking"] for row in simpy_rwa.run(scenario, jobs=1)] == [0, 1]
    assert "knob.py" in caplog.text
    assert "does not see values that you set" in caplog.text

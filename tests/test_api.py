import json

import jsonschema
import networkx as nx
import numpy as np
import pytest
import yaml

import simpy_rwa
from simpy_rwa.study.schema import Settings
from simpy_rwa.study.shipped import SCHEMA, shipped
from tests.helpers import SMALL

LINK = {
    "topology": {"links": [["a", "b"]]},
    "lightpaths": "bidirectional",
    "wavelengths": 6,
    "algorithms": ["mcr"],
}


def test_a_simulation_left_alone_gives_the_sweeps_row():
    scenario = simpy_rwa.build_scenario(**SMALL | {"requests": 3000})
    results = simpy_rwa.run(scenario)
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


def test_a_graph_and_numpy_values():
    graph = nx.grid_2d_graph(2, 2)
    graph.edges[(0, 0), (0, 1)]["fibers"] = 3
    scenario = simpy_rwa.build_scenario(
        topology=graph,
        wavelengths=np.int64(4),
        traffic={"loads": np.linspace(1, 2, 3)},
        algorithms=("fwl",),
    )
    assert scenario.summary() == "4 nodes, 4 links, W=4, F=1–3, unidirectional"
    assert simpy_rwa.build_scenario(**scenario.resolved()).summary() == scenario.summary()


def test_mistakes_are_input_errors():
    with pytest.raises(simpy_rwa.InputError, match="Did you mean 'wavelengths'"):
        simpy_rwa.load_scenario("nsfnet_w16_f4", {"wavelength": 3})
    with pytest.raises(simpy_rwa.InputError, match="Did you mean 'fwl f2'"):
        simpy_rwa.Simulation(simpy_rwa.load_scenario("nsfnet_w16_f4"), "fwl f22")


def test_the_shipped_json_schema_is_current_and_judges_scenarios():
    schema, current = json.loads(SCHEMA.read_text()), Settings.model_json_schema()
    assert schema == current, "run: make schema"
    for path in shipped().values():
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    jsonschema.validate(
        SMALL | LINK | {"requests": "1e6", "traffic": {"loads": 3, "holding": "pareto"}}, schema
    )
    for mistake in ({"fibres": 2}, {"algorithms": ["fwll"]}, {"wavelengths": 0}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(SMALL | mistake, schema)

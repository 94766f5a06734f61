"""A results folder stands alone."""

import json
import shutil

import networkx as nx
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from tests.helpers import SMALL, cli, rows, write_scenario

RULE = """
import helper
LIMIT = float(open("data/limit.txt").read())
def choose(request, routes, channels):
    return 0 if request.holding < LIMIT and helper.fits(routes[0], channels) else None
"""


@pytest.mark.long
def test_a_moved_folder_gives_the_same_counts_without_the_originals(tmp_path):
    home = tmp_path / "home"
    for name, text in {
        "study/links.csv": "source,destination\nA,B\nB,C\nC,D\nD,A\nA,C\n",
        "traffic.csv": "source,destination,weight\nA,C,3\nB,D,1\nD,B,2\n",
        "study/rules/rule.py": RULE,
        "study/rules/helper.py": "def fits(r, c): return c.idle[r.links].min(axis=0).any()",
        "data/limit.txt": "2",
    }.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    settings = {
        "topology": {"file": "links.csv"},
        "traffic": {"loads": [15], "file": "../traffic.csv"},
        "requests": 1500,
    }
    write_scenario(home / "study", **settings)
    cli(home, "routes", "study/s.yaml", "--method", "ksp", "--out", "study/r.json")
    algorithms = [{"policy": "fwl", "routes": x} for x in ("f2", {"file": "r.json"})]
    write_scenario(home / "study", **settings, algorithms=[*algorithms, "rules/rule.py:choose"])
    cli(home, "run", "study/s.yaml", "--set", "seed=7", "--out", "o")
    expected = rows(home / "o/results.csv")

    cli(home, "risks", "study/s.yaml", "--set", "seed=7", "--out", "o")
    ranked = rows(home / "o/risks.csv")

    moved = shutil.move(home / "o", tmp_path / "moved")
    shutil.rmtree(home)
    shutil.rmtree(moved / "points")
    cli(tmp_path, "run", "moved", "--out", "second", "--fresh")
    assert rows(tmp_path / "second/results.csv") == expected
    cli(tmp_path, "risks", "moved", "--out", "third")
    assert rows(tmp_path / "third/risks.csv") == ranked
    shutil.rmtree(moved)
    done = cli(tmp_path, "run", "second", "--set", "traffic.loads=[15, 16]")
    assert "replaced" not in done.stderr
    assert rows(tmp_path / "second/results.csv")[::2] == expected
    assert len(list((tmp_path / "second/inputs").iterdir())) == 5

    # The folder's own f2 routes are used, whatever this machine's solver would find.
    (held,) = (tmp_path / "second").glob("inputs/*/f2.json")
    plan = json.loads(held.read_text())
    held.write_text(
        json.dumps(plan | {"routes": [x | {"paths": x["paths"][:1]} for x in plan["routes"]]})
    )
    done = cli(tmp_path, "run", "second")
    assert int(rows(tmp_path / "second/results.csv")[0]["blocked"]) > int(expected[0]["blocked"])
    assert "replaced 2 rows" in done.stderr
    assert rows(tmp_path / "second/results.previous.csv")[::2] == expected


def test_a_folder_from_python_holds_its_graph_and_names_its_function(tmp_path):
    def refuse(*_):
        return None

    settings = {"topology": nx.petersen_graph(), "algorithms": ["fwl", refuse], "requests": 300}
    first = simpy_rwa.run(simpy_rwa.build_scenario(**SMALL | settings), out=tmp_path, jobs=1)
    with pytest.raises(InputError, match="does not hold the Python function refuse"):
        simpy_rwa.load_scenario(tmp_path)
    again = simpy_rwa.load_scenario(tmp_path, {"algorithms.1": refuse})
    assert simpy_rwa.Simulation(again, 0, 90).run()["mean_hops"] == first[1]["mean_hops"]

import sqlite3
import textwrap
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.policies.user.inputs import unchanged
from simpy_rwa.simulation.run import simulate
from tests.helpers import cli, point, rows, traced, write_scenario

FIRST_FIT = """
for index, route in enumerate(routes):
    assert route.nodes[0] == request.source and route.nodes[-1] == request.destination
    assert route.hops == len(route.links) == len(route.nodes) - 1 and route.km >= 300 * route.hops
    for w in range(channels.idle.shape[1]):
        if channels.idle[:, w][route.links].min() > 0:
            return index, w
return None
"""


def write_policy(folder, body, compiled=False, top=""):
    head = top + "import numba\n" + ("@numba.njit\n" if compiled else "\n")
    head += "def choose(request, routes, channels):\n"
    (folder / "rule.py").write_text(head + textwrap.indent(body.strip(), "    "))


def own(folder, body, compiled=False, top="", **settings):
    write_policy(folder, body, compiled, top)
    return point(f"{folder}/rule.py:choose", **{"requests": 1500} | settings)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_rewritten_built_in_policy_makes_the_same_decisions(tmp_path, compiled):
    expected = traced(
        tmp_path, point({"policy": "alternate", "assignment": "first-fit"}, requests=1500)
    )[1]
    a_point = own(tmp_path, FIRST_FIT, compiled)
    for engine in ("simpy", "compiled"):
        assert traced(tmp_path, replace(a_point, engine=engine))[1] == expected


@pytest.mark.parametrize(
    ("body", "words", "compiled", "engine"),
    [
        ("return 2", "returned 2. Routes count from 0 to 1", False, "simpy"),
        ("return -1", "None blocks", False, "compiled"),
        ("return 0", "No wavelength is idle", False, "simpy"),
        ("return 0, 0", "wavelength is busy", False, "compiled"),
        ("return 0, 4", "Wavelengths count from 0 to 3", False, "simpy"),
        ("return routes[0]", "a route's index", False, "simpy"),
        ("return False", "a route's index", False, "simpy"),
        ("return 1 / 0", "raised ZeroDivisionError on line 4", False, "simpy"),
        ("raise SystemExit", "raised SystemExit", False, "simpy"),
        ("channels.idle[0, 0] = 9", "read-only", False, "simpy"),
        ("return 0, 0", "wavelength is busy", True, "compiled"),
        ("return channels.idle[0, 4]", "raised IndexError on line 4", True, "compiled"),
    ],
)
def test_a_failure_names_the_policy_and_the_request(tmp_path, body, words, compiled, engine):
    with pytest.raises(
        InputError, match=r"rule.py:choose, for the request from \d+ to \d+ at time"
    ) as caught:
        simulate(own(tmp_path, body, compiled, engine=engine))
    assert words in str(caught.value)


def test_a_compiled_policy_cannot_write_to_the_channels(tmp_path):
    with pytest.raises(InputError, match="does not compile"):
        simulate(own(tmp_path, "channels.idle[0, 0] = 9", compiled=True))


def test_random_choices_are_seeded(tmp_path):
    body = "import random\nif random.random() < 0.3:\n    return None" + FIRST_FIT
    a_point = own(tmp_path, body, load=1)
    first, second = simulate(a_point), simulate(a_point)
    assert first.bins == second.bins
    assert first.estimate.value == pytest.approx(0.3, abs=0.04)


def test_check_does_not_run_the_file_but_finds_a_wrong_name(tmp_path):
    (tmp_path / "rule.py").write_text("open('ran', 'w')\ndef choose(*_): pass\n1 / 0")
    name = write_scenario(tmp_path, algorithms=["rule.py:choose"])
    cli(tmp_path, "check", name)
    messages = cli(
        tmp_path, "check", name, "--set", "algorithms=['rule.py:chose']", status=2
    ).stderr
    assert "Did you mean 'choose'?" in messages
    assert not (tmp_path / "ran").exists()
    assert (
        "rule.py:3: policy rule.py:choose cannot be loaded"
        in cli(tmp_path, "run", name, status=2).stderr
    )


def test_an_edit_to_anything_that_the_policy_reads_is_noticed(tmp_path):
    (tmp_path / "helper.py").write_text("LIMIT = float(open('limit.txt').read())")
    (tmp_path / "limit.txt").write_text("0")
    write_policy(
        tmp_path, "import helper\nif request.holding > helper.LIMIT:\n    return None" + FIRST_FIT
    )
    name = write_scenario(
        tmp_path, algorithms=["rule.py:choose"], requests=500, traffic={"loads": [1, 2]}
    )

    def run():
        reused = "Reusing 2 of 2" in cli(tmp_path, "run", name, "--out", "o", "--jobs", 1).stderr
        return reused, [row["blocking"] for row in rows(tmp_path / "o" / "results.csv")]

    assert run() == (False, ["1", "1"])
    assert run() == (True, ["1", "1"])
    (tmp_path / "limit.txt").write_text("99")
    assert run() == (False, ["0", "0"])
    (tmp_path / "helper.py").write_text("LIMIT = 0")
    assert run() == (False, ["1", "1"])


def test_a_policy_that_kills_its_worker_costs_only_its_own_points(tmp_path):
    write_policy(tmp_path, "import os\nprint('last words')\nos._exit(3)")
    name = write_scenario(tmp_path, algorithms=["rule.py:choose", "mcr"], traffic={"loads": 70})
    messages = cli(tmp_path, "run", name, "--out", "o", status=1).stderr
    assert "last words" in messages
    assert "workers kept dying on choose sp at load 70 (status 3)" in messages
    assert [row["algorithm"] for row in rows(tmp_path / "o" / "results.csv")] == ["mcr sp"]


@pytest.mark.parametrize("compiled", [False, True])
def test_ordinary_arithmetic_does_not_overflow(tmp_path, compiled):
    body = """
        idle = channels.idle[routes[0].links[0]]
        return 0 if (idle * idle * idle * idle)[0] >= 190**4 else None
    """
    a_point = own(tmp_path, textwrap.dedent(body), compiled, load=5, wavelengths=2, fibers=200)
    assert simulate(a_point).estimate.value == 0


@pytest.mark.parametrize(
    "draw",
    ["random.random", "np.random.rand", "np.random.default_rng().random", "random.Random().random"],
)
def test_what_the_top_level_draws_is_repeatable(tmp_path, draw):
    top = f"import random\nimport numpy as np\ndraw = {draw}\nSHARE = draw()\n"
    a_point = own(tmp_path, "if draw() < SHARE:\n    return None" + FIRST_FIT, load=1, top=top)
    assert simulate(a_point).bins == simulate(a_point).bins


def sqlite_with(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("create table if not exists t(x)")
        database.execute("insert into t values (1)")
        database.commit()


@pytest.mark.parametrize(
    ("reads", "change"),
    [
        ("open('k.txt').read()", lambda patch: patch.chdir("other")),
        ("open(os.path.abspath('k.txt')).read()", lambda patch: patch.chdir("other")),
        ("sqlite3.connect('k.db').execute('select * from t')", lambda _: sqlite_with("k.db")),
        ("os.environ.get('KEEP')", lambda patch: patch.setenv("KEEP", "2")),
        ("os.path.exists('flag')", lambda _: Path("flag").touch()),
        ("os.listdir('other')", lambda _: Path("other/flag").touch()),
        ("os.system('true')", None),
        ("open('k.txt', 'r+').close()", None),
    ],
)
def test_a_point_is_stale_once_the_policy_would_read_other_data(
    tmp_path, monkeypatch, reads, change
):
    monkeypatch.chdir(tmp_path)
    Path("other").mkdir()
    Path("k.txt").write_text("1")
    Path("other/k.txt").write_text("2")
    sqlite_with("k.db")
    inputs = simulate(own(tmp_path, "return None", top=f"import os, sqlite3\n{reads}\n")).inputs
    if change:
        assert unchanged(inputs)
        change(monkeypatch)
    assert not unchanged(inputs)


def test_a_module_edited_in_mid_run_stops_the_run(tmp_path):
    (tmp_path / "helper.py").write_text("ROUTE = None")
    # The first point plays the user, who edits the module after that point has imported it.
    top = "import helper, os\nos.path.exists('new.py') and os.replace('new.py', 'helper.py')\n"
    (tmp_path / "new.py").write_text("ROUTE = 0")
    write_policy(tmp_path, "return helper.ROUTE", top=top)
    name = write_scenario(
        tmp_path, algorithms=["rule.py:choose"], requests=50, traffic={"loads": [0.01, 0.02]}
    )
    assert "helper.py changed during" in cli(tmp_path, "run", name, "--out", "o", status=1).stderr
    assert [row["blocking"] for row in rows(tmp_path / "o" / "results.csv")] == ["1"]

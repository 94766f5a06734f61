"""A folder knows which files are its own, and no command loses a file."""

import os
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest

import simpy_rwa
from simpy_rwa.questions.runner import Runner
from simpy_rwa.results.folder import LIST, Folder
from tests.helpers import ROOT, cli, rows, write_scenario

LINK = {
    "topology": {"links": [{"between": ["A", "B"]}]},
    "lightpaths": "bidirectional",
    "fibers": 1,
    "traffic": {"loads": [3, 4]},
    "algorithms": ["mcr", "fwl"],
    "baseline": "mcr sp",
    "requests": 2000,
    "engine": "compiled",
}
ONE = ("--set", "algorithms=[mcr]", "--set", "baseline=null")
RUN = ("run", "s.yaml", "--out", "o")
CAPACITY = ("capacity", "s.yaml", "--blocking", 0.2, "--out", "o", *ONE)
DIMENSION = ("dimension", "s.yaml", "--load", 6, "--blocking", 0.2, "--out", "o", *ONE)
RISKS = ("risks", "s.yaml", "--load", 3, "--out", "o", *ONE)


@pytest.fixture
def home(tmp_path):
    write_scenario(tmp_path, **LINK)
    return tmp_path


def files(folder):
    """The content of each file, apart from the stores, which are named by digests."""
    found = {x.relative_to(folder).as_posix(): x for x in folder.rglob("*") if x.is_file()}
    stores = ("points/", "inputs/", ".")
    return {name: x.read_bytes() for name, x in found.items() if not name.startswith(stores)}


def plant(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).unlink(missing_ok=True)
        (folder / name).write_text("mine")


def unrendered(_, path, **__):
    Path(path).write_text("a picture")


@patch("matplotlib.figure.Figure.savefig", unrendered)
def test_every_command_after_each_other_leaves_a_users_file_under_each_name(home):
    out, names = home / "o", {}
    cut = ("--set", "vary.failures=[none, [{between: [A, B], at: 100, until: 101}]]")
    rivals = ("--set", "topology.links=[[A, B], [B, C], [A, C]]", "--set", "traffic.loads=9")
    rivals += ("--set", "algorithms.1.routes_per_pair=1")
    commands = [(*RUN, "--trace", *cut, *rivals), CAPACITY, DIMENSION, RISKS]
    for command in commands:
        cli(home, *command, draw=True)
        names[command] = set(files(out)) - {"answer.json"}  # which is no reason to refuse
        shutil.copytree(out / "points", home / "points", dirs_exist_ok=True)
        out.rename(home / command[0])
    every = set().union(*names.values())
    assert {"timeline.png", "ratios.svg", "traces/3.jsonl", "routes/sp.json", "fibers.png"} <= every

    def refused(command, planted):
        old = files(out)
        plant(out, planted)
        before = files(out)
        with patch("simpy_rwa.questions.session.Session.simulate") as simulate:
            said = cli(home, *command, status=2).stderr
        assert any(f"{name}: would be overwritten" in said for name in planted)
        assert files(out) == before
        assert not simulate.called
        for name in planted:
            (out / name).write_bytes(old[name]) if name in old else (out / name).unlink()

    for earlier in commands:
        for command in commands:
            shutil.copytree(home / earlier[0], out)
            refused(command, names[command])
            if command == earlier:  # each name alone is enough
                for name in names[command]:
                    refused(command, [name])
                refused(("plot", "o"), [x for x in names[command] if x.endswith(".svg")])
            else:  # files under the other commands' names are no obstacle, and stay
                shutil.copytree(home / "points", out / "points", dirs_exist_ok=True)
                plant(out, others := every - names[command])
                cli(home, *command)
                assert files(out).items() >= dict.fromkeys(others, b"mine").items()
            shutil.rmtree(out)


def test_python_refuses_an_edited_table_and_leaves_a_users_picture(home):
    scenario, out = simpy_rwa.load_scenario(home / "s.yaml"), home / "o"
    plant(out, ["blocking.png", "traces/0.jsonl"])
    simpy_rwa.run(scenario, out=out, jobs=1)
    with (out / "pairs.csv").open("a") as file:
        file.write("my own row\n")
    before = files(out)
    with pytest.raises(simpy_rwa.InputError, match=r"pairs\.csv.*has changed since"):
        simpy_rwa.run(scenario, out=out, jobs=1)
    assert files(out) == before
    assert before["blocking.png"] == before["traces/0.jsonl"] == b"mine"


def test_every_replaced_answer_is_kept(home):
    tables = []
    for seed in (1, 2, 3):
        said = cli(home, *RUN, "--set", f"seed={seed}").stderr
        tables.append(rows(home / "o/results.csv"))
    assert "results.previous-2.csv, run.previous-2.json" in said
    assert "replaced" not in cli(home, *RUN, "--set", "seed=3", "--fresh").stderr
    assert [rows(home / f"o/results.previous{x}.csv") for x in ("", "-2")] == tables[:2]
    assert len(list(home.glob("o/results.*"))) == 3

    cli(home, *DIMENSION)
    design = (home / "o/dimensioned.yaml").read_text()
    assert "replaced" not in cli(home, *DIMENSION).stderr
    assert "dimensioned.previous.yaml" in cli(home, *DIMENSION, "--load", 12).stderr
    assert (home / "o/dimensioned.previous.yaml").read_text() == design


@pytest.mark.parametrize(("command", "tasks"), [(RUN, 1), (DIMENSION, 2)], ids=["run", "dimension"])
def test_an_interrupted_rerun_leaves_a_complete_answer(home, command, tasks):
    cli(home, *command)
    before, task, finished = files(home / "o"), Runner.task, []

    def interrupting(runner, name, job, key, progress, done):
        def then(result):
            done(result)
            finished.append(result)
            if len(finished) == tasks:
                raise KeyboardInterrupt

        return task(runner, name, job, key, progress, then)

    with patch.object(Runner, "task", interrupting):
        said = cli(home, *command, "--fresh", status=130).stderr
    assert "still holds the complete answer" in said
    assert files(home / "o") == before


def test_growth_in_steps_keeps_each_step_and_gives_the_same_answer_again(home):
    cli(home, "dimension", "s.yaml", "--load", 6, "--blocking", 0.2, *ONE)
    folders = ["s", "dimensioned", "dimensioned-24", "dimensioned-24-36"]
    for last, folder, load in zip(folders, folders[1:], (12, 24, 36), strict=False):
        last, folder = home / "results" / last, home / "results" / folder
        step = ("dimension", last / "dimensioned.yaml", "--keep", "--load", load, "--blocking", 0.2)
        before = files(last)
        cli(home, *step)
        (was,), (now,) = rows(last / "fibers.csv"), rows(folder / "fibers.csv")
        assert int(now["added"]) == int(now["fibers"]) - int(was["fibers"]) > 0
        assert "is an input" in cli(home, *step, "--out", last, status=2).stderr
        assert files(last) == before
    before = files(folder)
    cli(home, *step)
    assert files(folder) == before


def test_a_named_file_is_replaced_only_if_it_is_ours_and_no_input(home):
    cli(home, *RUN)
    cli(home, "routes", "s.yaml", "--method", "sp", "--out", "r.json")
    cli(home, "compare", "o", "--out", "d.csv")
    with (home / "d.csv").open("a") as file:
        file.write("my own row\n")
    plant(home, ["mine.svg"])
    before = files(home)
    routes = ("routes", "s.yaml", "--method", "sp")
    reads = ("--set", "algorithms=[{policy: mcr, routes: {file: r.json}}]")
    for command, words in {
        ("compare", "o", "--out", "o/bins.json"): "is an input",
        ("compare", "o", "--out", "o/results.csv"): "holds other results",
        ("compare", "o", "--out", "d.csv"): "has changed since",
        (*routes, "--out", "s.yaml"): "is an input",
        (*routes, "--out", "r.json", *reads): "is an input",
        (*routes, "--plot", "mine.svg"): "did not write it",
        ("plot", "o", "--out", "mine.svg"): "did not write it",
    }.items():
        assert words in cli(home, *command, status=2).stderr
    assert files(home) == before
    said = cli(home, *routes, "--out", "r.json", "--set", "topology=ring3").stderr
    assert "r.previous.json" in said
    assert (home / "r.previous.json").read_bytes() == before["r.json"]
    assert not (home / LIST).exists()


def test_a_route_file_that_is_read_is_never_replaced(home):
    ring = ("--set", "topology=ring3", "--set", "baseline=null")
    cli(home, *RUN, *ring)
    before = (home / "o/routes/sp.json").read_bytes()
    reads = ("--set", "algorithms.1={policy: fwl, routes: {file: o/routes/sp.json}}")
    cli(home, *RUN, *ring, *reads)
    said = cli(home, *RUN, *ring, *reads, "--set", "routes_per_pair=1", status=2).stderr
    assert "sp.json: is an input" in said
    assert (home / "o/routes/sp.json").read_bytes() == before


def test_a_folder_of_an_earlier_release_loses_no_edit_and_no_users_file(tmp_path):
    folder = shutil.copytree(ROOT / "tests/formats/2/run", tmp_path / "o")
    plant(folder, ["blocking.png"])
    assert "blocking.png: would be overwritten" in cli(tmp_path, "run", "o", status=2).stderr
    (folder / "blocking.png").unlink()
    with (folder / "pairs.csv").open("a") as file:
        file.write("my own row\n")
    assert "not in its list" in cli(tmp_path, "run", "o").stderr
    assert (folder / "previous/pairs.csv").read_text().endswith("my own row\n")
    assert "not in its list" not in cli(tmp_path, "run", "o").stderr


def test_a_write_that_is_cut_short_disowns_nothing(tmp_path):
    Folder(tmp_path, print).write("a.csv", "first")
    with patch.object(Path, "replace", side_effect=SystemExit), pytest.raises(SystemExit):
        Folder(tmp_path, print).write("a.csv", "second")
    with (tmp_path / LIST).open("a") as file:
        file.write("\nwritten 12")
    Folder(tmp_path, print).write("a.csv", "third")
    assert Folder(tmp_path, print).is_free("a.csv")


def test_a_link_is_the_users(tmp_path):
    Folder(tmp_path, print).write("a.csv", "first")
    (tmp_path / "a.csv").rename(tmp_path / "b.csv")
    os.symlink("b.csv", tmp_path / "a.csv")
    assert not Folder(tmp_path, print).is_free("a.csv")

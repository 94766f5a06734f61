"""What ``run`` says of its algorithms and cases."""

import json

import pytest

import simpy_rwa
from simpy_rwa.questions.run import remarks
from simpy_rwa.simulation.point import CAUSES
from tests.helpers import SMALL, Answer, cli, near, write_scenario
from tests.measurements.validation.theory import erlang_b

LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "algorithms": ["fwl"]}
LINK |= {"traffic": {"loads": [4, 6]}, "requests": 100_000}
FIXED = {"policy": "alternate", "routes_per_pair": 1, "label": "fixed"}
ALTERNATE = {"policy": "alternate", "label": "alternate"}


def answer(**settings):
    made = simpy_rwa.build_scenario(**SMALL | LINK | {"engine": "compiled"} | settings)
    return Answer(simpy_rwa.run(made, jobs=1))


def test_each_named_case_has_its_gain_over_the_first():
    cases = [{"name": name, "fibers": n} for name, n in (("today", 2), ("less", 1), ("more", 3))]
    found = answer(vary=cases)
    assert found["winner"] == {"best": ["fwl sp"], "cases": ["more"]}
    today, *others = (erlang_b(4, 4 * n) + erlang_b(6, 4 * n) for n in (2, 1, 3))
    assert [row[0] for row in found.table("cases")] == ["less", "more"]
    assert all(near(x[-1], y / today) for x, y in zip(found.table("cases"), others, strict=True))


def test_cases_that_differ_only_by_chance_are_not_compared():
    found = answer(vary={"seed": [1, 2, 3]})
    assert not any(code in found for code in ("winner", "no_winner", "cases"))
    assert near(found.table("requests")[0][-1], erlang_b(6, 8))


def test_twins_have_no_winner_and_the_worse_third_is_not_among_them():
    found = answer(
        topology="ring3",
        algorithms=[FIXED, ALTERNATE, ALTERNATE | {"label": "twin"}],
        traffic={"loads": [10]},
    )
    assert found["no_winner"]["best"] == ["alternate", "twin"]
    assert all(change["high"] < 1 for _, change in found.table("comparison"))


def test_a_winner_is_named_by_case_if_the_cases_cannot_be_compared():
    found = answer(
        topology="ring3", algorithms=[FIXED, ALTERNATE], vary={"traffic.loads": [[9], [10]]}
    )
    assert found["winner_by_case"] == {"algorithm": "alternate", "cases": 2}


def test_curves_that_cross_get_a_caution():
    """A second route helps at a low load. At a high one it takes two links for one lightpath."""
    found = answer(topology="ring3", algorithms=[FIXED, ALTERNATE], traffic={"loads": [10, 40]})
    assert found["crossing"] == {"better": 10, "worse": 40}


def test_a_run_that_is_too_short_names_no_winner_cause_or_pair():
    found = answer(
        topology="ring3", algorithms=[FIXED, ALTERNATE], traffic={"loads": [15]}, requests=300
    )
    assert found["short"] == {"rows": 2}
    assert not any(code in found for code in ("winner", "cause", "worst_pair"))


def test_every_cause_has_words():
    assert set(remarks._CAUSES) == set(CAUSES)


def test_protection_on_a_spur_is_blamed_on_the_missing_backup():
    """Six of the twelve pairs end at node 4, which has one link."""
    spur = {"links": [[1, 2], [2, 3], [3, 1], [3, 4]]}
    algorithms = ["fwl", {"policy": "fwl", "recovery": "dedicated", "label": "safe"}]
    found = answer(topology=spur, algorithms=algorithms, traffic={"loads": [0.5]})
    assert found["cause"] == {"cause": "no_backup", "share": 1, "algorithm": "safe"}
    assert near(found.table("requests")[1][-1], 0.5)
    assert not any(each["kind"] == "advice" for each in found.plain["statements"])


def test_a_class_that_blocked_nothing_has_a_limit_and_not_a_zero():
    classes = [{"name": f"c{i}", "share": 1 + i} for i in range(20)]
    found = answer(traffic={"loads": [0.5], "classes": classes}, requests=5000)
    cells = [x for x in found.table("requests_by_class")[0] if isinstance(x, dict)]
    assert len(cells) == 8
    assert all(cell["is_limit"] and cell["high"] > 0 for cell in cells)


def test_a_grid_of_many_points_keeps_a_short_screen(tmp_path):
    vary = {"wavelengths": list(range(1, 16)), "fibers": [1, 2, 3, 4]}
    settings = LINK | {"algorithms": ["fwl", "llr"], "requests": 1000, "engine": "compiled"}
    said = cli(
        tmp_path, "run", write_scenario(tmp_path, **settings, vary=vary), "--out", "o"
    ).stdout
    assert len(said.splitlines()) < 32
    assert "104 more rows" in said


@pytest.mark.parametrize(
    ("question", "arguments", "flags"),
    [
        ("run", (), ()),
        ("capacity", (0.1,), ("--blocking", "10%")),
        ("dimension", (5, 0.1), ("--load", 5, "--blocking", 0.1)),
        ("risks", (), ()),
    ],
)
def test_python_gives_the_commands_answer(tmp_path, question, arguments, flags):
    name = write_scenario(tmp_path, **LINK | {"topology": "ring3", "requests": 2000})
    cli(tmp_path, question, name, *flags, "--out", "command")
    made = simpy_rwa.load_scenario(tmp_path / name)
    found = getattr(simpy_rwa, question)(made, *arguments, out=tmp_path / "python", jobs=1)
    theirs, ours = (Answer(tmp_path / x).plain | {"files": ""} for x in ("command", "python"))
    assert theirs == ours == json.loads(json.dumps(found.answer)) | {"files": ""}
    assert ours["statements"][0]["kind"] == "result"

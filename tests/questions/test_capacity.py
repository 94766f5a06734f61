from statistics import mean, stdev

import pytest

from simpy_rwa.errors import InputError
from tests.helpers import Answer, cli, point, rows, write_scenario
from tests.measurements.validation.cases import link
from tests.measurements.validation.coverage import SEARCHES, search
from tests.measurements.validation.theory import erlang_b, erlang_load
from tests.output.terminal.screen import Terminal

ONE_LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "algorithms": ["mcr"]}


def test_the_command_inverts_erlang_b_and_needs_no_loads(tmp_path):
    name = write_scenario(tmp_path, **ONE_LINK, wavelengths=8, fibers=4, traffic={})
    cli(tmp_path, "capacity", name, "--blocking", "0.1%", "--out", "o")
    (row,) = rows(tmp_path / "o" / "capacity.csv")
    assert list(row)[:5] == ["algorithm", "load", "ci_low", "ci_high", "bound"]
    exact, half = erlang_load(1e-3, 32), float(row["ci_high"]) - float(row["load"])
    assert float(row["bound"]) == pytest.approx(exact, rel=1e-6)
    assert float(row["load"]) == pytest.approx(exact, abs=1.7 * half)  # 99.9%
    assert half < exact / 200
    answer = Answer(tmp_path / "o")
    assert answer["capacity"] == {"load": float(row["load"]), "best": ["mcr sp"]}
    assert answer["bound"] == {"load": pytest.approx(exact, rel=1e-6)}
    assert "Reusing 1 of 1" in cli(tmp_path, "capacity", name, "--out", "o").stderr
    assert "to 0.5" in cli(tmp_path, "capacity", name, "--blocking", "1", status=2).stderr


@pytest.mark.long
def test_the_search_is_unbiased_and_its_intervals_are_the_right_size():
    """`make validate` counts their coverage, which takes many more seeds."""
    found = [SEARCHES.search(seed) for seed in range(1, 41)]
    errors = [(x.load - SEARCHES.exact) / ((x.high - x.low) / 4) for x in found]
    # Errors in standard deviations: these are the 99.9% limits for 40 of them.
    assert abs(mean(errors)) < 0.52
    assert 0.64 < stdev(errors) < 1.39
    assert not any(each.cautions for each in found)


def test_a_blocking_that_no_load_gives_is_explained():
    with pytest.raises(InputError, match="Choose another blocking"):
        search(point(**link(1, 1, 1)), 1e-4, 1e-4, 1)


def test_auto_loads_span_the_promised_range(tmp_path):
    name = write_scenario(tmp_path, **ONE_LINK, wavelengths=10, fibers=4, traffic={"loads": "auto"})
    assert "loads: auto chose" in cli(tmp_path, "run", name, "--out", "o", draw=True).stderr
    loads = [float(row["load"]) for row in rows(tmp_path / "o" / "results.csv")]
    assert len(loads) == 6
    assert 0.3e-4 < erlang_b(loads[0], 40) < 3e-4
    assert 0.03 < erlang_b(loads[-1], 40) < 0.08
    bound = {
        float(row["load"]): float(row["blocking"]) for row in rows(tmp_path / "o" / "bound.csv")
    }
    assert [bound[load] for load in loads] == pytest.approx([erlang_b(load, 40) for load in loads])
    assert "cut bound" in (tmp_path / "o" / "blocking.svg").read_text()


@pytest.mark.long
def test_the_search_runs_under_the_dashboard(tmp_path):
    with Terminal(tmp_path, "capacity", write_scenario(tmp_path, precision=0.0001)) as terminal:
        terminal.wait_to_show("Searching", "trying", "blocked", "9→8")
        terminal.interrupt()
        assert terminal.finish()[0] == 130

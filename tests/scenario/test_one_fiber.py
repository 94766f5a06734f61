"""With one fiber, fwl and lsnlr take the fewest hops, and a run says so."""

import pytest

from simpy_rwa.scenario.fairness import one_fiber_notices
from tests.helpers import cli, point, scenario, traced, write_scenario


@pytest.mark.parametrize("fibers", [1, 2])
def test_only_with_one_fiber_do_they_decide_as_alternate_does(tmp_path, fibers):
    policies = ("alternate", "fwl", "lsnlr")
    first, *others = (traced(tmp_path, point(x, 40, fibers=fibers))[1] for x in policies)
    assert [x == first for x in others] == [fibers == 1] * 2
    name = write_scenario(tmp_path, fibers=fibers, algorithms=["fwl"], engine="compiled")
    done = cli(tmp_path, "run", name)
    assert ("as under `alternate`" in " ".join((done.stdout + done.stderr).split())) == (
        fibers == 1
    )


def test_routes_in_another_order_are_not_said_to_match_alternate():
    made = scenario(fibers=1, algorithms=[{"policy": "fwl", "routes": "ksp-km"}])
    (notice,) = one_fiber_notices(made.case)
    assert "fewest hops" in notice
    assert "alternate" not in notice
    assert not list(one_fiber_notices(scenario(fibers=1, algorithms=["mcr"]).case))

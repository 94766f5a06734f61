"""Users' numba rules: checked helpers, kept options, and compiling just once."""

import pickle
import sys
from dataclasses import replace

import numba
import numpy as np
import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.policies.catalog import OwnPolicy
from simpy_rwa.policies.rule_parameters import taken_by
from simpy_rwa.policies.user import compiling
from simpy_rwa.policies.user.checking import checked
from simpy_rwa.policies.user.pickle_rules import packed
from simpy_rwa.simulation.run import Run, simulate
from tests.helpers import point

HELPERS = """
import numba
from numba.extending import register_jitable

@numba.njit(cache=True, boundscheck=False)
def past(idle):
    return idle[0, idle.shape[1]]

@register_jitable
def through(idle):
    return past(idle)
"""
NESTED = """
import numba
import beside

def make(helper):
    return numba.njit(lambda idle: helper(idle))

outer = make(beside.through)

@numba.njit
def module(idle):
    return beside.past(idle)

@numba.njit(cache=True)
def choose(request, routes, channels):
    return None if outer(channels.idle) + module(channels.idle) < 10**9 else 0

def plain(request, routes, channels):
    return None if beside.past(channels.idle) < 10**9 else 0
"""


@pytest.mark.parametrize("name", ["choose", "plain"])
def test_a_helper_that_reads_past_its_array_stops_the_run(tmp_path, name):
    (tmp_path / "beside.py").write_text(HELPERS)
    (tmp_path / "rule.py").write_text(NESTED)
    with pytest.raises(InputError, match="raised IndexError on line"):
        simulate(point(f"{tmp_path}/rule.py:{name}", requests=10))
    assert not list(tmp_path.rglob("*.nbi"))


def test_helpers_that_were_compiled_before_are_checked_too():
    declared = numba.njit("int64(int64[:], int64)")(lambda values, i: values[i])
    helper = numba.extending.register_jitable(lambda values, i: declared(values, i))
    function = numba.njit(lambda values, i: helper(values, i))
    values = np.arange(9)[:3]
    assert function(values, 3) == 3
    assert checked(function).jitted(values, 2) == 2
    with pytest.raises(IndexError):
        checked(function).jitted(values, 3)


SHARE = """
import numba
import numpy as np

SHARE = np.loadtxt(__file__ + ".txt", ndmin=1)
DECORATOR
def wanted(draw):
    return draw < SHARE[0]

DECORATOR
def choose(request, routes, channels, keep, rng, last=0):
    route = routes[-1]
    assert route.nodes[0] == request.source and route.nodes[-1] == request.destination
    cost = np.float64(route.hops) / channels.measure(route).K
    return len(routes) - 1 if wanted(rng.random()) and cost * keep < route.hops else None
"""


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.long
def test_a_rule_is_compiled_once_and_decides_as_plain_python_does(tmp_path, monkeypatch):
    compilations, compile_one = [], compiling._compiled
    monkeypatch.setattr(
        compiling, "_compiled", lambda *args: compilations.append(1) or compile_one(*args)
    )
    jit = "@numba.njit(cache=True, error_model='numpy')"

    def count(share=0.9, keep=1, **settings):
        found = []
        for name, decorator in (("fast.py", jit), ("plain.py", "")):
            (tmp_path / name).write_text(SHARE.replace("DECORATOR", decorator))
            (tmp_path / f"{name}.txt").write_text(str(share))
            algorithm = {"policy": f"{tmp_path}/{name}:choose", "parameters": {"keep": keep}}
            found.append(simulate(point(algorithm, requests=500, warmup=2, **settings)).bins)
        assert found[0] == found[1]
        return len(compilations)

    named = {"links": [["Oslo", "Bergen"], ["Bergen", "Ålesund"], ["Ålesund", "Oslo"]]}
    assert count() == count(load=120) == count(seed=2) == count(topology=named) == 1
    assert count(share=0.5) == 2
    assert count(keep=2) == 3
    assert count(engine="simpy") == 3


def test_options_travel_to_a_worker():
    rule = numba.njit(error_model="numpy", fastmath=True)(lambda *_: None)
    sent = pickle.loads(packed(OwnPolicy("rule", "rule", given=rule), print).pickled)
    options = checked(sent).jitted.targetoptions
    assert (options["error_model"], options["fastmath"]) == ("numpy", True)


def test_a_recorded_rule_reads_its_own_directory_in_this_process(tmp_path):
    (tmp_path / "data.txt").write_text("kept")
    source = "open('data.txt').close()\ndef choose(*_):\n    open('data.txt').close()"
    (tmp_path / "rule.py").write_text(source)
    a_point, before = point(f"{tmp_path}/rule.py:choose", requests=5), tmp_path.cwd()
    own = replace(a_point.rules.own, directory=str(tmp_path))
    Run(replace(a_point, rules=replace(a_point.rules, own=own))).finish()
    assert tmp_path.cwd() == before


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_annotations_need_not_be_defined():
    def rule(request: Unknown, routes, channels, keep: Unknown): ...  # noqa: F821

    assert taken_by(rule).names == ("keep",)

"""Whole runs with classes, reach and slots, audited from their traces."""

import random
from collections import Counter

import networkx as nx
import pytest
import simpy

from simpy_rwa.errors import InputError
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.simulation.point import CAUSES
from simpy_rwa.simulation.run import Run
from tests.helpers import point, traced
from tests.simulation.slot_checker import SlotChecker
from tests.simulation.test_engines import on_both_engines

FAILING = {"failures": {"mttf": 8, "mttr": 0.7}}
MODULATED = {
    "modulations": [{"bits": 4, "reach": 200}, {"bits": 2, "reach": 400}, {"bits": 1}],
    "reach": 600,
    "guard": 1,
}
BY_REACH = [
    {"name": "slow", "gbps": 25, "share": 2},
    {"name": "fast", "gbps": 110, "recovery": "restore"},
    {"name": "near", "modes": [{"slots": 4, "reach": 300}, {"slots": 2, "reach": 100}]},
]
PROTECTED = [
    {"name": "near", "modes": [{"slots": 1, "reach": 300}, {"slots": 3, "reach": 500}]},
    {"name": "far", "slots": 2},
    {"name": "restored", "slots": 3, "recovery": "restore"},
    {"name": "bare", "slots": 4, "recovery": "none"},
]
ONE_SLOT = [{"name": x, "recovery": x} for x in ("none", "restore", "dedicated", "shared")]
MIXED = [x | {"slots": n} for x, n in zip(ONE_SLOT, (4, 3, 2, 1), strict=True)]
WIDE = [{"name": "narrow", "slots": 7}, {"name": "wide", "slots": 66, "recovery": "restore"}]
CONVERTING = MODULATED | FAILING | {"conversion": [0, 2, 3]}
BEST_FIT = {"policy": "alternate", "assignment": "best-fit", "routes": "ksp-slots"}
KSP = {"routes": "ksp", "routes_per_pair": 4}

# The algorithm, the classes, the slots, the load, and what else the scenario has.
RUNS = {
    "reach": ({"policy": "ksp-ff"}, BY_REACH, 20, 25, MODULATED),
    "converters": ({"policy": "fwl", **KSP}, BY_REACH, 20, 25, CONVERTING),
    "best-fit": (BEST_FIT, BY_REACH, 65, 60, CONVERTING | {"conversion": [1, 4]}),
    "wide": ({"policy": "ff-ksp"}, WIDE, 140, 20, FAILING),
    "dedicated": ({"policy": "mcr", "recovery": "dedicated", **KSP}, PROTECTED, 12, 20, FAILING),
    "mixed": ({"policy": "fwl", **KSP}, MIXED, 9, 25, FAILING),
    "mixed spread": ({"policy": "spread"}, MIXED, 8, 10, FAILING),
    "one slot": ({"policy": "fwl", **KSP}, ONE_SLOT, 4, 15, FAILING),
    "one slot spread": ({"policy": "spread"}, ONE_SLOT, 4, 10, FAILING),
}


def random_network(seed, slots):
    draw = random.Random(seed)
    graph = nx.gnm_random_graph(5, 3, seed=seed)
    nx.add_cycle(graph, range(5))
    links = [
        {"between": list(edge), "fibers": draw.randint(1, 3), "km": draw.choice([100, 200, 300])}
        for edge in graph.edges
    ]
    return {
        "topology": {"links": links},
        "wavelengths": slots,
        "lightpaths": ["unidirectional", "bidirectional"][seed % 2],
        "requests": 300,
        "warmup": 1,
        "seed": seed,
    }


def audited(folder, name, seed):
    """Run on both engines, check each line of the trace, and then each figure of the outcome."""
    algorithm, classes, slots, load, more = RUNS[name]
    settings = random_network(seed, slots) | more
    a_point = point(algorithm, load * (2 - seed % 2), {"classes": classes}, **settings)
    outcome, trace = on_both_engines(folder, a_point)
    network, by_class = a_point.network, outcome.by_class

    def routes(*ends):
        return a_point.routes[network.pair_between[ends]]

    rules = a_point.rules
    checker = SlotChecker(settings, classes, rules, rules.kind.routes and routes).check(trace)
    assert Counter(dict(zip(CAUSES, outcome.causes, strict=True))) == checker.causes
    for what in ("requests", "blocked", "hit", "dropped"):
        assert getattr(by_class, what) == tuple(checker.counts[what][x["name"]] for x in classes)
    shares = [a / b for a, b in zip(by_class.blocked, by_class.requests, strict=True)]
    assert [each.value for each in by_class.blocking] == shares
    assert by_class.bandwidth.value == pytest.approx(checker.bandwidth_blocking())
    assert outcome.utilisation == pytest.approx(checker.utilisation())
    assert outcome.spectrum.unpack().tolist() == [*map(checker.busy_fibers, network.ends.tolist())]
    if "failures" in more:
        assert outcome.survival.spare == pytest.approx(checker.spare_share())
        counts = zip(by_class.dropped, by_class.requests, by_class.blocked, strict=True)
        assert [x.value for x in by_class.dropping] == [d / (r - b) for d, r, b in counts]
    return checker


@pytest.mark.parametrize(("seed", "name"), list(enumerate(RUNS)))
def test_the_engines_agree_and_follow_the_rules(tmp_path, seed, name):
    checker = audited(tmp_path, name, seed)
    assert 10 < checker.causes.total() < 200
    if "failures" in RUNS[name][-1]:
        for recovery in {kind.recovery for kind in checker.kinds.values()}:
            assert checker.seen[recovery, "drop" if recovery == "none" else "move"]


LINE = {
    "topology": {"links": [{"between": [n, n + 1], "fibers": 2, "km": 100} for n in range(3)]},
    "wavelengths": 4,
    "lightpaths": "bidirectional",
    "reach": 200,
}


def line(time, holding, start, fiber, slots, hops=1):
    route = [str(node) for node in range(hops + 1)]
    request = {"time": time, "holding": holding, "source": "0", "destination": route[-1]}
    lightpath = {"route": route, "wavelength": start, "fibers": [fiber] * hops, "slots": slots}
    return request | lightpath | {"class": str(slots), "counted": True}


@pytest.mark.parametrize(
    ("last", "fault"),
    [
        (line(9, 1, 1, 1, 2), None),
        (line(9, 1, 1, 0, 1), "used twice"),
        (line(9, 1, 0, 0, 2), "split across fibers"),
        (line(9, 1, 2, 1, 2), "lower fiber"),
        (line(9, 1, 3, 0, 2), "outside the band"),
        (line(9, 1, 2, 0, 1) | {"class": "2"}, "wrong width"),
        (line(9, 1, 2, 0, 2, hops=3), "past its reach"),
        (line(9, 1, 2, 0, 2, hops=2) | {"wavelengths": [2, 0]}, "no converter"),
        (line(9, 1, 3, 0, 1), "policy's decision"),
        (line(9, 1, 2, 0, 2) | {"route": None}, "policy's decision"),
        ({"time": 9, "event": "failure", "link": ["0", "1"]}, "failed link"),
    ],
)
def test_the_checker_can_fail(last, fault):
    """By time 9, slot 1 is busy on the first fiber, and slot 0 on the second."""
    classes = [{"name": "1"}, {"name": "2", "slots": 2}]
    rules = Rules("alternate", "first-fit")
    checker = SlotChecker(LINE, classes, rules, lambda _, end: [range(end + 1)])
    checker.check([line(1, 5, 0, 0, 1), line(2, 99, 0, 1, 1), line(3, 99, 1, 0, 1)])
    if fault:
        with pytest.raises(AssertionError, match=fault):
            checker.check([last])
    else:
        assert checker.check([last]).busy_fibers((0, 1)) == [1, 2, 1, 0]


@pytest.mark.parametrize(("slots", "guard"), [(2, 1), (65, 0)])
def test_one_width_blocks_the_same_requests_as_wavelengths_do(tmp_path, slots, guard):
    n, run = slots + guard, {"fibers": 1, "requests": 1500, "warmup": 1}
    _, plain = traced(tmp_path, point("ksp-ff", 60, wavelengths=4, **run))
    traffic = {"classes": [{"name": "all", "slots": slots}]}
    _, wide = traced(tmp_path, point("ksp-ff", 60, traffic, wavelengths=4 * n, guard=guard, **run))
    assert 30 < sum(x["route"] is None for x in plain) < 750
    assert [x["route"] for x in wide] == [x["route"] for x in plain]
    assert all(
        a["wavelength"] == n * b["wavelength"]
        for a, b in zip(wide, plain, strict=True)
        if b["route"]
    )


def test_classes_leave_the_requests_as_they_were(tmp_path):
    classes = [{"name": "a", "share": 3}, {"name": "b", "slots": 2}]
    plain, classed = (
        traced(tmp_path, point("fwl", 60, traffic, requests=2000, warmup=1))[1]
        for traffic in ({}, {"classes": classes})
    )
    for key in ("time", "holding", "source", "destination", "counted"):
        assert [x[key] for x in plain] == [x[key] for x in classed]
    share = sum(x["class"] == "b" for x in classed) / len(classed)
    assert share == pytest.approx(0.25, abs=0.03)  # three standard deviations


def plane_of(algorithm, classes, **settings):
    a_point = point(algorithm, 1, {"classes": classes}, engine="simpy", **settings)
    return Run(a_point).start(simpy.Environment())[0]


def test_a_users_request_takes_the_slots_of_its_class():
    modes = [{"slots": 2, "reach": 100}, {"slots": 4}]
    classes = [{"name": "thin"}, {"name": "thick", "modes": modes}]
    plane = plane_of("ksp-ff", classes, **LINE | {"wavelengths": 8, "guard": 1})
    asked = [(1, "thick"), (2, "thick"), (1, "thin"), (3, "thin")]
    near, far, thin, too_far = (plane.request(0, n, traffic_class=x).value for n, x in asked)
    assert (near.wavelengths, near.slots) == ([0], [3])
    assert (far.wavelengths, far.slots) == ([0, 0], [5, 5])
    assert (thin.wavelengths, thin.slots, too_far) == ([3], [2], None)
    plane.release(near)
    assert plane.idle[0].tolist() == [1, 1, 1, 0, 0, 2, 2, 2]
    for name, remedy in ((None, "Give traffic_class"), ("thik", "thick")):
        with pytest.raises(InputError, match=remedy):
            plane.request(0, 1, traffic_class=name)


def test_restoration_does_not_take_the_spare_channels_of_a_shared_backup():
    """One failure, on its own, drops no protected lightpath."""
    links = [{"between": [0, 1], "fibers": 2}, [1, 2], [0, 2]]
    shape = {"topology": {"links": links}, "lightpaths": "bidirectional"}
    plane = plane_of("alternate", ONE_SLOT, wavelengths=1, fibers=1, **shape)
    older, protected = (plane.request(0, 1, traffic_class=x).value for x in ("restore", "shared"))
    plane.fail(0, 1)
    assert (older.dropped, protected.dropped) == (True, False)

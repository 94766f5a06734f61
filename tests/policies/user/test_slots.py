"""Users' rules and agents with classes, slots and reach."""

import copy
import math
import pickle
from collections import namedtuple

import gymnasium
import numba
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.policies.user import compiling
from tests.helpers import point
from tests.policies.user.test_rules import decisions

NAME = "simpy_rwa:simpy_rwa/RWA-v0"
LINKS = [[1, 2, 300], [2, 3, 400], [3, 4, 500], [4, 1, 600], [1, 3, 900]]
MODES = {"small": [(1, 1000), (2, 5000)], "large": [(3, 500), (5, 1000)]}  # slots and reach
GBPS = {"small": 100, "large": 400}
CLASSES = [
    {"name": name, "gbps": GBPS[name], "modes": [{"slots": n, "reach": km} for n, km in modes]}
    for name, modes in MODES.items()
]
PLAIN = {
    "topology": {"links": [{"between": [a, b], "km": km} for a, b, km in LINKS]},
    "wavelengths": 20,
    "fibers": 2,
    "requests": 400,
    "warmup": 1,
}
ROUTES = {"routes": "ksp-km", "routes_per_pair": 3}
FIRST_FIT = {"policy": "ksp-ff"} | ROUTES


def flexible(algorithm, **more):
    return point(algorithm, 90, {"classes": CLASSES}, **PLAIN | {"guard": 1} | more)


def own(rule):
    return {"policy": rule} | ROUTES


def ksp_ff(request, routes, channels):
    for index, route in enumerate(routes):
        for start in channels.starts(route):
            return index, start
    return None


Own = namedtuple("Own", "width gbps")  # a rule's own fields, with the names of our attributes
OWN = Own(2, 0.5)


@numba.njit
def fast(request, routes, channels):
    """KSP-FF, but it blocks if it is shown anything wrong."""
    large = request.traffic_class == "large"
    if OWN.width * OWN.gbps != 1 or large != (request.gbps == 400):
        return None
    for index, route in enumerate(routes):
        starts = channels.starts(route)
        if len(starts) and large == (channels.width(route) > 3):
            return index, starts[0]
    return None


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_users_ksp_ff_decides_as_ours_does(tmp_path, engine):
    ours = decisions(flexible(FIRST_FIT), tmp_path)
    assert {x["slots"] for x in ours} == {None, 2, 3, 4, 6}
    for rule in (ksp_ff, fast, simpy_rwa.Agent(lambda _, mask: mask.argmax())):
        assert decisions(flexible(own(rule), engine=engine), tmp_path) == ours


@pytest.mark.long
def test_the_same_rules_serve_a_plain_scenario_and_are_compiled_once(tmp_path, monkeypatch):
    ours = decisions(point(FIRST_FIT, 400, **PLAIN), tmp_path)
    for rule in (ksp_ff, fast):
        assert decisions(point(own(rule), 400, **PLAIN), tmp_path) == ours
    decisions(flexible(own(fast)), tmp_path)
    monkeypatch.setattr(compiling, "_compiled", None)
    other = {"wavelengths": 70, "fibers": 1}
    ours = decisions(flexible(FIRST_FIT, **other), tmp_path)
    assert decisions(flexible(own(fast), **other), tmp_path) == ours


def test_classes_of_one_slot_are_told_apart(tmp_path):
    def gold_only(request, routes, channels):
        assert math.isnan(request.gbps)
        return ksp_ff(request, routes, channels) if request.traffic_class == "gold" else None

    traffic = {"classes": [{"name": "gold"}, {"name": "rest"}]}
    trace = decisions(point(own(gold_only), 5, traffic, **PLAIN), tmp_path)
    assert {(x["class"], x["slots"]) for x in trace} == {("gold", 1), ("rest", None)}


def test_the_measures_are_those_of_fwl(tmp_path):
    def fwl(request, routes, channels):
        found = [(channels.measure(route), route.hops, i) for i, route in enumerate(routes)]
        ranked = [(round(m.C / (len(m.W_p) ** 2 * m.K), 12), n, i) for m, n, i in found if m.K]
        return min(ranked)[2] if ranked else None

    assert decisions(flexible(own(fwl)), tmp_path) == decisions(flexible(own("fwl")), tmp_path)


def lowest(request, route, channels):
    return channels.starts(route)[0]


@pytest.mark.parametrize("rule", [lowest, numba.njit(lowest)])
def test_an_assignment_gets_each_segment_with_its_own_width(tmp_path, rule):
    ours = decisions(flexible(FIRST_FIT, conversion=[3]), tmp_path)
    assert any(len(set(x["widths"] or ())) > 1 for x in ours)
    algorithm = own("alternate") | {"assignment": rule}
    assert decisions(flexible(algorithm, conversion=[3]), tmp_path) == ours


def test_widths_follow_the_reach_of_each_segment_and_hooks_are_told(tmp_path):
    km = {frozenset(map(str, (a, b))): length for a, b, length in LINKS}
    told, widths = [], set()

    def expected(request, nodes):
        if "3" in (nodes := list(nodes))[1:-1]:
            cut = nodes.index("3")
            return expected(request, nodes[: cut + 1]) + expected(request, nodes[cut:])
        length = sum(km[frozenset(nodes[i : i + 2])] for i in range(len(nodes) - 1))
        reaching = [n + 1 for n, reach in MODES[request.traffic_class] if reach >= length]
        return [min(reaching, default=0)] * (len(nodes) - 1)

    class Watching:
        def choose(self, request, routes, channels):
            for route in routes:
                each = expected(request, route.nodes)
                assert channels.widths(route).tolist() == each
                assert channels.width(route) == (max(each) if all(each) else 0)
                assert all(each) or not len(channels.starts(route))
                widths.add(channels.width(route))
            return ksp_ff(request, routes, channels)

        def on_setup(self, lightpath, time):
            assert list(lightpath.widths) == expected(lightpath.request, lightpath.route.nodes)
            told.append((lightpath.request.traffic_class, lightpath.slots))

    trace = decisions(flexible(own(Watching), conversion=[3]), tmp_path)
    assert (
        told[: len(carried := [(x["class"], x["slots"]) for x in trace if x["route"]])] == carried
    )
    assert widths == {0, 2, 3, 4, 6}


def out_of_reach(request, routes, channels):
    return next((i for i, route in enumerate(routes) if not channels.width(route)), None)


def by_single_slots(request, routes, channels):
    idle = channels.idle[routes[0].links].min(axis=0)[:14].nonzero()[0]
    return (0, idle[0]) if len(idle) and channels.width(routes[0]) else None


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (own(out_of_reach), "of class 'large' from .* That route is out of reach"),
        (own(lambda *_: (0, 19)), r"A block of \d slots from there is not within slots 0 to 19"),
        (own(lambda *_: 0), r"That route has no room for a block of \d slots"),
        (own(by_single_slots), r"No fiber from \d to \d has an idle block of \d slots from there"),
        (own("alternate") | {"assignment": lambda *_: 19}, r"needs a block of \d slots.*such as 0"),
    ],
)
def test_a_block_that_does_not_fit_stops_the_run(tmp_path, algorithm, message):
    with pytest.raises(InputError, match=message):
        decisions(flexible(algorithm), tmp_path)


def environment(algorithm=FIRST_FIT, **options):
    traffic = {"loads": [90], "classes": CLASSES}
    scenario = simpy_rwa.build_scenario(**PLAIN, guard=1, traffic=traffic, algorithms=[algorithm])
    return gymnasium.make(NAME, scenario=scenario, episode_length=300, **options)


@pytest.mark.parametrize("options", [{}, {"action": "route", "observation": "network"}])
def test_a_first_fit_agent_is_ksp_ff(tmp_path, options):
    trace = [x for x in decisions(flexible(FIRST_FIT), tmp_path) if x["counted"]][:300]
    env = environment(**options)
    seen, _ = env.reset(seed=flexible(FIRST_FIT).seed)
    for line in trace:
        assert seen in env.observation_space
        assert seen[-5:-3].tolist() == [line["class"] == name for name in MODES]
        action = (mask := env.unwrapped.action_masks()).argmax()
        if line["route"] and not options:
            route, start = divmod(action, 20)
            assert (start, round(seen[-3 + route] * 6)) == (line["wavelength"], line["slots"])
            assert ((seen[8:74].reshape(3, 22)[:, :20] > 0).ravel() == mask[:-1]).all()
        seen, reward, _, _, info = env.step(action)
        assert (reward > 0) == bool(line["route"])
    lost = sum(GBPS[x["class"]] for x in trace if not x["route"])
    assert info["bandwidth_blocking"] == lost / sum(GBPS[x["class"]] for x in trace) > 0


@pytest.mark.parametrize("algorithm", [FIRST_FIT, own("alternate") | {"assignment": lowest}])
def test_copies_on_slots_go_on_alike_and_apart(algorithm):
    def play(env, steps):
        played = (env.step(env.unwrapped.action_masks().argmax()) for _ in range(steps))
        return [(seen.tolist(), *rest) for seen, *rest in played]

    env = environment(algorithm, action="route")
    env.reset(seed=1)
    play(env, 100)
    copies = [copy.deepcopy(env), pickle.loads(pickle.dumps(env))]
    rest = play(env, 200)
    assert [play(each, 200) for each in copies] == [rest, rest]

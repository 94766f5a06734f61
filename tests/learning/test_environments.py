"""The Gymnasium environments, and agents as policies."""

import copy
import pickle
import subprocess
import sys
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode

import simpy_rwa
from simpy_rwa.simulation.run import Run
from tests.helpers import ROOT, SMALL, cli, point, rows, traced, write_scenario
from tests.simulation.test_engines import UNEQUAL

NAME = "simpy_rwa:simpy_rwa/RWA-v0"
FIRST_FIT = {"policy": "alternate", "assignment": "first-fit"}


def small(algorithm=FIRST_FIT, **more):
    settings = SMALL | UNEQUAL | {"algorithms": [algorithm], "traffic": {"loads": [60]}}
    return simpy_rwa.build_scenario(**settings | more)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"action": "route", "observation": "network"}])
def test_check_env(options):
    check_env(gymnasium.make(NAME, scenario="nsfnet_w16_f4", load=800, **options).unwrapped)


@pytest.mark.parametrize("first", ["simpy_rwa", "gymnasium"])
def test_it_is_registered_whichever_is_imported_first(first):
    code = (
        f"import sys, {first}; assert len({{'simpy_rwa', 'gymnasium'}} & set(sys.modules)) == 1\n"
    )
    code += "import simpy_rwa, gymnasium; assert gymnasium.spec('simpy_rwa/RWA-v0')"
    subprocess.run([sys.executable, "-c", code], check=True)


def lowest(request, route, channels):
    return channels.measure(route).W_p[0]


@pytest.mark.parametrize(
    ("algorithm", "action", "more"),
    [
        (FIRST_FIT, "lightpath", {"requests": 9000}),
        (FIRST_FIT, "lightpath", {"wavelengths": 17, "fibers": 1, "routes_per_pair": 3}),
        ({"policy": "alternate", "assignment": "random"}, "route", {"conversion": [5]}),
        ({"policy": "alternate", "assignment": lowest}, "route", {}),
        (FIRST_FIT | {"recovery": "restore"}, "lightpath", {"failures": {"mttf": 9, "mttr": 1}}),
        (FIRST_FIT | {"recovery": "shared"}, "route", {"failures": {"mttf": 9, "mttr": 1}}),
    ],
)
def test_first_fit_blocks_the_very_requests_that_the_engine_does(tmp_path, algorithm, action, more):
    ours = FIRST_FIT if algorithm["assignment"] is lowest else algorithm
    load = 200 if "wavelengths" in more else 60
    _, trace = traced(tmp_path, point(ours, load, seed=7, **UNEQUAL | more))
    blocked = [not x["route"] for x in trace if x["counted"] and "event" not in x]
    made, length = small(algorithm, **more), len(blocked)
    env = gymnasium.make(NAME, scenario=made, load=load, action=action, episode_length=length)
    env.reset(seed=7)
    steps = [env.step(env.unwrapped.action_masks().argmax()) for _ in blocked]
    assert [reward == -1 for _, reward, *_ in steps] == blocked
    assert 0.01 < steps[-1][4]["blocking"] == np.mean(blocked)
    assert [step[2:4] for step in steps] == [(False, False)] * (length - 1) + [(False, True)]
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_an_observation_is_what_a_policy_sees_and_an_agent_sees_the_same():
    expected, shown = [], []

    def watch(request, routes, channels):
        ends = np.eye(6)[[int(request.source) - 1, int(request.destination) - 1]].ravel()
        idle = channels.idle / channels.fibers[:, None]
        of_routes, mask = np.zeros((2, 5)), np.zeros((2, 3), dtype=bool)
        for i, route in enumerate(routes):
            b = channels.idle[route.links].min(axis=0)
            of_routes[i], mask[i] = (
                [*b / 5, route.hops / 3, idle[route.links].mean(axis=1).min()],
                b > 0,
            )
        expected.append((np.r_[ends, of_routes.ravel(), idle.mean(axis=1), idle.ravel()], mask))
        return divmod(int(mask.argmax()), 3) if mask.any() else None

    def act(observation, mask):
        shown.append((observation, mask))
        return np.array(mask.argmax())

    options = {"observation": "network", "refusals": False}
    for policy in (watch, simpy_rwa.Agent(act, **options)):
        Run(point({"policy": policy}, 60, **UNEQUAL)).finish()
    for (observation, mask), (seen, legal) in zip(expected, shown, strict=True):
        assert np.allclose(seen, observation, atol=1e-6)
        assert legal.tolist() == [*mask.ravel(), not mask.any()]
    env = gymnasium.make(NAME, scenario=small(), **options)
    observation, _ = env.reset(seed=1)
    for seen, legal in shown[-UNEQUAL["requests"] :]:
        assert np.array_equal(observation, seen)
        observation = env.step(legal.argmax())[0]


def test_episodes_start_warm_and_illegal_actions_block():
    env = gymnasium.make(NAME, scenario=small("spread"), episode_length=600).unwrapped
    starts = [env.reset(seed=1)[0]]
    for _ in range(600):
        observation, reward, *_ = env.step(env.action_space.n - 1)
        assert reward == -1
    assert observation[-16:].min() == 1  # every link is idle
    starts.append(env.reset()[0])
    assert all(start[-16:].mean() < 0.7 for start in starts)
    assert not np.array_equal(*starts)
    masked = 0
    for _ in range(600):
        legal = env.action_masks()[3]
        _, reward, _, _, info = env.step(3)
        masked += not legal
        assert (reward == 1) == legal
    assert 0 < masked == info["illegal"]
    env.reset()
    for action in (-1, 7, 1.0, None):
        with pytest.raises(simpy_rwa.InputError, match="from 0 to 6"):
            env.step(action)


@pytest.mark.parametrize("mode", list(AutoresetMode))
def test_the_vector_environment_is_gymnasiums_own_of_single_ones(mode):
    settings = {"num_envs": 3, "scenario": small(), "episode_length": 40}
    ours = gymnasium.make_vec(NAME, autoreset_mode=mode, **settings)
    theirs = gymnasium.make_vec(
        NAME, vectorization_mode="sync", vector_kwargs={"autoreset_mode": mode}, **settings
    )
    assert type(ours).__name__ == "RwaVectorEnv"
    assert (ours.observation_space, ours.action_space) == (
        theirs.observation_space,
        theirs.action_space,
    )
    draw, ends = np.random.default_rng(1), 0
    for seed in (5, None, [9, None, 2]):
        assert data_equivalence(ours.reset(seed=seed), theirs.reset(seed=seed), exact=True)
        for step in range(100):
            assert np.array_equal(ours.action_masks(), theirs.call("action_masks"))
            actions = draw.integers(0, 7, 3)
            found = ours.step(actions)
            assert data_equivalence(found, theirs.step(actions), exact=True)
            ends += found[3].sum()
            mask = np.array([False, True, False]) if step == 10 else found[3]
            if step == 10 or (mode is AutoresetMode.DISABLED and mask.any()):
                one, other = (x.reset(options={"reset_mask": mask})[0] for x in (ours, theirs))
                assert np.array_equal(one, other)
    assert ends == 18


def test_a_replay_is_an_episode(tmp_path):
    outcome, _ = traced(tmp_path, point(FIRST_FIT, 60, **UNEQUAL))
    made = small(traffic={"replay": str(tmp_path / "trace.jsonl")})
    env, rewards = gymnasium.make(NAME, scenario=made).unwrapped, []
    env.reset()
    for _ in range(UNEQUAL["requests"] - 1):
        _, reward, _, over, _ = env.step(env.action_masks().argmax())
        rewards.append(reward)
    assert over
    assert rewards.count(-1) in (sum(outcome.causes), sum(outcome.causes) - 1)


AGENT = """
import simpy_rwa

choose = simpy_rwa.Agent(lambda observation, mask: mask.argmax(), action="route")
"""


def test_an_agent_runs_in_a_scenario_beside_least_loss(tmp_path):
    (tmp_path / "agent.py").write_text(AGENT)
    algorithms = [{"policy": "agent.py:choose", "label": "agent"}, "alternate", "least-loss"]
    name = write_scenario(tmp_path, algorithms=algorithms, baseline="least-loss", engine="compiled")
    cli(tmp_path, "run", name, "--out", "o")
    table = rows(tmp_path / "o" / "results.csv")
    assert [x["blocked"] for x in table[:2]] == [x["blocked"] for x in table[2:4]]
    assert {x["verdict"] for x in rows(tmp_path / "o" / "differences.csv")} == {"worse"}
    # The entry that names an agent gives the environment its routes, before the agent exists.
    (tmp_path / "agent.py").write_text("choose = open('untrained')")
    gymnasium.make(NAME, scenario=tmp_path / name, algorithm="agent").reset()


@pytest.mark.parametrize(("action", "message"), [(0, "mask rules that out"), (99, "from 0 to 6")])
def test_an_agents_illegal_action_stops_a_run(action, message):
    a_point = point({"policy": simpy_rwa.Agent(lambda *_: action)}, 60, **UNEQUAL)
    with pytest.raises(simpy_rwa.InputError, match=message):
        Run(replace(a_point, engine="simpy")).finish()


STATEFUL = """
import itertools, sys
import numba

TURNS, LOG, calls = itertools.count(), sys.stderr, 0

class Turning:
    made = []
    def __init__(self, rng):
        self.rng, self.held = rng, set()
    def assign(self, request, route, channels):
        global calls
        calls += 1
        self.made.append(0)
        free = channels.measure(route).W_p
        turn = next(TURNS) + calls // 2 + len(self.made) // 3 + len(self.held)
        return free[(turn + self.rng.integers(2)) % len(free)]
    def on_setup(self, lightpath, time):
        self.held.add(lightpath)
    def on_release(self, lightpath, time):
        self.held.remove(lightpath)

@numba.njit(error_model="numpy")
def divides(request, route, channels, rng):
    free = channels.measure(route).W_p
    return free[rng.integers(0, len(free))] if 1 / (route.hops - route.hops) > 0 else -1
"""
FAILING = {"failures": {"mttf": 9, "mttr": 1}}


def at_random(request, route, channels, rng):
    return rng.choice(channels.measure(route).W_p)


def play(env, steps):
    """All that happens under random legal actions, through the ends of episodes."""
    seen = []
    for _ in range(steps):
        mask = env.unwrapped.action_masks().astype(np.int8)
        mask[..., -1] = ~mask[..., :-1].any(axis=-1)
        seen.append(env.step(env.action_space.sample(mask if mask.ndim == 1 else tuple(mask))))
        if seen[-1][3] is True:
            seen.append(env.reset())
    return seen


def started(make=gymnasium.make, **settings):
    env = make(NAME, action="route", episode_length=150, **settings)
    env.reset(seed=3)
    env.action_space.seed(1)
    play(env, 40)
    return env


@pytest.mark.parametrize(
    ("algorithm", "more"),
    [
        ({"policy": "alternate", "assignment": "random", "recovery": "shared"}, FAILING),
        ({"policy": "mcr", "assignment": "min-sum", "recovery": "dedicated"}, FAILING),
        ({"policy": "mcr", "assignment": at_random}, {}),
        ({"policy": "mcr", "assignment": "own.py:Turning", "recovery": "restore"}, FAILING),
        ({"policy": "mcr", "assignment": "own.py:divides"}, {"warmup": 1}),
        (FIRST_FIT, {"traffic": {"replay": "trace.jsonl"}, "requests": 500}),
    ],
)
def test_a_copy_goes_on_as_its_original_would(tmp_path, monkeypatch, algorithm, more):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("simpy_rwa.learning.fleet._BLOCK", 64)  # so that copies draw new blocks
    (tmp_path / "own.py").write_text(STATEFUL)
    traced(tmp_path, point(FIRST_FIT, 60, **UNEQUAL))
    made = small(algorithm, **more)
    expected, env = play(started(scenario=made), 200), started(scenario=made)
    copies = [copy.deepcopy(env), *(pickle.loads(pickle.dumps(env, x)) for x in (4, 5))]
    copies.append(copy.deepcopy(copies[-1]))
    for each in (copies[0], env, *copies[1:]):
        assert data_equivalence(play(each, 200), expected, exact=True)


def test_pickles_load_in_another_process(tmp_path):
    (tmp_path / "own.py").write_text(STATEFUL)
    own = {"policy": "mcr", "assignment": f"{tmp_path}/own.py:Turning"}
    protected = small({"policy": "mcr", "assignment": "min-sum", "recovery": "shared"}, **FAILING)
    envs = [
        started(scenario=small(own)),
        started(gymnasium.make_vec, scenario=protected, num_envs=7),
    ]
    code = (
        "import pickle, sys; from tests.learning.test_environments import play\n"
        "pickle.dump([play(x, 200) for x in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)"
    )
    options = {"input": pickle.dumps(envs), "stdout": subprocess.PIPE, "cwd": ROOT}
    there = pickle.loads(subprocess.run([sys.executable, "-c", code], check=True, **options).stdout)
    for here in (copy.deepcopy(envs), envs):
        assert data_equivalence([play(x, 200) for x in here], there, exact=True)


def test_a_time_limit_ends_an_episode_with_its_blocking():
    env = gymnasium.make(NAME, scenario=small(), max_episode_steps=50)
    for _ in range(2):
        env.reset()
        env = copy.deepcopy(env)
        steps = [env.step(0) for _ in range(50)]
        assert not any(step[3] or step[4] for step in steps[:-1])
        assert steps[-1][3]
        assert steps[-1][4]["blocking"] == np.mean([step[1] == -1 for step in steps])


def test_call_and_get_attr_are_those_of_gymnasiums_vector_environment():
    settings = {"num_envs": 2, "scenario": small(), "max_episode_steps": 3}
    both = [gymnasium.make_vec(NAME, vectorization_mode=x, **settings) for x in (None, "sync")]
    for env in both:
        env.reset(seed=4)
    for _ in range(3):
        assert data_equivalence(*(env.step(np.array([0, 6])) for env in both), exact=True)
    assert data_equivalence(*(env.call("action_masks") for env in both), exact=True)
    for name in ("action_space", "observation_space", "np_random_seed", "render_mode"):
        assert both[0].get_attr(name) == both[1].get_attr(name)
    with pytest.raises(AttributeError, match="action_masks"):
        both[0].call("action_mask")


def test_mistakes_in_making_one(tmp_path):
    with pytest.raises(simpy_rwa.InputError, match="Did you mean 'observation'"):
        gymnasium.make(NAME, observations="network")
    (tmp_path / "r.csv").write_text("0,1,2,1\n1,1,2,1\n12,1,2,1\n")
    made = small(traffic={"replay": str(tmp_path / "r.csv")}, requests=1, warmup=0)
    with pytest.raises(simpy_rwa.InputError, match="An episode takes two"):
        gymnasium.make(NAME, scenario=made)

"""``RWA-v0``: a step decides one request. docs/tasks/learning.md describes the spaces."""

import operator
import sys
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from gymnasium.wrappers import TimeLimit
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.api import chosen_case, chosen_point, load_scenario
from simpy_rwa.errors import InputError, quoted, unknown
from simpy_rwa.learning.fleet import BLOCKED, ILLEGAL, STEPS, Fleet
from simpy_rwa.policies.agents import Interface
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.scenario.values import number, parsed

Array = NDArray[Any]
Info = dict[str, Any]
_COUNT = number(1, limits.REQUESTS, whole=True)
_ARGUMENTS = ("scenario", "load", "algorithm", "case", "overrides", "episode_length")
_LENGTH = 10_000


def _fleet(
    count: int,
    scenario: str | Path | Scenario = "nsfnet_w16_f4",
    load: float | None = None,
    algorithm: int | str | None = None,
    case: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    episode_length: int = _LENGTH,
    **options: Any,
) -> Fleet:
    for name in options.keys() - vars(Interface()):
        raise InputError(unknown("argument", name, [*vars(Interface()), *_ARGUMENTS]))
    interface = Interface(**options)
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, overrides)
    elif overrides:
        raise InputError("overrides go with a scenario's name. Give them to load_scenario.")
    own = chosen_case(scenario, case)
    routed = [i for i, each in enumerate(own.algorithms) if each.routes]
    if algorithm is None and not routed:  # its policies all search the graph
        entry = {"policy": "alternate", "recovery": own.algorithms[0].rules.recovery}
        document = own.document.copy()
        document.assign("algorithms", [entry], "the environment")
        scenario, routed, case = resolve(scenario.name, document, []), [0], None
    cell, point = chosen_point(scenario, routed[0] if algorithm is None else algorithm, load, case)
    if not cell.algorithm.routes:
        raise InputError(
            f"{cell.algorithm.label} has no routes to choose from. Name another algorithm."
        )
    rules = point.rules.without_own_policy()
    length = parsed("episode_length", _COUNT, episode_length)
    if point.replay:  # the last request is only shown
        length = min(length, point.requests - 1)
    if not length:
        raise InputError("the replay has just one request after its warm-up. An episode takes two.")
    return Fleet(replace(point, rules=rules), interface, count, length)


def _spaces(fleet: Fleet) -> tuple[Any, Any]:
    observer = fleet.observer
    seen = gymnasium.spaces.Box(0, 1, observer.observations.shape[1:], np.float32)
    return seen, gymnasium.spaces.Discrete(observer.masks.shape[1])


def _episode_seed(seed: int | None, generator: np.random.Generator) -> int:
    """A given seed is the scenario's, so that its episode has the requests of that run."""
    return int(generator.integers(2**63)) if seed is None else seed


def _summary(fleet: Fleet, row: int) -> Info:
    steps, blocked, illegal = fleet.counters[row, [STEPS, BLOCKED, ILLEGAL]].tolist()
    info = {"blocking": blocked / steps, "illegal": illegal}
    if fleet.observer.classes:
        info["bandwidth_blocking"] = float(fleet.refused[row] / fleet.offered[row])
    return info


def _time_limit(env: "RwaEnv") -> int:
    """The steps that the ``TimeLimit`` wrappers which are resetting ``env`` allow; 0 if none is.

    Gymnasium tells an environment nothing of ``max_episode_steps``, so this looks at the callers.
    """
    found, frame = [], sys._getframe().f_back
    while frame:
        if frame.f_code is TimeLimit.reset.__code__ and frame.f_locals["self"].unwrapped is env:
            found.append(frame.f_locals["self"]._max_episode_steps)
        frame = frame.f_back
    return min(found, default=0)


def _bad_action(action: object, count: int) -> InputError:
    return InputError(f"the action is {quoted(action)}. Use whole numbers from 0 to {count - 1}.")


class _Copyable:
    """Makes ``deepcopy`` of an environment quick: a copy shares all that never changes."""

    _fleet: Fleet
    spec: Any

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        self._fleet.share_constants(memo)
        memo[id(self.spec)] = self.spec  # it may hold a whole scenario
        copy = memo[id(self)] = type(self).__new__(type(self))
        copy.__setstate__(deepcopy(vars(self), memo))
        return copy

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)


class RwaEnv(_Copyable, gymnasium.Env[Array, Any]):
    """One network, in which each step decides one request."""

    def __init__(self, render_mode: None = None, **settings: Any) -> None:
        self._fleet = _fleet(1, **settings)
        self.observation_space, self.action_space = _spaces(self._fleet)
        self._until_limit = 0  # steps
        self._look_into_fleet()

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._look_into_fleet()

    def _look_into_fleet(self) -> None:
        fleet = self._fleet
        self._seen, self._mask = fleet.observer.observations[0], fleet.observer.masks[0]
        self._actions, self._rewards, self._over = fleet.actions, fleet.rewards, fleet.over

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        super().reset(seed=seed)
        self._until_limit = _time_limit(self)
        self._fleet.reset(0, _episode_seed(seed, self.np_random))
        return self._seen.copy(), {}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, Info]:
        if self._over[0]:
            raise gymnasium.error.ResetNeeded("no episode is under way. Call reset().")
        try:
            if not 0 <= operator.index(action) < len(self._mask):
                raise TypeError
        except TypeError:
            raise _bad_action(action, len(self._mask)) from None
        self._actions[0] = action
        self._fleet.step()
        over = self._over.item(0)
        self._until_limit -= 1
        info = _summary(self._fleet, 0) if over or self._until_limit == 0 else {}
        return self._seen.copy(), self._rewards.item(0), False, over, info

    def action_masks(self) -> Array:
        return np.array(self._mask)


class RwaVectorEnv(_Copyable, VectorEnv):
    """Many networks. It gives what ``SyncVectorEnv`` would give of as many ``RwaEnv``."""

    def __init__(
        self,
        num_envs: int = 1,
        autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP,
        render_mode: None = None,
        **settings: Any,
    ) -> None:
        self.num_envs = parsed("num_envs", _COUNT, num_envs)
        self._mode = AutoresetMode(autoreset_mode)
        self.metadata = {"autoreset_mode": self._mode, "render_modes": []}
        if length := settings.pop("max_episode_steps", None):
            settings["episode_length"] = min(length, settings.get("episode_length", _LENGTH))
        self._fleet = _fleet(self.num_envs, **settings)
        self.single_observation_space, self.single_action_space = _spaces(self._fleet)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._generators: dict[int, tuple[np.random.Generator, int]] = {}  # each with its seed

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Array, Info]:
        count = self.num_envs
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + count)
        seeds = [None] * count if seed is None else [x if x is None else int(x) for x in seed]
        wanted = np.asarray((options or {}).get("reset_mask", np.ones(count, dtype=bool)))
        if len(seeds) != count or wanted.shape != (count,):
            raise InputError(f"a list of seeds, or a reset_mask, needs {count} entries.")
        for row in np.flatnonzero(wanted).tolist():
            self._reset(row, seeds[row])
        return self._fleet.observer.observations.copy(), {}

    def step(self, actions: Any) -> tuple[Array, Array, Array, Array, Info]:
        fleet, given, infos = self._fleet, np.asarray(actions), Info()
        choices = fleet.observer.masks.shape[1]
        if given.shape != (self.num_envs,) or given.dtype.kind not in "iu":
            raise InputError(
                f"actions must be {self.num_envs} whole numbers, one for each network."
            )
        if given.astype(np.uint64).max() >= choices:  # as are the negative ones
            raise _bad_action(given[(given < 0) | (given >= choices)][0], choices)
        ended = fleet.over.nonzero()[0].tolist()
        if len(self._generators) < self.num_envs or (
            ended and self._mode is AutoresetMode.DISABLED
        ):
            raise gymnasium.error.ResetNeeded("a network has no episode under way. Call reset().")
        fleet.actions[:] = given
        fleet.step()
        for row in ended:
            self._reset(row)
        truncated = fleet.over.copy()
        for row in truncated.nonzero()[0].tolist():
            info = _summary(fleet, row)
            if self._mode is AutoresetMode.SAME_STEP:
                info = {"final_obs": fleet.observer.observations[row].copy(), "final_info": info}
                self._reset(row)
            infos = self._add_info(infos, info, row)
        terminated = np.zeros(self.num_envs, dtype=np.bool_)
        return (
            fleet.observer.observations.copy(),
            fleet.rewards.copy(),
            terminated,
            truncated,
            infos,
        )

    def action_masks(self) -> Array:
        return self._fleet.observer.masks.copy()

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """For each network, what the method or attribute ``name`` of a single environment gives."""
        rows = range(self.num_envs)
        if name == "action_masks":
            return tuple(self.action_masks(*args, **kwargs))
        if name in ("np_random", "np_random_seed"):
            pairs = (self._generators.get(row, (None, None)) for row in rows)
            return tuple(pair[name == "np_random_seed"] for pair in pairs)
        alike = {
            "observation_space": self.single_observation_space,
            "action_space": self.single_action_space,
            "metadata": RwaEnv.metadata,
            "render_mode": None,
            "spec": self.spec,
        }
        if name not in alike:
            names = ["action_masks", "np_random", "np_random_seed", *alike]
            raise AttributeError(unknown("attribute", name, names))
        return (alike[name],) * self.num_envs

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """The same as ``call(name)``, as in ``SyncVectorEnv``."""
        return self.call(name)

    def _reset(self, row: int, seed: int | None = None) -> None:
        if seed is not None or row not in self._generators:
            self._generators[row] = seeding.np_random(seed)
        self._fleet.reset(row, _episode_seed(seed, self._generators[row][0]))

"""Closing one stage's gap, from the cheapest means to the dearest."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from simpy_rwa.planning.solver.clock import OutOfTime, seconds_left
from simpy_rwa.planning.solver.exact import close_gap
from simpy_rwa.planning.solver.exchange import exchange
from simpy_rwa.planning.solver.kernels import DEAREST, Floats
from simpy_rwa.planning.solver.master import Moves, Relaxation, pick, relax
from simpy_rwa.planning.solver.stages import MaxLoad, Pricing, Stage, TotalLoad

# Effort is counted in steps, never in seconds, so that every run takes the same path.
_SWEEPS = 16
_NEW_MOVES = 1000  # that enter the LP in one round
_KEPT_MOVES = 2000
_PICK_MOVES = 600  # in one MILP
_PICK_NODES = 100
_PATIENCE = 2  # fruitless searches before the exact model is tried
_EXACT_NODES = 500
_WORTHWHILE = 1e-4  # a smaller gain from local search does not spare the MILP
_NOISE = 1e-9


def minimise(stage: Stage) -> bool:
    """Improve the stage's plan and bound, and say whether they met before the deadline."""
    with suppress(OutOfTime):
        for _ in _steps(stage):
            seconds_left(stage.deadline)
            if stage.proved:
                return True
    return False


def _steps(stage: Stage) -> Iterator[None]:
    yield
    yield from _balance(stage) if isinstance(stage, MaxLoad) else _shorten(stage)
    relaxation, pricing = _generate_columns(stage)
    yield
    random, guide = np.random.default_rng(0), pricing
    if isinstance(stage, MaxLoad) and not stage.shortest and stage.problem.uneven:
        # A tightly packed plan is hard to shorten later, so look among short plans now.
        total = TotalLoad(stage.problem, stage.plan, stage.deadline, lambda progress: None)
        relaxation, guide = _generate_columns(total)
    for turn in count(1):
        yield from _improve(stage, relaxation, guide.costs, random, _PATIENCE * turn)
        yield from close_gap(stage, pricing, _EXACT_NODES * turn**3)


def _balance(stage: Stage) -> Iterator[None]:
    """Reroute pair by pair to lower Σ exp(load / softness), which nears the maximum as it cools."""
    problem, plan = stage.problem, stage.plan
    for share in np.geomspace(0.2, 0.004, _SWEEPS):
        scale = share * stage.value * problem.fibers
        plan = problem.rerouted(plan, scale, stage.deadline, soft=True, shortest=stage.shortest)
        stage.offer(plan)
        level = problem.traffic(plan) / scale
        stage.price(np.exp(level - level.max()) / problem.fibers)
        yield


def _shorten(stage: Stage) -> Iterator[None]:
    """Give each pair its shortest routes over the links that have room for it."""
    room, before = stage.capacities(stage.value), np.inf
    while stage.value < before * (1 - _NOISE):
        before = stage.value
        stage.offer(
            stage.problem.rerouted(stage.plan, room, stage.deadline, soft=False, shortest=False)
        )
        yield


def _generate_columns(stage: Stage) -> tuple[Relaxation, Pricing]:
    """Solve the LP over all columns, adding those that its prices favour until none is left."""
    link, weights = stage.problem.link, stage.problem.weights
    moves, lowest = Moves.none(stage.plan), np.inf
    last = Relaxation(moves, np.zeros(0), np.zeros(len(stage.link_costs)), np.inf)
    while True:
        bound, solved = stage.bound, relax(stage, moves)
        last = solved or last
        pricing = stage.price(last.prices)
        if not solved or stage.proved or last.value <= bound * (1 + _NOISE):
            return last, pricing
        moves, costs = last.moves, pricing.costs[link]
        # Dropping moves only after progress rules out cycling.
        if last.value < lowest * (1 - _NOISE):
            lowest = last.value
            rank = np.where(last.shares > _NOISE, -np.inf, moves.extra_costs(costs))
            moves = moves.only(np.argsort(rank, kind="stable")[:_KEPT_MOVES])
        found = Moves.towards(moves.base, pricing.columns)
        found = found.only(found.extra_costs(costs) < -_NOISE * costs.max())
        gains = found.extra_costs(costs) * weights[found.owners]
        grown = moves.plus(found.only(np.argsort(gains, kind="stable")[:_NEW_MOVES]))
        if len(grown) == len(moves) and stage.bound <= bound * (1 + _NOISE):
            return last, pricing
        moves = grown


def _improve(
    stage: Stage, relaxation: Relaxation, costs: Floats, random: np.random.Generator, patience: int
) -> Iterator[None]:
    """Search around the LP's solution and the best plan in turn, until that stops helping."""
    mixed = relaxation.moves.only(relaxation.shares > _NOISE)
    fruitless, from_best = 0, False
    while fruitless < patience:
        before, core, target = stage.value, mixed, stage.bound
        if from_best:
            core = Moves.towards(stage.plan, mixed.base).plus(mixed)
            target = (stage.bound + stage.value) / 2
        near = _near_cheapest(stage, core.plus(relaxation.moves), costs, random)
        if stage.problem.uneven:
            exchange(stage, near, target, random)
            yield
        if stage.value >= before * (1 - _WORTHWHILE):
            pick(stage, _shortlist(core, near, costs[stage.problem.link], random), _PICK_NODES)
            yield
        fruitless, from_best = (0 if stage.value < before else fruitless + 1), not from_best


def _shortlist(core: Moves, near: Moves, arc_costs: Floats, random: np.random.Generator) -> Moves:
    """Few enough moves for a MILP. Most of them tie, so chance decides among them."""
    rank = near.extra_costs(arc_costs) + random.random(len(near)) * arc_costs.mean() * 0.1
    core = core.only(random.permutation(len(core))[:_PICK_MOVES])
    return core.plus(near.only(np.argsort(rank)[:_PICK_MOVES]))


def _near_cheapest(stage: Stage, moves: Moves, costs: Floats, random: np.random.Generator) -> Moves:
    """Add the columns that are cheapest once the costs are shaken a little."""
    for strength in (0.001, 0.03, 0.3):
        shaken = costs + random.random(len(costs)) * strength * costs.mean()
        columns = stage.cheapest(np.ceil(shaken * (DEAREST / (shaken.max() or 1))))
        moves = moves.plus(Moves.towards(moves.base, columns))
    return moves

"""Local search among known columns, for weights that must be packed tightly onto links.

With unequal weights the busiest links pose a partition problem, on which branch and bound is
slow. Here a pair changes column, others make way for it, and the chain is kept if it lowers the
cost plus a fine on overflow. Fines rise on links that stay over capacity, which drives the search
out of local minima.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from simpy_rwa.jit.compile import compiled
from simpy_rwa.planning.solver.clock import seconds_left
from simpy_rwa.planning.solver.kernels import Floats, Integers
from simpy_rwa.planning.solver.master import Moves
from simpy_rwa.planning.solver.stages import Stage

_ROUNDS = 1500
_CHAINS = 40  # between changes of the fines
_LENGTH = 4  # of a chain
_TRIES = 32  # columns sampled for each step of a chain
_RAISE, _RELENT, _MOST_FINE = 1.1, 0.8, 1e9


class _Pool(NamedTuple):
    """Columns, and the one that each pair now uses."""

    first: Any  # links[first[c]:first[c + 1]] are those of column c
    links: Any
    owner: Any
    weight: Any  # of each column's pair
    current: Any
    first_relief: Any  # likewise, for each link the columns that could take a pair off it
    relief: Any
    excess: Floats  # traffic above capacity
    costs: Floats
    fines: Floats


def exchange(stage: Stage, moves: Moves, target: float, random: np.random.Generator) -> None:
    """Search from the base of ``moves`` for plans within the capacities of ``target``."""
    if not len(moves):
        return
    problem, room = stage.problem, stage.capacities(target)
    columns = sparse.vstack((moves.base, moves.columns), format="csr")
    pool = _pool(stage, moves, columns, room)
    # From a plan that fits, only chains that keep it fitting are taken.
    strict = not (pool.excess > 0).any()
    if strict:
        pool.fines[:] = _MOST_FINE
    movable = np.flatnonzero(np.isin(pool.owner, moves.owners))
    best, lowest = pool.current.copy(), np.inf
    for _ in range(_ROUNDS):
        seconds_left(stage.deadline)
        _try_chains(pool, movable, random.random((_CHAINS, _LENGTH, 2)))
        if (value := stage.value_of(room + pool.excess)) < lowest:
            best, lowest = pool.current.copy(), value
            if value <= stage.bound:
                break
        over = pool.excess > 0
        pool.fines[:] *= np.where(over, _RAISE, 1) if over.any() or strict else _RELENT
        np.clip(pool.fines, 0.1 / problem.fibers, _MOST_FINE, out=pool.fines)
    stage.offer(columns[best])


def _pool(stage: Stage, moves: Moves, columns: Any, room: Floats) -> _Pool:
    problem = stage.problem
    current = np.arange(len(problem.pairs))
    owner = np.append(current, moves.owners)
    crossed = columns @ problem.arc_links
    owned = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    relief = ((owned @ crossed).sign()[owner] - crossed).tocsc()
    return _Pool(
        first=crossed.indptr.astype(np.int64),
        links=crossed.indices.astype(np.int64),
        owner=owner,
        weight=problem.weights[owner],
        current=current,
        first_relief=relief.indptr.astype(np.int64),
        relief=relief.indices.astype(np.int64),
        excess=problem.traffic(moves.base) - room,
        costs=1 / problem.fibers,
        fines=2 / problem.fibers,
    )


@compiled
def _try_chains(pool: _Pool, movable: Integers, draws: Floats) -> None:
    undo = np.empty(_LENGTH, np.int64)
    for chain in range(len(draws)):
        change, steps = 0.0, 0
        while steps < _LENGTH:
            link_draw, draw = draws[chain, steps, 0], draws[chain, steps, 1]
            if steps == 0 and chain % 2:
                column = movable[int(draw * len(movable))]
            else:
                column = _best_relief(pool, link_draw, draw)
            if column < 0:
                break
            undo[steps] = pool.current[pool.owner[column]]
            change += _switch(pool, column)
            steps += 1
            if change <= 0:
                break
        while change > 0 and steps:
            steps -= 1
            _switch(pool, undo[steps])


@compiled
def _best_relief(pool: _Pool, link_draw: float, draw: float) -> int:
    """The best of some columns that take a pair off a link that is over capacity, or -1."""
    left = 0.0
    for link in range(len(pool.excess)):
        if pool.excess[link] > 0:
            left += pool.excess[link] * pool.fines[link] * link_draw
    for link in range(len(pool.excess)):
        if pool.excess[link] > 0:
            left -= pool.excess[link] * pool.fines[link]
            if left <= 0:
                break
    else:
        return -1
    start, size = pool.first_relief[link], pool.first_relief[link + 1] - pool.first_relief[link]
    best, least, tries = -1, np.inf, 0
    for offset in range(size):
        column = pool.relief[start + (int(draw * size) + offset) % size]
        before, crosses = pool.current[pool.owner[column]], False
        for index in range(pool.first[before], pool.first[before + 1]):
            crosses |= pool.links[index] == link
        if crosses:
            change = _switch(pool, column)
            _switch(pool, before)
            if change < least:
                best, least = column, change
            tries += 1
            if tries == _TRIES:
                break
    return best


@compiled
def _switch(pool: _Pool, column: int) -> float:
    """Move a pair to ``column``, and return the change in cost and fines."""
    pair, change = pool.owner[column], 0.0
    for which, weight in (
        (pool.current[pair], -pool.weight[column]),
        (column, pool.weight[column]),
    ):
        for index in range(pool.first[which], pool.first[which + 1]):
            link = pool.links[index]
            before = pool.excess[link]
            after = pool.excess[link] = before + weight
            overflow = (after if after > 0 else 0.0) - (before if before > 0 else 0.0)
            change += weight * pool.costs[link] + overflow * pool.fines[link]
    pool.current[pair] = column
    return change

"""The arc-flow model, for the gaps that link prices cannot close.

It asks for a plan that is better than the best so far, so having no solution is a proof. A
variable flips one arc of one pair's cheapest column. Prices rule most flips out beforehand: a
better plan can pay only a little more than the cheapest columns do.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from simpy_rwa.planning.flow import TIE
from simpy_rwa.planning.plan import TOLERANCE
from simpy_rwa.planning.solver import kernels
from simpy_rwa.planning.solver.clock import seconds_left
from simpy_rwa.planning.solver.highs import LinearProgram, solve_whole
from simpy_rwa.planning.solver.kernels import Flags, Floats
from simpy_rwa.planning.solver.master import overflow
from simpy_rwa.planning.solver.problem import Flows, Problem
from simpy_rwa.planning.solver.stages import ROUNDING, MaxLoad, Pricing, Stage

_MOST_WORK = 10**9  # pairs × nodes³, to find the flips
_MOST_FLIPS = 60_000  # past this HiGHS gains nothing in minutes, and overruns its time limit
_BATCH_CELLS = 2**18


def close_gap(stage: Stage, pricing: Pricing, nodes: int) -> Iterator[None]:
    """Solve the model for as long as it improves the plan, unless it is too large."""
    problem, before = stage.problem, np.inf
    if len(problem.pairs) * len(problem.graph.queue) ** 3 > _MOST_WORK:
        return
    used = pricing.columns.toarray()
    while stage.value < before:
        before, cutoff = stage.value, stage.cutoff()
        flips = _possible_flips(stage, pricing, used, cutoff)
        if flips.sum() > _MOST_FLIPS:
            return
        model, constant = _model(stage, used, flips, cutoff)
        x, bound = solve_whole(model, stage.deadline, stage.value * TOLERANCE / 4, nodes)
        if x is not None:
            flipped = used.copy()
            flipped[flips] ^= x[:-1] > 0.5
            stage.offer(_without_cycles(problem, flipped))
        # The margin keeps the solver's noise from being rounded up to a whole step.
        bound = (constant + bound) * (1 - TOLERANCE / 10)
        stage.raise_bound(max(0.0, min(bound, cutoff * (1 + 10 * ROUNDING))))
        yield


def _possible_flips(stage: Stage, pricing: Pricing, used: Flags, cutoff: float) -> Flags:
    problem = stage.problem
    budget = float(pricing.prices @ stage.capacities(cutoff))
    if not isinstance(stage, MaxLoad):
        budget += cutoff
    spare = (budget * (1 + 100 * ROUNDING) - pricing.least) / pricing.step
    costs = np.rint(pricing.costs / pricing.step)[problem.link]
    flips = np.ones_like(used)
    size = max(1, _BATCH_CELLS // len(problem.graph.queue) ** 2)
    for start in range(0, len(used), size):
        seconds_left(stage.deadline)
        batch = slice(start, start + size)
        if stage.shortest:
            flips[batch] = _flip_costs(problem, used[batch], flips[batch], problem.length) <= TIE
        extra = _flip_costs(problem, used[batch], flips[batch], costs)
        flips[batch] = np.isfinite(extra) & ((extra - TIE) * problem.weights[batch, None] <= spare)
    return flips


def _flip_costs(problem: Problem, used: Flags, allowed: Flags, costs: Floats) -> Floats:
    """The least that flipping each arc adds: the cheapest residual cycle through it."""
    graph, nodes = problem.graph, len(problem.graph.queue)
    own = np.where(allowed, np.where(used, -costs, costs), np.inf)
    distance = np.full((len(used), nodes, nodes), np.inf)
    adding, dropping = np.where(used, np.inf, own), np.where(used, own, np.inf)
    firsts = np.flatnonzero(graph.stop == graph.head)  # of parallel lines, the cheapest counts
    steps = np.minimum.reduceat(np.minimum(adding, dropping[:, graph.opposite]), firsts, axis=1)
    distance[:, graph.tail[firsts], graph.head[firsts]] = steps
    distance += TIE / 2 / nodes  # or rounding could make a tied cycle negative
    for via in range(nodes):  # Floyd-Warshall, for all pairs at once
        np.minimum(distance, distance[:, :, via, None] + distance[:, None, via], out=distance)
    back = np.where(used, distance[:, graph.tail, graph.head], distance[:, graph.head, graph.tail])
    return np.asarray(own + back)


def _model(stage: Stage, used: Flags, flips: Flags, cutoff: float) -> tuple[LinearProgram, float]:
    """The model, and what to add to a bound on its objective to bound the stage's."""
    problem, graph = stage.problem, stage.problem.graph
    pair, arc = np.nonzero(flips)
    size, each = len(arc), np.arange(len(arc))
    sign = np.where(used[pair, arc], -1.0, 1.0)
    shape = (len(problem.fibers), size)
    change = sparse.csr_array((sign * problem.weights[pair], (problem.link[arc], each)), shape)
    ends = np.tile(pair, 2) * len(graph.queue) + np.append(graph.tail[arc], graph.head[arc])
    nodes, row = np.unique(ends, return_inverse=True)
    balance = sparse.csr_array(
        (np.append(sign, -sign), (row, np.tile(each, 2))), (len(nodes), size)
    )
    traffic, room = problem.traffic(used), stage.capacities(cutoff)
    costs = stage.link_costs @ change
    if isinstance(stage, MaxLoad):
        constant, most_cost = float((room / problem.fibers).min()), 0.0
    else:
        constant = float(stage.link_costs @ traffic)
        most_cost = cutoff * (1 + ROUNDING) - constant
    spill, spill_cost, spill_whole = overflow(stage)
    blocks = [[change, -spill[:, None]], [sparse.csr_array(costs[None]), None], [balance, None]]
    model = LinearProgram(
        costs=np.append(costs, spill_cost),
        rows=sparse.block_array(blocks, format="csc"),
        floor=np.append(np.full(len(room) + 1, -np.inf), np.zeros(len(nodes))),
        ceiling=np.concatenate((room - traffic, [most_cost], np.zeros(len(nodes)))),
        low=np.append(np.zeros(size), -room.max()),
        high=np.append(np.ones(size), 0.0),
        whole=np.append(np.ones(size, dtype=bool), spill_whole),
    )
    return model, constant


def _without_cycles(problem: Problem, used: Flags) -> Flows:
    """The shortest column within each pair's arcs; the model does not forbid idle cycles."""
    clean = np.zeros_like(used)
    for pair in range(len(used)):
        one, outside = slice(pair, pair + 1), 1.0 - used[pair]
        kernels.price(
            problem.graph, problem.pairs[one], problem.count, outside, problem.length, clean[one]
        )
    return sparse.csr_array(clean)

"""The master problem of column generation: choose among the columns found so far.

It is written as moves away from a base plan. Few pairs have a move worth trying at any time, so
the model stays small however many pairs there are.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from simpy_rwa.planning.plan import TOLERANCE
from simpy_rwa.planning.solver.highs import LinearProgram, solve_relaxed, solve_whole
from simpy_rwa.planning.solver.kernels import Flags, Floats, Integers
from simpy_rwa.planning.solver.problem import Flows
from simpy_rwa.planning.solver.stages import MaxLoad, Stage


@dataclass(frozen=True)
class Moves:
    """Columns that could replace those of ``base``; ``owners`` are their pairs."""

    base: Flows
    columns: Flows
    owners: Integers

    @classmethod
    def none(cls, base: Flows) -> "Moves":
        return cls(base, base[:0], np.zeros(0, dtype=np.int64))

    @classmethod
    def towards(cls, base: Flows, plan: Flows) -> "Moves":
        return cls(base, plan, np.arange(plan.shape[0])).distinct()

    def __len__(self) -> int:
        return len(self.owners)

    def only(self, chosen: Integers | Flags) -> "Moves":
        return Moves(self.base, self.columns[chosen], self.owners[chosen])

    def plus(self, other: "Moves") -> "Moves":
        """These moves, followed by the columns of ``other`` that are new."""
        columns = sparse.vstack((self.columns, other.columns), format="csr")
        return Moves(self.base, columns, np.append(self.owners, other.owners)).distinct()

    def distinct(self) -> "Moves":
        # A column's arcs tell its pair, so their hash alone tells it from others.
        marks = np.random.default_rng(0).integers(2**48, size=self.base.shape[1])
        hashes = self.columns @ marks
        firsts = np.sort(np.unique(hashes, return_index=True)[1])
        return self.only(firsts[hashes[firsts] != (self.base @ marks)[self.owners[firsts]]])

    def taking(self, chosen: Integers | Flags) -> "Moves":
        """Swap the chosen moves, at most one a pair, with their pairs' base columns."""
        pairs = self.base.shape[0]
        every = sparse.vstack((self.base, self.columns), format="csr")
        base, moves, owners = np.arange(pairs), pairs + np.arange(len(self)), self.owners[chosen]
        base[owners], moves[chosen] = moves[chosen], owners
        return Moves(every[base], every[moves], self.owners)

    def extra_costs(self, arc_costs: Floats) -> Floats:
        """What each move adds for each unit of its pair's weight."""
        return np.asarray(self.columns @ arc_costs - (self.base @ arc_costs)[self.owners])


@dataclass(frozen=True)
class Relaxation:
    """A solution in which pairs may mix columns. Each pair's main column is in the base."""

    moves: Moves
    shares: Floats
    prices: Floats
    value: float


def relax(stage: Stage, moves: Moves) -> Relaxation | None:
    """Solve the master as an LP."""
    model = _model(stage, moves, -np.inf)
    solved = solve_relaxed(model, stage.deadline)
    if solved is None:
        return None
    problem, (x, prices) = stage.problem, solved
    shares = x[:-1].copy()
    rest = 1 - np.bincount(moves.owners, shares, len(problem.pairs))[moves.owners]
    order = np.argsort(-shares, kind="stable")
    main = order[np.unique(moves.owners[order], return_index=True)[1]]
    main = main[shares[main] > rest[main]]
    shares[main] = rest[main]
    if isinstance(stage, MaxLoad):
        value = stage.bound + float(model.costs @ x)
    else:
        value = problem.cost(moves.base, stage.link_costs) + float(model.costs @ x)
    return Relaxation(moves.taking(main), shares, prices[: len(problem.fibers)], value)


def pick(stage: Stage, moves: Moves, nodes: int) -> None:
    """Choose one column a pair with a MILP of at most ``nodes`` nodes, and offer the plan."""
    x, _ = solve_whole(_model(stage, moves, 0), stage.deadline, stage.value * TOLERANCE / 4, nodes)
    if x is not None:
        stage.offer(moves.taking(x[:-1] > 0.5).base)


def overflow(stage: Stage) -> tuple[Floats, float, bool]:
    """A variable for load above capacity: its traffic on each link, its cost, and if it is whole.

    It is the objective of the maximum load, and has no effect on that of the total load.
    """
    fibers = stage.problem.fibers
    if not isinstance(stage, MaxLoad):
        return np.zeros(len(fibers)), 0.0, False
    whole = stage.problem.whole and bool(fibers.min() == fibers.max())
    return fibers / fibers.max(), 1 / float(fibers.max()), whole


def _model(stage: Stage, moves: Moves, least_overflow: float) -> LinearProgram:
    """A variable for each move, and last the overflow above the capacities of the bound."""
    problem, size = stage.problem, len(moves)
    change = (moves.columns.astype(float) - moves.base[moves.owners]) @ problem.arc_links
    change = (sparse.diags_array(problem.weights[moves.owners]) @ change).T
    _, group, sizes = np.unique(moves.owners, return_inverse=True, return_counts=True)
    groups = sparse.csr_array((np.ones(size), (group, np.arange(size))), (len(sizes), size))
    one_each = groups[sizes > 1]
    spill, spill_cost, spill_whole = overflow(stage)
    room = stage.capacities(stage.bound) - problem.traffic(moves.base)
    ceiling = np.append(room, np.ones(one_each.shape[0]))
    return LinearProgram(
        costs=np.append(stage.link_costs @ change, spill_cost),
        rows=sparse.block_array([[change, -spill[:, None]], [one_each, None]], format="csc"),
        floor=np.full(len(ceiling), -np.inf),
        ceiling=ceiling,
        low=np.append(np.zeros(size), least_overflow),
        high=np.append(np.ones(size), np.inf),
        whole=np.append(np.ones(size, dtype=bool), spill_whole),
    )

"""Calls to HiGHS, through SciPy, with its traps kept in one place."""

import ctypes
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from simpy_rwa.planning.plan import TOLERANCE
from simpy_rwa.planning.solver.clock import seconds_left
from simpy_rwa.planning.solver.kernels import Flags, Floats

_INFEASIBLE = 2
# HiGHS fails when its solution lands on the edge of its tolerance, so there are spares.
_FEASIBILITY = (TOLERANCE / 100, TOLERANCE / 10, TOLERANCE)


@dataclass(frozen=True)
class LinearProgram:
    """A linear program, in which the variables marked ``whole`` are integers.

    Minimise ``costs @ x`` with ``floor <= rows @ x <= ceiling`` and ``low <= x <= high``.
    """

    costs: Floats
    rows: Any
    floor: Floats
    ceiling: Floats
    low: Floats
    high: Floats
    whole: Flags


def solve_relaxed(model: LinearProgram, deadline: float) -> tuple[Floats, Floats] | None:
    """The LP's solution and the prices of its rows, which have no floor. None if it fails."""
    with _silenced():
        result = optimize.linprog(
            model.costs,
            A_ub=model.rows,
            b_ub=model.ceiling,
            bounds=np.column_stack((model.low, model.high)),
            method="highs-ds",
            options={"time_limit": seconds_left(deadline), "presolve": False},
        )
    seconds_left(deadline)
    return (result.x, -result.ineqlin.marginals) if result.success else None


def solve_whole(
    model: LinearProgram, deadline: float, gap: float, nodes: int
) -> tuple[Floats | None, float]:
    """The best solution found, if any, and a bound: infinite if there is no solution.

    ``gap`` is absolute, since our models leave the constant out of the objective.
    """
    for feasibility in _FEASIBILITY:
        options = {
            "time_limit": seconds_left(deadline),
            "node_limit": nodes,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": gap,
            "mip_feasibility_tolerance": feasibility,
        }
        with _silenced():
            result = optimize.milp(
                model.costs,
                integrality=model.whole,
                bounds=optimize.Bounds(model.low, model.high),
                constraints=optimize.LinearConstraint(model.rows, model.floor, model.ceiling),
                options=options,
            )
        if "Solve error" not in result.message:  # its status is also that of a node limit
            break
    if result.status == _INFEASIBLE and "infeasible" in result.message:  # or else a model error
        return None, math.inf
    if result.x is None or result.mip_dual_bound is None:
        return result.x, -math.inf
    return result.x, float(result.mip_dual_bound)


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS can print to file descriptor 1 whatever its options say."""
    with warnings.catch_warnings(), open(os.devnull, "wb") as nowhere:
        # SciPy passes on the options that it does not know, and warns that it does.
        warnings.filterwarnings("ignore", "Unrecognized options")
        saved = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            with suppress(OSError, TypeError):  # Windows has no handle for the C library
                ctypes.CDLL(None).fflush(None)
            os.dup2(saved, 1)
            os.close(saved)

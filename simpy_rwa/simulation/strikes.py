"""What each risk would do to the lightpaths in progress, in many states of the intact network.

The network is stopped just before an arrival, since Poisson arrivals see time averages. Each risk
then fails in a copy of it, so the network itself goes on as if nothing had happened.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.jit.pointers import POINTERS
from simpy_rwa.network.risks import Risks
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.policies.user.inputs import Inputs
from simpy_rwa.policies.user.seeding import seed_globals
from simpy_rwa.simulation.engine.lightpaths import set_up
from simpy_rwa.simulation.engine.ordered_loop import Agenda, advance, enter, serve_block
from simpy_rwa.simulation.failures.recovery import strike
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.run import make_register, make_state, make_stream, running_user_rules

_BLOCK = 1024  # requests. The register has room for a whole block, and is copied often
_SPACING = 2  # holding times between states, after which 14% of the lightpaths are the same
_LONGEST_MEMORY = 20  # holding times; past this, states are not spaced any further


def strike_states(
    point: Point, risks: Sequence[int], states: int, report: Callable[[int], None]
) -> tuple[NDArray[np.int64], Inputs]:
    """By state and risk: the lightpaths in progress, those hit, and those lost.

    Those of pairs that the risk cuts off are in none of the three. ``report`` is told how many
    requests were served. Also returns what a user's policy read.
    """
    with running_user_rules(point) as inputs:
        intact, counts = _Intact(replace(point, failures=None)), []
        remaining = [~Risks(point.network).cut_off(risk) for risk in risks]
        for now in intact.stops(states):
            pairs = intact.lightpaths.pairs
            held = pairs[intact.lightpaths.in_progress()]
            for risk, kept in zip(risks, remaining, strict=True):
                hit, lost = intact.struck(risk, now)
                counts.append([np.count_nonzero(kept[x]) for x in (held, pairs[hit], pairs[lost])])
            report(intact.lightpaths.requests)
    return np.reshape(counts, (states, len(risks), 3)), inputs


class _Intact:
    """A point's network without failures, on the compiled engine."""

    def __init__(self, point: Point) -> None:
        self._point, network, rules = point, point.network, point.rules
        state = make_state(point)
        self._stream, state.random = make_stream(point)
        self._own = Adapter(rules, state, network, point.routes) if rules.user_rules else None
        self.lightpaths = make_register(point, state)
        if self._own:
            self.lightpaths.inform(self._own)
            seed_globals(state.random)
        self._agenda = Agenda(self.lightpaths)
        # What copies share. Only restoration asks a user's rule, which then needs its own copy.
        constants = [network, state.routes, self.lightpaths.exposure]
        self._asks_own = self._own is not None and "restore" in rules.recoveries
        if not self._asks_own:
            constants += POINTERS.values()
        self._shared = {id(each): each for each in constants}

    def stops(self, count: int) -> Iterator[float]:
        """Run on, and stop at ``count`` times that are far apart."""
        point = self._point
        gap = math.ceil(_SPACING * min(point.memory, _LONGEST_MEMORY) * point.load)
        while self._stream.next_time < point.warmup:
            self._serve(_BLOCK, point.warmup)
        for _ in range(count):
            # By count, since the first arrival after a given time finds an emptier network.
            for done in range(0, gap, _BLOCK):
                self._serve(min(_BLOCK, gap - done))
            self._agenda.open(block := self._stream.take(1))
            advance(self._agenda, 0)
            yield float(block.times[0])
            _serve_first(self._agenda)
        self._check(self._own)

    def struck(self, risk: int, now: float) -> tuple[NDArray[np.int32], ...]:
        """The entries that a risk would hit now, and those that would be lost."""
        memo: dict[int, Any] = dict(self._shared)
        if self._asks_own:
            copy, own = deepcopy((self.lightpaths, self._own), memo)
        else:
            memo[id(self._own)] = self._own
            copy, own = deepcopy(self.lightpaths, memo), None
            copy.listener = 0
        found = strike(copy, risk, now)
        self._check(own)
        copy.check()
        return found

    def _serve(self, count: int, before: float = math.inf) -> None:
        self._agenda.open(self._stream.take(count, before=before))
        serve_block(self._agenda)
        self._check(self._own)

    def _check(self, own: Adapter | None) -> None:
        if own:
            own.check()
        self.lightpaths.check()


@kernel
def _serve_first(agenda: Agenda) -> None:
    enter(agenda, set_up(agenda.lightpaths, agenda.block, 0))

"""Many networks that each wait at a request for an agent's decision, stepped in one call."""

from copy import deepcopy
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import direct, inline_except, kernel
from simpy_rwa.jit.shared import Shared, another_type, array, at, integer, part, seen_as
from simpy_rwa.learning.look_ahead import STAGES, look_ahead
from simpy_rwa.network.blocks import empty_channels
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.agents import Interface
from simpy_rwa.policies.state import ON_SLOTS
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.policies.user.observations import Observer, act, observe
from simpy_rwa.simulation.engine.lightpaths import establish
from simpy_rwa.simulation.engine.ordered_loop import Agenda, advance, enter, serve_block
from simpy_rwa.simulation.engine.serving import present
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.run import make_register, make_state, make_stream

_BLOCK = 4096  # requests
PLACE, STEPS, BLOCKED, ILLEGAL = range(4)  # a network's counters; the place is in its block


class _Episode:
    """A new network, which the algorithm's own policy has taken through the warm-up."""

    def __init__(self, fleet: "Fleet", seed: int) -> None:
        point = replace(fleet.point, seed=seed)
        state = fleet.template.twin()
        state.channels = empty_channels(point.network)
        for name in ("link_of_cell", "fibers", "per_fiber"):  # one copy stays in the cache
            setattr(state.channels, name, getattr(fleet.template.channels, name))
        self._stream, state.random = make_stream(point)
        self.agenda = Agenda(make_register(point, state))
        self._own = None
        if point.rules.user_rules:  # an assignment. Compiled into the engine, it cannot be copied
            self._own = Adapter(point.rules, state, point.network, point.routes, compiling=False)
            self.agenda.lightpaths.inform(self._own)
        start, _ = point.counted_span
        while self._stream.next_time < start:
            self.agenda.open(self._stream.take(_BLOCK, before=start))
            serve_block(self.agenda)

    def check(self) -> None:
        if self._own:
            self._own.check()

    def next_block(self, most: int) -> None:
        self.agenda.open(self._stream.take(min(most, _BLOCK)))


class Fleet(Shared):
    """The networks of an environment, each in an episode of its own."""

    observer: Observer = part(Observer)
    example: Agenda = part(Agenda)  # only its class matters
    agendas: NDArray[np.int64] = array(np.int64)  # their addresses
    counters: NDArray[np.int64] = array(np.int64, 2)
    bandwidths: NDArray[np.float64] = array(np.float64)  # of a request of each class
    offered: NDArray[np.float64] = array(np.float64)  # bandwidth in each episode; only with classes
    refused: NDArray[np.float64] = array(np.float64)  # the part of it that was blocked
    actions: NDArray[np.int64] = array(np.int64)
    rewards: NDArray[np.float64] = array(np.float64)
    over: NDArray[np.bool_] = array(np.bool_)  # its episode; it is then left alone
    emptied: NDArray[np.int64] = array(np.int64)  # the networks that need a new block
    length: int = integer()  # of an episode

    def __init__(self, point: Point, interface: Interface, count: int, length: int) -> None:
        super().__init__()
        self.point, self.template, self.length = point, make_state(point), length
        self.observer = Observer(point.network, self.template, interface, count)
        self.agendas, self.actions, self.emptied = np.zeros((3, count), dtype=np.int64)
        self.counters = np.zeros((count, 4), dtype=np.int64)
        self.rewards, self.over = np.zeros(count), np.ones(count, dtype=np.bool_)
        self.bandwidths = point.network.classes.bandwidths
        self.offered, self.refused = np.zeros(count), np.zeros(count)
        self.example = Agenda(make_register(point, self.template))
        self._episodes: dict[int, _Episode] = {}
        self._has_own = bool(point.rules.user_rules)
        self._load_kernels()

    def _load_kernels(self) -> None:
        slotted = self.point.network.classes.slotted
        example = SimpleNamespace(_numba_type_=_FLEET_ON_SLOTS) if slotted else self
        self._step, self._show = direct(_step, example), direct(_show, example, 0)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_step": None, "_show": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._load_kernels()
        for row, episode in self._episodes.items():
            self.agendas[row] = episode.agenda.address

    def share_constants(self, memo: dict[int, Any]) -> None:
        """Tell ``deepcopy`` not to copy what all episodes share already, such as the routes."""
        point, template = self.point, self.template
        parts = [x for x in vars(template).values() if isinstance(x, Shared)]
        for constant in (*parts, template, self.example, point.network, point.routes):
            memo[id(constant)] = constant
        # An assignment that was given as an object may change.
        rules = deepcopy(point.rules, memo) if self._has_own else None
        memo[id(point)] = replace(point, rules=rules) if rules else point

    def reset(self, row: int, seed: int) -> None:
        self._episodes[row] = _Episode(self, seed)
        self.agendas[row], self.counters[row] = self._episodes[row].agenda.address, 0
        self.over[row], self.offered[row], self.refused[row] = False, 0, 0
        self._refill(row)
        self._episodes[row].check()

    def step(self) -> None:
        """Carry out ``actions``, and go on to each network's next request."""
        if count := self._step(self):
            for row in self.emptied[:count].tolist():
                self._refill(row)
        for episode in self._episodes.values() if self._has_own else ():
            episode.check()

    def _refill(self, row: int) -> None:
        self._episodes[row].next_block(self.length + 1 - int(self.counters[row, STEPS]))
        self.counters[row, PLACE] = 0
        self._show(self, row)


_FLEET_ON_SLOTS = another_type(Fleet, "FleetOnSlots")


def _state_on_slots(fleet: Fleet, agenda: Agenda) -> Any:
    return seen_as(agenda.lightpaths.state, ON_SLOTS)


@inline_except(_FLEET_ON_SLOTS, _state_on_slots)
def _state_of(fleet: Fleet, agenda: Agenda) -> Any:
    """A network's state, with the numba type that picks the measures of its grid."""
    return agenda.lightpaths.state


@kernel
def _show(fleet: Fleet, row: int) -> None:
    agenda, place = at(fleet.agendas[row], fleet.example), fleet.counters[row, PLACE]
    advance(agenda, place)
    if fleet.observer.classes:
        present(agenda.lightpaths.state, agenda.block, place)
    observe(
        fleet.observer, row, _state_of(fleet, agenda), agenda.block.pairs[place] + 0
    )  # as int64


@kernel
def _step(fleet: Fleet) -> int:
    """Returns how many networks are ``emptied``."""
    observer, counters, emptied = fleet.observer, fleet.counters, 0
    for row in range(len(fleet.agendas)):
        if row + STAGES < len(fleet.agendas):
            look_ahead(fleet.agendas, fleet.example, row, counters[row + 3, PLACE])
        fleet.rewards[row] = 0
        if fleet.over[row]:
            continue
        agenda, place = at(fleet.agendas[row], fleet.example), counters[row, PLACE]
        state, block, action = agenda.lightpaths.state, agenda.block, fleet.actions[row]
        present(state, block, place)
        hops = act(observer, _state_of(fleet, agenda), block.pairs[place] + 0, action)
        entry = establish(agenda.lightpaths, block, place, hops)
        enter(agenda, entry)
        fleet.rewards[row] = -1 if entry == NONE else 1
        counters[row, BLOCKED] += entry == NONE
        if observer.classes:
            fleet.offered[row] += fleet.bandwidths[state.request_class]
            fleet.refused[row] += fleet.bandwidths[state.request_class] * (entry == NONE)
        counters[row, ILLEGAL] += not observer.masks[row, action]
        counters[row, STEPS] += 1
        counters[row, PLACE] += 1
        fleet.over[row] = counters[row, STEPS] == fleet.length
        if place + 1 < len(block.times):
            _show(fleet, row)
        else:
            fleet.emptied[emptied] = row
            emptied += 1
    return emptied

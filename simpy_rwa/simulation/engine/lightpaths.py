"""A register of the lightpaths in progress, for runs that need more of one than its channels.

In the plain model a lightpath goes by its first channel. One that can be moved, dropped, backed up
or told of has a slot here instead, which stays its own until its holding time ends.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.shared import Shared, array, call, integer, part, python_rule
from simpy_rwa.network.channels import NONE, release
from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import RECOVERIES, Rules
from simpy_rwa.policies.causes import NO_BACKUP
from simpy_rwa.policies.state import State
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.simulation.engine.serving import ask, grant
from simpy_rwa.simulation.failures.protection import (
    Backups,
    give_up_backup,
    guard_against,
    hold_backup,
    level_pool,
)
from simpy_rwa.simulation.traffic.requests import Block

UNRECOVERED, RESTORE, DEDICATED, SHARED = range(len(RECOVERIES))
# What listeners are told of a slot. A lightpath that is hit is released, then moved or dropped.
SET_UP, RELEASED, MOVED, DROPPED = _NEWS = range(4)
_KINDS = len(_NEWS)
_BY_SLOT = ("working", "pairs", "numbers", "ends", "own", "older", "newer", "hit", "hit_hops")
Listener = Callable[[int, int], None]  # news, slot


class Lightpaths(Shared):
    """Slots in use form a ring by age, through slot 0. Vacant ones are a list through ``newer``."""

    state: State = part(State)
    backups: Backups = part(Backups)  # only with protection
    recovery: int = integer()
    links_of_span: NDArray[np.int32] = array(np.int32, 2)
    working: NDArray[np.int32] = array(np.int32)  # its first channel; NONE once it is dropped
    pairs: NDArray[np.uint32] = array(np.uint32)
    numbers: NDArray[np.int64] = array(np.int64)  # of its request, from 0
    ends: NDArray[np.float64] = array(np.float64)
    own: NDArray[np.uint8] = array(np.uint8)  # a user's process asked for it, so it is not counted
    older: NDArray[np.int32] = array(np.int32)
    newer: NDArray[np.int32] = array(np.int32)
    hit: NDArray[np.int32] = array(np.int32)  # room for the slots that one failure hits
    hit_hops: NDArray[np.int32] = array(np.int32)  # and the length of each one's backup
    vacant: int = integer()  # 0 if none below ``reached`` is
    reached: int = integer()  # slots from here on were never used
    requests: int = integer()
    listener: int = integer()  # an address, or 0

    def __init__(self, network: Network, state: State, rules: Rules) -> None:
        super().__init__()
        self.state, self.recovery, self.reached = state, RECOVERIES.index(rules.recovery), 1
        self.protects = rules.protects
        if rules.protects:
            among_paths = rules.kind.routes is None
            self.backups = Backups(network, state, self.recovery == SHARED, among_paths)
        by_span = np.argsort(network.span_of).astype(np.int32)
        self.links_of_span = by_span.reshape(len(network.spans), -1)
        for name in _BY_SLOT:
            setattr(self, name, np.zeros(1))
        self._listeners: list[Listener] = []
        self._failure: BaseException | None = None

    def make_room(self, more: int) -> None:
        """For ``more`` lightpaths, since a kernel cannot allocate."""
        if (size := self.reached + more) > len(self.working):
            self.enlarge(_BY_SLOT, 2 * size, self.reached)
            if self.protects:
                self.backups.enlarge(("hops", "cells", "chains"), 2 * size, self.reached)

    def listen(self, listener: Listener) -> None:
        self._listeners.append(listener)
        self._callback, self.listener = python_rule(self._tell)

    def inform(self, own: Adapter) -> None:
        """Tell a user's rules of set-ups and releases, if they want that. A move is one of each."""

        def listener(news: int, slot: int) -> None:
            if news == RELEASED:
                own.released(slot)
            elif news != DROPPED:
                chain = self.state.channels.chain(int(self.working[slot]))
                own.set_up(slot, int(self.pairs[slot]), chain, float(self.ends[slot]))

        if own.listens:
            self.listen(listener)

    def check(self) -> None:
        """Raise what a listener did. A kernel cannot unwind."""
        if self._failure:
            raise self._failure

    def _tell(self, code: int) -> int:
        slot, news = divmod(code, _KINDS)
        try:
            for listener in () if self._failure else self._listeners:
                listener(news, slot)
        except BaseException as error:
            self._failure = error
        return 0


@inline
def tell(lightpaths: Lightpaths, news: int, slot: int) -> None:
    if lightpaths.listener:
        call(lightpaths.listener, lightpaths, slot * _KINDS + news)


@kernel
def set_up(lightpaths: Lightpaths, block: Block, index: int) -> int:
    """Serve a request. Returns its slot, or NONE."""
    return establish(lightpaths, block, index, ask(lightpaths.state, block, index))


@kernel
def establish(lightpaths: Lightpaths, block: Block, index: int, hops: int) -> int:
    """Set up what was decided for a request."""
    state, pair, now = lightpaths.state, block.pairs[index], block.times[index]
    lightpaths.requests += 1
    backup_hops, unprotected = 0, False
    if hops and lightpaths.recovery >= DEDICATED:
        guard_against(lightpaths.backups, state, hops)
        backup_hops = call(lightpaths.backups.rule, lightpaths.backups, pair)
        unprotected = backup_hops == 0
    working = grant(state, block, index, 0 if unprotected else hops)
    if unprotected:
        block.causes[index] = NO_BACKUP
    if working == NONE:
        return NONE
    slot = _take_slot(lightpaths)
    lightpaths.working[slot], lightpaths.pairs[slot], lightpaths.own[slot] = working, pair, 0
    lightpaths.numbers[slot] = lightpaths.requests - 1
    lightpaths.ends[slot] = now + block.holdings[index]
    if backup_hops:
        hold_backup(lightpaths.backups, slot, backup_hops, now)
    tell(lightpaths, SET_UP, slot)
    return slot


@kernel
def tear_down(lightpaths: Lightpaths, slot: int, now: float) -> None:
    """End a holding time, whether or not the lightpath has lasted."""
    if slot == NONE:
        return
    if lightpaths.working[slot] != NONE:
        if lightpaths.recovery >= DEDICATED and lightpaths.backups.hops[slot]:
            give_up_backup(lightpaths.backups, slot, lightpaths.working[slot], now)
        release_working(lightpaths, slot, now)
    older, newer = lightpaths.older[slot], lightpaths.newer[slot]
    lightpaths.newer[older], lightpaths.older[newer] = newer, older
    lightpaths.newer[slot] = lightpaths.vacant
    lightpaths.vacant = slot


@inline
def release_working(lightpaths: Lightpaths, slot: int, now: float) -> None:
    channels, channel = lightpaths.state.channels, lightpaths.working[slot]
    release(channels, channel, now)
    while lightpaths.recovery == SHARED and channel != NONE:
        level_pool(lightpaths.backups, channel >> channels.fiber_bits, now)
        channel = channels.following[channel]
    lightpaths.working[slot] = NONE
    lightpaths.state.time = now
    tell(lightpaths, RELEASED, slot)


@inline
def _take_slot(lightpaths: Lightpaths) -> int:
    slot = lightpaths.vacant
    if slot:
        lightpaths.vacant = lightpaths.newer[slot]
    else:
        slot = lightpaths.reached
        lightpaths.reached += 1
    newest = lightpaths.older[0]
    lightpaths.older[slot], lightpaths.newer[slot] = newest, 0
    lightpaths.newer[newest] = lightpaths.older[0] = slot
    return slot

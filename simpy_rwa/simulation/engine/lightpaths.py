"""The lightpath register: an entry for each lightpath in progress.

A lightpath keeps its entry until its holding time ends, even if it is moved or dropped. The SimPy
engine always uses the register. The compiled engine does so only where it must: with failures,
protection, a replay, or a user's rule that is told of releases.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import direct, inline, kernel
from simpy_rwa.jit.shared import Shared, array, call, integer, part, python_rule
from simpy_rwa.network.channels import NONE, release
from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import RECOVERIES, Rules
from simpy_rwa.policies.causes import NO_BACKUP
from simpy_rwa.policies.state import State, reserve_decision
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.simulation.engine.serving import ask, grant
from simpy_rwa.simulation.failures.downtime import BY_ENTRY, DIVERTED, DOWN, Downtime
from simpy_rwa.simulation.failures.exposure import Exposure
from simpy_rwa.simulation.failures.protection import (
    Backups,
    give_up_backup,
    guard_against,
    hold_backup,
    refill_pools,
)
from simpy_rwa.simulation.failures.traps import Traps, avoiding_traps
from simpy_rwa.simulation.traffic.requests import Block

UNRECOVERED, RESTORE, DEDICATED, SHARED = range(len(RECOVERIES))
# What listeners are told of an entry. A lightpath that is hit is released, then moved or dropped.
SET_UP, RELEASED, MOVED, DROPPED = range(4)
# With ``outage: wait`` it is told these instead. What it gives back is a temporary lightpath.
TOOK_OTHER_WAY, GAVE_BACK, WENT_DOWN, RETURNED = range(4, _KINDS := 8)
_BY_ENTRY = (
    "working",
    "pairs",
    "classes",
    "numbers",
    "ends",
    "own",
    "older",
    "newer",
    "hit",
    "hit_hops",
)
Listener = Callable[[int, int], None]  # news, entry


class Lightpaths(Shared):
    """The register. Entries in use form a ring by age, through entry 0. Vacant ones form a list."""

    state: State = part(State)
    backups: Backups = part(Backups)  # only with protection
    traps: Traps = part(Traps)  # likewise
    recoveries: NDArray[np.int8] = array(np.int8)  # by class
    protects: int = integer()  # some class has backups
    exposure: Exposure = part(Exposure)
    downtime: Downtime = part(Downtime)  # only with ``outage: wait``
    waits: int = integer()
    working: NDArray[np.int32] = array(np.int32)  # its first channel; NONE once it is dropped
    pairs: NDArray[np.uint32] = array(np.uint32)
    classes: NDArray[np.uint16] = array(np.uint16)
    numbers: NDArray[np.int64] = array(np.int64)  # of its request, from 0
    ends: NDArray[np.float64] = array(np.float64)
    own: NDArray[np.uint8] = array(np.uint8)  # a user's process asked for it, so it is not counted
    older: NDArray[np.int32] = array(np.int32)
    newer: NDArray[np.int32] = array(np.int32)
    hit: NDArray[np.int32] = array(np.int32)  # room for the entries that one failure hits
    hits: int = integer()  # how many the latest did
    hit_hops: NDArray[np.int32] = array(np.int32)  # the length of each one's backup
    vacant: int = integer()  # 0 if none below ``reached`` is
    reached: int = integer()  # entries from here on were never used
    requests: int = integer()
    listener: int = integer()  # an address, or 0

    def __init__(self, network: Network, state: State, rules: Rules) -> None:
        super().__init__()
        self.state, self.reached = state, 1
        names = rules.class_recoveries or [rules.recovery] * len(network.classes)
        self.recoveries = np.array([RECOVERIES.index(name) for name in names])
        self.network, self.protects, self._promised = network, rules.protects, 0
        self.exposure = exposure = Exposure(network)
        if rules.protects:
            among_paths = rules.kind.routes is None
            self.backups = Backups(network, state, exposure, "shared" in names, among_paths)
            self.traps = Traps(network, state, exposure, among_paths, asks_again=not rules.own)
        for name in _BY_ENTRY:
            setattr(self, name, np.zeros(1))
        self._listeners: list[Listener] = []
        self._failure: BaseException | None = None

    def make_room(self, more: int) -> None:
        """Make room for ``more`` lightpaths, since a kernel cannot allocate."""
        if (size := self.reached + more) > len(self.working):
            self.enlarge(_BY_ENTRY, 2 * size, self.reached)
            if self.protects:
                self.backups.enlarge(
                    ("hops", "cells", "chains", "is_shared"), 2 * size, self.reached
                )
            if self.waits:
                self.downtime.enlarge(BY_ENTRY, 2 * size, self.reached)

    def in_progress(self) -> NDArray[np.int64]:
        """The entries of the scenario's own lightpaths that hold channels now."""
        used = slice(1, self.reached)
        return 1 + np.flatnonzero((self.working[used] != NONE) & (self.own[used] == 0))

    def way(self, entry: int) -> tuple[list[int], bool]:
        """The channels that a lightpath runs over now, and whether they are a pool's."""
        status = self.downtime.status[entry] if self.waits else None
        if status != DIVERTED:
            return self.state.channels.chain(
                NONE if status == DOWN else int(self.working[entry])
            ), False
        if self.recoveries[self.classes[entry]] == RESTORE:
            return self.state.channels.chain(int(self.downtime.temporary[entry])), False
        return self.backups.chain(entry), bool(self.backups.is_shared[entry])

    def with_room(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Pass blocks of requests on, each once there is room for all its lightpaths."""
        for block in blocks:
            self._promised = len(block.times)
            self.make_room(self._promised)
            yield block

    def make_room_for_one_more(self) -> None:
        """Make room for a lightpath besides those of the block that is being served."""
        self.make_room(self._promised + 1)

    def operations(self) -> tuple[Callable[[Block, int], int], Callable[[int, float], None]]:
        """``set_up`` and ``tear_down`` for this register, as Python can call them fastest."""
        return (
            partial(direct(set_up, self, Block.of_one(0, 1, 0), 0), self),
            partial(direct(tear_down, self, 0, 0.0), self),
        )

    def listen(self, listener: Listener) -> None:
        self._listeners.append(listener)
        self._callback, self.listener = python_rule(self._tell)

    def inform(self, own: Adapter) -> None:
        """Tell a user's rules of set-ups and releases, if they want that. A move is one of each."""
        if own.listens:
            self.listen(partial(self._inform, own))

    def _inform(self, own: Adapter, news: int, entry: int) -> None:
        pair, kind = int(self.pairs[entry]), int(self.classes[entry])
        key = -entry if news in (TOOK_OTHER_WAY, GAVE_BACK) else entry  # it then has two lightpaths
        if news in (RELEASED, GAVE_BACK):
            own.released(key)
        elif news in (SET_UP, MOVED) or (
            news == TOOK_OTHER_WAY and self.recoveries[kind] == RESTORE
        ):
            own.set_up(key, pair, kind, self.way(entry)[0], float(self.ends[entry]))

    def check(self) -> None:
        """Raise the error of a listener, if one failed. A kernel cannot do that itself."""
        if self._failure:
            raise self._failure

    def _tell(self, code: int) -> int:
        entry, news = divmod(code, _KINDS)
        try:
            for listener in () if self._failure else self._listeners:
                listener(news, entry)
        except BaseException as error:
            self._failure = error
        return 0


@inline
def tell(lightpaths: Lightpaths, news: int, entry: int) -> None:
    if lightpaths.listener:
        call(lightpaths.listener, lightpaths, entry * _KINDS + news)


@kernel
def set_up(lightpaths: Lightpaths, block: Block, index: int) -> int:
    """Serve a request. Returns its entry, or NONE."""
    hops = ask(lightpaths.state, block, index)
    if hops and lightpaths.recoveries[lightpaths.state.request_class] >= DEDICATED:
        hops = avoiding_traps(lightpaths.traps, block.pairs[index], hops)
    return establish(lightpaths, block, index, hops)


@kernel
def establish(lightpaths: Lightpaths, block: Block, index: int, hops: int) -> int:
    """Set up what was decided for a request."""
    state, pair, now = lightpaths.state, block.pairs[index], block.times[index]
    lightpaths.requests += 1
    backup_hops, unprotected = 0, False
    recovery = lightpaths.recoveries[state.request_class]
    if hops and recovery >= DEDICATED:
        guard_against(lightpaths.backups, state, hops, recovery == SHARED)
        backup_hops = call(lightpaths.backups.rule, lightpaths.backups, pair)
        unprotected = backup_hops == 0
    working = grant(state, block, index, 0 if unprotected else hops)
    if unprotected:
        block.causes[index] = NO_BACKUP
    if working == NONE:
        return NONE
    entry = _take_entry(lightpaths)
    lightpaths.working[entry], lightpaths.pairs[entry], lightpaths.own[entry] = working, pair, 0
    lightpaths.classes[entry] = state.request_class
    lightpaths.numbers[entry] = lightpaths.requests - 1
    lightpaths.ends[entry] = now + block.holdings[index]
    if backup_hops:
        hold_backup(lightpaths.backups, entry, backup_hops, now)
    tell(lightpaths, SET_UP, entry)
    return entry


@kernel
def tear_down(lightpaths: Lightpaths, entry: int, now: float) -> None:
    """End a holding time, whether or not the lightpath has lasted."""
    if entry == NONE:
        return
    if lightpaths.waits:
        lightpaths.state.time = now
        call(lightpaths.downtime.release, lightpaths, entry)
    elif lightpaths.working[entry] != NONE:
        if lightpaths.protects and lightpaths.backups.hops[entry]:
            give_up_backup(lightpaths.backups, entry, lightpaths.working[entry], now)
        release_working(lightpaths, entry, now)
    older, newer = lightpaths.older[entry], lightpaths.newer[entry]
    lightpaths.newer[older], lightpaths.older[newer] = newer, older
    lightpaths.newer[entry] = lightpaths.vacant
    lightpaths.vacant = entry


@inline
def release_working(lightpaths: Lightpaths, entry: int, now: float) -> None:
    release(lightpaths.state.channels, lightpaths.working[entry], now)
    if lightpaths.protects:
        refill_pools(lightpaths.backups, lightpaths.working[entry], now)
    lightpaths.working[entry] = NONE
    lightpaths.state.time = now
    tell(lightpaths, RELEASED, entry)


@inline
def recovery_of(lightpaths: Lightpaths, entry: int) -> int:
    return int(lightpaths.recoveries[lightpaths.classes[entry]])


@inline
def restore(lightpaths: Lightpaths, entry: int, now: float) -> int:
    """Ask the policy for a new lightpath, for the rest of a holding time. NONE if it is blocked."""
    state = lightpaths.state
    state.request_class = lightpaths.classes[entry]
    state.time, state.holding = now, max(0.0, lightpaths.ends[entry] - now)
    return reserve_decision(state, call(state.policy, state, lightpaths.pairs[entry]), now)


@inline
def _take_entry(lightpaths: Lightpaths) -> int:
    entry = lightpaths.vacant
    if entry:
        lightpaths.vacant = lightpaths.newer[entry]
    else:
        entry = lightpaths.reached
        lightpaths.reached += 1
    newest = lightpaths.older[0]
    lightpaths.older[entry], lightpaths.newer[entry] = newest, 0
    lightpaths.newer[newest] = lightpaths.older[0] = entry
    return entry

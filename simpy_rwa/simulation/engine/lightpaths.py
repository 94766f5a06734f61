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
from simpy_rwa.policies.state import State
from simpy_rwa.policies.user.adapter import Adapter
from simpy_rwa.simulation.engine.serving import ask, grant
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
SET_UP, RELEASED, MOVED, DROPPED = _NEWS = range(4)
_KINDS = len(_NEWS)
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
    links_of_span: NDArray[np.int32] = array(np.int32, 2)
    working: NDArray[np.int32] = array(np.int32)  # its first channel; NONE once it is dropped
    pairs: NDArray[np.uint32] = array(np.uint32)
    classes: NDArray[np.uint16] = array(np.uint16)
    numbers: NDArray[np.int64] = array(np.int64)  # of its request, from 0
    ends: NDArray[np.float64] = array(np.float64)
    own: NDArray[np.uint8] = array(np.uint8)  # a user's process asked for it, so it is not counted
    older: NDArray[np.int32] = array(np.int32)
    newer: NDArray[np.int32] = array(np.int32)
    hit: NDArray[np.int32] = array(np.int32)  # room for the entries that one failure hits
    hit_hops: NDArray[np.int32] = array(np.int32)  # and the length of each one's backup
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
        if rules.protects:
            among_paths = rules.kind.routes is None
            self.backups = Backups(network, state, "shared" in names, among_paths)
            self.traps = Traps(network, state, among_paths, asks_again=not rules.own)
        by_span = np.argsort(network.span_of).astype(np.int32)
        self.links_of_span = by_span.reshape(len(network.spans), -1)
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
        if news == RELEASED:
            own.released(entry)
        elif news != DROPPED:
            chain = self.state.channels.chain(int(self.working[entry]))
            pair, kind = int(self.pairs[entry]), int(self.classes[entry])
            own.set_up(entry, pair, kind, chain, float(self.ends[entry]))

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
    if lightpaths.working[entry] != NONE:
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

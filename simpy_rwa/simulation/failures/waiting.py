"""``outage: wait``: a lightpath that is hit keeps its channels, and waits for the repair.

Meanwhile it is diverted, onto its backup or a temporary lightpath, or else it is down.
"""

from numba import types

from simpy_rwa.jit.compile import callback, inline
from simpy_rwa.network.channels import NONE, is_cut, release, withdraw_failed
from simpy_rwa.simulation.engine.lightpaths import (
    DEDICATED,
    GAVE_BACK,
    RELEASED,
    RESTORE,
    RETURNED,
    SHARED,
    TOOK_OTHER_WAY,
    WENT_DOWN,
    Lightpaths,
    recovery_of,
    restore,
    tell,
)
from simpy_rwa.simulation.failures.downtime import DIVERTED, DOWN, WORKING, Downtime, count_down
from simpy_rwa.simulation.failures.protection import (
    backup_is_cut,
    borrow_pools,
    give_up_backup,
    return_pools,
)


def let_wait(lightpaths: Lightpaths) -> None:
    """Make an empty register wait for repairs, in place of dropping lightpaths."""
    signature = types.int64(Lightpaths._numba_type_, types.int64)
    lightpaths.downtime, lightpaths.waits = Downtime(), True
    lightpaths.downtime.settle = callback(_settle, signature).address
    lightpaths.downtime.release = callback(_release, signature).address


def _settle(lightpaths: Lightpaths, repaired: int) -> int:
    """Follow a change of the links, at ``state.time``. Lists the lightpaths that it hit."""
    status, channels = lightpaths.downtime.status, lightpaths.state.channels
    withdraw_failed(channels)
    count, entry = 0, lightpaths.newer[0] + 0  # as int64
    while entry:
        cut, was = is_cut(channels, lightpaths.working[entry]), status[entry]
        if not cut and was != WORKING:
            _leave(lightpaths, entry)
            tell(lightpaths, RETURNED, entry)
        elif cut and (was == WORKING or (was == DIVERTED and _other_way_is_cut(lightpaths, entry))):
            _leave(lightpaths, entry)
            lightpaths.hit[count] = entry
            count += 1
        entry = lightpaths.newer[entry] + 0
    # Only now has all that was borrowed been given back. Those that were hit count as working.
    place, entry = 0, lightpaths.newer[0] + 0
    while entry:
        hit = place < count and lightpaths.hit[place] == entry
        if hit or (repaired and status[entry] == DOWN):
            _seek_other_way(lightpaths, entry)
        place, entry = place + hit, lightpaths.newer[entry] + 0
    return count


def _release(lightpaths: Lightpaths, entry: int) -> int:
    """End a holding time, at ``state.time``."""
    channels, now, working = lightpaths.state.channels, lightpaths.state.time, lightpaths.working
    _leave(lightpaths, entry)
    if lightpaths.protects and lightpaths.backups.hops[entry]:
        give_up_backup(lightpaths.backups, entry, working[entry], now)
    release(channels, working[entry], now)
    withdraw_failed(channels)
    working[entry] = NONE
    tell(lightpaths, RELEASED, entry)
    return 0


@inline
def _other_way_is_cut(lightpaths: Lightpaths, entry: int) -> bool:
    if recovery_of(lightpaths, entry) == RESTORE:
        return is_cut(lightpaths.state.channels, lightpaths.downtime.temporary[entry])
    return backup_is_cut(lightpaths.backups, entry)


@inline
def _seek_other_way(lightpaths: Lightpaths, entry: int) -> None:
    downtime, recovery, found = lightpaths.downtime, recovery_of(lightpaths, entry), False
    if recovery == RESTORE:
        downtime.temporary[entry] = restore(lightpaths, entry, lightpaths.state.time)
        found = downtime.temporary[entry] != NONE
    elif recovery >= DEDICATED and not backup_is_cut(lightpaths.backups, entry):
        found = recovery == DEDICATED or borrow_pools(lightpaths.backups, entry)
    if found:
        _end_time_down(lightpaths, entry)
        downtime.status[entry] = DIVERTED
        tell(lightpaths, TOOK_OTHER_WAY, entry)
    elif downtime.status[entry] != DOWN:
        downtime.status[entry], downtime.since[entry] = DOWN, lightpaths.state.time
        tell(lightpaths, WENT_DOWN, entry)


@inline
def _leave(lightpaths: Lightpaths, entry: int) -> None:
    """Stop being down or diverted, and give back what was borrowed."""
    downtime, state = lightpaths.downtime, lightpaths.state
    _end_time_down(lightpaths, entry)
    diverted, downtime.status[entry] = downtime.status[entry] == DIVERTED, WORKING
    if diverted and recovery_of(lightpaths, entry) == SHARED:
        return_pools(lightpaths.backups, entry, state.time)
        withdraw_failed(state.channels)
    elif diverted and recovery_of(lightpaths, entry) == RESTORE:
        release(state.channels, downtime.temporary[entry], state.time)
        withdraw_failed(state.channels)
        tell(lightpaths, GAVE_BACK, entry)


@inline
def _end_time_down(lightpaths: Lightpaths, entry: int) -> None:
    if lightpaths.downtime.status[entry] == DOWN and not lightpaths.own[entry]:
        pair, kind = lightpaths.pairs[entry], lightpaths.classes[entry]
        count_down(lightpaths.downtime, entry, pair, kind, lightpaths.state.time)

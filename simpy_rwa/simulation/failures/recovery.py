"""What a failure does to the lightpaths in progress, and what is done for them."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.shared import call
from simpy_rwa.network.channels import NONE, count_failure, is_cut, withdraw_failed
from simpy_rwa.policies.measures import run_of
from simpy_rwa.simulation.engine.lightpaths import (
    DEDICATED,
    DROPPED,
    MOVED,
    RESTORE,
    Lightpaths,
    recovery_of,
    release_working,
    restore,
    tell,
)
from simpy_rwa.simulation.failures.downtime import DOWN
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.failures.protection import (
    backup_is_cut,
    give_up_backup,
    move_to_dedicated,
    move_to_shared,
)


def strike(lightpaths: Lightpaths, risk: int, now: float) -> tuple[NDArray[np.int32], ...]:
    """Fail a risk. Returns the entries that it hits, and those of them that are dropped or down."""
    apply_change(lightpaths, Changes([now], [risk], [True]), 0)
    hit = lightpaths.hit[: lightpaths.hits].copy()
    if lightpaths.waits:
        return hit, hit[lightpaths.downtime.status[hit] == DOWN]
    return hit, hit[lightpaths.working[hit] == NONE]


@kernel
def apply_change(lightpaths: Lightpaths, changes: Changes, index: int) -> None:
    """Fail or repair a risk. Changes at one time take effect together, with the last of them."""
    exposure, now = lightpaths.exposure, changes.times[index]
    for place in run_of(exposure.first_link, changes.risks[index]):
        link = exposure.links[place] + 0  # as int64
        count_failure(lightpaths.state.channels, link, 1 if changes.fails[index] else -1)
    if index + 1 < len(changes.times) and changes.times[index + 1] == now:
        return
    if lightpaths.waits:
        first = index
        while first and changes.times[first - 1] == now:
            first -= 1
        lightpaths.state.time = now
        repaired = 1 - changes.fails[first]  # at one time, repairs come first
        lightpaths.hits = call(lightpaths.downtime.settle, lightpaths, repaired)
    else:
        lightpaths.hits = _move_or_drop(lightpaths, now) if changes.fails[index] else 0
    for entry in lightpaths.hit[: lightpaths.hits]:
        if not lightpaths.own[entry]:
            dropped = lightpaths.working[entry] == NONE
            changes.hit[index] += 1
            changes.dropped[index] += dropped
            if changes.hit_by_class.shape[1]:
                changes.hit_by_class[index, lightpaths.classes[entry]] += 1
                changes.dropped_by_class[index, lightpaths.classes[entry]] += dropped


@inline
def _move_or_drop(lightpaths: Lightpaths, now: float) -> int:
    """``outage: drop``. Returns how many lightpaths were hit."""
    count = _release_hit(lightpaths, now)
    withdraw_failed(lightpaths.state.channels)
    # Restoration comes in a second round, or it could take the spare channels of a shared backup.
    for turn in range(2 * count):
        place = turn % count
        entry = lightpaths.hit[place]
        if (recovery_of(lightpaths, entry) == RESTORE) == (turn >= count):
            way = _recovered(lightpaths, entry, lightpaths.hit_hops[place], now)
            lightpaths.working[entry] = way
            tell(lightpaths, DROPPED if way == NONE else MOVED, entry)
    return count


@inline
def _release_hit(lightpaths: Lightpaths, now: float) -> int:
    """Clear the failed links. Lists the lightpaths hit, oldest first, and returns how many."""
    backups, count, entry = lightpaths.backups, 0, lightpaths.newer[0]
    while entry:
        working = lightpaths.working[entry]
        hit = is_cut(lightpaths.state.channels, working)
        hops = backups.hops[entry] if lightpaths.protects else 0
        if hops and backup_is_cut(backups, entry):
            give_up_backup(backups, entry, working, now)
            hops = 0
        elif hops and hit and backups.is_shared[entry]:
            give_up_backup(backups, entry, working, now)  # while its working route is still known
        if hit:
            release_working(lightpaths, entry, now)
            lightpaths.hit[count], lightpaths.hit_hops[count] = entry, hops
            count += 1
        entry = lightpaths.newer[entry]
    return count


@inline
def _recovered(lightpaths: Lightpaths, entry: int, backup_hops: int, now: float) -> int:
    """What a lightpath that was hit goes on over, or NONE."""
    recovery = recovery_of(lightpaths, entry)
    if recovery == RESTORE:
        return restore(lightpaths, entry, now)
    if backup_hops == 0:
        return NONE
    if recovery == DEDICATED:
        return move_to_dedicated(lightpaths.backups, entry, now)
    return move_to_shared(lightpaths.backups, entry, backup_hops, now)

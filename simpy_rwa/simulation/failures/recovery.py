"""What a failure does to the lightpaths in progress, and what is done for them."""

from simpy_rwa.jit.compile import inline, kernel
from simpy_rwa.jit.shared import call
from simpy_rwa.network.channels import NONE, Channels, link_of, set_in_service
from simpy_rwa.policies.state import reserve_decision
from simpy_rwa.simulation.engine.lightpaths import (
    DEDICATED,
    DROPPED,
    MOVED,
    RESTORE,
    Lightpaths,
    release_working,
    tell,
)
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.failures.protection import (
    backup_is_cut,
    give_up_backup,
    move_to_dedicated,
    move_to_shared,
)


@kernel
def apply_change(lightpaths: Lightpaths, changes: Changes, index: int) -> None:
    """Fail or repair a link. Links that fail at one time do so together, with the last of them."""
    channels, now = lightpaths.state.channels, changes.times[index]
    for link in lightpaths.links_of_span[changes.spans[index]]:
        channels.failed[link] += 1 if changes.fails[index] else -1
        if channels.failed[link] == 0:
            set_in_service(channels, link, True)
    more = index + 1 < len(changes.times) and changes.times[index + 1] == now
    if more or not changes.fails[index]:
        return
    count = _release_hit(lightpaths, now)
    for link in range(len(channels.failed)):
        if channels.failed[link] and channels.idle_total[link]:
            set_in_service(channels, link, False)
    # Restoration comes in a second round, or it could take the spare channels of a shared backup.
    for turn in range(2 * count):
        place = turn % count
        entry = lightpaths.hit[place]
        if (lightpaths.recoveries[lightpaths.classes[entry]] == RESTORE) != (turn >= count):
            continue
        lightpaths.working[entry] = _recovered(lightpaths, entry, lightpaths.hit_hops[place], now)
        dropped = lightpaths.working[entry] == NONE
        if not lightpaths.own[entry]:
            changes.hit[index] += 1
            changes.dropped[index] += dropped
            if changes.hit_by_class.shape[1]:
                changes.hit_by_class[index, lightpaths.classes[entry]] += 1
                changes.dropped_by_class[index, lightpaths.classes[entry]] += dropped
        tell(lightpaths, DROPPED if dropped else MOVED, entry)


@inline
def _release_hit(lightpaths: Lightpaths, now: float) -> int:
    """Clear the failed links. Lists the lightpaths hit, oldest first, and returns how many."""
    backups, count, entry = lightpaths.backups, 0, lightpaths.newer[0]
    while entry:
        working = lightpaths.working[entry]
        hit = _is_cut(lightpaths.state.channels, working)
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
def _is_cut(channels: Channels, channel: int) -> bool:
    while channel != NONE and not channels.failed[link_of(channels, channel)]:
        channel = channels.following[channel]
    return channel != NONE


@inline
def _recovered(lightpaths: Lightpaths, entry: int, backup_hops: int, now: float) -> int:
    """What a lightpath that was hit goes on over, or NONE."""
    recovery = lightpaths.recoveries[lightpaths.classes[entry]]
    if recovery == RESTORE:
        state = lightpaths.state
        state.request_class = lightpaths.classes[entry]
        state.time, state.holding = now, max(0.0, lightpaths.ends[entry] - now)
        return reserve_decision(state, call(state.policy, state, lightpaths.pairs[entry]), now)
    if backup_hops == 0:
        return NONE
    if recovery == DEDICATED:
        return move_to_dedicated(lightpaths.backups, entry, now)
    return move_to_shared(lightpaths.backups, entry, backup_hops, now)

"""The Kaufman-Roberts recursion: the losses of one link that requests of several widths share.

A request is carried if enough slots are idle, whether or not they are side by side. Like Erlang's
formula, the result holds for any distribution of holding times.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import compiled


@compiled
def lost_erlangs(offered: NDArray[np.float64], most: int) -> NDArray[np.float64]:
    """The Erlangs lost on 0 to ``most`` slots. ``offered[n - 1]`` are the Erlangs of width n."""
    widest = len(offered)
    wider, so_far = np.zeros(widest), 0.0  # the Erlangs that n idle slots are too few for
    for n in range(widest - 1, -1, -1):
        so_far += offered[n]
        wider[n] = so_far
    odds, lost = np.zeros(most + 1), np.zeros(most + 1)  # odds: of each number of busy slots
    odds[0], total, lost[0] = 1.0, 1.0, so_far
    for slots in range(1, most + 1):
        for n in range(1, min(widest, slots) + 1):
            odds[slots] += n * offered[n - 1] * odds[slots - n] / slots
        total += odds[slots]
        recent = min(widest, slots + 1)  # no earlier odds are read again
        if total > 1e100:  # or else they would overflow, at about 700 Erlangs
            for idle in range(recent):
                odds[slots - idle] /= total
            total = 1.0
        for idle in range(recent):
            lost[slots] += wider[idle] * odds[slots - idle] / total
    return lost

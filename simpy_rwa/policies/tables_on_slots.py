"""The tables of the policies that watch other pairs' room on slots."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.shared import Shared, array, integer, part


class Levels(Shared):
    """The tables of ``least-loss`` with several fibers. Each holds starts, as bits.

    Level k is the starts of blocks that are idle on more than k fibers. A row is one width, on one
    link or watched segment.
    """

    widths: NDArray[np.int64] = array(np.int64)  # all that any class has
    shares: NDArray[np.float64] = array(np.float64, 2)  # by watched segment and width
    on_fiber: NDArray[np.int64] = array(np.int64, 3)  # by a link's row, and fiber
    on_link: NDArray[np.int64] = array(np.int64, 3)  # by a link's row, and level; the last is empty
    on_segment: NDArray[np.int64] = array(np.int64, 3)  # by a watched segment's row, and level
    worth: NDArray[np.float64] = array(np.float64, 2)  # of each of those levels
    # Room to work in.
    gone: NDArray[np.int64] = array(np.int64, 3)  # by hop and width: what the block in hand takes
    left: NDArray[np.int64] = array(np.int64)  # what it leaves of one level
    shared: NDArray[np.int64] = array(np.int64)  # the hops that it shares with a watched segment
    shared_rows: NDArray[np.int64] = array(np.int64)  # the first row of each one's link


class Rooms(Shared):
    """The tables of ``least-loss``."""

    # What the rule makes of the scenario.
    rising: NDArray[np.float32] = array(np.float32, 2)  # g, by 1 + range, and length of a run
    falling: NDArray[np.float32] = array(np.float32, 2)  # the same, from the longest run down
    weight: NDArray[np.float64] = array(np.float64)  # w, by watched segment
    cushion: NDArray[np.float64] = array(np.float64)  # k, likewise
    every_start: int = integer()  # all are tried, and not only those at the end of a run
    # Where the watched segments run.
    segment: NDArray[np.int64] = array(np.int64)  # its number among the routes' segments
    crossing: NDArray[np.int64] = array(np.int64, 2)  # by link: a bit for each that crosses it
    # What follows from the spectrum.
    seen: NDArray[np.int64] = array(np.int64, 3)  # the fibers' masks, when this was worked out
    price: NDArray[np.float64] = array(np.float64)  # of a slot, by link
    room: NDArray[np.float64] = array(np.float64)  # R, by watched segment
    stale: NDArray[np.int64] = array(np.int64)  # a bit for each whose links have changed since
    levels: Levels = part(Levels)  # only with several fibers
    # Only with one fiber, by watched segment.
    idle: NDArray[np.int64] = array(np.int64, 2)  # the slots idle on all its links
    below: NDArray[np.float32] = array(np.float32, 2)  # by slot: the room below it
    not_above: NDArray[np.float32] = array(np.float32, 2)  # all the room, less that from it on
    # Room to work in.
    route_prices: NDArray[np.float64] = array(np.float64)
    met: NDArray[np.uint32] = array(np.uint32)  # the watched segments that the one in hand meets
    b: NDArray[np.int16] = array(np.int16, 2)  # one row
    tried: NDArray[np.int64] = array(np.int64)  # starts
    starts: NDArray[np.int64] = array(np.int64)  # by segment of the route in hand


class Capacities(Shared):
    """The tables of Max-Sum and RCL. A *term* is one watched route with one of its widths."""

    widths: NDArray[np.int64] = array(np.int64)  # all that any term has
    first_link: NDArray[np.uint32] = array(np.uint32)  # by watched route
    links: NDArray[np.uint32] = array(np.uint32)
    erlangs: NDArray[np.float64] = array(np.float64, 2)  # by watched route and width, as shares
    crosses: NDArray[np.bool_] = array(np.bool_, 2)  # by link and watched route
    # What follows from the spectrum.
    seen: NDArray[np.int64] = array(np.int64, 3)  # the fibers' masks, when this was worked out
    idle: NDArray[np.int16] = array(np.int16, 2)  # U, by link × widths + width, and start
    blocks: NDArray[np.int64] = array(np.int64, 3)  # the same by fiber, as bits
    # Room to work in.
    starts: NDArray[np.int64] = array(np.int64)  # those that can still win
    losses: NDArray[np.float64] = array(np.float64)  # of each of those
    fibers: NDArray[np.int64] = array(np.int64, 2)  # by start and hop: the one that it would take
    shared: NDArray[np.int64] = array(np.int64)  # hops
    tight: NDArray[np.int64] = array(np.int64, 2)  # by shared hop: where it is the bottleneck
    start: int = integer()  # the best

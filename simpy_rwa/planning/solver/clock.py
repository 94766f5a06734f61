"""The time limit. It only ever stops a search, so one that finishes never depends on it."""

import time


class OutOfTime(Exception):
    """The deadline has passed; the best plan so far stands."""


def seconds_left(deadline: float) -> float:
    """The time until ``deadline`` on the monotonic clock, or OutOfTime if there is none."""
    left = deadline - time.monotonic()
    if left <= 0:
        raise OutOfTime
    return left

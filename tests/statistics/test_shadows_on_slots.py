import heapq
import math
from itertools import pairwise, product

import numpy as np
import pytest

from simpy_rwa.network.kaufman_roberts import lost_erlangs
from simpy_rwa.simulation.recorders.recorder import Counted
from simpy_rwa.simulation.recorders.shadows import Shadows
from simpy_rwa.simulation.run import make_stream
from tests.helpers import point
from tests.measurements.validation.theory import erlang_b


def lost_by_product_form(offered, slots):
    """``offered`` has the Erlangs of each width."""
    total = lost = 0.0
    for counts in product(*(range(slots // width + 1) for width in offered)):
        if (idle := slots - np.dot(counts, list(offered))) >= 0:
            terms = zip(offered.values(), counts, strict=True)
            total += (odds := math.prod(a**n / math.factorial(n) for a, n in terms))
            lost += odds * sum(a for width, a in offered.items() if width > idle)
    return lost / total


def test_the_recursion_matches_the_product_form():
    expected = [lost_by_product_form({2: 1.5, 3: 0.4, 7: 0.8}, slots) for slots in range(30)]
    assert lost_erlangs(np.array([0, 1.5, 0.4, 0, 0, 0, 0.8]), 29) == pytest.approx(expected)


def test_the_recursion_is_safe_on_very_many_slots():
    lost = lost_erlangs(np.array([0, 0, 20_000.0]), 62_000)
    for slots in (2, 3_000, 59_999, 62_000):
        assert lost[slots] == pytest.approx(20_000 * erlang_b(20_000, slots // 3), rel=1e-8)
    mixed = lost_erlangs(np.array([2e4, 0, 0, 5e3]), 42_000)
    # Far below the traffic's 40,000 slots, narrow requests squeeze out all the wide ones.
    assert mixed[100] == pytest.approx(25_000 - 100, rel=1e-5)
    assert 0 < mixed[-1] < 1e-6


@pytest.mark.parametrize("conversion", ["none", [2]])
def test_shadows_are_plain_loss_systems_of_several_widths(conversion):
    links = [{"between": [a, b], "km": km} for a, b, km in ((1, 2, 2), (2, 3, 2), (3, 4, 3))]
    links.append({"between": [1, 3], "km": 9})
    modes = [{"slots": 1, "reach": 2}, {"slots": 3, "reach": 4}]
    traffic = {"classes": [{"name": "a", "modes": modes, "share": 3}, {"name": "b", "slots": 2}]}
    shape = {"topology": {"links": links}, "wavelengths": 9, "fibers": 1, "conversion": conversion}
    a_point = point("alternate", 4, traffic, **shape, variance_reduction=True)
    network, sides = a_point.network, a_point.cuts.unpack()
    shadows = Shadows(network, sides, 4, Counted(), a_point.routes)
    sizes, (requests, _) = shadows.free.copy(), make_stream(a_point)
    blocks = [requests.take(count) for count in (1, 700, 300)]
    for block in blocks:
        shadows.count(block)

    def length(path):
        return sum(network.km[network.link_between[step]] for step in pairwise(path))

    km = [min(max(map(length, network.segments_of(x))) for x in own) for own in a_point.routes]
    widths = [(1 if x <= 2 else 3 if x <= 4 else None, 2) for x in km]
    stream = [x for b in blocks for x in zip(b.times, b.holdings, b.pairs, b.classes, strict=True)]
    too_far = sum(widths[pair][kind] is None for *_, pair, kind in stream)
    lost = np.full((2, len(sizes)), too_far)
    means = np.full(lost.shape, 0.75 * np.mean([x is None for x, _ in widths]))
    lanes = [[True] * 12, *([s[a] and not s[b] for a, b in network.pairs] for s in sides)]
    for (rung, lane), size in np.ndenumerate(sizes[:, : len(lanes)]):
        offered, calls = np.zeros(3), []
        for pair, (kind, share) in product(np.flatnonzero(lanes[lane]), enumerate((0.75, 0.25))):
            if width := widths[pair][kind]:
                offered[width - 1] += 4 * share / 12
        means[min(lane, 1), rung] += lost_erlangs(offered, int(size))[-1] / 4
        for time, holding, pair, kind in stream:
            while calls and calls[0][0] < time:
                heapq.heappop(calls)
            if lanes[lane][pair] and (width := widths[pair][kind]):
                if sum(held for _, held in calls) + width <= size:
                    heapq.heappush(calls, (time + holding, width))
                else:
                    lost[min(lane, 1), rung] += 1
    assert 0 < too_far < lost[:, -1].min()
    assert shadows.lost.sum(axis=0).tolist() == lost.ravel().tolist()
    assert shadows.means == pytest.approx(means.ravel())

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.link_prices import link_loads, shadow_prices
from simpy_rwa.policies.state import Routes
from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.paired import difference
from tests.helpers import point
from tests.measurements.validation.theory import erlang_b
from tests.policies.test_kernels import ask, prepared, situations


@pytest.mark.parametrize(("offered", "channels"), [(3, 4), (50, 64), (900, 300), (0.5, 20)])
def test_shadow_prices_are_ratios_of_erlang_b(offered, channels):
    expected = [erlang_b(offered, channels) / erlang_b(offered, n) for n in range(channels + 1)]
    assert shadow_prices(offered, channels) == pytest.approx(expected, rel=1e-9)


def test_link_loads_lose_least():
    """All the traffic is from 1 to 2 on a triangle, so there is one split to choose."""
    traffic = {"default_weight": 0, "weights": [{"source": 1, "destination": 2, "weight": 1}]}
    a_point = point("priced", 12, traffic, topology="ring3", lightpaths="bidirectional")
    network = a_point.network
    best = minimize_scalar(
        lambda x: x * erlang_b(x, 8) + 2 * (12 - x) * erlang_b(12 - x, 8), bounds=(0, 12)
    ).x
    found = link_loads(network, Routes(network, a_point.routes), 12)
    assert found == pytest.approx([best, 12 - best, 12 - best], rel=0.01)


@settings(max_examples=150)
@given(situations(), st.floats(0.01, 3))
def test_the_kernel_agrees_with_its_formula(situation, intensity):
    network, idle, ends, paths = situation
    load = intensity * float(network.fibers.max()) * network.wavelengths
    state, pair = prepared(network, Rules("priced"), ends, paths, idle, load)
    prices, options = state.prices, []
    for place, links in enumerate(map(network.links_of, paths)):
        price = sum(int(prices.link[link, idle[link].sum()]) for link in links)
        extra = len(links) - (min(map(len, paths)) - 1)
        if Fraction(price * extra, len(links)) <= prices.request:
            for w in np.flatnonzero(idle[links].min(axis=0)):
                scarcity = sum(int(prices.wavelength[0, min(idle[link, w], 15)]) for link in links)
                options.append((price + scarcity, len(links), place, w, links))
    expected = (min(options)[4], [min(options)[3]] * min(options)[1]) if options else None
    assert ask(network, state, pair) == expected


@pytest.mark.parametrize(
    ("load", "settings"),
    [
        (810, {"wavelengths": 16, "fibers": 4}),
        (2350, {"topology": "torus5x5", "wavelengths": 8, "fibers": 8}),
    ],
    ids=["nsfnet", "overloaded torus"],
)
def test_it_beats_fwl_and_spread(load, settings):
    priced, *others = (
        simulate(point(policy, load, requests=300_000, **settings))
        for policy in ("priced", "fwl", {"policy": "spread", "cost": "inverse"})
    )
    assert [difference(priced.bins, other.bins, load).verdict for other in others] == ["better"] * 2

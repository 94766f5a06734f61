"""Small random networks for property tests."""

from itertools import combinations, permutations

import networkx as nx
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from tests.planning.networks import from_links

WHOLE = st.integers(1, 5)
FRACTIONS = st.sampled_from([0.1, 0.25, 1 / 3, 0.7, 1.5])
IRREGULAR = st.floats(0.1, 10)
WIDE = st.floats(-6, 6).map(lambda exponent: 10**exponent)


def examples(number):
    return settings(max_examples=number, deadline=None, suppress_health_check=list(HealthCheck))


@st.composite
def networks(draw, most_nodes=6, most_pairs=12, kinds=(WHOLE,), fibers=(1, 2, 3, 4)):
    """A random tree, so that bridges are common, with further links and some traffic."""
    size = draw(st.integers(2, most_nodes))
    ends = {(draw(st.integers(0, node - 1)), node) for node in range(1, size)}
    ends |= {pair for pair in combinations(range(size), 2) if draw(st.booleans())}
    name = draw(st.permutations([str(node) for node in range(size)]))
    fiber_counts = st.sampled_from(fibers)
    if draw(st.booleans()):
        fiber_counts = st.just(draw(fiber_counts))
    km = st.sampled_from([0.0, 0.1, 0.2, 0.3, 1.0])
    links = [(name[a], name[b], draw(fiber_counts), draw(km)) for a, b in sorted(ends)]
    pairs = draw(st.permutations(list(permutations(name, 2))))[: draw(st.integers(1, most_pairs))]
    weight = draw(st.sampled_from(kinds))
    return from_links(
        links,
        bidirectional=draw(st.booleans()),
        weights={pair: draw(weight) for pair in pairs},
        default_weight=0,
    )


def graph_of(network):
    return nx.Graph(network.ends.tolist())

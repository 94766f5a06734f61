"""The tables of ``least-loss``: where the traffic is expected to go, over all paths."""

import math

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import compiled
from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import starts_of
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.link_prices import Floats, marginal_loss, mean_loss, shadow_prices
from simpy_rwa.policies.state import EXACT, TURNS, Layers, Losses, State

Integers = NDArray[np.int64]
_STEPS = 150
# At light load all losses vanish. This many units of scarcity still tell the U apart.
_LEAST_SCARCITY = 16


def set_up(state: State, network: Network, rules: Rules, load: float) -> None:
    state.losses = set_losses(network, load)
    floor = state.losses.scarcity // network.fibers.max() + 1
    state.layers = Layers(network, state.channels, floor)


def set_losses(network: Network, load: float) -> Losses:
    channels = network.fibers * network.wavelengths
    offered, ends, onto, erlangs = flows(network, load)
    losses = Losses()
    loss, loading = mean_loss(offered, channels), np.minimum(offered / channels, 1)
    # As many units as leave room for a path through every node.
    dearest = 1 + loss + math.sqrt(loss) * loading.max()
    losses.request = request = EXACT // (1.5 * len(network.nodes) * dearest)
    losses.price = np.zeros((len(channels), channels.max() + 1), dtype=np.float32)
    for link, count in enumerate(channels):
        by_idle = shadow_prices(offered[link], count)[::-1]
        losses.price[link, : count + 1] = np.rint(request * by_idle)
    losses.scarcity = max(request * loss, _LEAST_SCARCITY)
    losses.through = math.sqrt(request * losses.scarcity) * loading
    counts = np.bincount(ends, minlength=2 * len(channels))
    first = starts_of(-(-counts // TURNS))
    places = np.divmod(first[ends] * TURNS + np.arange(len(ends)) - starts_of(counts)[ends], TURNS)
    losses.first_group = first.astype(np.uint32)
    losses.onto, losses.share = (
        np.zeros((first[-1], TURNS), np.uint32),
        np.zeros((first[-1], TURNS)),
    )
    losses.onto[places], losses.share[places] = onto, erlangs / offered[ends // 2]
    neighbours, links = counts[::2] + counts[1::2], np.arange(len(channels))
    losses.first_affected = starts_of(neighbours + 1).astype(np.uint32)
    losses.affected = np.insert(onto, starts_of(neighbours)[:-1], links).astype(np.uint32)
    return losses


def flows(network: Network, load: float) -> tuple[Floats, Integers, Integers, Floats]:
    """The split over all paths that minimises Σ A·B(A, C), by Frank and Wolfe's method.

    Returns each link's Erlangs; and for each turn, the end of a link that it leaves by, the link
    that it leads onto, and its Erlangs. A turn is listed from both its links.
    """
    from scipy.sparse import csgraph

    first, head, link = network.adjacency
    size, channels = len(network.nodes), network.fibers * network.wavelengths
    tail, degrees = np.repeat(np.arange(size), np.diff(first)), np.diff(first)[head]
    traffic, arc_between = np.zeros((size, size)), np.zeros((size, size), dtype=np.int64)
    traffic[*network.pairs.T] = load * network.weights / network.weights.sum()
    turn_base = starts_of(degrees)[:-1] - first[head]  # turn (a, b) is number turn_base[a] + b
    offered, turns = np.zeros(len(channels)), np.zeros(degrees.sum())
    for step in range(_STEPS):
        # All else equal, fewest hops, and then the emptier links.
        costs = marginal_loss(offered, channels) + 1e-9 * (1 + 1e-3 * offered / channels)
        graph, arcs = network.least_graph(costs)
        arc_between[tail[arcs], head[arcs]] = arcs
        before = csgraph.dijkstra(graph, return_predecessors=True)[1]
        on_arcs, on_turns = _follow(before, traffic, arc_between, turn_base, len(turns))
        offered += (np.bincount(link, on_arcs, len(channels)) - offered) * 2 / (step + 2)
        turns += (on_turns - turns) * 2 / (step + 2)

    used = np.flatnonzero(turns > 1e-12 * load)
    into = np.repeat(np.arange(len(head)), degrees)[used]
    links, others = (
        np.append(link[into], link[used - turn_base[into]]),
        link[used - turn_base[into]],
    )
    ends = 2 * links + (network.ends[links, 1] == np.tile(head[into], 2))
    keys, where = np.unique(
        ends * len(channels) + np.append(others, link[into]), return_inverse=True
    )
    erlangs = np.asarray(np.bincount(where, np.tile(turns[used], 2)), dtype=float)
    return offered, *np.divmod(keys, len(channels)), erlangs


@compiled
def _follow(
    before: Integers, traffic: Floats, arc_between: Integers, turn_base: Integers, turns: int
) -> tuple[Floats, Floats]:
    """Send each source's traffic down its tree of cheapest paths, gathering it from the leaves."""
    on_arcs, on_turns = np.zeros(len(turn_base)), np.zeros(turns)
    for source in range(len(before)):
        parent, below = before[source], traffic[source].copy()
        children = np.zeros(len(before), np.int64)
        for node in range(len(before)):
            if node != source:
                children[parent[node]] += 1
        for leaf in np.flatnonzero(children == 0):
            node = int(leaf)
            while node != source and children[node] == 0:
                above = parent[node]
                arc = arc_between[above, node]
                on_arcs[arc] += below[node]
                if above != source:
                    on_turns[turn_base[arc_between[parent[above], above]] + arc] += below[node]
                below[above] += below[node]
                children[above] -= 1
                node = above
    return on_arcs, on_turns

"""The planner beside the plain arc-flow model."""

import math
import multiprocessing
import resource
import sys
import time
from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy import optimize, sparse

from simpy_rwa.network.builtin import nsfnet, torus
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import disjoint_paths
from simpy_rwa.planning.methods import plan_routes
from tests.measurements.pages import publish, table
from tests.planning.networks import from_topohub

SECONDS = 60
PLAIN_SECONDS = 20
PLAIN_GRACE = 3  # for starting the process; HiGHS can overrun its limit by minutes


def unequal_fibers(topology):
    random = np.random.default_rng(0)
    links = tuple(replace(link, fibers=int(random.integers(2, 9))) for link in topology.links)
    return Network.build(replace(topology, links=links))


def random_weights(topology):
    random = np.random.default_rng(0)
    weights = {pair: random.random() for pair in permutations(topology.nodes, 2)}
    return Network.build(topology, weights=weights)


def cases():
    """A name, a network and its routes a pair."""
    yield "NSFNET", Network.build(nsfnet()), 2
    yield "NSFNET, weight(1→2) = 10", Network.build(nsfnet(), weights={("1", "2"): 10}), 2
    yield "NSFNET, 2 to 8 fibers", unequal_fibers(nsfnet()), 2
    yield "NSFNET, random weights", random_weights(nsfnet()), 2
    yield "torus 5×5, 4 routes", Network.build(torus(5, 5)), 4
    yield "nobel-eu", Network.build(from_topohub("sndlib/nobel-eu")), 2
    yield "germany50", Network.build(from_topohub("sndlib/germany50")), 2
    yield "Gabriel, 100 nodes", Network.build(from_topohub("gabriel/100/0")), 2


def ours(network, method, count):
    plan_routes(Network.build(torus(2, 3), weights={("1", "2"): 2}), "f1", 2)  # loads the kernels
    start = time.perf_counter()
    plan = plan_routes(network, method, count, SECONDS)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return [
        f"{plan.max_load:g} / {plan.total_load:g}",
        f"{plan.lower_bound:g} / {plan.total_bound:g}",
        f"{plan.gap:.2%}",
        "yes" if plan.optimal else "no",
        f"{seconds:.1f}",
        f"{peak / 2 ** (20 if sys.platform == 'darwin' else 10):.0f}",
    ]


def arc_flow(network, count):
    """Flow conservation and link loads, over a variable for each pair and arc, and x_max."""
    first, head, link = network.adjacency
    nodes, pairs = np.eye(len(network.nodes)), len(network.pairs)
    incidence = (np.repeat(nodes, np.diff(first), axis=0) - nodes[head]).T
    sources, destinations = network.pairs.T
    routes = np.minimum(count, disjoint_paths(network)[sources, destinations])
    supply = ((nodes[sources] - nodes[destinations]) * routes[:, None]).ravel()
    balance = sparse.kron(sparse.eye_array(pairs), sparse.csr_array(incidence), "csr")
    per_fiber = sparse.csr_array((1 / network.fibers[link], (link, np.arange(len(link)))))
    loads = sparse.kron(network.weights[None], per_fiber, "csr")
    rows = sparse.block_array([[balance, None], [loads, -np.ones((len(network.fibers), 1))]])
    floor = np.append(supply, np.full(len(network.fibers), -np.inf))
    return (rows, floor, np.append(supply, np.zeros(len(network.fibers)))), loads


def plain(network, method, count):
    start = time.perf_counter()
    constraint, loads = arc_flow(network, count)
    is_flow = np.arange(loads.shape[1] + 1) < loads.shape[1]
    stages = [1.0 * ~is_flow, np.append(loads.sum(axis=0), 0)]
    constraints, found = [constraint], "no plan"
    for objective in stages if method == "f1" else stages[::-1]:
        left = max(0, start + PLAIN_SECONDS - time.perf_counter())
        result = optimize.milp(
            objective,
            integrality=is_flow,
            bounds=(0, np.where(is_flow, 1, math.inf)),
            constraints=constraints,
            options={"mip_rel_gap": 0, "time_limit": left},
        )
        if result.x is not None:
            load = loads @ np.rint(result.x[:-1])
            found = f"{load.max():g} / {load.sum():g}"
        if not result.success:
            break
        constraints.append((objective, -np.inf, result.fun * (1 + 1e-9)))
    return [found, "yes" if result.success else "no", f"{time.perf_counter() - start:.1f}"]


def apart(function, arguments, timeout=None):
    """Run in a new process, which has its own peak memory and can be stopped."""
    # A spawned process would inherit our peak.
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        try:
            return pool.apply_async(function, arguments).get(timeout)
        except multiprocessing.TimeoutError:
            return ["no answer", "no", f"over {PLAIN_SECONDS}"]


def main():
    header = ["network", "method", "loads", "bounds", "gap", "proved", "seconds", "peak MB"]
    header += ["plain: loads", "proved", "seconds"]
    rows = []
    for name, network, count in cases():
        for method in ("f1", "f2"):
            case = (network, method, count)
            cells = [*apart(ours, case), *apart(plain, case, PLAIN_SECONDS + PLAIN_GRACE)]
            rows.append([name, f"`{method}`", *cells])
    publish("evidence/performance.md", "planning", table(header, rows))


if __name__ == "__main__":
    main()

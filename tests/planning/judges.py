"""Independent statements of the paper's formulations. They share no code with the planner."""

from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
from scipy import optimize, sparse

from tests.planning.strategies import graph_of


def demands(network, count):
    """``(s, d, λ, q)`` for each pair with traffic."""
    graph = graph_of(network)
    return [
        (s, d, weight, min(count, nx.edge_connectivity(graph, s, d)))
        for (s, d), weight in zip(network.pairs.tolist(), network.weights, strict=True)
        if weight
    ]


class Literal:
    """Equations 10-23 as printed, with a variable for each pair, route index and arc."""

    def __init__(self, network, count):
        self.graph = graph_of(network).to_directed()
        pairs = demands(network, count)
        keys = [(s, d, n, *ij) for s, d, _, q in pairs for n in range(q) for ij in self.graph.edges]
        self.x = {key: index for index, key in enumerate(keys)}  # x_max comes last
        self.rows = []
        self.loads = np.zeros((len(network.fibers), len(keys) + 1))
        for s, d, weight, q in pairs:
            self._constrain(s, d, range(q))
            for n, (i, j) in product(range(q), self.graph.edges):
                link = network.link_between[i, j]
                self.loads[link, self.x[s, d, n, i, j]] = weight / network.fibers[link]

    def _constrain(self, s, d, routes):
        def terms(indices, arcs, sign=1):
            return [(self.x[s, d, n, i, j], sign) for n in indices for i, j in arcs]

        def inflow(indices, j):
            return terms(indices, graph.in_edges(j)) + terms(indices, graph.out_edges(j), -1)

        graph, add, q = self.graph, self.rows.append, len(routes)
        add((inflow(routes, s), -q, -q))  # 12
        add((inflow(routes, d), q, q))  # 13
        for n, j in product(routes, set(graph) - {s, d}):
            add((inflow([n], j), 0, 0))  # 14
        for arc in graph.edges:
            add((terms(routes, [arc]), 0, 1))  # 15
        for n in routes:
            add((terms([n], graph.out_edges(s)), 1, 1))  # 16
        for n, later in pairwise(routes):
            add((terms([n], graph.edges) + terms([later], graph.edges, -1), -np.inf, 0))  # 17

    def solve(self, method):
        """The optimal maximum and total load."""
        total, x_max = self.loads.sum(axis=0), np.eye(1, len(self.x) + 1, len(self.x))[0]
        if method == "f1":
            most = (self.loads @ self._least(x_max)).max()  # 10
            x = self._least(total, (self.loads, -np.inf, most + 1e-9))  # 19, 20
        else:
            least = total @ self._least(total)  # 21
            x = self._least(x_max, (total, least - 1e-9, least + 1e-9))  # 22, 23
        return (self.loads @ x).max(), total @ x

    def _least(self, objective, *more):
        matrix = sparse.dok_array((len(self.rows), len(objective)))
        for row, (terms, _, _) in enumerate(self.rows):
            for column, sign in terms:
                matrix[row, column] = sign
        _, floor, ceiling = zip(*self.rows, strict=True)
        is_x = np.arange(len(objective)) < len(self.x)
        result = optimize.milp(
            objective,
            integrality=is_x,  # 18
            bounds=(0, np.where(is_x, 1, np.inf)),
            constraints=[(matrix, floor, ceiling), (self.loads - ~is_x, -np.inf, 0), *more],  # 11
            options={"mip_rel_gap": 0},
        )
        assert result.success, result.message
        return np.rint(result.x)


def disjoint_sets(graph, source, destination, size):
    """Every set of ``size`` link-disjoint simple paths."""
    for paths in combinations(nx.all_simple_paths(graph, source, destination), size):
        links = [frozenset(step) for path in paths for step in pairwise(path)]
        if len(set(links)) == len(links):
            yield paths


def every_plan(network, count, shortest=False):
    """The link loads of every plan, or of those with the least total, one a row."""
    plans = np.zeros((1, len(network.fibers)))
    for s, d, weight, q in demands(network, count):
        choices = [
            np.bincount(np.concatenate([*map(network.links_of, paths)]), minlength=plans.shape[1])
            for paths in disjoint_sets(graph_of(network), s, d, q)
        ]
        loads = weight * np.unique(choices, axis=0) / network.fibers
        if shortest:
            loads = loads[loads.sum(axis=1) <= loads.sum(axis=1).min() * (1 + 1e-13)]
        plans = (plans[:, None] + loads).reshape(-1, plans.shape[1])
    return plans

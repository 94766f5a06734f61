"""Short ways to read a file as a scenario does."""

from itertools import pairwise

from tests.helpers import scenario


def saved(folder, name, content):
    """``content`` is None if the file is there already."""
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def made_of(folder, topology, traffic=None):
    traffic = {"loads": 1, **(traffic or {})}
    return scenario(folder, topology=topology, algorithms=["spread"], traffic=traffic)


def read(folder, name, content, traffic=None, **options):
    return made_of(folder, {"file": saved(folder, name, content), **options}, traffic)


def told(made):
    return "\n".join(made.notices)


def links_of(made, field="km"):
    return {tuple(sorted((x.a, x.b))): getattr(x, field) for x in made.network.topology.links}


def weights_of(made):
    network = made.network
    pairs = zip(network.pairs.tolist(), network.weights.tolist(), strict=True)
    return {(network.nodes[a], network.nodes[b]): weight for (a, b), weight in pairs if weight}


def with_traffic(folder, content, nodes, name="t.csv", **options):
    """A scenario whose topology is a line of nodes, in their order."""
    line = {"links": [list(ends) for ends in pairwise(nodes)]}
    return made_of(folder, line, {"file": saved(folder, name, content), **options})


def traffic_of(*args, **options):
    return weights_of(with_traffic(*args, **options))

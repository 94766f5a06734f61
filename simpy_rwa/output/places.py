"""Where the nodes of a network lie on a map."""

from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.builtin import nsfnet


def node_places(drawing: dict[str, Any]) -> NDArray[np.float64]:
    """Their own positions if they have any, and else a layout. ``drawing`` is a network's."""
    drawing = drawing if drawing["positions"] else drawing | _as_nsfnet(drawing)
    if drawing["positions"]:
        places = np.array(drawing["positions"], dtype=float)
        if drawing.get("geographic"):  # a degree of longitude shrinks away from the equator
            places[:, 0] *= np.cos(np.radians((places[:, 1].min() + places[:, 1].max()) / 2))
        return places
    graph = nx.Graph(drawing["ends"])
    layout = nx.kamada_kawai_layout(graph) if len(graph) <= 200 else nx.spectral_layout(graph)
    places = np.array([layout[node] for node in range(len(graph))])
    spreads, directions = np.linalg.eigh(np.cov(places.T))
    # A long network is laid across the page. A round one has no long side to find.
    return np.asarray(places @ directions[:, ::-1] if spreads[1] > 1.5 * spreads[0] else places)


def _as_nsfnet(drawing: dict[str, Any]) -> dict[str, Any]:
    """NSFNET's positions, for a network with its nodes and all its links. Papers add a link."""
    known, names = nsfnet(), drawing["nodes"]
    links = {frozenset((names[a], names[b])) for a, b in drawing["ends"]}
    if set(names) != set(known.nodes) or any({x.a, x.b} not in links for x in known.links):
        return {}
    return {"positions": [known.positions[name] for name in names], "geographic": True}

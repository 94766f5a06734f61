"""The network, with its links coloured by the load that a plan puts on them."""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.ui.figures.blocking import figure


def plot_network(network: Network, loads: NDArray[np.float64], title: str, path: Path) -> None:
    places = _places(network)
    starts, ends = places[network.ends[:, 0]], places[network.ends[:, 1]]
    if not network.bidirectional:
        ends = (starts + ends) / 2
        title += "\nEach half of a link shows the direction that leaves the node at its end"
    # Darker and wider as load rises, so that it reads in greyscale.
    shades = ListedColormap(colormaps["inferno_r"](np.linspace(0.08, 0.9, 256)))
    scale = ScalarMappable(Normalize(0, loads.max()), shades)
    small = len(network.nodes) > 30
    with figure([path], (9, 6.5) if small else (7, 5)) as canvas:
        axes = canvas.add_subplot()
        lines = list(np.stack([starts, ends], axis=1))
        widths = 0.8 + 4 * loads / loads.max()
        axes.add_collection(LineCollection(lines, colors=scale.to_rgba(loads), linewidths=widths))
        box = {
            "boxstyle": "round,pad=0.25",
            "facecolor": "white",
            "edgecolor": "0.4",
            "linewidth": 0.5,
        }
        for name, (x, y) in zip(network.nodes, places, strict=True):
            axes.text(x, y, name, ha="center", va="center", fontsize=5 if small else 8, bbox=box)
        axes.autoscale()
        axes.set_axis_off()
        axes.set_title(title, fontsize=9)
        canvas.colorbar(scale, ax=axes, label="Link load (Σ weight / fibers)", shrink=0.8)


def _places(network: Network) -> NDArray[np.float64]:
    known = network.topology.positions
    if all(name in known for name in network.nodes) and len(set(known.values())) > 1:
        return np.array([known[name] for name in network.nodes])
    layout = nx.kamada_kawai_layout(nx.Graph(network.ends.tolist()))
    return np.array([layout[node] for node in range(len(network.nodes))])

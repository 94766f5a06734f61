"""The network's name, for the small print of a figure."""

import re
from pathlib import PureWindowsPath
from typing import Any

_UNNAMED = ("the network", "the graph")  # what a list of links and a networkx graph are called


def network_name(name: str) -> str:
    """A topology's name as a paper has it. Empty if it has none.

    >>> [network_name(x) for x in ("nsfnet", "torus5x5", "ring8", "sndlib/germany50")]
    ['NSFNET', '5×5 torus', 'ring', 'germany50']
    >>> network_name("gabriel/500/0")
    'gabriel/500/0'
    """
    if re.fullmatch(r"gabriel/\d+/\d+", name):  # its last part alone is only a number
        return name
    plain = name.lower().replace("×", "x").replace(" ", "")
    if torus := re.fullmatch(r"torus(\d+)x(\d+)", plain):
        return f"{torus[1]}×{torus[2]} torus"
    if re.fullmatch(r"nsfnet|ring\d+", plain):
        return "NSFNET" if plain == "nsfnet" else "ring"
    return "" if name in _UNNAMED else PureWindowsPath(name).name  # it splits at / and at \


def network_of(record: dict[str, Any]) -> str:
    """The name of the one network that all the cases of a command's record have."""
    sources = ("name", "topohub", "file")
    if {"topology", *(f"topology.{key}" for key in (*sources, "links"))} & {
        *record.get("varied", ())
    }:
        return ""
    topology = record.get("scenario", {}).get("topology")
    if isinstance(topology, dict):
        topology = next((topology[key] for key in sources if topology.get(key)), "")
    return network_name(str(topology or ""))


def subtitle(record: dict[str, Any]) -> str:
    return ", ".join(filter(None, (network_of(record), record.get("summary", ""))))

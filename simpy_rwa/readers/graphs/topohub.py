"""Finding the networks of the topohub package."""

import importlib.util
from pathlib import Path

from simpy_rwa.errors import unknown


def topohub_networks() -> dict[str, Path]:
    """Its node-link files by name. Raises LookupError if it is not installed."""
    package = importlib.util.find_spec("topohub")
    if package is None or package.origin is None:
        raise LookupError(
            'topohub is not installed. Install the extra: pip install ".[topologies]"'
        )
    data = Path(package.origin).with_name("data")
    return {p.relative_to(data).with_suffix("").as_posix(): p for p in sorted(data.rglob("*.json"))}


def topohub_file(name: str) -> Path:
    """Raises LookupError, with a message for the user, if there is no one such network."""
    networks = topohub_networks()
    wanted = name.lower().replace("zoo/", "topozoo/").replace("topotopo", "topo")
    matches = [key for key in networks if f"/{key.lower()}".endswith(f"/{wanted}")]
    if len(matches) != 1:
        raise LookupError(unknown("network", name, matches or networks))
    return networks[matches[0]]

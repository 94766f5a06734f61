"""Finished work, kept under a key made of everything that determines it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from simpy_rwa.cache import digest, product_key
from simpy_rwa.files import write_text
from simpy_rwa.policies.user.inputs import unchanged
from simpy_rwa.simulation.point import Point

T = TypeVar("T")


def point_key(point: Point) -> str:
    """Every field of the point goes in, so that a new one cannot be forgotten."""
    network = point.network
    fields = vars(point) | {
        "network": (network.graph_key, network.wavelengths, sorted(network.converters)),
        "classes": repr(network.classes),
        "rules": repr(point.rules),
        "holding": asdict(point.holding),
        "failures": repr(point.failures),
        "replay": repr(point.replay),
        "routes": asdict(point.routes),
        "cuts": point.cuts and asdict(point.cuts),
        "left_out": point.left_out and asdict(point.left_out),
    }
    return digest(product_key(), fields)


def still_holds(point: Point, inputs: dict[str, str]) -> bool:
    """Whether what a user's policy depends on, beyond its key, is known to be unchanged."""
    if any(own.pickled for own in point.rules.user_rules):
        return False  # a function may depend on anything in its process
    return unchanged(inputs)


class Damaged(Exception):
    """A stored file is not as it was written."""


class Store(Generic[T]):
    """A folder with a JSON file for each key. Each is written whole, and carries a checksum."""

    def __init__(self, folder: Path, kind: type[T]) -> None:
        self.folder = folder
        self._adapter = TypeAdapter(kind)

    def get(self, key: str) -> T | None:
        path = self.folder / f"{key}.json"
        try:
            record = json.loads(path.read_bytes())
            if record["checksum"] != digest(key, record["value"]):
                raise Damaged(path)
            return self._adapter.validate_python(record["value"])
        except FileNotFoundError:
            return None
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            raise Damaged(path) from None

    def put(self, key: str, value: T) -> None:
        plain = self._adapter.dump_python(value, mode="json")
        record = {"format": 1, "checksum": digest(key, plain), "value": plain}
        write_text(self.folder / f"{key}.json", json.dumps(record, separators=(",", ":")))

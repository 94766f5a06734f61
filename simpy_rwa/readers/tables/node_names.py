"""Match the node names in a traffic file to the nodes of the topology."""

from collections import Counter
from collections.abc import Collection, Sequence

from simpy_rwa.errors import listed, quoted
from simpy_rwa.network.topology import likeness, node_order
from simpy_rwa.readers.tables.numerals import has_gaps, is_number, unfloated


class NodeNames:
    """Finds the node of the topology that a name or a row in a traffic file means.

    ``nodes`` are in the order of the topology's file, and ``order`` is ``traffic.order``.
    """

    def __init__(self, nodes: Sequence[str], order: str | None = None) -> None:
        self.in_file, self.by_name = list(nodes), sorted(nodes, key=node_order)
        self.order = order
        uses = Counter(map(_key, nodes))
        self._alike = {_key(name): name for name in nodes if uses[_key(name)] == 1}
        self._found: dict[str, str | None] = {name: name for name in nodes}

    def __len__(self) -> int:
        return len(self.in_file)

    def find(self, name: str) -> str | None:
        """The node of this name, or the only one whose name differs just in case or spaces."""
        if name not in self._found:
            self._found[name] = self._alike.get(_key(name))
        return self._found[name]

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def ordered(self) -> tuple[list[str], str]:
        """The nodes that rows without names stand for, and what a notice says of that."""
        nodes = self.in_file if self.order == "file" else self.by_name
        whose = "the topology's file" if self.order == "file" else "the nodes' names"
        remark = f"took its nodes to be in the order of {whose} ({listed(nodes, 4)})"
        if not self.order and self.in_file != self.by_name:
            remark += (
                f"; for that of the topology's file ({listed(self.in_file, 4)}), "
                "set `order: file` under `traffic`"
            )
        return nodes, remark

    def question(self, numbers: Collection[str]) -> str | None:
        """What to ask before numbers that are not the nodes' names are taken for their places."""
        # If some are names, they are either all off by one, or one of them is a slip.
        renumbered = all(map(is_number, self.by_name)) and not has_gaps(self.by_name)
        slip = any(map(self.has, numbers)) and not renumbered
        if self.order or (self.in_file == self.by_name and not slip):
            return None
        return (
            f"its nodes ({listed(map(quoted, numbers), 3)}) are numbered, and are not those of the "
            f"topology. Say what they follow, under `traffic`: `order: file` for "
            f"{listed(self.in_file, 3)}, or `order: names` for {listed(self.by_name, 3)}."
        )


def _key(name: str) -> str:
    return likeness(unfloated(name))

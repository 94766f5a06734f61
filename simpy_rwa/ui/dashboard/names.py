"""The names of links and pairs in a narrow column, shortened so that they still differ."""

import re
from collections.abc import Collection, Sequence

from rich.cells import cell_len, set_cell_size

from simpy_rwa.errors import printable

_JOINT = re.compile("([→–])")  # between the two nodes


def shortened(names: Sequence[str], width: int) -> list[str]:
    """Each name in at most ``width`` columns. Its two nodes share the room."""
    split = [_JOINT.split(printable(name), maxsplit=1) for name in names]
    nodes = {node for parts in split for node in parts[::2]}
    texts = []
    for first, *rest in split:
        if not rest or width < 3:
            texts.append(_cut(first + "".join(rest), width, nodes))
            continue
        joint, second = rest
        left = _cut(first, max((width - 1) // 2, width - 1 - cell_len(second)), nodes)
        texts.append(left + joint + _cut(second, width - 1 - cell_len(left), nodes))
    return texts


def _cut(name: str, width: int, others: Collection[str]) -> str:
    """Its start. If other names start like that too, then also the part where it differs."""
    if cell_len(name) <= width:
        return name
    start = _start(name, width - 1)
    alike = [other for other in others if other != name and other.startswith(start)]
    if not alike or width < 4:
        return f"{start}…"
    shared = max(n for n in range(len(name) + 1) if all(x.startswith(name[:n]) for x in alike))
    own = name[shared:]
    room = max(width // 2, min(cell_len(own), width - 3))
    end = _start(name[::-1], room)[::-1] if cell_len(own) <= room else _cut(own, room, ())
    return f"{_start(name, width - 1 - cell_len(end))}…{end}"


def _start(text: str, width: int) -> str:
    return set_cell_size(text, max(0, width)).rstrip(" ")

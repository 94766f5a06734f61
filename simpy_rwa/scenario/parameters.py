"""Check the ``parameters`` of a user's rule, and format them for labels.

They must be plain data, so that they can be stored, compared and sent to workers.
"""

import json
from typing import Any

from simpy_rwa.cache import digest
from simpy_rwa.errors import quoted
from simpy_rwa.scenario.document import TEXT_KEYS
from simpy_rwa.scenario.values import flow, shown

_LONGEST_VALUE = 24  # characters, in a label


def checked_parameters(value: Any) -> Any:
    if not isinstance(value, dict):
        raise ValueError(f"expected keys, found {shown(value)}. Write {{keep: 2}}.")
    for name in value:
        if not str(name).isidentifier():
            raise ValueError(f"{quoted(name)} is no name for an argument. Write {{keep: 2}}.")
    return _plain(value)


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, dict):
        for key in (key for key in value if not isinstance(key, str)):
            raise ValueError(TEXT_KEYS.format(key))
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        problem = f"it holds {quoted(value)}"
        raise ValueError(f"{problem}. Use finite numbers, text, lists and mappings.") from None


def parameter_text(value: object) -> str:
    """A long value goes by a digest, which still tells two apart."""
    simple = isinstance(value, str | int | float)
    text = flow(value) if simple else json.dumps(value, ensure_ascii=False).replace('"', "")
    return text if len(text) <= _LONGEST_VALUE else f"#{digest(value)[:6]}"


def parameter_label(name: str, value: object) -> str:
    return f"{name}={parameter_text(value)}"

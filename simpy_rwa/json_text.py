"""Parsing a user's JSON."""

import json
from pathlib import Path
from typing import Any

from simpy_rwa.errors import located, quoted


def parse_json(path: Path, text: str) -> Any:
    """Numbers stay as they were written, since they may be names. A repeated key is an error."""

    def unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in items:
            if key in result:
                raise located(
                    path,
                    None,
                    f"the key {quoted(key)} appears twice in one object, as "
                    f"{shown_json(result[key])} and as {shown_json(value)}. Keep one.",
                )
            result[key] = value
        return result

    try:
        return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        why = f"not valid JSON at column {error.colno} ({error.msg}). Correct the text there."
        raise located(path, error.lineno, why) from None
    except RecursionError:
        raise located(path, None, "nested too deeply. Remove the extra brackets.") from None


def shown_json(value: Any) -> str:
    return quoted(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))

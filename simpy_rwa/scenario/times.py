"""Times in a scenario: a bare number of holding times, or a number with a unit, such as 12 h."""

import re
from typing import Annotated, Any

from simpy_rwa import limits
from simpy_rwa.errors import quoted
from simpy_rwa.scenario.values import NUMBER, Parsed, flow, number, shown

Time = float | str  # in holding times, or text such as "12 h"
YEAR = 8760  # hours
# Each unit as it is recorded, with its length in seconds and its other spellings.
_UNITS = {
    "s": (1, "sec secs second seconds"),
    "min": (60, "mins minute minutes"),
    "h": (3600, "hr hrs hour hours"),
    "days": (24 * 3600, "d day"),
    "weeks": (7 * 24 * 3600, "wk week"),
    "years": (YEAR * 3600, "y yr yrs year"),
}
_SPELLINGS = {word: unit for unit, (_, words) in _UNITS.items() for word in (unit, *words.split())}
_AMOUNT = number(0, limits.TIME)
_WITH_UNIT = {"type": "string", "pattern": rf"^{NUMBER}\s*[A-Za-z]+$"}


def _with_unit(value: object) -> str | None:
    """A time with a unit in its one spelling, or None if the value has no unit."""
    found = re.fullmatch(r"([-+.\d][-+.,\d_ eE]*?)\s*([^\W\d_]+)", str(value).strip())
    if not isinstance(value, str) or not found:
        return None
    if not (unit := _SPELLINGS.get(found[2].lower())):
        raise ValueError(f"{quoted(value)} has no known unit. Use one of: {', '.join(_UNITS)}.")
    amount = _AMOUNT.parse(found[1])
    return f"{flow(amount)} {unit[:-1] if amount == 1 and len(unit) > 3 else unit}"


def time(least: float, most: float) -> Parsed:
    """A time. The limits of one with a unit are checked later, once the holding time is known."""
    bare = number(least, most)
    return Parsed(
        lambda value: _with_unit(value) or bare.parse(value),
        {"anyOf": [*bare.schema["anyOf"], _WITH_UNIT]},
    )


def _real_time(value: Any) -> str:
    if not (text := _with_unit(value)):
        raise ValueError(f"expected a time with a unit, found {shown(value)}. Write: 30 days")
    if not seconds(text) >= 1e-9:
        raise ValueError(f"{quoted(value)} is too short. Use a time above 0.")
    return text


RealTime = Annotated[str, Parsed(_real_time, _WITH_UNIT)]


def seconds(text: str) -> float:
    amount, unit = text.split()
    return float(amount) * _UNITS[_SPELLINGS[unit]][0]


def in_holding_times(value: Time, mean: str | None) -> float:
    """``mean`` is the mean holding time, which a time with a unit must have."""
    if not isinstance(value, str):
        return value
    assert mean is not None
    return seconds(value) / seconds(mean)


def time_text(value: Time) -> str:
    return value if isinstance(value, str) else f"{value:g} holding time{'' if value == 1 else 's'}"

"""Read Flex Net Sim's bit-rate files: the slots and reach of each modulation of each bit rate."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, listed, located, quoted, unknown
from simpy_rwa.files import read_text
from simpy_rwa.json_text import parse_json, shown_json
from simpy_rwa.network.classes import Mode
from simpy_rwa.readers.notices import notice_lines

_EXAMPLE = 'Write {"100": [{"QPSK": {"slots": 4, "reach": 2720}}]}.'
_USUAL_BAND = "C"  # of a modulation that names none


def read_bit_rates(path: Path, band: str | None, notices: list[str]) -> dict[float, list[Mode]]:
    """The modes of each bit rate, in the file's order. A file of several bands needs ``band``."""
    document = parse_json(path, read_text(path, notices))
    try:
        rates = _rates(document)
        bands = list(dict.fromkeys(name for modes in rates.values() for name, _ in modes))
        band = _chosen_band(bands, band)
        kept = {gbps: [x for name, x in modes if name == band] for gbps, modes in rates.items()}
        for gbps in (gbps for gbps, modes in kept.items() if not modes):
            raise InputError(f"{gbps:g} has no modulation in band {quoted(band)}. Add one.")
    except InputError as error:
        raise located(path, None, str(error)) from None
    account = f"read as Flex Net Sim's bit rates: {counted(len(kept), 'rate')} in equal shares"
    account += f", in band {band}" * (len(bands) > 1)
    notices += notice_lines(str(path), [account], [])
    return kept


def _chosen_band(bands: list[str], band: str | None) -> str:
    if band is None and len(bands) > 1:
        raise InputError(
            f"has the bands {listed(bands)}, and a scenario simulates one. "
            f"Choose it with `band: {bands[0]}`, beside `file`."
        )
    for name in bands:
        if band is None or name.casefold() == band.casefold():
            return name
    raise InputError(unknown("band", band, bands))


def _rates(document: Any) -> dict[float, list[tuple[str, Mode]]]:
    """For each bit rate, its modes, each with its band."""
    if not isinstance(document, dict) or not document:
        raise InputError(f"holds {shown_json(document)}, and no bit rates. {_EXAMPLE}")
    rates: dict[float, list[tuple[str, Mode]]] = {}
    for key, modulations in document.items():
        if not 0.001 <= (gbps := _number(key)) <= limits.GBPS:
            raise InputError(f"the key {quoted(key)} is no bit rate in Gb/s. {_EXAMPLE}")
        if gbps in rates:
            raise InputError(f"the bit rate {quoted(key)} is listed twice. Keep one.")
        rates[gbps] = []
        for name, entry in _entries(modulations, key):
            place = f"{key}, {quoted(name)}"
            banded = isinstance(entry, list)
            for band, mode in _entries(entry, place) if banded else [(_USUAL_BAND, entry)]:
                rates[gbps].append((band, _mode(mode, place)))
    return rates


def _entries(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    """The items of a list of objects. Files put them all in one object, or each in its own."""
    for part in value if isinstance(value, list) and value else [value]:
        if not isinstance(part, dict) or not part:
            raise InputError(f"{place}: {shown_json(part)} has no modulations. {_EXAMPLE}")
        yield from part.items()


def _mode(entry: Any, place: str) -> Mode:
    if not isinstance(entry, dict) or not {"slots", "reach"} <= set(entry):
        raise InputError(f"{place}: {shown_json(entry)} lacks slots or reach. {_EXAMPLE}")
    slots, reach = _number(entry["slots"]), _number(entry["reach"])
    if not (slots.is_integer() and 1 <= slots <= limits.WAVELENGTHS):
        raise InputError(
            f"{place}: slots is {shown_json(entry['slots'])}. "
            f"Use a whole number from 1 to {limits.WAVELENGTHS:,}."
        )
    if not reach >= 0:
        raise InputError(f"{place}: reach is {shown_json(entry['reach'])}. Give it in km.")
    return Mode(int(slots), reach)


def _number(value: Any) -> float:
    """NaN for what is no number. The parser leaves numbers as text."""
    try:
        return float(value) if isinstance(value, str) else math.nan
    except ValueError:
        return math.nan

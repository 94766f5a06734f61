"""Recognising our files by their content, where no list says who wrote them.

Earlier releases kept no such list. Content cannot show that a file was never edited, so a file
that is only recognised here is kept when it is replaced.
"""

import re
from collections.abc import Iterator
from pathlib import Path

RECORD = rb'\{\s*"format": \d+,\s*"name": '
ROUTES = rb'\{"format": \d+, "max_load": '
DIFFERENCES = rb"algorithm,baseline,load,requests,"
PAGE = rb'<!DOCTYPE html>.{0,80}<meta name="generator" content="simpy-rwa">'
# A PNG at 200 dots an inch, an SVG with no date, or a PDF, each from matplotlib.
PICTURE = (
    rb"\x89PNG.*Matplotlib.*pHYs\0\0\x1e\xc2|<\?xml(?!.*<dc:date>).*Matplotlib|%PDF.*Matplotlib"
)
_ENDS = 2000  # bytes, that are looked at


def _pictures(*names: str) -> dict[str, bytes]:
    return {f"{name}.{ending}": PICTURE for name in names for ending in ("png", "svg")}


# What each record had beside it, and how each of those files starts.
_OF_ALL = {"report.html": PAGE, "answer.json": rb'\{\s*"format": \d+,\s*"answers": \['}
_WRITTEN = {
    "run.json": {
        "results.csv": rb"algorithm,policy,routes,load,",
        "pairs.csv": rb"algorithm,load,source,destination,requests,",
        "hops.csv": rb"algorithm,load,hops,",
        "utilisation.csv": rb"algorithm,load,source,destination,fibers,",
        "timeline.csv": rb"algorithm,load,start,end,",
        "classes.csv": rb"algorithm,load,class,requests,",
        "bound.csv": rb"load,blocking[,\n]",
        "differences.csv": DIFFERENCES,
        "bins.json": rb'\{"format":\d+,"(memory|cases)"',
        "map.json": rb'\{"format":\d+,"case"',
        "spectrum.json": rb'\{"format":\d+,"case"',
        "routes/*.json": ROUTES,
        "traces/*.jsonl": rb'\{"time": ',
        **_pictures("blocking", "ratios", "hops", "utilisation", "timeline", "overlay"),
        **_pictures("bandwidth", "classes", "spectrum"),
    },
    "capacity.json": {
        "capacity.csv": rb"algorithm,load,ci_low,ci_high,",
        **_pictures("capacity", "overlay"),
    },
    "dimension.json": {
        "dimension.csv": rb"algorithm,load,target,unit,",
        "fibers.csv": rb"source,destination,km,fibers,added[,\n]",
        "dimensioned.yaml": rb"# The cheapest fibers found for ",
        **_pictures("fibers"),
    },
    "risks.json": {"risks.csv": rb"algorithm,load,risk,hit,", **_pictures("risks", "risk_map")},
}


def looks_like(path: Path, kind: bytes) -> bool:
    """Whether a file's content matches one of the patterns above."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(_ENDS)
            # A PDF names its maker at the end.
            return bool(
                re.match(kind, start + file.read() if start[:4] == b"%PDF" else start, re.S)
            )
    except OSError:
        return False


def earlier_files(folder: Path, listed: set[str]) -> Iterator[str]:
    """The files that seem to belong to a record which is not among the ``listed`` names."""
    for record, files in _WRITTEN.items():
        if record not in listed and looks_like(folder / record, RECORD):
            yield record
            for pattern, kind in (files | _OF_ALL).items():
                found = (path for path in folder.glob(pattern) if looks_like(path, kind))
                yield from {path.relative_to(folder).as_posix() for path in found} - listed

"""From a scenario's name to its checked cases."""

from collections.abc import Iterable
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import InputError, unknown
from simpy_rwa.files import read_text
from simpy_rwa.scenario.algorithms import build_algorithms
from simpy_rwa.scenario.checked import Case, Scenario
from simpy_rwa.scenario.demands import build_network
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.mistakes import validate
from simpy_rwa.scenario.punctuation import slip
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.shipped import find_scenario

_LONG_WARMUP = 50  # holding times
_USUAL_LOAD = 1000  # stands in for loads that are yet to be found


def read_document(
    name: str | Path, settings: Iterable[str] = ()
) -> tuple[str, Document, list[str]]:
    """A scenario file with ``--set`` applied: the arguments of ``resolve``."""
    path = find_scenario(name)
    notices: list[str] = []
    text = read_text(path, notices, limits.SCENARIO_BYTES)
    try:
        document = Document.parse(path, text)
    except InputError as error:
        raise slip(path, text) or error from None
    for setting in settings:
        document.apply(setting)
    return path.stem, document, notices


def resolve(name: str, document: Document, notices: list[str]) -> Scenario:
    """Check a document and read the files that it names. No code of the user's is run."""
    try:
        settings = validate(document)
    except InputError as error:
        raise (document.source and slip(*document.source)) or error from None
    _check_sweep(settings, document, notices)
    network = build_network(settings, document, notices)
    algorithms = build_algorithms(settings, network, document, notices)
    labels = [algorithm.label for algorithm in algorithms]
    if settings.baseline not in (None, *labels):
        problem = unknown("algorithm", settings.baseline, labels)
        notices.append(f"{document.error(('baseline',), problem)} No comparison is made.")
    return Scenario(
        name,
        (Case(settings, network, algorithms, document),),
        tuple(dict.fromkeys(notices)),
        document,
    )


def _check_sweep(settings: Settings, document: Document, notices: list[str]) -> None:
    loads, place = settings.traffic.loads, ("traffic", "loads")
    points = len(loads) * len(settings.algorithms)
    if points > limits.POINTS:
        raise document.error(
            place, f"{points:,} points is past the limit of {limits.POINTS:,}. Use fewer loads."
        )
    seen = set()
    for i, load in enumerate(loads):
        if load in seen:
            raise document.error((*place, i), f"load {load:g} is listed twice. Keep one.")
        seen.add(load)
    if settings.warmup * max(loads, default=0) > limits.WARMUP_REQUESTS:
        raise document.error(
            ("warmup",),
            f"{settings.warmup:g} holding times at load {max(loads):g} is more than "
            f"{limits.WARMUP_REQUESTS:,} requests. Use a shorter warm-up; 10 is usually enough.",
        )
    spent = settings.warmup * max(loads, default=_USUAL_LOAD)
    if settings.warmup > _LONG_WARMUP and spent > 3 * settings.requests:
        problem = "this is in holding times, not requests, and 10 is usually enough. "
        if loads:
            problem += f"It takes {spent:,.0f} requests at load {max(loads):g},"
        else:
            problem += f"It takes {settings.warmup:g} requests for each Erlang,"
        problem += f" before {settings.requests:,} are counted."
        notices.append(str(document.error(("warmup",), problem)))

"""Load a scenario: read its file, apply overrides, and build and check each case."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, quoted, unknown
from simpy_rwa.files import read_text
from simpy_rwa.network.network import Network
from simpy_rwa.scenario.algorithms import build_algorithms
from simpy_rwa.scenario.case import Case, Scenario
from simpy_rwa.scenario.clock import check_units
from simpy_rwa.scenario.demands import build_network
from simpy_rwa.scenario.document import Document, looked_up
from simpy_rwa.scenario.failures import build_failures
from simpy_rwa.scenario.fairness import unequal_route_notices
from simpy_rwa.scenario.file_names import separate_versions
from simpy_rwa.scenario.groups import with_groups
from simpy_rwa.scenario.idle_keys import unused_overrides, without_idle_keys
from simpy_rwa.scenario.intact import (
    intact_case,
    unused_failures,
    varied_failures,
    without_idle_when_cut,
)
from simpy_rwa.scenario.links import merged_line_notices
from simpy_rwa.scenario.loads import with_total_loads
from simpy_rwa.scenario.mistakes import validate
from simpy_rwa.scenario.punctuation import slip
from simpy_rwa.scenario.reach import in_cases, unplanned_notices
from simpy_rwa.scenario.replaying import with_replay
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.shipped import find_scenario, former_panel
from simpy_rwa.scenario.values import flow, name_of
from simpy_rwa.scenario.varied_values import varied_values, with_labels
from simpy_rwa.scenario.vary import case_name, choices, chosen, hold_fixed, named_keys

_NOT_THE_NETWORK: Any = {
    **dict.fromkeys(("description", "routes_per_pair", "planning_seconds", "algorithms"), True),
    **dict.fromkeys(("baseline", "requests", "precision", "warmup", "seed", "engine"), True),
    **dict.fromkeys(("variance_reduction", "failures", "outage", "measure"), True),
    "traffic": {"loads", "per", "holding", "replay"},
}
_LONG_WARMUP = 50  # holding times
_USUAL_LOAD = 1000  # stands in for loads that are yet to be found


def read_document(
    name: str | Path, settings: Iterable[str] = ()
) -> tuple[str, Document, list[str]]:
    """A scenario file with ``--set`` applied: the arguments of ``resolve``."""
    panel = former_panel(name)
    path = panel[0] if panel else find_scenario(name)
    notices: list[str] = []
    text = read_text(path, notices, limits.SCENARIO_BYTES)
    try:
        document = Document.parse(path, text)
    except InputError as error:
        raise slip(path, text) or error from None
    if panel:
        document = replace(chosen(document, choices(document)[panel[1]], notices), overridden=[])
    override(document, settings, notices)
    return Path(name).stem if panel else path.stem, document, notices


def override(document: Document, settings: Iterable[str], notices: list[str]) -> None:
    for setting in settings:
        hold_fixed(document, document.apply(setting), notices)


def resolve(
    name: str,
    document: Document,
    notices: list[str],
    *,
    search: bool = False,
    used: Collection[str] = (),
    intact: bool = False,
) -> Scenario:
    """Check every case, and read the files that they name. No code of the user's is run.

    A ``search`` finds its own loads and lengths, so those keys are not needed, and not varied.
    ``used`` are keys that the command reads for itself, even if no algorithm does.
    An ``intact`` scenario has no failures of its own, since the command brings those.
    """
    document = replace(document, files={}, spools={})  # files may have changed since a first call
    separate_versions(document)
    ignored = ("traffic.loads", "requests", "engine") if search else ()
    notices += unused_overrides(document, ignored, "a search")
    notices += unused_failures(document) if intact else []
    wanted = choices(document, varied_failures(document) if intact else ignored)
    keys = list(dict.fromkeys(key for choice in wanted for key in choice))
    if "measure" in keys:
        raise document.error(("vary",), "`measure` cannot be varied. Choose one for all cases.")
    networks: dict[str, Network] = {}
    cases: dict[tuple[object, ...], Case] = {}
    names: dict[str, dict[str, str]] = {key: {} for key in keys}
    points = 0
    for choice in wanted:
        own = chosen(document, choice, notices)
        if search and isinstance(own.data.get("traffic") or {}, dict):
            if looked_up(own.data, "traffic.replay"):
                raise own.error(
                    ("traffic", "replay"),
                    "a replay has one load and one set of requests, and a search needs many. "
                    "Remove this key, and give its matrix as weights.",
                )
            own.assign("traffic.loads", "auto", "the search")
            own.assign("engine", "compiled", "the search")
        if (search or intact) and name_of(str(own.data.get("measure"))) == "unavailability":
            problem = "only `run` measures unavailability, so this goes by blocked requests."
            notices.append(str(own.error(("measure",), problem)))
            own.assign("measure", "requests", "the search")
        try:
            case = _case(intact_case(own) if intact else own, networks, notices, intact)
        except InputError as error:
            if not choice:
                raise
            setting = ", ".join(f"{key}={flow(value)}" for key, (value, _) in choice.items())
            setting = case_name(choice) or setting
            raise InputError(f"{error} This is in the case {quoted(setting)}.") from None
        case = replace(case, values=varied_values(case, case_name(choice), names))
        if cases.setdefault(tuple(case.values.values()), case) is not case:
            raise document.error(("vary",), f"the case {quoted(case.label)} comes twice. Keep one.")
        points += len(case.algorithms) if search else case.points
        if points > limits.POINTS:
            raise document.error(
                ("vary",) if keys else ("traffic", "loads"),
                f"it comes to more than the limit of {limits.POINTS:,} points. Use fewer values.",
            )
    kept = (without_idle_when_cut if intact else without_idle_keys)(
        with_labels([*cases.values()], named_keys(document)), used, notices
    )
    notices += unplanned_notices(kept)
    notices += in_cases(kept, unequal_route_notices)
    return Scenario(name, kept, tuple(dict.fromkeys(notices)), document)


def _case(
    document: Document, networks: dict[str, Network], notices: list[str], intact: bool
) -> Case:
    try:
        settings = validate(document)
    except InputError as error:
        raise (document.source and slip(*document.source)) or error from None
    check_units(settings, document)
    _check_repeats(settings, document)
    # Cases share a network, and what is cached for it, unless they differ in some key of it.
    key = repr(settings.model_dump(exclude=_NOT_THE_NETWORK)) + str(id(settings.topology.graph))
    if key not in networks:
        networks[key] = with_groups(build_network(settings, document, notices), settings, document)
    network = networks[key]
    notices += merged_line_notices(settings, document)
    stated = tuple(settings.traffic.loads)
    settings = with_total_loads(settings, network, document, notices)
    _check_sweep(settings, document, notices)
    replay = None
    if settings.traffic.replay:
        settings, network, replay = with_replay(settings, network, document, notices)
    failures = None if intact else build_failures(settings, network, replay, document, notices)
    if settings.variance_reduction and (replay or failures):
        what = "a replay" if replay else "failures"
        problem = f"this does not apply with {what}, so the estimates are the plain ones."
        notices.append(str(document.error(("variance_reduction",), problem)))
    algorithms = build_algorithms(settings, network, document, notices)
    labels = [algorithm.label for algorithm in algorithms]
    if settings.baseline not in (None, *labels):
        problem = unknown("algorithm", settings.baseline, labels)
        problem += " No comparison is made in a case that lacks it."
        notices.append(str(document.error(("baseline",), problem)))
    case = Case(settings, network, algorithms, document, failures, replay, stated)
    if case.measure == "unavailability" and not (case.waits and case.strikes):
        raise document.error(
            ("measure",),
            "lightpaths are down only with `failures` and `outage: wait`. "
            "Add those, or remove this key.",
        )
    return case


def _check_repeats(settings: Settings, document: Document) -> None:
    seen = set()
    for i, load in enumerate(settings.traffic.loads):
        if load in seen:
            problem = f"load {load:g} is listed twice. Keep one."
            raise document.error(("traffic", "loads", i), problem)
        seen.add(load)


def _check_sweep(settings: Settings, document: Document, notices: list[str]) -> None:
    if settings.traffic.replay:
        return
    loads = settings.traffic.loads
    if "loads" not in settings.traffic.model_fields_set:
        problem = "no loads are given, so `run` chooses them, as with `loads: auto`."
        notices.append(str(document.error(("traffic",), problem)))
    if settings.warmup_time * max(loads, default=0) > limits.WARMUP_REQUESTS:
        raise document.error(
            ("warmup",),
            f"{settings.warmup_time:g} holding times at load {max(loads):g} is more than "
            f"{limits.WARMUP_REQUESTS:,} requests. Use a shorter warm-up; 10 is usually enough.",
        )
    spent = settings.warmup_time * max(loads, default=_USUAL_LOAD)
    bare = not isinstance(settings.warmup, str)
    if bare and settings.warmup_time > _LONG_WARMUP and spent > 3 * settings.requests:
        problem = "this is in holding times, not requests, and 10 is usually enough. "
        if loads:
            problem += f"It takes {spent:,.0f} requests at load {max(loads):g},"
        else:
            problem += f"It takes {settings.warmup_time:g} requests for each Erlang,"
        problem += " before any is counted."
        notices.append(str(document.error(("warmup",), problem)))

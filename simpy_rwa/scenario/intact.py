"""A scenario as ``risks`` reads it: without failures of its own, since each risk is taken alone."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from simpy_rwa import limits
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.document import Document, looked_up
from simpy_rwa.scenario.idle_keys import without_idle_keys
from simpy_rwa.scenario.values import number, parsed
from simpy_rwa.scenario.vary import choices, hold_fixed
from simpy_rwa.simulation.failures.plan import Failures


def set_load(document: Document, load: object, name: str, notices: list[str]) -> None:
    """Replace the scenario's loads by one total in Erlangs, which the caller calls ``name``."""
    erlangs = parsed(name, number(limits.LEAST_LOAD, limits.MOST_LOAD), load)
    hold_fixed(document, document.assign("traffic.loads", [erlangs], name), notices)
    if looked_up(document.data, "traffic.per") or any(
        "traffic.per" in x for x in choices(document)
    ):
        hold_fixed(document, document.assign("traffic.per", None, name), notices)


def varied_failures(document: Document) -> list[str]:
    """The varied keys that would only repeat a case."""
    keys = dict.fromkeys(key for choice in choices(document) for key in choice)
    return [key for key in keys if key.partition(".")[0] == "failures"]


def intact_case(document: Document) -> Document:
    """One case, less its failures. It is on the compiled engine, unless an override names one."""
    if looked_up(document.data, "traffic.replay"):
        raise document.error(
            ("traffic", "replay"),
            "`risks` measures a steady state, which a replay does not have. Remove this key and "
            "give its matrix as weights, or script one failure and use `run`.",
        )
    document = document.copy()
    document.data.pop("failures", None)
    if not document.is_overridden(("engine",)):
        document.assign("engine", "compiled", "`risks`")
    return document


def without_idle_when_cut(
    cases: Sequence[Case], used: Collection[str], notices: list[str]
) -> tuple[Case, ...]:
    """As ``without_idle_keys``, for cases in which something will fail after all."""
    failing = [replace(case, failures=Failures()) for case in cases]
    # The times that this key gives a unit to may have gone with the failures.
    kept = without_idle_keys(failing, [*used, "traffic.holding.mean"], notices)
    return tuple(replace(case, failures=None) for case in kept)


def unused_failures(document: Document) -> list[str]:
    """A notice, if the scenario has failures of its own."""
    groups = document.data.get("risks")
    timed = isinstance(groups, list) and any(isinstance(x, dict) and x.get("mttf") for x in groups)
    if not (document.data.get("failures") or timed or varied_failures(document)):
        return []
    return ["the scenario's own failures play no part here: `risks` takes each risk down alone."]

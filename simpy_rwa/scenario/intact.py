"""A scenario as ``risks`` reads it: without failures of its own, since each risk is taken alone."""

from simpy_rwa import limits
from simpy_rwa.scenario.document import Document, looked_up
from simpy_rwa.scenario.values import number, parsed
from simpy_rwa.scenario.vary import choices, hold_fixed


def set_load(document: Document, load: object, name: str, notices: list[str]) -> None:
    """Put one load in the place of the scenario's. ``name`` is what the caller calls it."""
    erlangs = parsed(name, number(limits.LEAST_LOAD, limits.MOST_LOAD), load)
    hold_fixed(document, document.assign("traffic.loads", [erlangs], name), notices)


def varied_failures(document: Document) -> list[str]:
    """The varied keys that would only repeat a case."""
    keys = dict.fromkeys(key for choice in choices(document) for key in choice)
    return [key for key in keys if key.partition(".")[0] == "failures"]


def prepare_case(document: Document) -> None:
    """Refuse a replay, and choose the compiled engine unless the case names one."""
    if looked_up(document.data, "traffic.replay"):
        raise document.error(
            ("traffic", "replay"),
            "`risks` measures a steady state, which a replay does not have. Remove this key and "
            "give its matrix as weights, or script one failure and use `run`.",
        )
    if document.data.get("engine") is None:
        document.assign("engine", "compiled", "`risks`")


def unused_failures(document: Document) -> list[str]:
    """A notice, if the scenario has failures of its own."""
    groups = document.data.get("risks")
    timed = isinstance(groups, list) and any(isinstance(x, dict) and x.get("mttf") for x in groups)
    if not (document.data.get("failures") or timed or varied_failures(document)):
        return []
    return ["the scenario's own failures play no part here: `risks` takes each risk down alone."]

"""Set up ``traffic.replay``: read its requests, and measure their load, matrix and classes."""

import math
from dataclasses import replace

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import counted, located
from simpy_rwa.network.network import Network
from simpy_rwa.readers.notices import notice_lines
from simpy_rwa.readers.requests.spool import Spool, spooled
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.replayed_classes import wanted_columns, with_classes
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.simulation.traffic.request_file import Replay

_PLACE = ("traffic", "replay")
_OFF = 0.1  # how far a stated load may be from the file's, beyond chance
_SHIFT = 0.001  # of a holding time: how far the clock's grid may move a request


def with_replay(
    settings: Settings, network: Network, document: Document, notices: list[str]
) -> tuple[Settings, Network, Replay]:
    """The settings with their load and length filled in, and the network with its traffic."""
    name = settings.traffic.replay or ""
    path = document.path(_PLACE, name)
    wanted = wanted_columns(settings)
    if (key := (str(path), network.nodes, wanted)) not in document.spools:
        document.spools[key] = spooled(path, network.nodes, wanted)
    spool: Spool = document.spools[key]
    if not spool.count or spool.time_of(0) == spool.time_of(spool.count - 1):
        raise located(path, None, "has no two requests at different times, so no load. Add some.")
    if not spool.holdings[1].sum() > 1e-90:
        raise located(path, None, "has only holding times of 0. Give them in the unit of time.")
    remarks = list(spool.remarks)
    settings, network, classes = with_classes(settings, network, document, spool, path, remarks)
    replay = replace(_replay(spool, settings, document), classes=classes)
    if (shift := (spool.most_tied + 1) * replay.step) > _SHIFT * replay.unit:
        problem = f"at times as large as {replay.end:.10g}, requests could be moved by {shift:.2g}"
        problem += f", which is too much beside a mean holding time of {replay.unit:.4g}"
        raise located(path, None, f"{problem}. Subtract the first time from all the times.")
    if settings.precision:
        problem = "this does not apply to a replay, whose first part may be unlike the rest."
        notices.append(str(document.error(("precision",), problem)))
    measured = float(f"{(spool.count - 1) * replay.unit / (replay.end - replay.first):.4g}")
    if measured > limits.MOST_LOAD and replay.unit > replay.end - replay.first:
        measured = min(spool.count, limits.MOST_LOAD)  # hardly any ends, so all count as the load
    load = _load(measured, spool.count / replay.memory, settings, document)
    requests = _counted(spool, replay.uncounted, settings)
    account = [
        f"{counted(spool.count, 'request')} with a mean holding time of {replay.unit:.4g}, "
        f"taken as {measured:g} Erlangs",
        f"{requests:,} are counted, from time {replay.start:.10g}",
    ]
    if name not in document.files:
        remarks.append("it is too large for a results folder to keep a copy")
    notices += notice_lines(name, account, remarks)
    network = _with_weights(network, spool, settings, document)
    traffic = settings.traffic.model_copy(update={"loads": [load]})
    filled = {"traffic": traffic, "requests": requests, "precision": None}
    return settings.model_copy(update=filled), network, replay


def _counted(spool: Spool, uncounted: int, settings: Settings) -> int:
    most = settings.requests if "requests" in settings.model_fields_set else spool.count
    return min(spool.count - uncounted, most)


def _replay(spool: Spool, settings: Settings, document: Document) -> Replay:
    counts, sums, squares = spool.holdings
    unit, first = float(sums.sum()) / spool.count, spool.time_of(0)
    wanted = first + settings.warmup_time * unit
    uncounted = spool.first_from(
        wanted if spool.uncounted is None else spool.time_of(spool.uncounted)
    )
    end = spool.time_of(spool.count - 1)
    if uncounted == spool.count and "warmup" not in settings.model_fields_set:
        uncounted = 0  # its lightpaths outlast it, so there is no steady state to wait for
    if uncounted == spool.count:
        raise document.error(
            ("warmup",),
            f"{settings.warmup_time:g} holding times would take all of the replay, which lasts "
            f"{(end - first) / unit:.3g}. Use a shorter warm-up; 0 counts every request.",
        )
    start = spool.time_of(uncounted)
    missing = float(np.maximum(sums - counts * (start - first), 0).sum() / sums.sum())
    memory = max(1.0, float(squares.sum()) / spool.count / unit**2 / 2)
    until = spool.time_of(uncounted + _counted(spool, uncounted, settings) - 1)
    return Replay(spool.key, spool.path, first, start, until, end, uncounted, unit, memory, missing)


def _load(measured: float, worth: float, settings: Settings, document: Document) -> float:
    """``worth`` is how many independent requests the measurement rests on."""
    loads = settings.traffic.loads or [measured]
    if len(loads) > 1 or abs(loads[0] / measured - 1) > _OFF + 6 / math.sqrt(worth):
        stated = settings.traffic.in_erlangs or settings.traffic.load_unit != "network"
        total = f"this comes to {loads[0]:g} Erlangs in all, but " * (stated and len(loads) == 1)
        raise document.error(
            ("traffic", "loads"),
            f"{total}the replay offers {measured:g} Erlangs, and is never rescaled. "
            "Set `loads: auto`, or give the one load that it was made for.",
        )
    if not limits.LEAST_LOAD <= loads[0] <= limits.MOST_LOAD:
        raise document.error(
            _PLACE, f"it comes to {measured:g} Erlangs. Give times and holding times in one unit."
        )
    return loads[0]


def _with_weights(
    network: Network, spool: Spool, settings: Settings, document: Document
) -> Network:
    traffic, offered = settings.traffic, spool.offered
    weights = (offered + offered.T if network.bidirectional else offered)[*network.pairs.T]
    stated = traffic.loads or traffic.has_matrix
    if not stated and traffic.default_weight is None:
        return replace(network, weights=weights / weights[weights > 0].mean())
    for pair in np.flatnonzero((weights > 0) & (network.weights == 0))[:1]:
        raise document.error(
            _PLACE,
            f"it has requests for {network.label(network.pairs[pair])}, whose weight is 0. "
            "Give that pair a weight, or remove the weights and `loads` to have them measured.",
        )
    return network

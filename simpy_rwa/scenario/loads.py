"""Turn loads as a scenario states them into the network's total Erlangs."""

import math
from fractions import Fraction

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import counted
from simpy_rwa.network.network import Network
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.schema import Settings, TrafficSpec

_LOADS, _PER = ("traffic", "loads"), ("traffic", "per")


def units_of(network: Network, per: str) -> Fraction:
    """How many wavelengths, channels, pairs or nodes share the network's load.

    Channels are those of the mean link. Pairs and nodes count only if they have traffic.
    """
    match per:
        case "wavelength":
            return Fraction(network.wavelengths)
        case "channel":
            return Fraction(network.channels, len(network.fibers))
        case "pair":
            return Fraction(int(np.count_nonzero(network.weights)))
        case "node":
            return Fraction(len(np.unique(network.pairs[network.weights > 0])))
    return Fraction(1)


def total_load(stated: float, units: Fraction) -> float:
    """The load seeds the requests, so it is multiplied as a decimal: 0.1 × 3 must be 0.3."""
    return float(Fraction(repr(float(stated))) * units)


def rounded_load(load: float) -> float:
    """A sum or a quotient of loads, without the noise in its last digits."""
    return float(f"{load:.12g}")


def with_total_loads(
    settings: Settings, network: Network, document: Document, notices: list[str]
) -> Settings:
    """The settings with ``traffic.loads`` in Erlangs for the whole network."""
    traffic = settings.traffic
    if traffic.in_erlangs:
        loads = [_matrix_load(traffic, network, document, notices)]
    elif traffic.load_unit != "network":
        units = units_of(network, traffic.load_unit)
        loads = [total_load(load, units) for load in traffic.loads]
        if remark := _counting_remark(network, traffic.load_unit):
            notices.append(str(document.error(_PER, remark)))
    else:
        return settings
    for load in loads:
        if not limits.LEAST_LOAD <= load <= limits.MOST_LOAD:
            raise document.error(
                _LOADS,
                f"this comes to {load:,.10g} Erlangs in all. Give traffic that comes to between "
                f"{limits.LEAST_LOAD:g} and {limits.MOST_LOAD:,}.",
            )
    return settings.model_copy(update={"traffic": traffic.model_copy(update={"loads": loads})})


def _counting_remark(network: Network, per: str) -> str | None:
    """Say what was counted, where a reader might count something else."""
    if per == "channel" and network.fibers.min() < network.fibers.max():
        return "the links have different fibers, so a load is multiplied by W × their mean F."
    everything = {"pair": len(network.pairs), "node": len(network.nodes)}.get(per, 0)
    if (units := int(units_of(network, per))) < everything:
        return f"a load is multiplied by the {counted(units, per)} with traffic, of {everything:,}."
    return None


def _matrix_load(
    traffic: TrafficSpec, network: Network, document: Document, notices: list[str]
) -> float:
    """The load of ``loads: file``, which is the sum of the pairs' weights."""
    if traffic.gravity or not traffic.has_matrix:
        raise document.error(
            _LOADS,
            "`file` needs a matrix in Erlangs, from `file`, `demands` or `weights`. "
            "Give one of those, or write the loads as numbers.",
        )
    if traffic.load_unit != "network":
        raise document.error(
            _PER, "with `loads: file` the matrix is in Erlangs already. Remove this key."
        )
    unlisted = len(network.pairs) - len(traffic.weights)
    if unlisted and traffic.usual_weight and traffic.default_weight is None:
        raise document.error(
            _LOADS,
            f"`weights` leaves out {counted(unlisted, 'pair')}, and each would offer 1 Erlang. "
            "Add `default_weight: 0` under `traffic`, or the Erlangs that each should offer.",
        )
    load = rounded_load(math.fsum(network.weights))
    pairs = counted(int(np.count_nonzero(network.weights)), "pair")
    text = f"{traffic.file or 'the matrix'} is read as Erlangs: {load:,.10g} in all, on {pairs}."
    if network.bidirectional and not (traffic.weights and not (traffic.file or traffic.demands)):
        text += (
            " A lightpath is bidirectional, so A to B and B to A add up. If both stand for the "
            "same lightpaths, give each pair once."
        )
    notices.append(str(document.error(_LOADS, text)))
    return load

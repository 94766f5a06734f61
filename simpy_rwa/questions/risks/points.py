"""The steady state with one risk down, less the traffic that the risk cuts off."""

from dataclasses import replace

from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.failures.plan import Failures, Outage
from simpy_rwa.simulation.point import Point


def cut_off_share(network: Network, risk: int) -> float:
    """The share of the offered traffic that has no path at all while a risk is down."""
    lost = float(network.weights[cut_off := Risks(network).cut_off(risk)].sum())
    return lost / (lost + float(network.weights[~cut_off].sum()))


def with_risk_down(point: Point, risk: int) -> Point | None:
    """The point with a risk down from time 0 for ever, and no other failure.

    The requests of pairs that are cut off could only be blocked, so they are left out. All of the
    point's ``Outcome``, and its ``requests`` and ``precision``, are then about the other pairs.
    None if no traffic remains.
    """
    if (share := cut_off_share(point.network, risk)) == 1:
        return None
    left_out = Packed.of(Risks(point.network).cut_off(risk)) if share else None
    failures = Failures(script=(Outage(risk, 0.0),))
    return replace(point, failures=failures, left_out=left_out, cuts=None)

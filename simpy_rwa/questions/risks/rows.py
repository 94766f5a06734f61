"""The rows of ``risks.csv``, and what its figures need beside them."""

from collections.abc import Iterator
from typing import Any

from simpy_rwa.network.risks import Risks
from simpy_rwa.questions.risks.harm import Harms, Rankings
from simpy_rwa.results.classes import has_classes
from simpy_rwa.results.reading import Row
from simpy_rwa.results.rows import with_case
from simpy_rwa.simulation.findings import interval_columns
from simpy_rwa.statistics.intervals import Estimate


def risk_name(risks: Risks, risk: int) -> str:
    """Its label, with a hyphen between the ends of a link, which is easier to type."""
    if risk not in risks.links:
        return risks.label(risk)
    a, b = (risks.network.nodes[node] for node in risks.network.spans[risk])
    return risks.label(risk).replace(f"{a}–{b}", f"{a}-{b}", 1)


def _cautions(harms: Harms, risk: int) -> list[str]:
    found = harms.down.get(risk)
    return [*(found.cautions if found else ()), *["rough"] * (risk in harms.rough)]


def risk_rows(rankings: Rankings) -> Iterator[Row]:
    classed = has_classes(rankings.scenario)
    for cell, harms in rankings:
        risks = Risks(cell.case.network)
        for risk in harms.order:
            found = harms.down.get(risk)
            hit, lost = harms.strikes.hit[risk], harms.strikes.lost[risk]
            estimate = found.estimate if found else None
            row = {
                "algorithm": cell.algorithm.label,
                "load": cell.load,
                "risk": risk_name(risks, risk),
                "hit": hit and hit.value,
                "lost": lost and lost.value,
                "blocking": estimate and estimate.value,
                **interval_columns("ci", estimate),
                "cut_off": harms.cut_off[risk],
                "kind": _kind(risks, risk),
                "requests": found.bins.requests if found else 0,
                "blocked": round(sum(found.bins.blocked)) if found else 0,
                "caution": " ".join(_cautions(harms, risk)),
                **interval_columns("hit", hit),
                **interval_columns("lost", lost),
                **_with_interval("intact", harms.intact.estimate),
            }
            bandwidth = (found.bandwidth or found.estimate) if found else None
            last = _with_interval("bandwidth_blocking", bandwidth) if classed else {}
            if rankings.scenario.measure == "bandwidth":
                last |= _with_interval("intact_bandwidth", harms.intact.measured)
            yield with_case(row, cell.case.values) | last


def _kind(risks: Risks, risk: int) -> str:
    return "link" if risk in risks.links else "group" if risk in risks.groups else "node"


def _with_interval(name: str, estimate: Estimate | None) -> Row:
    return {name: estimate and estimate.value, **interval_columns(name, estimate)}


def featured_map(rankings: Rankings) -> dict[str, Any]:
    """The featured ranking's links. Both directions fail together, so each is drawn whole."""
    cell, harms = rankings.featured
    network, links = cell.case.network, Risks(cell.case.network).links
    return {
        "case": dict(cell.case.values),
        "algorithm": cell.algorithm.label,
        "load": cell.load,
        "map": network.drawing() | {"ends": network.spans.tolist(), "bidirectional": True},
        "blocking": [harms.down[x].measured.value if x in harms.down else 0.0 for x in links],
        "cut_off": [harms.cut_off[x] for x in links],
    }

"""Add a scenario's ``risks`` and ``disjoint`` to its network, and find risks by their names."""

import re
from dataclasses import replace

import numpy as np

from simpy_rwa.errors import quoted
from simpy_rwa.network.network import Group, Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.links import check_link
from simpy_rwa.scenario.schema import Settings


def with_groups(network: Network, settings: Settings, document: Document) -> Network:
    if not settings.risks and settings.disjoint == "links":
        return network
    risks, groups = Risks(network), []
    taken = {
        plain_label(label): "link" if risk in risks.links else "node"
        for label, risk in risks_by_label(network).items()
    }
    for i, spec in enumerate(settings.risks or ()):
        if owner := taken.get(plain_label(spec.name)):
            raise document.error(
                ("risks", i, "name"),
                f"{quoted(spec.name)} reads as the name of {'an' if owner[0] == 'e' else 'a'} "
                f"{owner}. Choose another.",
            )
        taken[plain_label(spec.name)] = "earlier group"
        spans: set[int] = set()
        for j, ends in enumerate(spec.links):
            place = ("risks", i, "links", j)
            if spans.intersection(found := spans_between(ends, network, document, place)):
                raise document.error(
                    place, "this link is listed twice. One entry stands for both directions."
                )
            spans.update(found)
        groups.append(Group(spec.name, tuple(sorted(spans))))
    return replace(network, groups=tuple(groups), node_disjoint=settings.disjoint == "nodes")


def spans_between(
    ends: tuple[str, str], network: Network, document: Document, place: Place
) -> list[int]:
    """The rows of ``Network.spans`` that join two named nodes. There must be one at least."""
    numbers = sorted(network.node_number.get(name, -1) for name in ends)
    spans: list[int] = np.flatnonzero((network.spans == numbers).all(axis=1)).tolist()
    if not spans:
        links = dict.fromkeys(frozenset((link.a, link.b)) for link in network.topology.links)
        check_link(ends, network.topology, links, document, place)
    return spans


def risks_by_label(network: Network) -> dict[str, int]:
    """Each risk under its label, and each link also with its ends the other way round."""
    risks = Risks(network)
    turned = {f"{b}–{a}": span for span, (a, b) in enumerate(network.named(network.spans))}
    return turned | {risks.label(risk): risk for risk in range(len(risks))}


def plain_label(label: str) -> str:
    """A label without what readers overlook: letter case, and the kind of dash."""
    return re.sub(r"\s*[-–—]\s*", "-", label.casefold())

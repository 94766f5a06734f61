"""Add a scenario's ``risks`` and ``disjoint`` to its network, and find risks by their names."""

import re
from dataclasses import replace

from simpy_rwa.errors import quoted
from simpy_rwa.network.network import Group, Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.links import check_link, chosen_lines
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
        for j, link in enumerate(spec.links):
            place = ("risks", i, "links", j)
            found = spans_between(link.between, link.line, network, document, place)
            if spans.intersection(found):
                raise document.error(
                    place, "this link is listed twice. One entry stands for both directions."
                )
            spans.update(found)
        groups.append(Group(spec.name, tuple(sorted(spans))))
    return replace(network, groups=tuple(groups), node_disjoint=settings.disjoint == "nodes")


def spans_between(
    ends: tuple[str, str], line: int | None, network: Network, document: Document, place: Place
) -> list[int]:
    """The rows of ``Network.spans`` that join two named nodes, or just their ``line``."""
    spans = network.spans_between(*(network.node_number.get(name, -1) for name in ends))
    if not spans:
        links = dict.fromkeys(frozenset((link.a, link.b)) for link in network.topology.links)
        check_link(ends, network.topology, links, document, place)
    return chosen_lines(spans, ends, line, document, place)


def risks_by_label(network: Network) -> dict[str, int]:
    """Each risk under its label, and each link also with its ends the other way round."""
    risks = Risks(network)
    turned = {network.span_label(span, turned=True): span for span in risks.links}
    return turned | {risks.label(risk): risk for risk in range(len(risks))}


def plain_label(label: str) -> str:
    """A label without what readers overlook: letter case, and the kind of dash."""
    return re.sub(r"\s*[-–—]\s*", "-", label.casefold())

"""The page of one folder's answers, or of several folders' side by side."""

import base64
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from simpy_rwa.errors import printable
from simpy_rwa.output.answer import Answer, Picture
from simpy_rwa.output.html.paths import folders_named, without_folders
from simpy_rwa.output.html.scenarios import differences, scenario_text, written
from simpy_rwa.output.numbers import cell_text


class Image(NamedTuple):
    """A chart as an image within the page, so that its text can never be markup."""

    chart: Picture
    kind: str  # its media type
    content: bytes

    @property
    def address(self) -> str:
        return f"data:{self.kind};base64,{base64.b64encode(self.content).decode()}"


@dataclass(frozen=True)
class Section:
    """An answer, with what its folder adds to it."""

    answer: Answer
    record: dict[str, Any]
    place: str  # names its folder, if that is one of several
    scenario: tuple[str, bool]  # as text, and whether that is all of it
    versions: str
    images: list[Image] = field(default_factory=list)

    @classmethod
    def of(cls, answer: Answer, record: dict[str, Any], place: str) -> Self:
        versions = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
        return cls(answer, record, place, scenario_text(record), versions)

    @property
    def label(self) -> str:
        return f"{self.place} ({self.answer.question})" if self.place else self.answer.question


def page(sections: list[Section], omitted: list[str]) -> str:
    hidden = {x for each in sections for x in folders_named(written(each.record))}
    firsts = {each.place: each.record for each in reversed(sections)}
    places = [place for place in dict.fromkeys(each.place for each in sections) if place]
    details = [[x for x in each.answer.tables if x.detail] for each in sections]
    notes = [[x for x in each.answer.statements if x.detail] for each in sections]
    return (
        _templates(hidden)
        .get_template("report.html")
        .render(
            title=f"{len(places)} studies side by side" if places else sections[0].answer.title,
            sections=sections,
            places=places,
            differences=differences([firsts[place] for place in places]) if places else [],
            omitted=omitted,
            tables=_distinct(sections, details),
            notes=_distinct(sections, notes),
            scenarios=_distinct(sections, [[each.scenario] for each in sections]),
            versions=_distinct(sections, [[each.versions] for each in sections]),
        )
    )


def fragment(answer: Answer) -> str:
    """An answer alone, for a notebook."""
    return _templates(()).get_template("answer.html").render(answer=answer)


def _templates(hidden: Collection[str]) -> Environment:
    def shown(value: Any) -> Any:
        if isinstance(value, Markup):
            return value
        return printable(without_folders(str(value), hidden))

    templates = Environment(
        loader=PackageLoader("simpy_rwa.output.html"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["cell_text"] = cell_text
    return templates


def _distinct(sections: list[Section], values: list[list[Any]]) -> list[tuple[str, Any]]:
    """Each different value of the sections, with the labels of those that have it if not all do."""
    found: list[tuple[str, Any]] = []
    for value in (value for own in values for value in own):
        labels = [x.label for x, own in zip(sections, values, strict=True) if value in own]
        entry = "" if len(labels) == len(sections) else ", ".join(labels), value
        if entry not in found:
            found.append(entry)
    return found

"""A report, read as a browser would read it."""

import base64
import re
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source = path.read_text(encoding="utf-8")
        self.tags, self.texts, self.tables, self._open = [], {}, [], []
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, attrs := dict(attrs)))
        if tag not in ("meta", "link", "img"):
            self._open.append((tag, attrs.get("id") or attrs.get("class")))
        if tag == "table":
            self.tables.append((attrs.get("data-code"), []))
        elif tag == "tr":
            self.tables[-1][1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][1][-1].append("")

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        for name in {name for each in self._open for name in each}:
            self.texts[name] = self.texts.get(name, "") + data
        if {"td", "th"} & {tag for tag, _ in self._open}:
            self.tables[-1][1][-1][-1] += data

    def text(self, name="body"):
        """Of the elements with that tag, id or class."""
        return " ".join(self.texts.get(name, "").split())

    def rows(self, code, place=0):
        heads, *rows = [rows for name, rows in self.tables if name == code][place]
        return [dict(zip(heads, row, strict=True)) for row in rows]

    @property
    def pictures(self):
        sources = (attrs["src"] for tag, attrs in self.tags if tag == "img")
        return [base64.b64decode(source.partition(",")[2]) for source in sources]


def is_self_contained(page):
    """Assert that a page can neither run a script nor ask for another file."""
    assert not {"script", "iframe", "object", "embed", "form", "a", "svg"} & {*dict(page.tags)}
    for _, attrs in page.tags:
        assert not any(name.startswith("on") for name in attrs)
        assert all(attrs[x].startswith("data:") for x in ("src", "href") if x in attrs)
    assert not re.search(r"url\(|@import|https?:", page.source)
    for picture in page.pictures:
        assert not re.search(rb'<script|href="(?!#|data:)|url\((?!#)|@import', picture)

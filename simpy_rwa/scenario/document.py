"""Read a scenario's YAML as plain data, with the file and line of each value.

Every scalar stays text, and the schema says what is a number. So ``1e6`` is a number where one is
wanted, while nodes called ``NO`` or ``010`` keep their names. ``parameters`` have no schema, so
there an unquoted number, ``true``, ``false`` or ``null`` is converted.
"""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from simpy_rwa import limits
from simpy_rwa.errors import InputError, located, nearest, quoted
from simpy_rwa.files import read_bytes, read_text
from simpy_rwa.scenario.values import literal

Place = tuple[str | int, ...]  # keys and list positions, from the top
OVERRIDES = "overrides"  # the origin of a value that ``load_scenario`` was given
OTHER_NAME = {"wavelengths": "slots", "slots": "wavelengths"}  # two names for one top-level key
TEXT_KEYS = (
    "the key {0} would reach your rule as text, since parameters are stored as JSON. "
    "Write '{0}' and look it up with str(), or use a list."
)


def key_of(text: object) -> str:
    """Keys match in any letter case, with hyphens or spaces for underscores."""
    ours, *theirs = re.split(
        r"(?i)(?<=\.parameters\.)|(?<=\bgravity\.)", str(text).strip(), maxsplit=1
    )
    return re.sub(r"[-\s]", "_", ours.lower()) + "".join(theirs)


def among_parameters(place: Iterable[object]) -> bool:
    """What lies under ``parameters`` is for a user's code, and is kept as it was written."""
    return any(isinstance(step, str) and "parameters" in step.split(".") for step in place)


def among_sizes(place: Iterable[object]) -> bool:
    """True if the keys at this place are the names of nodes, and are kept as they were written."""
    keys = [step for step in place if isinstance(step, str)]
    return bool(keys) and keys[-1].rpartition(".")[2] == "gravity"


def names_a_file(gravity: object) -> bool:
    """Whether a value of ``gravity`` names a file. ``{file: 7}`` is the size of a node."""
    if not isinstance(gravity, dict):
        return isinstance(gravity, str | os.PathLike)
    names = (str(x) for key, x in gravity.items() if key_of(key) == "file")
    return any(isinstance(literal(name), str) for name in names)


def steps_of(key: object) -> list[str]:
    """The parts of a dotted key."""
    steps: list[str] = []
    for step in re.sub(r"\[(\d+)\]", r".\1", str(key)).split("."):
        if among_sizes(steps[:-1]):  # a node's name may have a dot in it
            steps[-1] += f".{step}"
            continue
        steps.append(
            step.strip() if among_sizes(steps) or among_parameters(steps) else key_of(step)
        )
    return steps


def looked_up(data: Any, key: str) -> Any:
    """The value under a dotted key, or None. A short form stands for the key within it."""
    if key in OTHER_NAME and isinstance(data, dict) and data.get(key) is None:
        key = OTHER_NAME[key]
    for step in steps_of(key):
        if isinstance(data, list):
            data = data[int(step)] if step.isdigit() and int(step) < len(data) else None
        elif isinstance(data, dict):
            data = data.get(step)
        elif step not in ("name", "method", "policy", "distribution"):
            return None
    return data


def _copied(value: Any) -> Any:
    """Only the containers, since a user's function or graph must stay the same object."""
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    return [_copied(item) for item in value] if isinstance(value, list | tuple) else value


def _as_path(name: str) -> Path:
    return Path(os.path.expanduser(name.replace("\\", "/")))


def is_null(key: object, text: object) -> bool:
    """``null`` leaves a key unset. Where a node's name goes, it is that name."""
    names_a_node = isinstance(key, int) or key in ("source", "destination", "node")
    return isinstance(text, str) and text in ("null", "Null", "NULL") and not names_a_node


@dataclass
class Document:
    """A scenario's data before it is checked, with each value's origin and the files it names."""

    data: Any
    folder: Path  # that paths are relative to
    origins: dict[Place, str] = field(default_factory=dict)  # such as "a.yaml:12"
    source: tuple[Path, str] | None = None  # the file, and its text
    overridden: list[Place] = field(default_factory=list)  # set by their dotted keys
    copies: dict[str, Path] = field(default_factory=dict)  # that a results folder holds, by name
    files: dict[str, tuple[Path, bytes]] = field(default_factory=dict)  # as they were when read
    spools: dict[object, Any] = field(default_factory=dict)  # of replays, which cases share

    @classmethod
    def read(cls, path: Path, notices: list[str]) -> "Document":
        return cls.parse(path, read_text(path, notices, limits.SCENARIO_BYTES))

    @classmethod
    def parse(cls, path: Path, text: str) -> "Document":
        document = cls(None, path.parent, {(): f"{path}:1"}, (path, text))
        document.data = _Reader(document, str(path), numbered=True).read(text, ())
        if not isinstance(document.data, dict):
            raise located(
                path,
                1,
                "not a scenario: expected lines of `key: value`. `simpy-rwa new NAME` writes one.",
            )
        return document

    def error(self, place: Place, message: str) -> InputError:
        """An error that names the file, line and key of ``place``."""
        name = ".".join(map(str, place))
        return InputError(f"{self.origin(place)}: {name + ': ' if name else ''}{message}")

    def is_overridden(self, place: Place) -> bool:
        """Whether a value was given by its dotted key, and not in the file."""
        return any(place[: len(key)] == key for key in self.overridden)

    def copy(self) -> "Document":
        """One whose values can be changed apart. The files that it reads count as ours."""
        return replace(
            self, data=_copied(self.data), origins=dict(self.origins), overridden=[*self.overridden]
        )

    def keep(self, name: str, path: Path) -> Path:
        """Note a file that the scenario uses, for its results folder."""
        if name not in self.files and path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
            self.files[name] = path.resolve(), read_bytes(path)
        return path

    def is_named_anew(self, place: Place) -> bool:
        """True if a value comes from ``--set`` or from Python's ``overrides``."""
        return self.origin(place) == OVERRIDES or self.origin(place).startswith("--set ")

    def find(self, place: Place, name: str) -> Path | None:
        """The file that a value names, if it exists.

        A name in an override may be relative to the current directory, and then wins over
        anything in a results folder.
        """
        given = _as_path(name)
        beside, held = self.folder / given, [self.copies[name]] if name in self.copies else []
        paths = held or [beside]
        if self.is_named_anew(place):
            paths = [beside, given] if self.source else [given, beside, *held]
        return next(filter(os.path.exists, paths), None)

    def path(self, place: Place, name: str) -> Path:
        """The file that a value names, noted for the results folder. It must exist."""
        if path := self.find(place, name):
            return self.keep(name, path)
        given = _as_path(name)
        if self.source is None and self.origins and not self.is_overridden(place):
            missing = self.copies.get(name, self.folder / given)
            raise self.error(
                place, f"the folder has no copy of {name}. Put that file at {missing}."
            )
        looked = self.folder / given
        with suppress(OSError, ValueError):
            beside = os.listdir(looked.parent)
            if near := nearest(given.name, beside):
                raise self.error(place, f"there is no file {looked}. Did you mean {quoted(near)}?")
        raise self.error(place, f"there is no file {looked}. Paths are relative to the scenario.")

    def apply(self, setting: str) -> Place:
        """Apply ``--set KEY=VALUE``, where the value is YAML."""
        key, equals, text = setting.partition("=")
        origin = f"--set {quoted(setting)}"
        if not equals or not key.strip():
            raise InputError(f"{origin}: expected KEY=VALUE, as in --set traffic.loads=[700,800].")
        holder, place = self._make_room(key, origin)
        value = _Reader(self, origin, numbered=False).read(text, place)
        holder[place[-1]] = None if is_null(place[-1], text.strip()) else value
        return place

    def assign(self, key: str, value: object, origin: str) -> Place:
        """Replace the value under a dotted key."""
        holder, place = self._make_room(key, origin)
        holder[place[-1]] = _copied(value)
        return place

    def _make_room(self, key: str, origin: str) -> tuple[Any, Place]:
        steps = steps_of(key)
        if steps[0] == "vary":  # whose own keys are dotted
            listed = steps[1:2] == ["cases"], "".join(steps[1:2]).isdigit()
            depth = 3 if listed[0] else 2 if listed[1] else 1
            steps[depth:] = [".".join(steps[depth:])] if steps[depth:] else []
        holder, place = self.data, Place()
        for depth, text in enumerate(steps, 1):
            step: Any = text
            if isinstance(holder, list):
                if step not in map(str, range(len(holder))):
                    raise InputError(
                        f"{origin}: {quoted(text)} is no place in that list. "
                        f"Use a number from 0 to {len(holder) - 1}."
                    )
                step = int(step)
            elif among_parameters(place) and step not in holder and literal(step) != step:
                raise InputError(f"{origin}: {TEXT_KEYS.format(step)}")
            elif among_sizes(place):  # from Python, a node's name may be a number
                step = next((node for node in holder if str(node) == text), text)
            place = (*place, step)
            if depth < len(steps):
                inner = holder[step] if isinstance(holder, list) else holder.get(step)
                if not isinstance(inner, dict | list):
                    # `algorithms: [mcr]` is short for `[{policy: mcr}]`.
                    entry = place[0] == "algorithms" and len(place) == 2
                    short = "policy" if entry else "distribution" if step == "holding" else None
                    holder[step] = {short: inner} if short else {}
                    if short:  # that value is not the override's
                        self.origins[(*place, short)] = self.origin(place)
                    self.origins[place] = origin
                holder = holder[step]
        if len(place) == 1 or place[0] == "vary":
            self._drop_other_name(holder, place)
        self.origins = {p: o for p, o in self.origins.items() if p[: len(place)] != place}
        self.origins[place] = origin
        self.overridden.append(place)
        return holder, place

    def _drop_other_name(self, holder: Any, place: Place) -> None:
        """A key that is set replaces the same key under its other name."""
        if other := OTHER_NAME.get(str(place[-1])):
            for key in [key for key in holder if key_of(key) == other]:
                del holder[key]

    def origin(self, place: Place) -> str:
        known = (place[:size] for size in range(len(place), -1, -1))
        return next((self.origins[p] for p in known if p in self.origins), "scenario")


class _Reader:
    def __init__(self, document: Document, source: str, *, numbered: bool) -> None:
        self._origins, self._source, self._numbered = document.origins, source, numbered
        self._values = 0

    def read(self, text: str, place: Place) -> Any:
        # Spaces pasted from a web page or a word processor.
        text = text.replace("\u00a0", " ")
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        try:
            self._limit_nesting(yaml.parse(text, loader))
            root = yaml.compose(text, loader)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error, text.split("\n")) from None
        except (yaml.YAMLError, UnicodeError):
            bad = re.search(r"[^\t\n -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", text)
            line = text.count("\n", 0, bad.start() if bad else 0)
            raise self._error(
                line, f"control character {quoted(bad and bad[0])}. Delete it."
            ) from None
        return root and self._convert(root, place)

    def _limit_nesting(self, events: Any) -> None:
        depth = 0
        for event in events:
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > limits.NESTING:
                raise self._too_deep(event.start_mark.line)

    def _convert(self, node: yaml.Node, place: Place) -> Any:
        line = node.start_mark.line
        self._values += 1
        if self._values > limits.YAML_VALUES:
            raise self._error(
                line,
                f"more than {limits.YAML_VALUES:,} values once aliases are expanded. "
                "Use fewer aliases, or move links and weights to files.",
            )
        if len(place) > limits.NESTING:
            raise self._too_deep(line)
        self._origins.setdefault(place, self._at(line))
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place)
        if isinstance(node, yaml.SequenceNode):
            if place == ("traffic", "loads") or "traffic.loads" in place:
                self._refuse_commas_in_numbers(node)
            return [self._convert(item, (*place, i)) for i, item in enumerate(node.value)]
        plain = isinstance(node, yaml.ScalarNode) and not node.style
        if plain and node.value in ("", "~"):
            return None
        return literal(node.value) if plain and among_parameters(place) else node.value

    def _mapping(self, node: yaml.MappingNode, place: Place) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for name, value in node.value:
            line = name.start_mark.line
            if not isinstance(name, yaml.ScalarNode):
                raise self._error(
                    line, "a list or mapping where a key should be. Write `key: value`."
                )
            key = (
                name.value if among_parameters(place) or among_sizes(place) else key_of(name.value)
            )
            if among_parameters(place) and not name.style and literal(key) != key:
                raise self._error(line, TEXT_KEYS.format(key))
            if key in lines:
                raise self._error(
                    line,
                    f"key {quoted(name.value)} is already set on line {lines[key] + 1}. Keep one.",
                )
            lines[key] = line
            self._origins[(*place, key)] = self._at(line)
            unset = isinstance(value, yaml.ScalarNode) and not value.style
            unset = unset and is_null(key, value.value)
            mapping[key] = None if unset else self._convert(value, (*place, key))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._error(
                    lines["<<"], "`<<` merges mappings only. Give it an alias of one."
                )
            mapping = defaults | mapping
        return mapping

    def _refuse_commas_in_numbers(self, node: yaml.SequenceNode) -> None:
        """``[1,200, 1,400]`` and ``[7,5, 8,5]`` are valid YAML, but not what was meant."""
        neighbours = list(zip(node.value, node.value[1:], strict=False))
        tight = [(a, b) for a, b in neighbours if b.start_mark.index - a.end_mark.index == 1]
        if tight and len(tight) < len(neighbours):
            a, b = tight[0]
            raise self._error(
                a.start_mark.line,
                f"{quoted(f'{a.value},{b.value}')} could be one load or two. Write numbers like "
                "1200.5, and put a space after every comma between them.",
            )

    def _syntax_error(self, error: yaml.MarkedYAMLError, lines: list[str]) -> InputError:
        if "nesting depth" in (error.problem or "") and error.problem_mark:
            return self._too_deep(error.problem_mark.line)  # libyaml's own limit, met in lookahead
        unclosed = error.context_mark and re.search("flow|quoted|simple key", error.context or "")
        mark = error.context_mark if unclosed else error.problem_mark
        line = min(mark.line if mark else 0, len(lines) - 1)
        remedy = "Check the indentation, colons and brackets, and put quotes around unusual text."
        if re.match(r" *\t", lines[line]):
            remedy = "Indent with spaces, not tabs."
        problem = ", ".join(filter(None, (error.context, error.problem)))
        return self._error(
            line, f"not valid YAML at {quoted(lines[line].strip())} ({problem}). {remedy}"
        )

    def _too_deep(self, line: int) -> InputError:
        return self._error(
            line, f"nested more than {limits.NESTING} deep. Remove the extra brackets or aliases."
        )

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._at(line)}: {message}")

    def _at(self, line: int) -> str:
        return f"{self._source}:{line + 1}" if self._numbered else self._source

"""Find which parameters a user's rule takes, from its source or from the loaded rule."""

import ast
import inspect
import sys
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from simpy_rwa.errors import listed, nearest, quoted
from simpy_rwa.policies.agents import Agent

GENERATOR = "rng"  # a rule that needs this argument gets a seeded generator
_GIVEN = 3  # the request, the routes and the channels


@dataclass(frozen=True)
class Takes:
    names: tuple[str, ...] = ()
    required: frozenset[str] = frozenset()
    anything: bool = False

    def among(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {name: x for name, x in given.items() if self.anything or name in self.names}


def parameters_of(function: Any) -> list[inspect.Parameter]:
    """A callable's own parameters. A wrapper may supply what the function within it needs."""
    # From 3.14, annotations are evaluated here, and a name under TYPE_CHECKING would raise.
    options: dict[str, Any] = {"follow_wrapped": False}
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        options["annotation_format"] = Format.FORWARDREF
    return list(inspect.signature(function, **options).parameters.values())


def taken_by(rule: Any) -> Takes:
    rule, given = (rule.act, 2) if isinstance(rule, Agent) else (rule, _GIVEN)
    rule = getattr(rule, "py_func", rule)
    try:
        every = parameters_of(rule)
    except (TypeError, ValueError):
        return Takes(anything=True)
    first = [x for x in every if x.kind <= x.POSITIONAL_OR_KEYWORD]
    first = [] if inspect.isclass(rule) else first[:given]
    kinds = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    named = [x for x in every[len(first) :] if x.kind in kinds]
    required = frozenset(x.name for x in named if x.default is x.empty)
    return Takes(
        tuple(x.name for x in named), required, any(x.kind == x.VAR_KEYWORD for x in every)
    )


def taken_in(source: str, name: str) -> Takes:
    """Without running it. Anything, unless the file defines the name once and plainly."""
    tree, unknown = ast.parse(source), Takes(anything=True)
    bound = (
        node.id if isinstance(node, ast.Name) else getattr(node, "name", None)
        for node in ast.walk(tree)
        if not isinstance(getattr(node, "ctx", None), ast.Load)
    )
    found: Any = next((node for node in tree.body if getattr(node, "name", None) == name), None)
    if found is None or list(bound).count(name) > 1:
        return unknown
    plain = ("njit", "jit", "numba.njit", "numba.jit")
    if any(ast.unparse(each).partition("(")[0] not in plain for each in found.decorator_list):
        return unknown
    given = _GIVEN
    if isinstance(found, ast.ClassDef):
        found = next((x for x in found.body if getattr(x, "name", None) == "__init__"), None)
        if found is None or found.decorator_list:
            return unknown
        given = 1
    args = found.args
    first = [x.arg for x in (*args.posonlyargs, *args.args)]
    required = first[given : len(first) - len(args.defaults)]
    required += [x.arg for x, y in zip(args.kwonlyargs, args.kw_defaults, strict=True) if not y]
    names = (*first[given:], *(x.arg for x in args.kwonlyargs))
    return Takes(names, frozenset(required), args.kwarg is not None)


def mismatch(rules: Mapping[str, Takes], given: Collection[str]) -> tuple[str | None, str] | None:
    """The parameter at fault, if it is a given one, and a message. ``rules`` are by name."""
    supplied = {GENERATOR}.intersection(x for takes in rules.values() for x in takes.required)
    known = [
        *dict.fromkeys(x for takes in rules.values() for x in takes.names if x not in supplied)
    ]
    for name in given:
        if name in supplied:
            return name, f"{name} is the rule's own generator, and is given to it. Remove this key."
        if name not in known and not any(takes.anything for takes in rules.values()):
            near = f" Did you mean {quoted(x)}?" if (x := nearest(name, known)) else ""
            remedy = listed(known, 30) or "none: add it to the definition, or remove it here"
            takers = " and ".join(rules) + (" take" if len(rules) > 1 else " takes")
            return name, f"unknown parameter {quoted(name)}. {takers} {remedy}.{near}"
    for rule, takes in rules.items():
        for name in sorted(takes.required - supplied - set(given)):
            return None, f"{rule} needs a value for {name}. Add parameters: {{{name}: ...}}."
    return None


def arguments_for(takes: Takes, given: Mapping[str, Any], generator: Any) -> dict[str, Any]:
    return takes.among(given) | ({GENERATOR: generator} if GENERATOR in takes.required else {})

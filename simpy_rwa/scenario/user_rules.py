"""Reading a user's rules, and checking what can be checked without running them."""

import re
import symtable
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.errors import located, unknown
from simpy_rwa.files import read_text
from simpy_rwa.policies.catalog import OwnPolicy, Rules
from simpy_rwa.policies.rule_parameters import mismatch
from simpy_rwa.scenario.bundles import bundle_of, noted_directory
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.sections import OWN_POLICY, policy_name


def own_rule(policy: Any, document: Document, place: Place, notices: list[str]) -> OwnPolicy | None:
    """The user's rule that a value names, or None if it names a built-in one."""
    if callable(policy):
        return OwnPolicy(policy_name(policy), policy_name(policy), given=policy)
    if not (named := re.fullmatch(OWN_POLICY, policy or "")):
        return None
    path = document.path(place, named[1])
    source = read_text(path, notices)
    try:
        names = symtable.symtable(source, str(path), "exec").get_symbols()
    except (SyntaxError, RecursionError, MemoryError) as error:
        why, line = getattr(error, "msg", "nested too deep"), getattr(error, "lineno", None)
        raise located(path, line, f"not valid Python ({why}). Correct it.") from None
    defined = [name.get_name() for name in names if name.is_assigned() or name.is_imported()]
    if named[2] not in defined and "import *" not in source:
        raise document.error(place, f"{named[1]}: {unknown('function', named[2], defined)}")
    path = path.resolve()
    directory = noted_directory(path)
    if path == document.copies.get(named[1]):  # earlier releases noted it only in the record
        directory = document.copies.get(f"directory:{named[1]}", directory)
    return OwnPolicy(policy, named[2], str(path), source, str(directory or ""))


def in_one_directory(rules: Rules, document: Document, place: Place, notices: list[str]) -> Rules:
    """An algorithm's policy and assignment run in one directory: the current one, if either is new.

    Otherwise the new rule would read a results folder's old copy of its data.
    """
    policy, assignment = rules.own, rules.own_assignment
    if not (policy and assignment and (policy.directory or assignment.directory)):
        return rules
    if all(bundle_of(Path(own.file)) for own in rules.user_rules):
        return rules
    problem = (
        f"only one of {policy.name} and {assignment.name} is a results folder's copy, "
        "so both read their data from the current directory."
    )
    notices.append(str(document.error(place, problem)))
    policy, assignment = (replace(own, directory="") for own in (policy, assignment))
    return replace(rules, own=policy, own_assignment=assignment)


def check_parameters(rules: Rules, document: Document, place: Place) -> None:
    given = rules.arguments()
    if given and not rules.user_rules:
        raise document.error(
            (*place, "parameters"),
            f"{rules.policy} takes none. They are for a policy or an assignment of your own.",
        )
    if problem := mismatch({own.name: own.takes() for own in rules.user_rules}, given):
        name, message = problem
        raise document.error((*place, "parameters", name) if name else place, message)

"""Pickle a rule given as a Python function, with the values it uses, to send it to workers."""

import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from types import ModuleType
from typing import Any

import cloudpickle

from simpy_rwa.errors import InputError, listed
from simpy_rwa.policies.agents import Agent
from simpy_rwa.policies.catalog import OwnPolicy
from simpy_rwa.policies.user.inputs import users_modules


def packed(own: OwnPolicy, notice: Callable[[str], None]) -> OwnPolicy:
    """A copy of the function as it is now, along with what it uses of the user's modules."""
    modules = list(users_modules().values())
    inner = own.given.act if isinstance(own.given, Agent) else own.given
    if home := sys.modules.get(getattr(inner, "__module__", None) or ""):
        modules.append(home)
    function = own.given
    try:
        return replace(own, given=None, pickled=_dump(function, modules))
    except Exception as error:
        why = error
    try:
        by_name = _dump(function, [])
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"policy {own.name} cannot be sent to a worker ({error}). "
            "Let it use plain data only, or run it in a Simulation."
        ) from None
    notice(
        f"policy {own.name} cannot be copied ({why}), so workers import its module afresh, "
        "and do not see values that you set on it."
    )
    return replace(own, given=None, pickled=by_name)


def _dump(function: Any, by_value: list[ModuleType]) -> bytes:
    with ExitStack() as stack:
        for module in by_value:
            name = module.__name__
            if name in sys.modules and name not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(function))


def loaded_twice(files: Iterable[str]) -> str | None:
    """A notice, if the caller has imported any of the files that policies load afresh."""
    imported = {str(getattr(module, "__file__", "")) for module in users_modules().values()}
    if twice := sorted(imported.intersection(files)):
        return (
            f"a policy loads {listed(twice, 3)} afresh, so it does not see values that you set "
            "after importing that. Give the function itself as the policy, and let it import "
            "at the top of its file."
        )
    return None

"""Dynamic routing and wavelength assignment in multifiber WDM networks.

The names in ``__all__`` are the public interface; every module below this one is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from simpy_rwa.errors import InputError, RwaError
from simpy_rwa.registration import register as _register

if TYPE_CHECKING:
    from simpy_rwa.api import Agent, Results, Simulation, build_scenario, load_scenario
    from simpy_rwa.questions.capacity.question import capacity
    from simpy_rwa.questions.dimension.question import dimension
    from simpy_rwa.questions.risks.question import risks
    from simpy_rwa.questions.run.question import run
    from simpy_rwa.scenario.case import Scenario

__version__ = "0.1.0"
__all__ = [
    "Agent",
    "InputError",
    "Results",
    "RwaError",
    "Scenario",
    "Simulation",
    "build_scenario",
    "capacity",
    "dimension",
    "load_scenario",
    "risks",
    "run",
]
_register()


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts quickly.
    if name in (questions := importlib.import_module("simpy_rwa.questions")).NAMES:
        return getattr(questions.part_of(name, "question"), name)
    if name in __all__:
        return getattr(importlib.import_module("simpy_rwa.api"), name)
    raise AttributeError(f"module 'simpy_rwa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""Making ``simpy_rwa/RWA-v0`` known to gymnasium, whichever of the two is imported first.

``gymnasium.make("simpy_rwa:...")`` only imports this package, which does nothing the second time.
Importing gymnasium here instead would slow every command down.
"""

import importlib.util
import sys
from typing import Any

NAME = "simpy_rwa/RWA-v0"


def register() -> None:
    if hasattr(gymnasium := sys.modules.get("gymnasium"), "register"):
        _register(gymnasium)
    else:
        sys.meta_path.insert(0, _OnImport())


def _register(gymnasium: Any) -> None:
    if NAME not in gymnasium.registry:
        module = "simpy_rwa.learning.environments"
        gymnasium.register(NAME, f"{module}:RwaEnv", vector_entry_point=f"{module}:RwaVectorEnv")


class _OnImport:
    """Finds gymnasium as Python would, and registers once it has been loaded."""

    _looking = False

    def find_spec(self, name: str, *_: object) -> Any:
        if name != "gymnasium" or self._looking:
            return None
        self._looking = True
        try:
            spec: Any = importlib.util.find_spec(name)
        finally:
            self._looking = False
        # A loader without a path, as in a frozen program, may be shared with other modules.
        if spec and hasattr(spec.loader, "path"):
            load = spec.loader.exec_module

            def load_and_register(module: Any) -> None:
                load(module)
                _register(module)

            spec.loader.exec_module = load_and_register
        return spec

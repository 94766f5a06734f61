"""Use a trained learning agent as a policy, with the interface that it had in training."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from simpy_rwa.errors import InputError, unknown

_CHOICES = {"action": ("lightpath", "route"), "observation": ("routes", "network")}


@dataclass(frozen=True)
class Interface:
    action: str = "lightpath"
    observation: str = "routes"
    refusals: bool = True  # are legal even when the request could be carried

    def __post_init__(self) -> None:
        for key, names in _CHOICES.items():
            if getattr(self, key) not in names:
                raise InputError(unknown(key, getattr(self, key), names))


class Agent:
    """Makes a policy of ``act(observation, mask)``, which returns an action of ``RWA-v0``.

    ``action``, ``observation`` and ``refusals`` must be those that it was trained with.
    """

    def __init__(
        self,
        act: Callable[..., Any],
        *,
        action: str = "lightpath",
        observation: str = "routes",
        refusals: bool = True,
    ) -> None:
        self.act, self._interface = act, Interface(action, observation, refusals)
        self.__name__ = getattr(act, "__name__", "agent").replace("<lambda>", "agent")

    def __call__(self, *args: Any, **parameters: Any) -> Any:
        return self.act(*args, **parameters)

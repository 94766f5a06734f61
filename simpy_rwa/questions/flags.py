"""How a question appears on the command line."""

from typing import NamedTuple


class Flag(NamedTuple):
    """An argument of the question's class. One with no ``metavar`` is a switch."""

    name: str
    metavar: str | None
    help: str
    required: bool = False

    @property
    def option(self) -> str:
        return f"--{self.name.replace('_', '-')}"


class Command(NamedTuple):
    help: str
    flags: tuple[Flag, ...] = ()


ENGINE = Flag("engine", "simpy|compiled", "Same results; compiled is far faster.")
PRECISION = Flag("precision", "5%", "Run until blocking is known this well, however long it takes.")
TARGET = Flag("blocking", "SHARE", "The share that may be blocked. Default: 0.1%.")

"""The unit in which the loads of routes are shown. Plans and route files keep the weights' own."""

from dataclasses import dataclass

from simpy_rwa.network.network import Network

_LARGEST_COUNT = 1000


@dataclass(frozen=True)
class LoadUnit:
    weight: float = 1.0

    def text(self, load: float, digits: int = 7) -> str:
        return f"{load / self.weight:.{digits}g}"

    @property
    def remark(self) -> str:
        return " (an average pair counts as 1)" * (self.weight != 1)


def load_unit(network: Network) -> LoadUnit:
    """Weights such as products of populations mean nothing alone, so they are scaled."""
    weights = network.weights[network.weights > 0]
    are_counts = (weights % 1 == 0).all() and (weights <= _LARGEST_COUNT).all()
    return LoadUnit() if are_counts else LoadUnit(float(f"{weights.mean():.12g}"))

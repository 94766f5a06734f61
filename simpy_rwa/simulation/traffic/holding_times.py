"""Distributions of the holding time. Each has mean 1, so load is also the arrival rate."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Holding:
    distribution: str = "exponential"
    cv: float = 1.0  # lognormal: standard deviation over mean
    shape: float = 2.5  # pareto: the tail falls as t ** -shape

    def draw(self, generator: np.random.Generator, count: int) -> NDArray[np.float64]:
        match self.distribution:
            case "deterministic":
                return np.ones(count)
            case "lognormal":
                return generator.lognormal(-(self._sigma**2) / 2, self._sigma, count)
            case "pareto":
                return self._least * (1 + generator.pareto(self.shape, count))
            case _:
                return generator.standard_exponential(count)

    def missing_after(self, time: float) -> float:
        """The share of its steady traffic that a network which began empty lacks at ``time``.

        This is E[max(0, holding − time)].
        """
        match self.distribution:
            case "deterministic":
                return max(0.0, 1 - time)
            case "lognormal" if time > 0:
                z, half = math.log(time) / self._sigma, self._sigma / 2
                return (math.erfc((z - half) / 2**0.5) - time * math.erfc((z + half) / 2**0.5)) / 2
            case "pareto" if time > self._least:
                return float(time * (self._least / time) ** self.shape / (self.shape - 1))
            case "pareto":
                return 1 - time
            case _:
                return math.exp(-time)

    @property
    def memory(self) -> float:
        """How long the network remembers its state: E[holding²] / 2, and at least 1."""
        match self.distribution:
            case "lognormal":
                return max(1.0, (1 + self.cv**2) / 2)
            case "pareto" if self.shape > 2:
                return max(1.0, self._least**2 * self.shape / (self.shape - 2) / 2)
            case "pareto":
                return math.inf
            case _:
                return 1.0

    @property
    def _sigma(self) -> float:
        return math.sqrt(math.log1p(self.cv**2))

    @property
    def _least(self) -> float:
        return (self.shape - 1) / self.shape

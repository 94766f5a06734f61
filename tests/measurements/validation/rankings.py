"""How often does a ranking say something false?"""

import functools
from dataclasses import dataclass, replace

from simpy_rwa.statistics.ranking import rank

from simpy_rwa.simulation.run import Run
from tests.helpers import point

LOADS = (8, 11, 14, 18, 25, 60)
SEEDS = 200


@functools.cache
def _point(load, wavelengths):
    algorithm = {"policy": "alternate", "routes_per_pair": 1, "assignment": "random"}
    return point(algorithm, load, topology="ring5", wavelengths=wavelengths, fibers=1)


@functools.cache
def _bins(seed, load, wavelengths, rival):
    """Rivals face the same requests, and draw their wavelengths from generators of their own."""
    run = Run(replace(_point(load, wavelengths), seed=seed))
    run.state.random ^= rival
    run.finish()
    return run.measurement.outcome().bins


@dataclass
class Contest:
    name: str
    ahead: list  # for each rival, the loads at which it has a wavelength more

    def row(self, seeds=SEEDS):
        truth = {
            (str(a), str(b), load)
            for a, own in enumerate(self.ahead)
            for b, other in enumerate(self.ahead)
            for load in set(own) - set(other)
        }
        false = right = 0
        for seed in range(1, seeds + 1):
            curves = {
                str(rival): {x: _bins(seed, x, 4 + (x in own), rival) for x in LOADS}
                for rival, own in enumerate(self.ahead)
            }
            leads = rank(curves, 1).leads
            said = {(*pair, load) for pair, loads in leads.items() for load in loads}
            false += not said <= truth
            right += said == truth
        figures = [self.name, seeds, f"{false / seeds:.1%}", f"{right / seeds:.1%}"]
        return figures, false <= 0.05 * seeds and right >= 0.9 * seeds


CONTESTS = [
    Contest("two equal algorithms", [(), ()]),
    Contest("one is ahead at a single load", [(), (11,)]),
    Contest("the curves cross", [(8, 11), (25, 60)]),
    Contest("four equal algorithms", [()] * 4),
]

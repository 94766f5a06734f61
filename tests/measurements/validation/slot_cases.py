"""The flexible grid beside values that the product did not produce. See networks/NOTICE.md."""

import json
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.measurements.validation.cases import CHEN_KM, Case, link, topology

# The km from each node to its higher-numbered neighbours.
COST239_KM = {
    1: {2: 900, 3: 780, 4: 1100, 8: 2620}, 2: {3: 600, 5: 800, 6: 1200, 7: 1640, 9: 2180},
    3: {4: 420, 5: 440, 7: 1860}, 4: {5: 780, 8: 1520, 9: 1320}, 5: {6: 700, 10: 1460},
    6: {7: 640, 10: 1130, 11: 1460}, 7: {11: 1640}, 8: {9: 780, 10: 1480},
    9: {10: 680, 11: 1320}, 10: {11: 640},
}  # fmt: skip
PTRNET_COST239_KM = {
    1: {2: 1310, 3: 760, 4: 390, 7: 740}, 2: {3: 550, 5: 390, 8: 450}, 3: {4: 660, 5: 210, 6: 390},
    4: {7: 340, 8: 1090, 10: 660}, 5: {6: 294, 8: 220, 11: 900}, 6: {7: 350, 8: 730, 9: 350},
    7: {9: 560, 10: 320}, 8: {9: 600, 11: 820}, 9: {10: 730, 11: 320}, 10: {11: 820},
}  # fmt: skip

# Flex Net Sim's bit rates: by Gb/s, the slots at each of these reaches.
REACHES = (560, 1360, 2720, 5520)
BIT_RATES = {
    10: (1, 1, 1, 1),
    40: (1, 2, 2, 4),
    100: (2, 3, 4, 8),
    400: (8, 11, 16, 32),
    1000: (20, 27, 40, 80),
}

# Slots, fibers, Erlangs by width, the assignment, and each width's blocking.
CHAINS = [
    (8, 1, {1: 1, 2: 0.5, 3: 0.5}, "first-fit", (0.024380, 0.104362, 0.232638)),
    (8, 1, {1: 1, 2: 0.5, 3: 0.5}, "best-fit", (0.026483, 0.101972, 0.218579)),
    (4, 2, {1: 2, 3: 1}, "first-fit", (0.040090, 0.409165)),
    (4, 2, {1: 2, 3: 1}, "least-loaded", (0.044403, 0.377971)),
]


@dataclass
class OfClass(Case):
    place: int = 0

    def measure(self):
        return self.outcome().by_class.blocking[self.place]


@dataclass
class OnListedRoutes(Case):
    """Runs on the routes of a file in ``networks``."""

    routes: str = ""

    @contextmanager
    def with_routes(self):
        """The settings, with a route file that lasts as long as the block."""
        _, *lines = (Path(__file__).with_name("networks") / self.routes).read_text().splitlines()
        pairs = ([[int(x, 16) for x in path] for path in line.split()] for line in lines)
        routes = [{"source": x[0][0], "destination": x[0][-1], "paths": x} for x in pairs]
        with TemporaryDirectory() as folder:
            (file := Path(folder, "routes.json")).write_text(json.dumps({"routes": routes}))
            policy = self.settings["policy"] | {"routes": {"file": str(file)}}
            yield self.settings | {"policy": policy}

    def outcome(self):
        with self.with_routes() as settings:
            return Case.outcome(replace(self, settings=settings))


def by_width(shares):
    return {"classes": [{"name": str(n), "slots": n, "share": x} for n, x in shares.items()]}


def slotted_link(slots, fibers, erlangs, assignment):
    policy = {"policy": "alternate", "assignment": assignment}
    return link(sum(erlangs.values()), slots, fibers, policy=policy, traffic=by_width(erlangs))


def chain_cases():
    for slots, fibers, erlangs, assignment, values in CHAINS:
        settings = slotted_link(slots, fibers, erlangs, assignment)
        for place, (width, exact) in enumerate(zip(erlangs, values, strict=True)):
            name = f"{slots} slots, F={fibers}, `{assignment}`: width {width}"
            yield OfClass(name, "solved Markov chain", exact, settings, place=place)


def flex_net_sim_cases():
    classes = [
        {
            "name": str(gbps),
            "gbps": gbps,
            "modes": [{"slots": n, "reach": km} for n, km in zip(slots, REACHES, strict=True)],
        }
        for gbps, slots in BIT_RATES.items()
    ]
    for network, lengths, load, assignment, blocking, half_width in (
        ("NSFNet", CHEN_KM, 120, "first-fit", 0.02446, 0.00030),
        ("NSFNet", CHEN_KM, 120, "best-fit", 0.02807, 0.00025),
        ("Cost239", COST239_KM, 400, "first-fit", 0.04293, 0.00034),
    ):
        settings = link(load, 320, 1, topology=topology(lengths), lightpaths="unidirectional")
        settings["policy"] = {"policy": "alternate", "assignment": assignment}
        settings["traffic"] = {"classes": classes}
        name = f"{network}, 320 slots, {load} Erlangs, `{assignment}`"
        routes = f"{network.lower()}_routes.txt"
        yield OnListedRoutes(name, "Flex Net Sim", blocking, settings, half_width, routes=routes)


def benchmark_cases():
    def rates(most):
        gbps = {"from": 25, "to": most, "step": 1}
        return {"modulations": "deeprmsa", "traffic": {"gbps": gbps}}

    deeprmsa = rates(100) | {"wavelengths": 100, "guard": 1, "lightpaths": "unidirectional"}
    ptrnet = {"traffic": by_width({1: 70, 2: 15, 3: 10, 4: 5})}
    for name, lengths, more, load, policy, blocking in (
        ("DeepRMSA NSFNET", CHEN_KM, deeprmsa, 172, "ksp-ff", 0.05009),
        ("DeepRMSA NSFNET", CHEN_KM, deeprmsa, 172, "ff-ksp", 0.0465),
        ("DeepRMSA COST239", COST239_KM, deeprmsa, 412, "ksp-ff", 0.06858),
        ("MaskRSA NSFNET", CHEN_KM, rates(50), 160, "ksp-ff", 0.06209),
        ("PtrNet-80 NSFNET", CHEN_KM, ptrnet, 240, "ksp-ff", 0.01479),
        ("PtrNet-80 COST239", PTRNET_COST239_KM, ptrnet, 460, "ksp-ff", 0.03747),
    ):
        settings = link(load, 80, 1, topology=topology(lengths), policy=policy) | more
        title = f"{name}, {load} Erlangs, `{policy}`"
        yield Case(title, "a separate simulator", blocking, settings, 0.005 * blocking)


SLOT_CASES = [*chain_cases(), *flex_net_sim_cases(), *benchmark_cases()]

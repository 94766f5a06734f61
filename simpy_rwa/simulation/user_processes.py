"""What users' own SimPy processes ask of the control plane: lightpaths, and failures."""

import math
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import simpy

from simpy_rwa.errors import InputError, listed, quoted, unknown
from simpy_rwa.network.channels import NONE
from simpy_rwa.network.risks import Risks
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.events import Arrival, Plane, TearDown, UserRequest
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.failures.recovery import apply_change
from simpy_rwa.simulation.traffic.requests import Block


class UserLightpath(int):
    """The lightpath that a user's request is given: a serial number, with its route."""

    route: list[str]
    wavelengths: list[int]  # on each link; on a flexible grid, the first slot
    slots: list[int]  # on each link, with the guard
    dropped = False  # by a failure
    down = False  # just now, with ``outage: wait``
    returned = False  # by its request, and not by ``release(lightpath)``


class Damage(NamedTuple):
    """What one failure did to the scenario's own lightpaths."""

    hit: int
    dropped: int


class UserProcesses:
    """Checks what users' processes ask for, and keeps track of their lightpaths and cuts."""

    def __init__(
        self,
        env: simpy.Environment,
        lightpaths: Lightpaths,
        check: Callable[[], None],
        record_failure: Callable[[Changes], None],
    ) -> None:
        self._env, self._lightpaths, self._network = env, lightpaths, lightpaths.network
        self._check, self._record_failure = check, record_failure
        # Entries of the register are reused, so users get serial numbers, which never are.
        self._entries: dict[UserLightpath, int] = {}
        self._serial = 0
        self._cuts: list[list[int]] = []  # the risks of each

    def request(
        self,
        plane: Plane,
        source: object,
        destination: object,
        holding: float,
        traffic_class: object,
    ) -> UserRequest:
        if not isinstance(holding, numbers.Real) or not 0 <= holding <= math.inf:
            raise InputError(f"holding is {quoted(holding)}. Use a number from 0 up.")
        pair = self._network.pair_between.get((self._node(source), self._node(destination)))
        if pair is None:
            raise InputError(f"a request from node {source} to itself. Name two different nodes.")
        self._lightpaths.make_room_for_one_more()
        block = Block.of_one(self._env.now, holding, pair, self._class(traffic_class))
        return UserRequest(plane, Arrival(holding, block, 0), self._adopt)

    def release(self, plane: Plane, held: int | UserRequest) -> TearDown:
        lightpath: Any = held
        if isinstance(held, UserRequest) and held.resource is plane:
            lightpath = held.value
            if lightpath in self._entries:
                lightpath.returned = True
        elif held not in self._entries and not getattr(held, "returned", False):
            if isinstance(held, UserLightpath):
                raise InputError(f"lightpath {held} was released before. Release each just once.")
            raise InputError(
                "release() takes only a lightpath that control_plane.request() gave to a process "
                "of yours. The scenario's own lightpaths end with their holding times."
            )
        return TearDown(plane, self._entries.pop(lightpath, NONE))

    def fail(self, a: object, b: object, line: object, node: object, group: object) -> Damage:
        self._cuts.append(risks := self._risks(a, b, line, node, group))
        changes = self._change_all(risks, True)
        self._record_failure(changes)
        return Damage(int(changes.hit.sum()), int(changes.dropped.sum()))

    def repair(self, a: object, b: object, line: object, node: object, group: object) -> None:
        if (risks := self._risks(a, b, line, node, group)) not in self._cuts:
            keys = (
                f"{k}={x!r}"
                for k, x in {"line": line, "node": node, "risk": group}.items()
                if x is not None
            )
            given = ", ".join([*(map(repr, (a, b)) if a is not None else ()), *keys])
            what = "those links" if a is None else "that link"
            raise InputError(f"fail({given}) has not cut {what}. Repair each cut just once.")
        self._cuts.remove(risks)
        self._change_all(risks, False)

    def _change_all(self, risks: list[int], fails: bool) -> Changes:
        count, classes = len(risks), len(self._network.classes)
        changes = Changes([self._env.now] * count, risks, [fails] * count, classes)
        for index in range(count):
            self.change(changes, index)
        return changes

    def change(self, changes: Changes, index: int) -> None:
        """Fail or repair a risk, and show users where their lightpaths run after that."""
        apply_change(self._lightpaths, changes, index)
        self._check()
        for lightpath in self._entries:
            self._describe(lightpath)

    def _adopt(self, entry: int) -> UserLightpath:
        self._serial += 1
        lightpath = UserLightpath(self._serial)
        self._entries[lightpath], self._lightpaths.own[entry] = entry, True
        self._describe(lightpath)
        return lightpath

    def _describe(self, lightpath: UserLightpath) -> None:
        register, entry = self._lightpaths, self._entries[lightpath]
        chain, pooled = register.way(entry)
        lightpath.dropped = bool(register.working[entry] == NONE)
        lightpath.down = not (chain or lightpath.dropped)
        if chain:
            links, _, lightpath.wavelengths = register.state.channels.describe(chain)
            lightpath.slots = [1] * len(chain) if pooled else register.state.channels.widths(chain)
            source = self._network.pairs[register.pairs[entry], 0]
            lightpath.route = self._network.names_along(source, links)

    def _class(self, name: object) -> int:
        names = self._network.classes.names
        if name is None and len(names) > 1:
            raise InputError(
                f"the scenario has classes. Give traffic_class: one of {listed(names)}."
            )
        if name is not None and str(name) not in names:
            raise InputError(unknown("class", name, names))
        return 0 if name is None else names.index(str(name))

    def _node(self, name: object) -> int:
        if str(name) not in self._network.node_number:
            raise InputError(unknown("node", name, self._network.nodes))
        return self._network.node_number[str(name)]

    def _risks(self, a: object, b: object, line: object, node: object, group: object) -> list[int]:
        given = tuple(x is not None for x in (a, b, node, group))
        if given[0] != given[1] or sum(given[1:]) != 1 or (a is None and line is not None):
            raise InputError(
                'name one thing that fails: a link as ("8", "9"), a node as (node="9"), '
                'or one of the scenario\'s `risks` as (risk="river").'
            )
        risks, names = Risks(self._network), [each.name for each in self._network.groups]
        if group is None:
            return self._spans(a, b, line) if node is None else [risks.nodes[self._node(node)]]
        if not names:
            raise InputError(f"the scenario has no `risks`. Add {quoted(group)} there.")
        if str(group) not in names:
            raise InputError(unknown("risk", group, names))
        return [risks.groups[names.index(str(group))]]

    def _spans(self, a: object, b: object, line: object) -> list[int]:
        network, ends = self._network, (self._node(a), self._node(b))
        if ends not in network.link_between:
            others = listed(network.nodes[y] for x, y in network.link_between if x == ends[0])
            raise InputError(f"no link joins {a} and {b}. Use a neighbour of {a}: {others}.")
        spans = network.spans_between(*ends)
        if not (chosen := [span for i, span in enumerate(spans, 1) if line in (None, i)]):
            raise InputError(f"line is {quoted(line)}. Between {a} and {b}, use 1 to {len(spans)}.")
        return chosen

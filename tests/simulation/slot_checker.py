"""Replays a trace with classes, reach and slots on plain sets. It shares no code with the product.

It reads the network and the classes from the scenario's own keys. Nodes are numbered from 0.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil, inf

from tests.policies.slot_formulas import SlotJudge, holds


@dataclass
class Kind:
    """A class of requests."""

    modes: list  # (slots, reach)
    bandwidth: float
    recovery: str


def kind_of(spec, settings, recovery):
    if "modes" in spec:
        modes = [(mode["slots"], mode.get("reach", inf)) for mode in spec["modes"]]
    elif "gbps" in spec and "slots" not in spec:
        table = settings["modulations"]
        modes = [(ceil(spec["gbps"] / (12.5 * x["bits"])), x.get("reach", inf)) for x in table]
    else:
        modes = [(spec.get("slots", 1), inf)]
    capped = [(n, min(km, settings.get("reach", inf))) for n, km in modes]
    return Kind(capped, spec.get("gbps", min(modes)[0]), spec.get("recovery", recovery))


@dataclass
class Held:
    """A lightpath in progress. Its blocks are (step, fiber, start, width)."""

    name: str  # of its class
    ends: tuple
    end: float
    working: list
    backup: list | None = None  # a shared one has None for each fiber


def blocks_of(line):
    steps = list(pairwise(map(int, line["route"])))
    starts = line.get("wavelengths") or [line["wavelength"]] * len(steps)
    widths = line.get("widths") or [line["slots"]] * len(steps)
    assert (starts[0], widths[0]) == (line["wavelength"], line["slots"])
    return list(zip(steps, line["fibers"] or [None] * len(steps), starts, widths, strict=True))


def path_of(blocks):
    return [blocks[0][0][0], *(step[1] for step, *_ in blocks)]


def decision_of(blocks):
    return blocks and (path_of(blocks), [start for _, _, start, _ in blocks])


def spans(path):
    return set(map(frozenset, pairwise(path)))


class SlotChecker:
    """``routes(source, destination)`` gives a pair's routes; None stands for all paths."""

    def __init__(self, settings, classes, rules, routes=None):
        self.rules, self.routes = rules, routes
        self.slots, self.guard = settings["wavelengths"], settings.get("guard", 0)
        self.converters = settings.get("conversion", ())
        self.kinds = {x["name"]: kind_of(x, settings, rules.recovery) for x in classes}
        self.plain = not self.guard and all(x.modes == [(1, inf)] for x in self.kinds.values())
        self.link = frozenset if settings["lightpaths"] == "bidirectional" else tuple
        self.km, self.idle = {}, {}  # by step; by link and fiber
        for link in settings["topology"]["links"]:
            for step in (tuple(link["between"]), tuple(link["between"][::-1])):
                self.km[step] = link["km"]
                self.idle[self.link(step)] = [set(range(self.slots)) for _ in range(link["fibers"])]
        self.channels = self.slots * sum(map(len, self.idle.values()))
        self.held, self.down = {}, set()
        self.calls, self.pools = defaultdict(Counter), defaultdict(list)  # by link and slot
        self.now, self.spare, self.spare_time, self.used_time = 0, 0, 0, 0
        self.counts = defaultdict(Counter)  # requests, blocked, hit and dropped; each by class
        self.causes, self.seen = Counter(), Counter()
        self.found = []  # at each counted request: the time, used_time and spare_time

    def check(self, trace):
        for (time, recovers), lines in groupby(
            trace, lambda line: (line["time"], line.get("event") in ("move", "drop"))
        ):
            assert time >= self.now
            self.depart(time)
            if recovers:
                self.recover(list(lines))
            for line in () if recovers else lines:
                self.change(line) if "event" in line else self.arrive(line)
        assert not self.hit(), "a lightpath is on a failed link"
        return self

    # What the results should say.

    def bandwidth_blocking(self):
        blocked, offered = (
            sum(self.kinds[name].bandwidth * n for name, n in self.counts[what].items())
            for what in ("blocked", "requests")
        )
        return blocked / offered

    def utilisation(self):
        (start, before, _), (end, after, _) = self.found[0], self.found[-1]
        return (after - before) / (end - start) / self.channels

    def spare_share(self):
        (start, _, before), (end, _, after) = self.found[0], self.found[-1]
        return (after - before) / (end - start) / self.channels

    def busy_fibers(self, step):
        if frozenset(step) in self.down:
            return [-1] * self.slots
        return [sum(s not in x for x in self.idle[self.link(step)]) for s in range(self.slots)]

    # The spectrum.

    def judge(self, name):
        free = {step: self.idle[self.link(step)] for step in self.km}
        free |= {x: [set()] * len(free[x]) for x in free if frozenset(x) in self.down}
        modes = self.kinds[name].modes
        return SlotJudge(free, self.slots, self.km, modes, self.guard, self.converters)

    def take(self, name, blocks):
        judge, path = self.judge(name), path_of(blocks)
        assert not spans(path) & self.down, "a lightpath is on a failed link"
        assert inf not in judge.widths(path), "a lightpath is past its reach"
        assert [n for *_, n in blocks] == judge.widths(path), "a lightpath has the wrong width"
        for (_, _, one, _), (step, _, other, _) in pairwise(blocks):
            assert one == other or step[0] in self.converters, "slots change with no converter"
        for step, fiber, start, width in blocks:
            fibers, lowest = self.idle[self.link(step)], judge.lowest_fiber(step, start, width)
            assert 0 <= start <= self.slots - width, "a block is outside the band"
            scattered = lowest is None and holds(set().union(*fibers), start, width)
            assert not scattered, "a block is split across fibers"
            assert holds(fibers[fiber], start, width), "a slot is used twice"
            assert fiber == lowest, "a lower fiber was idle"
            fibers[fiber] -= set(range(start, start + width))

    def release(self, blocks):
        for step, fiber, start, width in blocks:
            for slot in range(start, start + width):
                self.idle[self.link(step)][fiber].add(slot)
                self.level(self.link(step), slot)

    def level(self, link, slot):
        """Make a pool as large as the worst failure needs, as far as there are idle fibers.

        On slots it takes the lowest idle fiber, and gives back the one that it took last. On the
        fixed grid it holds no fiber in particular, so here it keeps out of the way, at the top.
        """
        pool, needed = self.pools[link, slot], max(self.calls[link, slot].values(), default=0)
        while len(pool) > (0 if self.plain else needed):
            self.shrink(link, slot)
        idle = [f for f, fiber in enumerate(self.idle[link]) if slot in fiber]
        for fiber in sorted(idle, reverse=self.plain)[: needed - len(pool)]:
            self.idle[link][fiber].remove(slot)
            pool.append(fiber)
            self.spare += 1

    def shrink(self, link, slot):
        self.idle[link][self.pools[link, slot].pop()].add(slot)
        self.spare -= 1

    # Backups.

    def is_shared(self, held):
        return self.kinds[held.name].recovery == "shared"

    def call(self, held, change):
        for step, _, slot, _ in held.backup:
            for span in spans(path_of(held.working)):
                self.calls[self.link(step), slot][span] += change
            self.level(self.link(step), slot)

    def unprotect(self, held):
        if held.backup and self.is_shared(held):
            self.call(held, -1)
        elif held.backup:
            self.release(held.backup)
            self.spare -= sum(n for *_, n in held.backup)
        held.backup = None

    def best_backup(self, name, judge, working, paths):
        """The fewest spare slots added; then the earlier route, then the lowest start."""
        risks, shared = spans(working), self.kinds[name].recovery == "shared"

        def added(step, start, width):
            cell = self.link(step), start
            if shared and max(self.calls[cell][span] for span in risks) < len(self.pools[cell]):
                return 0
            return width if judge.room(width)[step][start] else inf

        options = [
            (
                sum(added(step, start, width) for step in pairwise(path)),
                place if self.routes else len(path),
                start,
                list(path),
            )
            for place, path in enumerate(paths)
            if risks.isdisjoint(spans(path)) and (width := judge.widths(path)[0]) < inf
            for start in range(self.slots)
        ]
        cost, _, start, path = min(options, default=(inf, 0, 0, None))
        return (path, [start] * (len(path) - 1)) if cost < inf else None

    # Events.

    def candidates(self, judge, ends):
        return self.routes(*ends) if self.routes else judge.all_paths(*ends)

    def decide(self, judge, ends, paths):
        if self.routes:
            return judge.decide(self.rules, paths, *ends)
        return judge.spread(self.rules.cost, *ends, paths)

    def choose(self, name, ends):
        """The working lightpath, its backup, and the cause if the request is blocked."""
        judge = self.judge(name)
        paths = self.candidates(judge, ends)
        if not (working := self.decide(judge, ends, paths)):
            return None, None, judge.cause(paths)
        if self.kinds[name].recovery not in ("dedicated", "shared"):
            return working, None, None
        in_reach = [spans(path) for path in paths if judge.widths(path)[0] <= self.slots]
        sound = [list(path) for path in paths if any(map(spans(path).isdisjoint, in_reach))]
        if sound and working[0] not in sound:
            self.seen["trap"] += 1
            working = self.decide(judge, ends, sound) or working
        backup = self.best_backup(name, judge, working[0], paths)
        return (working, backup, None) if backup else (None, None, "no_backup")

    def arrive(self, line):
        assert not self.hit(), "a lightpath is on a failed link"
        name, ends = line["class"], (int(line["source"]), int(line["destination"]))
        working, backup, cause = self.choose(name, ends)
        if line["counted"]:
            self.found.append((self.now, self.used_time, self.spare_time))
            self.counts["requests"][name] += 1
            self.counts["blocked"][name] += bool(cause)
            self.causes.update([cause] if cause else [])
        blocks = line["route"] and blocks_of(line)
        spare = line.get("backup") and blocks_of(line["backup"])
        if blocks:
            self.take(name, blocks)
        assert decision_of(blocks) == working, f"not the policy's decision, {working}: {line}"
        assert decision_of(spare) == backup, f"not the best backup, {backup}: {line}"
        if blocks:
            held = Held(name, ends, line["time"] + line["holding"], blocks, spare)
            self.held[line.get("request", line["time"])] = held
            if spare and self.is_shared(held):
                self.call(held, 1)
            elif spare:
                self.take(name, spare)
                self.spare += sum(n for *_, n in spare)

    def depart(self, until):
        for end, number in sorted((x.end, n) for n, x in self.held.items() if x.end < until):
            self.advance(end)
            self.unprotect(held := self.held.pop(number))
            self.release(held.working)
        self.advance(until)

    def advance(self, time):
        idle = sum(len(fiber) for link in self.idle.values() for fiber in link)
        self.used_time += (self.channels - idle) * (time - self.now)
        self.spare_time += self.spare * (time - self.now)
        self.now = time

    def is_cut(self, blocks):
        return any(frozenset(step) in self.down for step, *_ in blocks or ())

    def hit(self):
        return [number for number, held in self.held.items() if self.is_cut(held.working)]

    def change(self, line):
        span = frozenset(map(int, line["link"]))
        assert (span in self.down) == (line["event"] == "repair")
        self.down ^= {span}
        if not self.hit():  # else ``recover`` does this, in its turn for each lightpath
            for held in self.held.values():
                if self.is_cut(held.backup):
                    self.unprotect(held)

    def recover(self, lines):
        hit, targets = self.hit(), {}
        assert sorted(line["request"] for line in lines) == hit
        for name in self.kinds:
            numbers = [x["request"] for x in lines if self.held[x["request"]].name == name]
            assert numbers == sorted(numbers), "the oldest was not first"
        for number, held in self.held.items():
            targets[number] = None if self.is_cut(held.backup) else held.backup
            if not targets[number] or (number in hit and self.is_shared(held)):
                self.unprotect(held)
            if number in hit:
                self.release(held.working)
        for line in lines:
            held = self.held[line["request"]]
            blocks = blocks_of(line) if line["event"] == "move" else None
            self.move(held, targets[line["request"]], blocks)
            held.working, held.backup = blocks, None
            if not blocks:
                del self.held[line["request"]]
            self.counts["hit"][held.name] += line["counted"]
            self.counts["dropped"][held.name] += line["counted"] and not blocks
            self.seen[self.kinds[held.name].recovery, line["event"]] += 1

    def move(self, held, backup, blocks):
        """``blocks`` are where the trace says that a lightpath went on; None if it was dropped."""
        recovery, judge = self.kinds[held.name].recovery, self.judge(held.name)
        if recovery == "dedicated":
            assert blocks == backup, "it did not move to its backup"
            self.spare -= sum(n for *_, n in backup or ())
            return
        target = None
        if recovery == "restore":
            target = self.decide(judge, held.ends, self.candidates(judge, held.ends))
        elif backup:
            full = [(self.link(x), s) for x, _, s, _ in backup if not judge.room(1)[x][s]]
            if all(self.pools[cell] for cell in full):
                target = decision_of(backup)
                for cell in full:
                    self.shrink(*cell)
        if blocks:
            self.take(held.name, blocks)
        assert decision_of(blocks) == target, f"not its recovery, {target}: {blocks}"

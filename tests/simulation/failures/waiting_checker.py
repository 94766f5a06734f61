"""Replays a trace with ``outage: wait`` on plain sets and dicts, apart from the product's code."""

from collections import Counter

from tests.simulation.failures.recovery_checker import Checker


class WaitingChecker(Checker):
    """Works out what each failure and repair must do, and compares that with the trace."""

    def __init__(self, *args):
        super().__init__(*args)
        self.diverted, self.waiting, self.lent = {}, set(), Counter()

    def is_cut(self, path):
        return bool(self.spans(path) & self.down)

    def pool(self, link, w):
        if self.recovery != "shared" or frozenset(link) in self.down:
            return 0
        size = max(self.lent[link, w], *(self.calls[link, w, risk] for risk in self.all_risks))
        assert size <= self.unworked(link, w), "a pool is short"
        return size

    def leave(self, number):
        self.waiting.discard(number)
        way = self.diverted.pop(number, None)
        if way and self.recovery == "restore":
            self.taken -= self.channels(way)
        elif way and self.recovery == "shared":
            self.lent.subtract(self.cells(way))

    def depart(self, time):
        for number in [number for number, held in self.held.items() if held.end < time]:
            self.leave(number)
        super().depart(time)

    def other_way(self, held):
        if self.recovery == "restore":
            return self.decide(self, *held.ends)
        if not held.backup or self.is_cut(held.backup):
            return None
        cells = self.cells(held.backup)
        if self.recovery == "shared" and any(self.lent[x] == self.pool(*x) for x in cells):
            self.seen["pool_gone"] += 1
            return None
        return held.backup

    def recover(self, lines, time, repaired):
        lines, hit = iter(lines), set()

        def expect(event, number):
            line = next(lines)
            assert (line["event"], line["request"]) == (event, number)
            return line

        for number, held in self.held.items():
            away = number in self.diverted or number in self.waiting
            if away and not self.is_cut(held.working):
                self.leave(number)
                expect("return", number)
            elif number not in self.waiting and self.is_cut(
                self.diverted.get(number, held.working)
            ):
                self.leave(number)
                hit.add(number)
        for number in sorted(hit | (self.waiting if repaired else set())):
            held = self.held[number]
            if way := self.other_way(held):
                line = self.diverted[number] = expect("move", number)
                assert self.cells(line) == self.cells(way)
                self.seen["second_try"] += number in self.waiting
                self.waiting.discard(number)
                if self.recovery == "restore":
                    self.take(line, held.ends)
                self.lent.update(self.cells(way) if self.recovery == "shared" else ())
            elif number in hit:
                line = expect("down", number)
                self.waiting.add(number)
            self.seen["hit"] += number in hit and line["counted"]
        assert next(lines, None) is None


def times_by(key, trace):
    """Time held and time down, between the first counted request and the last, by ``key(line)``."""
    requests = {line["request"]: line for line in trace if "event" not in line}
    counted = [line["time"] for line in requests.values() if line["counted"]]

    def within(start, end):
        return max(0, min(end, counted[-1]) - max(start, counted[0]))

    held, down, since = Counter(), Counter(), {}
    for line in trace:
        if line.get("event") == "down":
            since[line["request"]] = line["time"]
        elif "event" in line and line.get("request") in since:
            down[key(requests[line["request"]])] += within(since.pop(line["request"]), line["time"])
    for number, line in requests.items():
        if line["route"]:
            end = line["time"] + line["holding"]
            held[key(line)] += within(line["time"], end)
            down[key(line)] += within(since.get(number, end), end)
    return held, down

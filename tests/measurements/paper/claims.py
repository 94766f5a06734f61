"""What the text of the paper's section IV claims, each as conditions that data can test."""

from dataclasses import dataclass
from itertools import pairwise

from simpy_rwa.scenario import shipped
from tests.measurements.paper.evidence import Lead, Wider

PROPOSED = ("mcr", "lsnlr", "fwl")
ON_SP = [f"{policy} sp" for policy in PROPOSED]
PANELS = {n: [f"fig{n}_{name}" for name in names] for n, names in shipped.PANELS.items()}


@dataclass
class Claim:
    figure: str
    text: str
    conditions: list
    most: bool = False


def beats(scenarios, firsts, seconds):
    return [Lead(s, a, b) for s in scenarios for a in firsts for b in seconds]


def widens(scenarios, firsts, seconds):
    """The lead grows from each scenario to the next."""
    return [
        Wider(Lead(later, a, b), Lead(earlier, a, b))
        for earlier, later in pairwise(scenarios)
        for a in firsts
        for b in seconds
    ]


def routes_beat(scenarios, policies, firsts, second):
    return [
        c
        for p in policies
        for c in beats(scenarios, [f"{p} {r}" for r in firsts], [f"{p} {second}"])
    ]


def among_route_policies():
    small, middle, _, wide, _ = PANELS[3]
    uniform, one, two, _ = PANELS[5]
    later = [name for figure in (6, 7, 8, 9) for name in PANELS[figure]]
    planned, both = ["fwl f1", "fwl f2"], ["fwl", "llr"]
    same_routes = [
        c for r in ("sp", "f1", "f2") for c in beats(PANELS[5], [f"fwl {r}"], [f"llr {r}"])
    ]
    return [
        Claim("3", "F(w,l) beats MCR", beats(PANELS[3], ["fwl sp"], ["mcr sp"])),
        Claim("3", "F(w,l) beats LSNLR", beats(PANELS[3], ["fwl sp"], ["lsnlr sp"])),
        Claim("3", "All three proposed policies beat LLR", beats(PANELS[3], ON_SP, ["llr sp"])),
        Claim(
            "3",
            "Their lead over LLR widens with W",
            widens([small, middle, wide], ON_SP, ["llr sp"]),
        ),
        Claim(
            "4",
            "F2 beats SP for each proposed policy",
            routes_beat(PANELS[4], PROPOSED, ["f2"], "sp"),
        ),
        Claim("4", "F2 beats F1 for each", routes_beat(PANELS[4], PROPOSED, ["f2"], "f1")),
        Claim(
            "5",
            "F1 and F2 beat SP for LLR in most cases",
            routes_beat(PANELS[5], ["llr"], ["f1", "f2"], "sp"),
            most=True,
        ),
        Claim(
            "5",
            "F2 beats F1 for LLR in most cases",
            routes_beat(PANELS[5], ["llr"], ["f2"], "f1"),
            most=True,
        ),
        Claim("5", "F(w,l) beats LLR on the same routes", same_routes),
        Claim(
            "5",
            "With heavy pairs, F1 and F2 beat SP for F(w,l)",
            beats([one, two], planned, ["fwl sp"]),
        ),
        Claim(
            "5",
            "That gain is wider with a heavy pair than with none",
            widens([uniform, one], planned, ["fwl sp"]),
        ),
        Claim(
            "5",
            "It is wider with two heavy pairs than with one",
            widens([one, two], planned, ["fwl sp"]),
        ),
        Claim("6–9", "F(w,l) beats LLR, both on F2", beats(later, ["fwl f2"], ["llr f2"])),
        Claim("6–9", "F2 beats SP for both, everywhere", routes_beat(later, both, ["f2"], "sp")),
        Claim("6–9", "F2 beats F1 for both, everywhere", routes_beat(later, both, ["f2"], "f1")),
    ]


def about_spread(cost):
    spread, fwl, llr = [f"spread {cost}"], ["fwl f2"], ["llr f2"]
    small, middle, many, wide, huge = PANELS[3]
    torus, more_w, more_f, largest = PANELS[9]
    narrows = widens([torus, more_w], fwl, spread) + widens([torus, more_f], fwl, spread)
    return [
        Claim("3", "At (4,4) SPREAD beats the proposed policies", beats([small], spread, ON_SP)),
        Claim(
            "3",
            "They gain on it from (4,4) to (16,4) to (48,4)",
            widens([small, middle, wide], ON_SP, spread),
        ),
        Claim("3", "They gain on it as F grows, at W=4", widens([small, many], ON_SP, spread)),
        Claim("3", "At (48,4) they beat it", beats([wide], ON_SP, spread)),
        Claim("3", "At (48,48) they beat it", beats([huge], ON_SP, spread)),
        Claim("3", "SPREAD beats LLR at (4,4)", beats([small], spread, ["llr sp"])),
        Claim("3", "LLR beats SPREAD at (48,48)", beats([huge], ["llr sp"], spread)),
        Claim("6", "F(w,l) beats SPREAD from (8,8) up", beats(PANELS[6], fwl, spread)),
        Claim("6", "SPREAD beats LLR at (8,8)", beats(PANELS[6][:1], spread, llr)),
        Claim("6", "LLR beats SPREAD at the four larger sizes", beats(PANELS[6][1:], llr, spread)),
        Claim("7", "With a heavy pair, F(w,l) beats SPREAD", beats(PANELS[7], fwl, spread)),
        Claim("8", "With unequal fibers, F(w,l) beats SPREAD", beats(PANELS[8], fwl, spread)),
        Claim("9", "On the torus SPREAD beats LLR", beats(PANELS[9], spread, llr)),
        Claim("9", "At (8,8) SPREAD beats F(w,l)", beats([torus], spread, fwl)),
        Claim("9", "F(w,l) gains on it as W or F grows", narrows),
        Claim("9", "At (48,48) F(w,l) beats it", beats([largest], fwl, spread)),
    ]

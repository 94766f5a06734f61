"""What a design is asked to do, and how long a trial must be to tell whether it does."""

import math
from dataclasses import dataclass

import numpy as np

from simpy_rwa.errors import InputError
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.questions.capacity.question import BLOCKING
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.values import choice, parsed
from simpy_rwa.statistics.intervals import SOUND_RUN

Down = int | None  # the risk that is down, or None in the intact network
CONFIRMING = (8, 24)  # lengths of a trial, until the interval leaves out the target
_LONGEST_TRIAL = 30_000_000  # requests; a search takes hundreds of trials


@dataclass(frozen=True)
class Goal:
    load: float
    blocking: float
    cost: str = "fibers"  # or km
    keep: bool = False  # the scenario's fibers are installed, and cost nothing
    survive: bool = False  # the limits must also hold with any one link or group down
    pair_blocking: float | None = None  # the limit for each pair

    @property
    def plain(self) -> bool:
        """True if only the blocking of the whole, intact network counts."""
        return not (self.survive or self.pair_blocking)

    def risks(self, network: Network) -> range:
        """Those that a design must survive."""
        return range(Risks(network).groups.stop if self.survive else 0)


def goal_of(
    case: Case,
    load: object,
    blocking: object,
    cost: object,
    keep: bool,
    survive: bool,
    pair_blocking: object,
    dash: str,
) -> Goal:
    """``dash`` comes before the name of an argument in a message."""
    share = parsed(f"{dash}blocking", BLOCKING, blocking)
    unit = parsed(f"{dash}cost", choice("cost", ("fibers", "km")), cost)
    pair_name = "--pair-blocking" if dash else "pair_blocking"
    limit = None if pair_blocking is None else parsed(pair_name, BLOCKING, pair_blocking)
    erlangs, network = case.checked_load(load, f"{dash}load"), case.network
    goal = Goal(erlangs, share, unit, keep, bool(survive), limit)
    if case.failures and not survive:
        raise _refusal(case.document, dash)
    if unit == "km" and np.isnan(network.km).any():
        link = network.link_label(np.isnan(network.km).argmax())
        raise InputError(f"{dash}cost km needs every link's length. Give {link} one.")
    if (requests := _for_the_network(case, goal)) > _LONGEST_TRIAL:
        raise InputError(
            f"a blocking of {share:g} at {goal.load:g} Erlangs takes {requests:.0e} requests for "
            "each of hundreds of trials, which would take hours or days. Choose a higher "
            "blocking, or a lower load."
        )
    if (requests := _for_each_pair(network, goal)) > _LONGEST_TRIAL:
        pair, part = _lightest_pair(network)
        raise InputError(
            f"{pair_name}: {network.label(network.pairs[pair])} has {part:.2g} of the requests. To "
            f"show that it blocks less than {limit:g} takes {requests:.0e} requests for each of "
            "hundreds of trials, which would take hours or days. Choose a higher limit, or give "
            "the lightest pairs more traffic or none."
        )
    return goal


def script_notices(document: Document, survive: bool, dash: str) -> list[str]:
    """A notice if the scenario has scripted failures. The caller must then remove them.

    No search can read a scenario that has those, since its runs would have no steady state.
    """
    if not isinstance(document.data.get("failures"), list):
        return []
    if not survive:
        raise _refusal(document, dash)
    return [f"{failure_notice(document)} The folder's scenarios are without this script."]


def failure_notice(document: Document) -> str:
    problem = "the scenario's own failures play no part here: each link and group goes down alone."
    return str(document.error(_place_of_failures(document), problem))


def _refusal(document: Document, dash: str) -> InputError:
    remedy = "use --set failures=none" if dash else "remove `failures`"
    if _place_of_failures(document) != ("failures",):
        remedy = "remove each group's `mttf` and `mttr`"
    return document.error(
        _place_of_failures(document),
        "dimension does not simulate a scenario's own failures. To meet the blocking with any one "
        f"link or group down, use {'--survive' if dash else 'survive=True'}. "
        f"For the intact network alone, {remedy}.",
    )


def _place_of_failures(document: Document) -> Place:
    return ("risks",) if document.data.get("failures") in (None, "none") else ("failures",)


def trial_length(case: Case, goal: Goal) -> float:
    """The requests of the shortest trial."""
    return max(_for_the_network(case, goal), _for_each_pair(case.network, goal))


def _for_the_network(case: Case, goal: Goal) -> float:
    """Enough for some tens of bursts of blocking."""
    sound = 1.2 * SOUND_RUN * goal.load * min(case.holding.memory, 100)
    return max(30 * (1 + math.sqrt(goal.load) / 6) / goal.blocking, sound, 50_000)


def _for_each_pair(network: Network, goal: Goal) -> float:
    """Enough for the lightest pair to be known to meet its limit if it loses nothing."""
    _, share = _lightest_pair(network)
    return 5 * (1 + math.sqrt(goal.load * share)) / share / (goal.pair_blocking or math.inf)


def _lightest_pair(network: Network) -> tuple[int, float]:
    pair = int(np.where(network.weights > 0, network.weights, np.inf).argmin())
    return pair, float(network.weights[pair] / network.weights.sum())

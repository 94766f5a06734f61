"""Which routes does each pair get? Plans are made on this machine, and cached for all runs."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from simpy_rwa import __version__
from simpy_rwa.cache import cache_folder, code_digest, digest
from simpy_rwa.errors import RwaError
from simpy_rwa.network.network import Network
from simpy_rwa.output.answer import Column, Table
from simpy_rwa.output.numbers import duration
from simpy_rwa.planning.plan import Plan, PlanProgress
from simpy_rwa.planning.route_file import read_plan
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.questions import jobs
from simpy_rwa.questions.route_loads import load_unit
from simpy_rwa.questions.session import Session
from simpy_rwa.results.reading import read_record
from simpy_rwa.results.store import Store
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Case, Plans
from simpy_rwa.scenario.reach import (
    in_cases,
    pairs_with_lone_routes,
    pairs_without_backups,
    pairs_without_routes,
)
from simpy_rwa.workers.tasks import Job, Task


@dataclass
class Planning:
    routes: RouteSet
    plan: Plan | None = None
    share: float = 0.0  # of the work that is done
    gap: float | None = None  # how far a solver's best plan may be from the best there is


def _table(plannings: Iterable[Planning]) -> Table:
    def state(each: Planning) -> str:
        if each.plan or each.gap is None:
            return "done" if each.plan else f"{each.share:.0%} done"
        limit = duration(each.routes.seconds or 0)
        return f"within {each.gap:.1%} of the best; at most {limit}"

    rows = [(each.routes.name, state(each), each.routes.words) for each in plannings]
    return Table("routes", "Routes", [Column("")] * 3, rows)


def plan(session: Session, route_sets: Iterable[RouteSet]) -> Plans:
    """Plan or recall the route sets, and say which pairs they leave without a route or a backup."""
    route_sets = list(route_sets)
    wanted = {routes.key: Planning(routes, plan=routes.plan) for routes in route_sets}
    tasks = [task for x in wanted.values() if not x.plan for task in _tasks(session, x, wanted)]
    if tasks:
        session.status.tables = lambda: [_table(wanted.values())]
        session.enter("Planning routes")
        session.do_here(tasks)
        session.status.tables = tuple
    for planning in wanted.values():
        if (found := planning.plan) and found.gap is not None and not found.optimal:
            unit = load_unit(planning.routes.network)
            session.warn(
                f"{planning.routes.name} routes are valid but not proved optimal: maximum load "
                f"{unit.text(found.max_load)} (at least {unit.text(found.lower_bound or 0)}), "
                f"total load {unit.text(found.total_load)} "
                f"(at least {unit.text(found.total_bound or 0)}){unit.remark}. "
                "A larger planning_seconds may prove or improve them."
            )
    plans = {key: planning.plan for key, planning in wanted.items() if planning.plan}
    for text in _notices(session.scenario.cases, route_sets, plans):
        session.warn(text)
    return plans


def _notices(cases: Sequence[Case], route_sets: list[RouteSet], plans: Plans) -> Iterator[str]:
    """A file's routes are left out, since they were checked when the file was read."""

    @functools.cache
    def of_routes(key: str, routes: RouteSet) -> list[str]:
        return [] if routes.plan else list(pairs_without_routes(routes, plans[key].routes))

    @functools.cache
    def of_backups(key: str, routes: RouteSet, rules: Rules) -> list[str]:
        kinds = () if routes.plan else (pairs_without_backups, pairs_with_lone_routes)
        return [text for kind in kinds for text in kind(routes, plans[key].routes, rules)]

    planned: dict[Network, dict[str, RouteSet]] = {}
    for routes in (routes for routes in route_sets if routes.key in plans):
        planned.setdefault(routes.network, {})[routes.key] = routes

    def of_case(case: Case) -> Iterator[str]:
        for key, routes in planned.get(case.network, {}).items():
            yield from of_routes(key, routes)
        for each in case.algorithms:
            if each.routes and each.rules.protects and each.routes.key in plans:
                yield from of_backups(each.routes.key, each.routes, each.rules)

    return in_cases(cases, of_case)


def _held_plan(network: Network, path: Path) -> Plan:
    """A plan that a results folder holds, with what was proved of it."""
    record = read_record(path)
    claims = {
        key: record[key] for key in ("lower_bound", "total_bound", "optimal") if key in record
    }
    return replace(read_plan(network, path, []), **claims)


def _tasks(session: Session, planning: Planning, every: dict[str, Planning]) -> Iterator[Task]:
    routes, status = planning.routes, session.status
    store = Store(cache_folder() / "plans", Plan)
    code = (__version__, code_digest("planning", "network"))
    finished = digest(*code, routes.network.graph_key, routes.method, routes.count)
    unfinished = digest(finished, routes.seconds)  # more time might have done better

    def progress(latest: PlanProgress | float) -> None:
        if isinstance(latest, PlanProgress):
            planning.gap = max(0.0, 1 - latest.bound / latest.value)
        else:
            planning.share = latest
        # A solver cannot tell how long it will take. The slowest of the others sets the pace.
        waiting = [each for each in every.values() if not each.plan]
        solving = any(each.routes.seconds for each in waiting)
        status.share = None if solving else min(each.share for each in waiting)

    def done(found: Plan) -> None:
        planning.plan = found
        with suppress(RwaError):  # a cache that cannot be written costs only time
            store.put(finished if found.optimal or found.gap is None else unfinished, found)

    if held := session.scenario.document.copies.get(f"plan:{routes.key}"):
        planning.plan = _held_plan(routes.network, held)
        return
    planning.plan = session.recall(store, finished) or session.recall(store, unfinished)
    if planning.plan is None:
        job = Job(jobs.plan, (routes.network, routes.method, routes.count, routes.seconds or 0))
        yield Task(f"planning {routes.name}", job, progress, done)

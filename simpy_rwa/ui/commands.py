"""What each command does."""

import importlib
import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rich.text import Text

from simpy_rwa.errors import InputError, counted, located, quoted
from simpy_rwa.files import write_text
from simpy_rwa.network.network import Network
from simpy_rwa.planning.methods import METHODS
from simpy_rwa.planning.plan import Plan, link_loads
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.results.comparison import changes, read_bins
from simpy_rwa.results.csv_file import write_csv
from simpy_rwa.results.lock import claimed
from simpy_rwa.results.open_folder import RECORDS, open_document, record_in
from simpy_rwa.results.reading import read_record
from simpy_rwa.scenario.algorithms import method_routes, routes_per_pair
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.document import Document, steps_of
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.scenario.shipped import SCHEMA, shipped
from simpy_rwa.scenario.values import choice, parsed
from simpy_rwa.scenario.vary import hold_fixed
from simpy_rwa.study.capacity.question import BLOCKING, capacities
from simpy_rwa.study.dimension.question import dimension as find_designs
from simpy_rwa.study.dimension.question import goal_of
from simpy_rwa.study.routes import plan as plan_routes
from simpy_rwa.study.session import Options, Session
from simpy_rwa.study.status import Status
from simpy_rwa.study.sweep.question import sweep
from simpy_rwa.ui.dashboard.changes import change_lines
from simpy_rwa.ui.dashboard.closing import closing_lines
from simpy_rwa.ui.dashboard.fibers import design_lines
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.dashboard.searches import final_lines
from simpy_rwa.ui.facts import fact_lines, facts
from simpy_rwa.ui.terminal import note, results_console, show, tell, watching
from simpy_rwa.ui.words import CAUTIONS, clock

_TEMPLATE = "nsfnet_w16_f4"


def load(
    name: str, sets: list[str] | None, engine: str | None = None, *, search: bool = False
) -> Scenario:
    name, document, notices = open_document(name, sets or (), RECORDS[search])
    if engine is not None:
        hold_fixed(document, document.assign("engine", engine, "--engine"), notices)
    slow = threading.Timer(5, note, ["still reading the scenario's files."])
    slow.start()
    try:
        scenario = resolve(name, document, notices, search=search)
    finally:
        slow.cancel()
    tell(scenario.notices)
    return scenario


def folder_for(name: str, scenario: Scenario, out: Path | None) -> Path:
    """A folder that is run again takes its own results."""
    return out or (Path(name) if record_in(name) else Path("results", scenario.name))


@contextmanager
def _watched(
    scenario: Scenario,
    options: Options,
    out: Path,
    summary: Callable[[Status], Iterator[Text | str]],
) -> Iterator[Session]:
    """A session under the dashboard. However it ends, what it finished stays on the screen."""
    session = None
    try:
        with watching() as watcher, Session(scenario, options, watcher) as session:
            yield session
    except KeyboardInterrupt:
        tell([f"interrupted. Finished work is kept in {out}; run again to go on."])
        raise
    finally:
        if session:
            show(summary(session.status))


def _done(session: Session, files: str, out: Path) -> None:
    show([f"Done in {clock(time.monotonic() - session.status.started)}: {files} are in {out}"])


def _figures() -> Any:
    return importlib.import_module("simpy_rwa.ui.figures.folder")


def run(scenario: Scenario, out: Path, options: Options) -> None:
    # matplotlib takes a while to import, and meanwhile this process only waits for its workers.
    threading.Thread(target=_figures, daemon=True).start()
    with claimed(out, note), _watched(scenario, options, out, _sweep_summary) as session:
        sweep(session, out)
        session.enter("drawing")
        _figures().plot_run(out)
    _done(session, "results.csv and blocking.png", out)


def _sweep_summary(status: Status) -> Iterator[Text | str]:
    if status.sweep.answers:
        yield from closing_lines(status.sweep, results_console().width, status.workers)


def capacity(
    name: str, scenario: Scenario, blocking: str | None, out: Path, options: Options
) -> None:
    held = read_record(path).get("blocking") if (path := record_in(name, RECORDS[1])) else None
    target = parsed("--blocking", BLOCKING, blocking or held or "0.001")
    with claimed(out, note), _watched(scenario, options, out, _capacity_summary) as session:
        capacities(session, target, out)
        _figures().plot_capacity([out], None)
    _done(session, "capacity.csv and capacity.png", out)


def _capacity_summary(status: Status) -> Iterator[Text | str]:
    if status.capacities.answers:
        yield title_line(status.scenario)
        yield from final_lines(status.capacities, results_console().width)


def dimension(
    scenario: Scenario, load: str, blocking: str, cost: str, keep: bool, out: Path, options: Options
) -> None:
    goal = goal_of(scenario.only_case("`dimension`"), load, blocking, cost, keep, "--")
    with claimed(out, note), _watched(scenario, options, out, _design_summary) as session:
        find_designs(session, goal, out)
        _figures().plot_fibers(out)
    _done(session, "fibers.csv, fibers.png and dimensioned.yaml", out)


def _design_summary(status: Status) -> Iterator[Text | str]:
    if status.designs and status.designs.answers:
        yield from design_lines(status.designs, results_console().width)


def compare(folder: Path, baseline: str | None, out: Path | None) -> None:
    found = changes(read_bins(folder), baseline)
    if not found:
        problem = "has no two algorithms at one load, in a steady state."
        raise located(folder, None, f"{problem} Run a scenario that has.")
    show(change_lines(found, results_console().width))
    if any(change.found.short for change in found):
        show([Text(CAUTIONS["short"], "yellow")])
    if out:
        write_csv(out, (change.row() for change in found))


def _picture(flag: str, path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(
            f"{flag}: {quoted(path)} is no picture's name. End it in .png, .svg or .pdf."
        )


def routes(
    scenario: Scenario, method: str, out: Path | None, plot: Path | None, fresh: bool
) -> None:
    method = parsed("--method", choice("route set", METHODS), method)
    _picture("--plot", plot)
    case, notices = scenario.only_case("`routes`"), list[str]()
    network, seconds = case.network, case.settings.planning_seconds
    count = routes_per_pair(case.settings, network)
    wanted = [
        method_routes(name, count, seconds, network, case.document, ("topology",), notices)
        for name in dict.fromkeys((method, "sp"))
    ]
    tell(notice for notice in dict.fromkeys(notices) if notice not in scenario.notices)
    with watching() as watcher, Session(scenario, Options(fresh=fresh), watcher) as session:
        made = plan_routes(session, wanted)
    plans = {each.name: made[each.key] for each in wanted}
    show([f"{scenario.name}: {scenario.summary()}, {counted(count, 'route')} a pair", ""])
    show(_route_report(network, plans, method))
    if out:
        write_text(out, dump_plan(network, plans[method]))
    if plot:
        from simpy_rwa.ui.figures.network_map import plot_network

        title = f"{scenario.name}: link loads under {method}"
        loads = link_loads(network, plans[method].routes.flat())
        plot_network(network.drawing(), loads, title, "Link load (Σ weight / fibers)", [plot])
    show(f"Wrote {path}" for path in (out, plot) if path)


def _route_report(network: Network, plans: dict[str, Plan], method: str) -> Iterator[Text | str]:
    baseline = plans["sp"]
    yield Text(f"{'':8}{'maximum load':<24}{'total load':<24}proof", "bold")
    for name, plan in plans.items():
        pairs = ((plan.max_load, baseline.max_load), (plan.total_load, baseline.total_load))
        figures = [
            f"{x:.7g}" + (f" ({x / sp - 1:+.1%})" if name != "sp" else "") for x, sp in pairs
        ]
        yield f"{name:8}{figures[0]:<24}{figures[1]:<24}{plan.proof}".rstrip()
    loads = {name: link_loads(network, plan.routes.flat()) for name, plan in plans.items()}
    yield ""
    yield Text("".join(f"{name:>12}" for name in loads) + "   busiest links", "bold")
    for link in np.lexsort((-loads["sp"], -loads[method]))[:8]:
        figures = [f"{each[link]:>12.7g}" for each in loads.values()]
        yield "".join(figures) + f"   {network.label(network.ends[link])}"


def check(scenario: Scenario, as_json: bool) -> None:
    if as_json:
        print(json.dumps(facts(scenario), indent=2))
    else:
        show(fact_lines(scenario))


def list_scenarios() -> None:
    paths = shipped()
    width = max(map(len, paths))
    described = {
        name: Document.read(path, []).data.get("description", "") for name, path in paths.items()
    }
    show(f"{name:<{width}}  {text}" for name, text in described.items())


def new(name: str) -> None:
    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    if path.name.startswith("."):
        raise InputError(f"{quoted(name)} is no name for a scenario. Try: simpy-rwa new mine")
    if path.exists():
        raise located(path, None, "already exists. Choose another name, or edit that file.")
    write_text(path, shipped()[_TEMPLATE].read_text(encoding="utf-8"))
    if not path.with_name(SCHEMA.name).exists():  # the first line points editors to it
        write_text(path.with_name(SCHEMA.name), SCHEMA.read_text(encoding="utf-8"))
    show([f"Wrote {path}. Edit it, then: simpy-rwa run {path}"])


def plot(folders: list[Path], x: str | None, out: Path | None) -> None:
    _picture("--out", out)
    x = x and ".".join(steps_of(x))
    x = "load" if x in ("loads", "traffic.loads") else x
    if len(folders) > 1 or out:
        paths = _figures().plot_overlay(folders, x, [out] if out else None)
    else:
        paths = _figures().plot_folder(folders[0], x)
    show(f"Wrote {path}" for path in paths)

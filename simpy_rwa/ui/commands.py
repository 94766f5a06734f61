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
from simpy_rwa.results.comparison import Binned, difference_rows
from simpy_rwa.results.csv_file import write_csv
from simpy_rwa.results.lock import claimed
from simpy_rwa.scenario.algorithms import method_routes, routes_per_pair
from simpy_rwa.scenario.checked import Scenario
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.scenario.shipped import SCHEMA, shipped
from simpy_rwa.scenario.values import Parsed, choice
from simpy_rwa.study.capacity import BLOCKING, capacities
from simpy_rwa.study.routes import plan as plan_routes
from simpy_rwa.study.session import Options, Session
from simpy_rwa.study.status import Status
from simpy_rwa.study.sweep import sweep
from simpy_rwa.ui.dashboard.blocking import BlockingTable
from simpy_rwa.ui.dashboard.changes import difference_lines
from simpy_rwa.ui.dashboard.panels import title_line
from simpy_rwa.ui.dashboard.searches import final_lines
from simpy_rwa.ui.terminal import note, results_console, show, tell, watching
from simpy_rwa.ui.words import clock, load_text

_TEMPLATE = "nsfnet_w16_f4"


def load(
    name: str, sets: list[str] | None, engine: str | None = None, *, without_loads: bool = False
) -> Scenario:
    name, document, notices = read_document(name, sets or ())
    if engine is not None:
        document.assign("engine", engine, "--engine")
    if without_loads:
        document.data["traffic"] = document.data.get("traffic") or {}
        if isinstance(document.data["traffic"], dict):
            document.data["traffic"]["loads"] = "auto"
    scenario = resolve(name, document, notices)
    tell(scenario.notices)
    return scenario


def _option(flag: str, kind: Parsed, text: str) -> Any:
    try:
        return kind.parse(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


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
        with watching() as observer, Session(scenario, options, observer) as session:
            yield session
    except KeyboardInterrupt:
        tell([f"interrupted. Finished work is kept in {out}; run again to go on."])
        raise
    finally:
        if session:
            show(summary(session.status))


def run(scenario: Scenario, out: Path | None, options: Options) -> None:
    out = out or Path("results", scenario.name)
    # matplotlib takes a while to import, and meanwhile this process only waits for its workers.
    threading.Thread(
        target=importlib.import_module, args=["simpy_rwa.ui.figures.blocking"], daemon=True
    ).start()
    with claimed(out, note):
        with _watched(scenario, options, out, _sweep_summary) as session:
            sweep(session, out)
        from simpy_rwa.ui.figures.blocking import plot_results

        plot_results(out)
    took = clock(time.monotonic() - session.status.started)
    show([f"Done in {took}: results.csv and blocking.png are in {out}"])


def _sweep_summary(status: Status) -> Iterator[Text | str]:
    if status.sweep.answers:
        width = results_console().width
        yield title_line(status.scenario)
        yield "Blocking, with 95% intervals"
        yield from BlockingTable(status.sweep, {}, width).final()
        yield from difference_lines(difference_rows(status.sweep), width)


def capacity(scenario: Scenario, blocking: str, out: Path | None, options: Options) -> None:
    target = _option("--blocking", BLOCKING, blocking)
    out = out or Path("results", scenario.name)
    with (
        claimed(out, note),
        _watched(scenario, options, out, _capacity_summary) as session,
    ):
        capacities(session, target, out)
    show([f"Done in {clock(time.monotonic() - session.status.started)}: capacity.csv is in {out}"])


def _capacity_summary(status: Status) -> Iterator[Text | str]:
    if status.capacities.answers:
        yield title_line(status.scenario)
        yield from final_lines(status.capacities, results_console().width)


def compare(folder: Path, baseline: str | None, out: Path | None) -> None:
    rows = Binned.read(folder).against(baseline)
    if not rows:
        raise located(folder, None, "has no two algorithms at one load. Run a scenario that has.")
    show(difference_lines(rows, results_console().width))
    if out:
        write_csv(out, rows)


def routes(
    scenario: Scenario, method: str, out: Path | None, plot: Path | None, fresh: bool
) -> None:
    method = _option("--method", choice("route set", METHODS), method)
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(
            f"--plot: {quoted(plot)} is no picture's name. End it in .png, .svg or .pdf."
        )
    case, notices = scenario.cases[0], list[str]()
    network, seconds = case.network, case.settings.planning_seconds
    count = routes_per_pair(case.settings, network)
    wanted = [
        method_routes(name, count, seconds, network, case.document, ("topology",), notices)
        for name in dict.fromkeys((method, "sp"))
    ]
    tell(notice for notice in dict.fromkeys(notices) if notice not in scenario.notices)
    with watching() as observer, Session(scenario, Options(fresh=fresh), observer) as session:
        made = plan_routes(session, wanted)
    plans = {each.name: made[each.key] for each in wanted}
    show([f"{scenario.name}: {scenario.summary()}, {counted(count, 'route')} a pair", ""])
    show(_route_report(network, plans, method))
    if out:
        write_text(out, dump_plan(network, plans[method]))
    if plot:
        from simpy_rwa.ui.figures.network_map import plot_network

        title = f"{scenario.name}: link loads under {method}"
        plot_network(network, link_loads(network, plans[method].routes), title, plot)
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
    loads = {name: link_loads(network, plan.routes) for name, plan in plans.items()}
    yield ""
    yield Text("".join(f"{name:>12}" for name in loads) + "   busiest links", "bold")
    for link in np.lexsort((-loads["sp"], -loads[method]))[:8]:
        figures = [f"{each[link]:>12.7g}" for each in loads.values()]
        yield "".join(figures) + f"   {network.label(network.ends[link])}"


def check(scenario: Scenario, as_json: bool) -> None:
    case = scenario.cases[0]
    network, settings = case.network, case.settings
    labels, loads = [algorithm.label for algorithm in case.algorithms], settings.traffic.loads
    with_traffic = int(np.count_nonzero(network.weights))
    if as_json:
        summary = {
            "name": scenario.name,
            "nodes": len(network.nodes),
            "links": len(network.topology.links),
            "pairs": len(network.pairs),
            "pairs_with_traffic": with_traffic,
            "wavelengths": network.wavelengths,
            "channels": network.channels,
            "algorithms": labels,
            "loads": loads or "auto",
            "notices": scenario.notices,
        }
        print(json.dumps(summary, indent=2))
        return
    show(
        [
            f"{scenario.name} is valid: {scenario.summary()}",
            f"pairs       {len(network.pairs):,}, of which {with_traffic:,} have traffic",
            f"channels    {network.channels:,}",
            f"algorithms  {', '.join(labels)}",
            f"loads       {', '.join(map(load_text, loads)) or 'auto'}",
            f"requests    {settings.requests:,} a point, on the {settings.engine} engine",
        ]
    )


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


def plot(folder: Path) -> None:
    from simpy_rwa.ui.figures.blocking import plot_results

    show(f"Wrote {path}" for path in plot_results(folder))

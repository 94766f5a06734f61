"""What each command does."""

import importlib
import json
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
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
from simpy_rwa.results.answer import REPORT
from simpy_rwa.results.comparison import changes, read_bins
from simpy_rwa.results.csv_file import csv_text
from simpy_rwa.results.earlier import DIFFERENCES, PICTURE, ROUTES
from simpy_rwa.results.folder import Folder, NamedFile
from simpy_rwa.results.open_folder import RECORDS, open_document, record_in
from simpy_rwa.results.reading import read_record
from simpy_rwa.scenario.algorithms import method_routes, routes_per_pair
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.document import Document, looked_up, steps_of
from simpy_rwa.scenario.idle_keys import unused_overrides
from simpy_rwa.scenario.intact import set_load
from simpy_rwa.scenario.protection import shared_risk_notices
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.scenario.shipped import SCHEMA, shipped
from simpy_rwa.scenario.values import choice, parsed
from simpy_rwa.scenario.vary import hold_fixed
from simpy_rwa.study.capacity.question import BLOCKING, CapacityQuestion
from simpy_rwa.study.dimension.goal import Goal, goal_of, script_notices
from simpy_rwa.study.dimension.question import DimensionQuestion
from simpy_rwa.study.risks.question import RisksQuestion
from simpy_rwa.study.route_loads import load_unit
from simpy_rwa.study.routes import plan as plan_routes
from simpy_rwa.study.runner import Question, Runner, input_files
from simpy_rwa.study.session import Options, Session
from simpy_rwa.study.sweep.question import SweepQuestion
from simpy_rwa.ui.dashboard.cautions import length_texts
from simpy_rwa.ui.dashboard.changes import change_lines
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.facts import fact_lines, facts
from simpy_rwa.ui.report.notes import notes_of
from simpy_rwa.ui.terminal import note, results_console, show, tell, watching
from simpy_rwa.ui.views import view_of
from simpy_rwa.ui.words import clock, load_text

_TEMPLATE = "nsfnet_w16_f4"


def load(
    name: str,
    sets: list[str] | None,
    engine: str | None = None,
    *,
    record: str = "",
    search: bool = False,
    used: Collection[str] = (),
    intact: bool = False,
    only_load: str | None = None,
) -> Scenario:
    """The scenario that a command names. Of a folder's records it takes ``record`` first."""
    name, document, notices = open_document(name, sets or (), record)
    if engine is not None:
        hold_fixed(document, document.assign("engine", engine, "--engine"), notices)
    if only_load is not None:
        set_load(document, only_load, "--load", notices)
    slow = threading.Timer(5, note, ["still reading the scenario's files."])
    slow.start()
    try:
        scenario = resolve(name, document, notices, search=search, used=used, intact=intact)
    finally:
        slow.cancel()
    tell(scenario.notices)
    return scenario


def folder_for(name: str, scenario: Scenario, out: Path | None) -> Path:
    """A folder that is run again takes its own results."""
    record = record_in(name)
    return out or (record.parent if record else Path("results", scenario.name))


def _figures() -> Any:
    return importlib.import_module("simpy_rwa.ui.plotting")


def _write_report(folder: Folder, stopped: bool) -> None:
    # A run that is stopped must end at once, and figures take seconds to draw.
    _figures().write_report(folder, draw=not stopped)


def ask(
    question: Question[Any], out: Path, options: Options, run: Invocation | None = None
) -> None:
    """Answer a question under the dashboard. However it ends, what is finished is shown."""

    def draw(folder: Folder) -> None:
        assert question.progress
        _figures().draw(folder, [view_of(question.progress)])

    # matplotlib takes a while to import, and meanwhile this process only waits for its workers.
    threading.Thread(target=_figures, daemon=True).start()
    try:
        with watching() as watcher:
            runner = Runner(out, options, watcher, notes_of)
            runner.answer(question, draw, _write_report)
    except KeyboardInterrupt:
        again = "run again without --fresh" if options.fresh else "run again"
        tell([f"interrupted. Finished work is kept in {out}; {again} to go on."])
        raise
    finally:
        if (progress := question.progress) and progress.finished.answers:
            status = runner.session.status
            show(view_of(progress).closing(progress, status, results_console().width, run))
    assert progress
    seconds = time.monotonic() - status.started
    files = f"{REPORT}, " * (out / REPORT).is_file() + view_of(progress).files(progress, out)
    show([f"Done in {clock(seconds)}: {files} are in {out}"])


def run(
    name: str, sets: list[str] | None, engine: str | None, out: Path | None, options: Options
) -> None:
    scenario = load(name, sets, engine, record="run.json")
    out = folder_for(name, scenario, out)
    words = [name, *(word for each in sets or () for word in ("--set", each))]
    words += ["--engine", engine] if engine else []
    words += ["--scheduler", options.scheduler] if options.scheduler else []
    ask(SweepQuestion(scenario), out, options, Invocation(tuple(words), out))


def capacity(
    name: str, scenario: Scenario, blocking: str | None, out: Path, options: Options
) -> None:
    held = read_record(path).get("blocking") if (path := record_in(name, RECORDS[1])) else None
    target = parsed("--blocking", BLOCKING, blocking or held or "0.001")
    ask(CapacityQuestion(scenario, target), out, options)


def load_to_dimension(name: str, sets: list[str] | None, survive: bool) -> Scenario:
    record, sets = DimensionQuestion.outputs.record, sets or []
    _, document, _ = open_document(name, sets, record)
    tell(scripted := script_notices(document, survive, "--"))
    # Links do fail with --survive, so no notice may call a recovery idle for lack of failures.
    lists = {key: looked_up(document.data, key) for key in ("algorithms", "traffic.classes")}
    used = [
        f"{key}.{i}.recovery"
        for key, entries in lists.items()
        for i in range(len(entries) if survive and isinstance(entries, list) else 0)
    ]
    sets = sets + ["failures=none"] * bool(scripted)
    return load(name, sets, record=record, search=True, used=used)


def dimension(
    name: str,
    scenario: Scenario,
    load: str,
    blocking: str,
    cost: str,
    keep: bool,
    survive: bool,
    pair_blocking: str | None,
    out: Path | None,
    options: Options,
) -> None:
    case = scenario.only_case("`dimension`")
    goal = goal_of(case, load, blocking, cost, keep, survive, pair_blocking, "--")
    unused = ("precision", *(() if keep else ("fibers", "link_fibers")))
    tell(unused_overrides(scenario.document, unused, "`dimension`"))
    if (
        keep
        and (record := record_in(name))
        and (held := record.with_name("dimensioned.yaml")).exists()
    ):
        note(
            f"--keep keeps the fibers of the scenario in {record}. To keep its design, name {held}."
        )
    out = out or _next_step(scenario, folder_for(name, scenario, None), goal.load)
    earlier, source = [out, Path(name)], scenario.document.source
    if source and source[0].name in DimensionQuestion.outputs.answer:
        earlier.append(source[0].parent)
    tell([text for folder in dict.fromkeys(earlier) for text in _forgotten_flags(folder, goal)])
    ask(DimensionQuestion(scenario, goal), out, options)


def _forgotten_flags(folder: Path, goal: Goal) -> list[str]:
    """A notice if the design that is replaced, or built on, was made for more than this goal."""
    held: Any = None
    with suppress(InputError, OSError):
        held = read_record(folder / DimensionQuestion.outputs.record).get("goal")
    if not isinstance(held, dict):
        return []
    flags = ["--survive"] if held.get("survive") and not goal.survive else []
    if held.get("pair_blocking") and not goal.pair_blocking:
        flags.append(f"--pair-blocking {held['pair_blocking']}")
    text = f"the design in {folder} was made with {' '.join(flags)}, and this one is not."
    return [f"{text} To ask the same of it, add that to the command."] if flags else []


def _next_step(scenario: Scenario, usual: Path, load: float) -> Path:
    """The default folder of a design: the ``usual`` one, unless that holds an earlier step.

    Every ``dimensioned.yaml`` has the same usual folder. So one that lies there, or in a later
    step's folder, gets a new folder, named after its own and the load.
    """
    source = scenario.document.source
    if not source or source[0].name not in DimensionQuestion.outputs.answer:
        return usual
    home = source[0].resolve().parent
    a_step = home.parent == usual.parent.resolve() and f"{home.name}-".startswith(f"{usual.name}-")
    return usual.with_name(f"{home.name}-{load_text(load)}") if a_step else usual


def risks(
    name: str,
    sets: list[str] | None,
    engine: str | None,
    only_load: str | None,
    nodes: bool,
    out: Path | None,
    options: Options,
) -> None:
    record = RisksQuestion.outputs.record
    scenario = load(name, sets, engine, record=record, intact=True, only_load=only_load)
    held = read_record(path).get("nodes") if (path := record_in(name, record)) else None
    ask(RisksQuestion(scenario, nodes or held is True), folder_for(name, scenario, out), options)


def compare(folder: Path, baseline: str | None, out: Path | None) -> None:
    table = out and NamedFile(out, "--out", DIFFERENCES, note, [folder / "bins.json"])
    found = changes(cases := read_bins(folder), baseline)
    if not found:
        problem = "has no two algorithms at one load, in a steady state."
        raise located(folder, None, f"{problem} Run a scenario that has.")
    show(change_lines(found, results_console().width))
    memory = {tuple(case.values.values()): case.memory for case in cases}
    short = [(x.load, memory[tuple(x.values.values())]) for x in found if x.found.short]
    show(Text(text, "yellow") for text in length_texts(short))
    if table:
        table.write(csv_text(change.row() for change in found))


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
    if out and plot and out.resolve() == plot.resolve():
        raise located(out, None, "is named by both --out and --plot. Give each its own file.")
    route_file = out and NamedFile(out, "--out", ROUTES, note, input_files(scenario))
    picture = plot and NamedFile(plot, "--plot", PICTURE, note, input_files(scenario))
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
    tell(x for name in plans for x in shared_risk_notices(name, network, plans[name].routes))
    show([f"{scenario.name}: {scenario.summary()}, up to {counted(count, 'route')} a pair", ""])
    show(_route_report(network, plans, method))
    if route_file:
        route_file.write(dump_plan(network, plans[method]))
    if picture:
        from simpy_rwa.ui.figures.network_map import plot_network

        title = f"{scenario.name}: link loads under {method}"
        unit = load_unit(network)
        loads = link_loads(network, plans[method].routes.flat()) / unit.weight
        meaning = f"Link load{unit.remark or ' (Σ weight / fibers)'}"
        picture.draw(lambda to: plot_network(network.drawing(), loads, title, meaning, [to]))
    show(f"Wrote {path}" for path in (out, plot) if path)


def _route_report(network: Network, plans: dict[str, Plan], method: str) -> Iterator[Text | str]:
    baseline, width = plans["sp"], max(8, len(method) + 2)
    if (unit := load_unit(network)).remark:
        yield f"Loads of the routes{unit.remark}"
    yield Text(f"{'':{width}}{'maximum load':<24}{'total load':<24}proof", "bold")
    for name, plan in plans.items():
        pairs = ((plan.max_load, baseline.max_load), (plan.total_load, baseline.total_load))
        figures = [
            unit.text(x) + (f" ({x / sp - 1:+.1%})" if name != "sp" else "") for x, sp in pairs
        ]
        yield f"{name:{width}}{figures[0]:<24}{figures[1]:<24}{plan.proof}".rstrip()
    loads = {name: link_loads(network, plan.routes.flat()) for name, plan in plans.items()}
    yield ""
    yield Text("".join(f"{name:>12}" for name in loads) + "   busiest links", "bold")
    for link in np.lexsort((-loads["sp"], -loads[method]))[:8]:
        figures = [f"{unit.text(each[link]):>12}" for each in loads.values()]
        yield "".join(figures) + f"   {network.link_label(link)}"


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


def plot(folders: list[Path], x: str | None, out: Path | None, title: bool = True) -> None:
    from simpy_rwa.ui.figures.canvas import titles

    _picture("--out", out)
    x = x and ".".join(steps_of(x))
    x = "load" if x in ("loads", "traffic.loads") else x
    figures = _figures()
    with titles(title):
        if len(folders) > 1 or out:
            paths = figures.plot_together(folders, x, out)
        else:
            paths = figures.plot_folder(folders[0], x)
    show(f"Wrote {path}" for path in paths)


def report(folders: list[Path], out: Path | None) -> None:
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out: {quoted(out)} is no name for a web page. End it in .html.")
    show([f"Wrote {_figures().report(folders, out)}"])

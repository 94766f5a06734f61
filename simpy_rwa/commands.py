"""What each command does."""

import json
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rich.text import Text

from simpy_rwa.errors import InputError, counted, located, quoted
from simpy_rwa.files import write_text
from simpy_rwa.network.network import Network
from simpy_rwa.output.answer import Answer, Picture
from simpy_rwa.output.terminal.console import command_lines, note, show, tell, watching, width
from simpy_rwa.output.terminal.layout import answer_lines, table_lines, wrapped
from simpy_rwa.planning.methods import METHODS
from simpy_rwa.planning.plan import Plan, link_loads
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.questions import part_of
from simpy_rwa.questions.facts import algorithm_table, fact_table, facts, input_files
from simpy_rwa.questions.flags import Flag
from simpy_rwa.questions.folders import plot_folder, plot_together, report_of, write_report
from simpy_rwa.questions.measures import MEASURES
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.route_loads import load_unit
from simpy_rwa.questions.routes import plan as plan_routes
from simpy_rwa.questions.run.answer import by_load, comparisons
from simpy_rwa.questions.runner import Runner
from simpy_rwa.questions.session import Options, Session
from simpy_rwa.results.comparison import changes, read_bins
from simpy_rwa.results.csv_file import csv_text
from simpy_rwa.results.earlier import DIFFERENCES, PAGE, PICTURE, ROUTES
from simpy_rwa.results.folder import Folder, NamedFile
from simpy_rwa.results.outputs import REPORT
from simpy_rwa.scenario.algorithms import method_routes, routes_per_pair
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.document import Document, steps_of
from simpy_rwa.scenario.protection import shared_risk_notices
from simpy_rwa.scenario.shipped import SCHEMA, shipped
from simpy_rwa.scenario.values import choice, parsed

_TEMPLATE = "nsfnet_w16_f4"


def load(name: str, sets: list[str] | None, **how: Any) -> Scenario:
    return Asking.of(name, sets or (), "", note).resolve(**how)


def ask(
    name: str,
    source: str,
    sets: list[str],
    out: Path | None,
    options: Options,
    flags: dict[Flag, Any],
) -> None:
    """Answer a question under the dashboard. However it ends, what was written is shown."""
    kind = part_of(name, "question").QUESTION
    asking = replace(Asking.of(source, sets, kind.outputs.record, note), out=out)
    question = kind(asking, **{flag.name: value for flag, value in flags.items()})
    folder = asking.out or asking.usual_folder
    show([*table_lines(algorithm_table(question.scenario), width()), ""], stderr=True)

    def command(advised: Sequence[str]) -> list[str]:
        """This command as it was typed, less what would undo the advice."""
        undone = ("requests", "engine", "precision", "trace") if "--precision" in advised else ()
        kept = (x for x in sets if x.partition("=")[0].strip() not in undone)
        words = [name, source, *(word for x in kept for word in ("--set", x))]
        for flag, value in flags.items():
            if flag.name not in undone:
                words += [flag.option, value] if flag.metavar else [flag.option]
        for option, value in {"--out": out, "--scheduler": options.scheduler}.items():
            words += [option, str(value)] if value else []
        return command_lines([*words, *advised])

    # matplotlib takes a while to import, and meanwhile this process only waits for its workers.
    threading.Thread(target=part_of, args=(name, "figures"), daemon=True).start()
    runner = None
    try:
        with watching() as watcher:
            runner = Runner(folder, options, watcher)
            runner.ask(question, draw=True, report=True)
    except KeyboardInterrupt:
        again = "run again without --fresh" if options.fresh else "run again"
        note(f"interrupted. Finished work is kept in {folder}; {again} to go on.")
        raise
    finally:
        if runner and runner.answer:
            show(answer_lines(runner.answer, width(), command))
    show([f"Report: {folder / REPORT}" if (folder / REPORT).is_file() else f"Results: {folder}"])


def compare(folder: Path, baseline: str | None, out: Path | None) -> None:
    table = out and NamedFile(out, "--out", DIFFERENCES, note, [folder / "bins.json"])
    found = changes(cases := read_bins(folder), baseline)
    if not found:
        problem = "has no two algorithms at one load, in a steady state."
        raise located(folder, None, f"{problem} Run a scenario that has.")
    measure, first = MEASURES[cases[0].measure], next(iter(cases[0].points))
    parts = [
        replace(x, detail=False)
        for x in comparisons(cases, measure, baseline or first)
        if not isinstance(x, Picture)
    ]
    show(
        answer_lines(
            Answer("compare", "", "", "").adding([*parts, by_load(found, measure)]), width()
        )[1:]
    )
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
        from simpy_rwa.output.charts.network_map import plot_network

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
        return
    show(wrapped(f"{scenario.name} is valid: {scenario.summary()}", width()))
    for table in (fact_table(scenario), algorithm_table(scenario)):
        show(["", *table_lines(table, width())])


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
    from simpy_rwa.output.charts.canvas import both_kinds, titles

    _picture("--out", out)
    x = x and ".".join(steps_of(x))
    x = "load" if x in ("loads", "traffic.loads") else x
    with titles(title):
        if out:
            file, paths = NamedFile(out, "--out", PICTURE, note, ()), [out]
            file.draw(lambda to: plot_together(folders, x, [to]))
        elif len(folders) > 1:
            first = Folder(folders[0], note)
            paths = first.receive(lambda to: plot_together(folders, x, both_kinds(to, "overlay")))
        else:
            paths = plot_folder(folders[0], x, note)
    show(f"Wrote {path}" for path in paths)


def report(folders: list[Path], out: Path | None) -> None:
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out: {quoted(out)} is no name for a web page. End it in .html.")
    if len(folders) == 1 and not out:
        out = write_report(Folder(folders[0], note))
    else:
        file = NamedFile(out := out or Path("comparison.html"), "--out", PAGE, note, ())
        file.draw(lambda to: to.write_bytes(report_of(folders, note).encode()))
    show([f"Wrote {out}"])

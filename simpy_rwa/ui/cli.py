"""The command line. It imports little, so that ``--help`` is quick; ``commands`` does the work."""

from pathlib import Path
from typing import Annotated, Any

import typer

from simpy_rwa import __version__

app = typer.Typer(
    help="Simulate dynamic routing and wavelength assignment in multifiber WDM networks.",
    epilog="Start with: simpy-rwa run nsfnet_w16_f4",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _option(name: str, metavar: str | None, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False, **more)


Name = Annotated[str, typer.Argument(help="A YAML file, a shipped scenario, or a results folder.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")]
Sets = Annotated[
    list[str] | None, _option("--set", "KEY=VALUE", "Override a key, as in --set fibers=8.")
]
Out = Annotated[
    Path | None, _option("--out", "DIR", "Default: results/<scenario>, or the folder itself.")
]
Engine = Annotated[
    str | None, _option("--engine", "simpy|compiled", "Same results; compiled is far faster.")
]
Jobs = Annotated[int | None, _option("--jobs", "N", "Default: one a usable core.", min=1)]
Scheduler = Annotated[str | None, _option("--scheduler", "ADDRESS", "Use this dask cluster.")]
Fresh = Annotated[bool, _option("--fresh", None, "Recompute stored points and plans.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"simpy-rwa {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, _option("--version", None, "Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


@app.command()
def run(
    scenario: Name,
    out: Out = None,
    sets: Sets = None,
    engine: Engine = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    trace: Annotated[bool, _option("--trace", None, "Write every request to traces/.")] = False,
    fresh: Fresh = False,
) -> None:
    """Plan routes and simulate every algorithm at every load."""
    from simpy_rwa.study.session import Options
    from simpy_rwa.ui import commands

    commands.run(scenario, sets, engine, out, Options(jobs, scheduler, trace, fresh))


@app.command()
def capacity(
    scenario: Name,
    blocking: Annotated[str | None, _option("--blocking", "SHARE", "Default: 0.001.")] = None,
    out: Out = None,
    sets: Sets = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Find the load that each algorithm carries at a given blocking."""
    from simpy_rwa.study.session import Options
    from simpy_rwa.ui import commands

    loaded = commands.load(scenario, sets, record="capacity.json", search=True)
    out = commands.folder_for(scenario, loaded, out)
    commands.capacity(scenario, loaded, blocking, out, Options(jobs, scheduler, fresh=fresh))


@app.command()
def dimension(
    scenario: Name,
    load: Annotated[str, _option("--load", "ERLANGS", "The network's total.")],
    blocking: Annotated[str, _option("--blocking", "SHARE", "Default: 0.001.")] = "0.001",
    cost: Annotated[str, _option("--cost", "fibers|km", "Default: fibers.")] = "fibers",
    keep: Annotated[bool, _option("--keep", None, "Only add to the scenario's fibers.")] = False,
    survive: Annotated[
        bool, _option("--survive", None, "Also with any one link or group down.")
    ] = False,
    pair_blocking: Annotated[
        str | None, _option("--pair-blocking", "SHARE", "A limit for every pair too.")
    ] = None,
    out: Out = None,
    sets: Sets = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Find cheap fibers for each link that carry a load at a given blocking."""
    from simpy_rwa.study.session import Options
    from simpy_rwa.ui import commands

    loaded = commands.load_to_dimension(scenario, sets, survive)
    options = Options(jobs, scheduler, fresh=fresh)
    commands.dimension(
        scenario, loaded, load, blocking, cost, keep, survive, pair_blocking, out, options
    )


@app.command()
def risks(
    scenario: Name,
    nodes: Annotated[bool, _option("--nodes", None, "Rank the failures of nodes too.")] = False,
    load: Annotated[
        str | None, _option("--load", "ERLANGS", "Default: each of the scenario's loads.")
    ] = None,
    out: Out = None,
    sets: Sets = None,
    engine: Engine = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Rank the links and shared-risk groups by the harm that their failure does."""
    from simpy_rwa.study.session import Options
    from simpy_rwa.ui import commands

    commands.risks(scenario, sets, engine, load, nodes, out, Options(jobs, scheduler, fresh=fresh))


@app.command()
def compare(
    folder: Folder,
    baseline: Annotated[
        str | None, _option("--baseline", "LABEL", "Default: the first algorithm.")
    ] = None,
    out: Annotated[Path | None, _option("--out", "FILE", "Write the differences as CSV.")] = None,
) -> None:
    """Compare a run's algorithms with one of them, on the same requests."""
    from simpy_rwa.ui import commands

    commands.compare(folder, baseline, out)


@app.command()
def routes(
    scenario: Name,
    method: Annotated[
        str, _option("--method", "METHOD", "sp, f1, f2 (the default), ksp, ksp-km or ksp-slots.")
    ] = "f2",
    out: Annotated[Path | None, _option("--out", "FILE", "Write the route file here.")] = None,
    plot: Annotated[
        Path | None, _option("--plot", "FILE", "Draw the link loads, as PNG, SVG or PDF.")
    ] = None,
    sets: Sets = None,
    fresh: Fresh = False,
) -> None:
    """Plan routes, and compare their link loads with those of sp."""
    from simpy_rwa.ui import commands

    loaded = commands.load(scenario, sets, used=("routes_per_pair", "planning_seconds"))
    commands.routes(loaded, method, out, plot, fresh)


@app.command()
def check(
    scenario: Name,
    as_json: Annotated[bool, _option("--json", None, "Print the summary as JSON.")] = False,
    sets: Sets = None,
) -> None:
    """Validate and summarise a scenario, without running anything."""
    from simpy_rwa.ui import commands

    commands.check(commands.load(scenario, sets), as_json)


@app.command("list")
def list_scenarios() -> None:
    """List the shipped scenarios."""
    from simpy_rwa.ui import commands

    commands.list_scenarios()


@app.command()
def new(name: Annotated[str, typer.Argument(help="Writes NAME.yaml.")]) -> None:
    """Write a commented scenario to start from."""
    from simpy_rwa.ui import commands

    commands.new(name)


@app.command()
def plot(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Results folders; several are overlaid.")
    ],
    x: Annotated[
        str | None, _option("--x", "KEY", "A varied key, or load, for the x axis.")
    ] = None,
    out: Annotated[Path | None, _option("--out", "FILE", "Draw one PNG, SVG or PDF here.")] = None,
    no_title: Annotated[
        bool, typer.Option("--no-title", help="Leave out the title and small print, for a paper.")
    ] = False,
) -> None:
    """Draw a results folder's plots again, or several folders in one."""
    from simpy_rwa.ui import commands

    commands.plot(folders, x, out, not no_title)


@app.command()
def report(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="DIR...", help="Results folders; several are set side by side."),
    ],
    out: Annotated[
        Path | None, _option("--out", "FILE", "Default: DIR/report.html, or comparison.html.")
    ] = None,
) -> None:
    """Write a results folder's report again, or one of several folders."""
    from simpy_rwa.ui import commands

    commands.report(folders, out)

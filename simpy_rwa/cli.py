"""The command line. It imports little, so that ``--help`` is quick; ``commands`` does the work."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from simpy_rwa import __version__
from simpy_rwa.questions import NAMES, part_of
from simpy_rwa.questions.flags import Command, Flag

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


def _add_question(name: str) -> None:
    command: Command = part_of(name).COMMAND

    def ask(
        scenario: Name,
        out: Out = None,
        sets: Sets = None,
        jobs: Jobs = None,
        scheduler: Scheduler = None,
        fresh: Fresh = False,
        **flags: Any,
    ) -> None:
        from simpy_rwa import commands
        from simpy_rwa.questions.session import Options

        given = {
            flag: flags[flag.name]
            for flag in command.flags
            if flags[flag.name] not in (None, False)
        }
        commands.ask(name, scenario, sets or [], out, Options(jobs, scheduler, fresh), given)

    # typer reads a command's flags from its signature.
    first, *common, _ = inspect.signature(ask).parameters.values()
    every = [first, *map(_parameter, command.flags), *common]
    signature = inspect.Signature([x.replace(kind=x.KEYWORD_ONLY) for x in every])
    ask.__signature__ = signature  # type: ignore[attr-defined]
    ask.__annotations__ = {each.name: each.annotation for each in every}
    app.command(name, help=command.help)(ask)


def _parameter(flag: Flag) -> inspect.Parameter:
    kind: Any = str | None if flag.metavar else bool
    return inspect.Parameter(
        flag.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if flag.required else None if flag.metavar else False,
        annotation=Annotated[kind, _option(flag.option, flag.metavar, flag.help)],
    )


for _name in NAMES:
    _add_question(_name)


@app.command()
def compare(
    folder: Folder,
    baseline: Annotated[
        str | None, _option("--baseline", "LABEL", "Default: the first algorithm.")
    ] = None,
    out: Annotated[Path | None, _option("--out", "FILE", "Write the differences as CSV.")] = None,
) -> None:
    """Compare a run's algorithms with one of them, on the same requests."""
    from simpy_rwa import commands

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
    from simpy_rwa import commands

    loaded = commands.load(scenario, sets, used=("routes_per_pair", "planning_seconds"))
    commands.routes(loaded, method, out, plot, fresh)


@app.command()
def check(
    scenario: Name,
    as_json: Annotated[bool, _option("--json", None, "Print the summary as JSON.")] = False,
    sets: Sets = None,
) -> None:
    """Validate and summarise a scenario, without running anything."""
    from simpy_rwa import commands

    commands.check(commands.load(scenario, sets), as_json)


@app.command("list")
def list_scenarios() -> None:
    """List the shipped scenarios."""
    from simpy_rwa import commands

    commands.list_scenarios()


@app.command()
def new(name: Annotated[str, typer.Argument(help="Writes NAME.yaml.")]) -> None:
    """Write a commented scenario to start from."""
    from simpy_rwa import commands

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
    from simpy_rwa import commands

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
    from simpy_rwa import commands

    commands.report(folders, out)

"""The command line."""

import io
import json
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from quakesift import analysis_commands, api
from quakesift.analysis_commands import AsJson
from quakesift.text import Page, printable
from quakesift_schemas.errors import InputError

BAD_INPUT, FAILURE = 2, 1

app = typer.Typer(
    help="Ranks reinforced-concrete buildings for seismic strengthening, and says why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
Out = Annotated[Path, typer.Option(metavar="DIR", help="The output folder; its latest/ is the newest run.")]
Surveys = Annotated[list[Path], typer.Argument(metavar="SURVEY...", help="Files, or folders of them.")]
ConfigFile = Annotated[Path | None, typer.Option(metavar="FILE", help="Picks rule sets, layers and inputs.")]
Mapping = Annotated[
    str | None, typer.Option(metavar="NAME|FILE", help="The survey's own headers: aci133, purdue or a file.")
]
Members = Annotated[Path | None, typer.Option(metavar="FILE", help="A table of columns, walls and infills.")]


@app.command()
def screen(
    out: Out,
    surveys: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SURVEY]...", help="Files or folders; by default, the config's."),
    ] = None,
    config: ConfigFile = None,
    mapping: Mapping = None,
    hazard: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A hazard grid, map, raster or ShakeMap.")
    ] = None,
    members: Members = None,
    buildings: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of building files, matched by their id.")
    ] = None,
    no_pushover: Annotated[bool, typer.Option("--no-pushover", help="Rule sets only.")] = False,
) -> None:
    """Turn surveys into a ranked list, a DuckDB file, GIS files and a map."""
    from quakesift.summary import summary

    console = Console(stderr=True)
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("starting", total=None)

        def report(step: str, done: int, total: int) -> None:
            bar.update(task, description=step, completed=done, total=total)
            if not console.is_terminal:
                typer.echo(f"[{done + 1}/{total}] {step}", err=True)

        folder = api.screen(
            surveys or [],
            out,
            config=config,
            mapping=mapping,
            hazard=hazard,
            members=members,
            buildings=buildings,
            pushover=not no_pushover,
            progress=report,
        )
    typer.echo(summary(folder, out / "latest"))


@app.command()
def check(
    surveys: Surveys,
    config: ConfigFile = None,
    mapping: Mapping = None,
    members: Members = None,
    workbook: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default, the first survey's name with -checked.xlsx."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Report what is wrong with surveys, and mark the bad cells in a workbook."""
    from quakesift.checking import check_text

    workbook = workbook or Path(f"{surveys[0].resolve().stem}-checked.xlsx")
    report = api.check(surveys, config=config, mapping=mapping, members=members, workbook=workbook)
    typer.echo(json.dumps(report, indent=2) if as_json else f"{check_text(report)}\nMarked cells: {workbook}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
    language: Annotated[
        Literal["en", "tr"], typer.Option(help="Of the template's headers and choices.")
    ] = "en",
) -> None:
    """Write a config, an Excel template, and a form for ODK or KoboToolbox."""
    from quakesift_pipelines.forms import write_starter_files

    for path in write_starter_files(folder, language):
        typer.echo(f"Wrote {path}")


@app.command()
def explain(building_id: Annotated[str, typer.Argument(metavar="BUILDING_ID")], out: Out) -> None:
    """Print one building's whole calculation."""
    typer.echo(api.explain(building_id, out))


@app.command()
def diff(
    runs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[OLD [NEW]]", help="Run ids or folders; by default, the last two runs."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder.")] = None,
    rule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME@VERSION|FILE", help="Try this rule set on the run's data. Nothing is published."
        ),
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every change to a new file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say which buildings changed class, and whether the survey, the hazard or the rules did it."""
    from quakesift.comparing import diff_text

    report = api.diff(out, *runs or [], rules=rule or [], csv=csv, progress=partial(typer.echo, err=True))
    typer.echo(json.dumps(report, indent=2) if as_json else diff_text(report))


@app.command()
def serve(
    out: Out,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65_535, help="0 takes any free one.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but loopback needs --tokens.")
    ] = "127.0.0.1",
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Allows uploads, whose runs use this config.")
    ] = None,
    tokens: Annotated[Path | None, typer.Option(metavar="FILE", help="Written by 'quakesift token'.")] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this PEM file.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="The certificate's private key.")] = None,
    no_runner: Annotated[
        bool, typer.Option("--no-runner", help="Leave uploads to a Dagster daemon.")
    ] = False,
) -> None:
    """Serve the latest run: the dashboard, OGC API Features, tiles and POST /screen."""
    from quakesift.server import start

    start.serve(
        out,
        (host, port),
        config=config,
        tokens=tokens,
        certificate=certificate,
        key=key,
        runs_uploads=not no_runner,
    )


@app.command()
def token(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Whose it is.")],
    tokens: Annotated[Path, typer.Option(metavar="FILE", help="Its hash is added to this file.")],
    write: Annotated[bool, typer.Option("--write", help="It may also upload and withdraw surveys.")] = False,
) -> None:
    """Make a token for the server, and print it. It cannot be shown again."""
    from quakesift.server.tokens import add_token

    typer.echo(add_token(tokens, name, "write" if write else "read"))


@app.command()
def backtest(out: Out, as_json: AsJson = False) -> None:
    """Test the scores and the rank against the survey's observed damage."""
    from quakesift.backtesting import report_text

    report = api.backtest(out)
    typer.echo(json.dumps(report, indent=2) if as_json else report_text(report))


app.command()(analysis_commands.analyse)
app.command()(analysis_commands.record)


@app.command()
def design(
    method: Annotated[Literal["flat-rate", "preliminary", "proportion", "members"], typer.Argument()],
    building: Annotated[Path, typer.Argument(metavar="BUILDING.toml")],
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The building file to write; by default, NAME-METHOD.toml."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Size and reinforce a new building, with a calculation sheet."""
    from quakesift.designing import design_file, design_text

    results = design_file(method, building, output)
    typer.echo(json.dumps(results, indent=2) if as_json else design_text(results))


@app.command()
def plan(
    out: Out,
    budget: Annotated[float, typer.Option(metavar="AMOUNT", help="In the currency of the config's prices.")],
    years: Annotated[int | None, typer.Option(metavar="N", help="Equal yearly phases.")] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its [programme] takes the place of the run's.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Choose the retrofits that avert the most expected deaths within a budget."""
    from quakesift.planning import plan_text

    programme = api.plan(out, budget, years=years, config=config)
    typer.echo(json.dumps(programme, indent=2) if as_json else plan_text(programme))


@app.command()
def rules(name: Annotated[str | None, typer.Argument(metavar="[NAME@VERSION]")] = None) -> None:
    """List the built-in rule sets, or print one as a start for your own."""
    from quakesift_rules.catalogue import DEFAULTS, built_in, load_rule

    if name:
        typer.echo(load_rule(name).content, nl=False)
        return
    page = Page()
    page.table(
        ["rule set", "role", "default", "verification", "title"],
        [
            (
                identity,
                file.role,
                identity in DEFAULTS.values(),
                file.rule.verification.status,
                file.rule.title,
            )
            for identity, file in built_in().items()
        ],
    )
    typer.echo(page)


@app.command()
def schema(members: Annotated[bool, typer.Option("--members", help="Of a member instead.")] = False) -> None:
    """Print the JSON Schema of a survey record."""
    from quakesift_schemas.records import BuildingRecord, MemberRecord

    typer.echo(json.dumps((MemberRecord if members else BuildingRecord).model_json_schema(), indent=2))


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a scheduler's locale may lack a district's letters
    try:
        app(prog_name="quakesift")
    except (InputError, OSError) as error:
        typer.echo(f"Error: {printable(str(error))}", err=True)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILURE)

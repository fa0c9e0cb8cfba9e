"""These commands take surveys in: `screen`, `check`, `init`, `rules` and `schema`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from quakesift import api
from quakesift.cli.language import spoken
from quakesift.cli.options import AsJson, ConfigFile, Mapping, Members, Out, Surveys
from quakesift.text import show, show_results


def screen(
    out: Out,
    surveys: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SURVEY]...", help="Files or folders; by default, the config's."),
    ] = None,
    config: ConfigFile = None,
    mapping: Mapping = None,
    hazard: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A hazard grid, map, raster, curve file or ShakeMap.")
    ] = None,
    members: Members = None,
    buildings: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of building files, matched by their id.")
    ] = None,
    no_pushover: Annotated[bool, typer.Option("--no-pushover", help="Rule sets only.")] = False,
) -> None:
    """Turn surveys into a ranked list, a DuckDB file, GIS files and a map."""
    from quakesift.text.progress import progress_display
    from quakesift.text.summary import summary
    from quakesift_pipelines.operations.execution import run_screening

    paths = api.given_paths(
        config=config, mapping=mapping, hazard=hazard, members=members, buildings=buildings
    )
    request = {"surveys": list(map(str, surveys or ())), "out": str(out), "pushover": not no_pushover}
    with spoken(config=config):
        with progress_display() as watch:
            folder = run_screening(request | paths, watch)
        show(summary(folder, out / "latest"))


def check(
    surveys: Surveys,
    config: ConfigFile = None,
    mapping: Mapping = None,
    members: Members = None,
    workbook: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default, the first survey's name with -checked.xlsx."),
    ] = None,
    values: Annotated[bool, typer.Option("--values", help="Show the values as they were read.")] = False,
    as_json: AsJson = False,
) -> None:
    """Report what is wrong with surveys, and mark the bad cells in a workbook."""
    from quakesift.text.check import check_text

    workbook = workbook or Path(f"{surveys[0].resolve().stem}-checked.xlsx")
    with spoken(config=config):
        report = api.check(
            surveys, config=config, mapping=mapping, members=members, workbook=workbook, values=values
        )
        show_results(report, lambda found: check_text(found, workbook), as_json)


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
    language: Annotated[
        Literal["en", "tr"], typer.Option(help="Of the template's headers and choices.")
    ] = "en",
) -> None:
    """Write a config, Excel templates for surveys and members, and a form for ODK or KoboToolbox."""
    from quakesift_pipelines.surveys.forms import write_starter_files

    for path in write_starter_files(folder, language):
        show(f"Wrote {path}")


def rules(name: Annotated[str | None, typer.Argument(metavar="[NAME@VERSION]")] = None) -> None:
    """List the built-in rule sets, or print one as a start for your own."""
    from quakesift.text.rule_sets import rule_sets_text
    from quakesift_rules.catalogue import load_rule

    show(load_rule(name).content if name else rule_sets_text())


def schema(members: Annotated[bool, typer.Option("--members", help="Of a member instead.")] = False) -> None:
    """Print the JSON Schema of a survey record."""
    from quakesift_schemas.records import BuildingRecord, MemberRecord

    show_results((MemberRecord if members else BuildingRecord).model_json_schema())

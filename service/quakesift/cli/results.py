"""These commands read published runs: `explain`, `diff`, `backtest`, `plan` and `export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from quakesift import api
from quakesift.cli.language import spoken
from quakesift.cli.options import AsJson, BuildingId, Out
from quakesift.text import show, show_results


def explain(building_id: BuildingId, out: Out) -> None:
    """Print one building's whole calculation."""
    show(api.explain(building_id, out))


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
    from quakesift.text.diff import diff_text
    from quakesift.text.progress import progress_display
    from quakesift.usecases.diff import compare_runs

    with progress_display() as watch:
        report = compare_runs(out, runs or [], rule or [], csv, watch)
    with spoken(out=out):
        show_results(report, diff_text, as_json)


def backtest(out: Out, as_json: AsJson = False) -> None:
    """Test the scores and the rank against the survey's observed damage."""
    from quakesift.text.backtest import report_text

    report = api.backtest(out)
    show_results(report, report_text, as_json)


def plan(
    out: Out,
    budget: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="In the prices' currency; by default, the config's."),
    ] = None,
    years: Annotated[int | None, typer.Option(metavar="N", help="Equal yearly phases.")] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its [programme] takes the place of the run's.")
    ] = None,
    year_budget: Annotated[
        list[float] | None,
        typer.Option(metavar="AMOUNT", help="One year's budget. Give it once for each year."),
    ] = None,
    quotes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of real prices, on top of the run's own.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Choose the work that averts the most expected deaths within a budget."""
    from quakesift.text.plan import plan_text

    with spoken(out=out):
        programme = api.plan(
            out, budget, years=years, config=config, yearly_budgets=year_budget or (), quotes=quotes
        )
        show_results(programme, plan_text, as_json)


def export(
    form: Annotated[Literal["openquake"], typer.Argument(metavar="openquake")],
    out: Out,
    to: Annotated[Path, typer.Option(metavar="FOLDER", help="A new or empty folder.")],
) -> None:
    """Write the latest run's exposure, hazard curves and fragilities as an OpenQuake job."""
    from quakesift.usecases.export import export_openquake

    written = "Wrote {job}. Buildings: {buildings:,}. Left out, for want of a hazard: {left_out:,}."
    show(written.format(**export_openquake(out, to)))

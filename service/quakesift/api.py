"""Each public function imports what it needs when called, so that `--help` starts at once."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from quakesift_pipelines.operations.progress import Progress

PathLike = str | os.PathLike[str]


def screen(
    surveys: PathLike | Sequence[PathLike],
    out: PathLike,
    *,
    config: PathLike | None = None,
    mapping: PathLike | None = None,
    hazard: PathLike | None = None,
    members: PathLike | None = None,
    buildings: PathLike | None = None,
    pushover: bool = True,
    progress: Callable[[str, int, int], None] | None = None,
) -> Path:
    """Screen the surveys, publish the run as `out/latest`, and return the run's own folder.

    `progress` is called with a step's name, the steps done and the number of steps.
    """
    from quakesift_pipelines.operations.execution import run_screening

    def watch(news: "Progress") -> None:
        if progress:
            progress(str(news.detail or news.step), news.steps_done, news.steps)

    paths = given_paths(config=config, mapping=mapping, hazard=hazard, members=members, buildings=buildings)
    return run_screening(
        {"surveys": _paths(surveys), "pushover": pushover, **given_paths(out=out), **paths}, watch
    )


def check(
    surveys: PathLike | Sequence[PathLike],
    *,
    config: PathLike | None = None,
    mapping: PathLike | None = None,
    members: PathLike | None = None,
    workbook: PathLike | None = None,
    values: bool = False,
) -> dict[str, Any]:
    """Return what a run would reject or warn of. With `workbook`, also write one with those cells marked."""
    from quakesift.usecases.check import check_surveys
    from quakesift.usecases.language import in_language_of

    options = given_paths(config=config, mapping=mapping, members=members)
    with in_language_of(config=config):
        return check_surveys(_paths(surveys), options, Path(workbook) if workbook else None, values)


def given_paths(**paths: PathLike | None) -> dict[str, Any]:
    return {name: os.fspath(path) for name, path in paths.items() if path is not None}


def _paths(given: PathLike | Sequence[PathLike]) -> list[str]:
    return [os.fspath(path) for path in ([given] if isinstance(given, str | os.PathLike) else given)]


def explain(building_id: str, out: PathLike) -> str:
    """Return one building's whole calculation in the latest run, as text for a person to read."""
    from quakesift.text.explain import explanation_text
    from quakesift.usecases.explain import dossier_of
    from quakesift.usecases.language import in_language_of
    from quakesift_pipelines.storage.published import open_latest

    with open_latest(Path(out)) as database, in_language_of(out=out):
        return explanation_text(dossier_of(database, building_id))


def diff(
    out: PathLike | None,
    *runs: PathLike,
    rules: Sequence[PathLike] = (),
    csv: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Return the buildings that changed class between two runs, or would under `rules`, and why."""
    from quakesift.usecases.diff import compare_runs
    from quakesift_pipelines.operations.progress import logged

    folder, file = (Path(path) if path else None for path in (out, csv))
    return compare_runs(folder, _paths(runs), _paths(rules), file, logged(progress or (lambda _: None)))


def plan(
    out: PathLike,
    budget: float | None = None,
    *,
    years: int | None = None,
    config: PathLike | None = None,
    yearly_budgets: Sequence[float] = (),
    quotes: PathLike | None = None,
) -> dict[str, Any]:
    """Choose the work that averts the most expected deaths within the budget, and write `out/plans`."""
    from quakesift.usecases.plan import plan_run

    config_file, quotes_file = (Path(path) if path else None for path in (config, quotes))
    return plan_run(Path(out), budget, years, config_file, yearly_budgets, quotes_file)


def backtest(out: PathLike) -> dict[str, Any]:
    """Measure how well the latest run's scores and rank pick out the severely damaged buildings."""
    from quakesift.usecases.backtest import backtest_report
    from quakesift_pipelines.storage.published import open_latest

    with open_latest(Path(out)) as database, database.cursor() as cursor:
        return backtest_report(cursor)

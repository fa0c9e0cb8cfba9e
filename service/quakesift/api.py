"""The public functions. Each imports what it needs when called, so that `--help` starts at once."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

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
    """Screens the surveys, publishes the run as `out/latest`, and returns the run's own folder.

    `progress` is called with a step's name, the steps done and the number of steps.
    """
    from quakesift_pipelines.execution import run_screening

    paths = [surveys] if isinstance(surveys, str | os.PathLike) else surveys
    options = {
        "out": out,
        "config": config,
        "mapping": mapping,
        "hazard": hazard,
        "members": members,
        "buildings": buildings,
    }
    request = {name: os.fspath(value) for name, value in options.items() if value is not None}
    return run_screening(
        {"surveys": [os.fspath(path) for path in paths], "pushover": pushover, **request},
        progress or (lambda *_: None),
    )


def explain(building_id: str, out: PathLike) -> str:
    """One building's whole calculation in the latest run, as text for a person to read."""
    from quakesift.explanation import explanation
    from quakesift_pipelines.published import open_latest

    with open_latest(Path(out)) as database:
        return explanation(database, building_id)


def backtest(out: PathLike) -> dict[str, Any]:
    """How well the latest run's scores and rank separate the buildings with severe observed damage."""
    from quakesift.backtesting import backtest_report
    from quakesift_pipelines.published import open_latest

    with open_latest(Path(out)) as database:
        return backtest_report(database)

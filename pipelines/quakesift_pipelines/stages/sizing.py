"""The retrofit stage sends its buildings to the workers here, under either kind of rule set."""

from collections.abc import Generator, Iterator, Mapping

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.compute.building_files import READ_BATCH, buildings_to_model
from quakesift_pipelines.compute.dispatch import Answer, answers_to
from quakesift_pipelines.compute.jobs import Outcome, RetrofitJob, Row
from quakesift_pipelines.storage.context import Count, RunContext
from quakesift_rules.evaluation import input_columns
from quakesift_rules.risk.retrofit import Objective
from quakesift_schemas import warehouse as tables
from quakesift_schemas.retrofit_tables import CURVES

INDEX_ROLES = ("hassan_sozen", "flat_rate")
SEARCH_ROLES = (*INDEX_ROLES, "retrofit", "fragility", "capacity_fragility")
PUSHOVERS_IN_A_SEARCH, WRITE_BATCH = 5, 500


def sized(
    run: RunContext, ids: pl.Series, objective: Objective
) -> Generator[Answer[RetrofitJob], None, None]:
    if pushover := run.settings.pushover:
        count, time_limit_s = (
            Count("Retrofit: building", 0, len(ids)),
            PUSHOVERS_IN_A_SEARCH * pushover.time_limit_s,
        )
        yield from answers_to(_jobs(run, ids, objective), run, count, time_limit_s, *SEARCH_ROLES)


def _jobs(run: RunContext, ids: pl.Series, objective: Objective) -> Iterator[RetrofitJob]:
    rules, side = run.settings.rules, Side.unpublished(run)
    # These are what the two indices read, and what a measure adds to.
    wanted = {name for role in INDEX_ROLES for name in input_columns(rules.files[role].calculation)}
    names = [n for n in tables.BUILDINGS.column_names if n in wanted or "_area_" in n or "_inertia_" in n]
    for start in range(0, len(ids), READ_BATCH):
        part = ids.slice(start, READ_BATCH)
        rows = {row["building_id"]: row for row in side.read(tables.BUILDINGS, names, part).to_dicts()}
        for building_id, building in zip(part, buildings_to_model(run, part), strict=True):
            row = rows[building_id] | building.site.model_dump(include={"sds_g", "sd1_g"})
            yield RetrofitJob(building=building, objective=objective, survey_row=row)


def curve_rows(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    points = [
        point | {"building_id": name} for name, outcome in outcomes.items() for point in _points(outcome)
    ]
    return pl.DataFrame(points, CURVES.frame_schema)


def _points(outcome: Outcome) -> Iterator[Row]:
    afters = {option["option"]: option.get("after") for option in outcome.get("options", ())}
    for name, response in ({"before": outcome.get("before")} | afters).items():
        if response:
            shared = {"option": name, "target_displacement_m": response["target_displacement_m"]}
            for point in pl.DataFrame(response["curve"]).with_row_index("step").to_dicts():
                yield point | shared

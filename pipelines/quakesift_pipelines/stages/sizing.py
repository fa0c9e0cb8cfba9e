"""The retrofit stage sends its buildings to the workers here, under either kind of rule set."""

from collections.abc import Generator, Iterator
from contextlib import closing

import polars as pl

from quakesift_pipelines.compute.building_files import analysis_keys, buildings_to_model, model_inputs
from quakesift_pipelines.compute.dispatch import Answer, Dispatcher
from quakesift_pipelines.compute.jobs import ANY_ID, Outcome, RetrofitJob, Row
from quakesift_pipelines.stages.stage import Output
from quakesift_pipelines.storage.carried import in_order
from quakesift_pipelines.storage.context import Count, RunContext
from quakesift_rules.evaluation import input_columns
from quakesift_rules.risk.retrofit import Objective
from quakesift_schemas import warehouse as tables
from quakesift_schemas.pushover_tables import ANALYSIS
from quakesift_schemas.retrofit_tables import SIZING_CURVES

INDEX_ROLES = ("hassan_sozen", "flat_rate")
SEARCH_ROLES = (*INDEX_ROLES, "retrofit", "fragility", "capacity_fragility")
PUSHOVERS_IN_A_SEARCH, WRITE_BATCH = 5, 500
KEY = ANALYSIS.name


class Sizing:
    """Buildings with the same inputs share one search, whose curves are stored once."""

    def __init__(self, run: RunContext, ids: pl.Series, objective: Objective) -> None:
        self._run, self._objective = run, objective
        self.stored: set[str] = set()
        """These are the keys of the searches whose curves the run has."""
        self.keys = pl.DataFrame(schema={"building_id": pl.String, KEY: pl.String})
        if (pushover := run.settings.pushover) is None or ids.is_empty():
            return
        self._dispatcher = Dispatcher(run, PUSHOVERS_IN_A_SEARCH * pushover.time_limit_s, *SEARCH_ROLES)
        # These are what the two indices read, and what a measure adds to.
        files = run.settings.rules.files
        read = {name for role in INDEX_ROLES for name in input_columns(files[role].calculation)}
        names = [
            n for n in tables.BUILDINGS.column_names[1:] if n in read or "_area_" in n or "_inertia_" in n
        ]
        surveyed = in_order(ids, run.warehouse.read(tables.BUILDINGS, ["building_id", *names]))[names]
        inputs = model_inputs(run, ids)
        both = inputs.hstack(surveyed.select(pl.all().name.prefix("surveyed ")))
        keys = analysis_keys(both, self._dispatcher.terms, objective)
        self._inputs = inputs.with_columns(keys, survey_row=surveyed.to_struct())
        self.keys = self._inputs.select("building_id", KEY)

    def carry(self, keys: pl.Series) -> None:
        self.stored.update(keys)
        for key in keys:
            self._dispatcher.cache.touch(key)

    def answers(self, ids: pl.Series) -> Generator[Answer[RetrofitJob], None, None]:
        """Yield an answer for each of these buildings, in order."""
        if ids.is_empty():
            return
        inputs = in_order(ids, self._inputs)
        distinct = inputs.unique(KEY, keep="first", maintain_order=True)
        known: dict[str, Answer[RetrofitJob]] = {}
        count = Count("Retrofit: building", 0, distinct.height)
        with closing(self._dispatcher.answers(self._jobs(distinct), count)) as answers:
            for key, is_last in zip(inputs[KEY], inputs[KEY].is_last_distinct(), strict=True):
                if key not in known:
                    known[key] = next(answers)
                yield known.pop(key) if is_last else known[key]

    def _jobs(self, inputs: pl.DataFrame) -> Iterator[tuple[str, RetrofitJob]]:
        buildings = buildings_to_model(self._run, inputs)
        for key, row, building in zip(inputs[KEY], inputs["survey_row"], buildings, strict=True):
            survey_row = row | {"building_id": ANY_ID} | building.site.model_dump(include={"sds_g", "sd1_g"})
            yield key, RetrofitJob(building=building, objective=self._objective, survey_row=survey_row)

    def curves(self, answers: list[Answer[RetrofitJob]]) -> Output:
        new = {answer.key: answer.outcome for answer in answers if answer.key not in self.stored}
        self.stored.update(new)
        points = [point | {KEY: key} for key, outcome in new.items() for point in _points(outcome)]
        yield SIZING_CURVES, pl.DataFrame(points, SIZING_CURVES.frame_schema)


def _points(outcome: Outcome) -> Iterator[Row]:
    afters = {option["option"]: option.get("after") for option in outcome.get("options", ())}
    for name, response in ({"before": outcome.get("before")} | afters).items():
        if response:
            shared = {"option": name, "target_displacement_m": response["target_displacement_m"]}
            for point in pl.DataFrame(response["curve"]).with_row_index("step").to_dicts():
                yield point | shared

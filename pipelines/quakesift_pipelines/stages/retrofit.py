"""This stage sizes and prices what could be done with the buildings."""

from collections.abc import Iterator
from contextlib import closing
from copy import deepcopy
from itertools import islice

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.compute.dispatch import Answer
from quakesift_pipelines.compute.ida_studies import fragility_row, study_buildings
from quakesift_pipelines.compute.jobs import Building, BuildingText, RetrofitJob
from quakesift_pipelines.programme.estimates import Estimator
from quakesift_pipelines.programme.listed_risk import add_listed_risk
from quakesift_pipelines.stages.sizing import KEY, WRITE_BATCH, Sizing
from quakesift_pipelines.stages.stage import Output, Stage, counted, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.catalogue import ALL_METHODS
from quakesift_schemas.retrofit_tables import FRAGILITIES, OPTIONS, RESULTS, RETROFIT_TABLES

FLAGGED = """
    SELECT building_id, occupants FROM priority_list
    WHERE pushover_status = 'analysed' AND list_contains(?, priority_class)
    ORDER BY rank"""
FITTED = """
    SELECT f.* FROM ida_fragilities f JOIN ida_results USING (building_id)
    WHERE status = 'fitted' ORDER BY building_id, f.direction"""


def size_retrofits(run: RunContext) -> Output:
    settings, rules = run.settings.retrofit, run.settings.rules
    if settings is None:
        return
    if remedies := rules.retrofit.remedies:
        from quakesift_pipelines.stages.remedies import offer_remedies  # slow to import

        yield from offer_remedies(run, settings, remedies)
        return
    flagged = run.warehouse.query(FLAGGED, [list(rules.policy.pushover.flagged_classes)])
    chosen, estimator = flagged[: settings.max_buildings], Estimator(rules, settings.prices)
    if left := flagged.height - chosen.height:
        yield warning(f"Analysed buildings past retrofit.max_buildings, and so not sized: {left:,}.")
    side, sizing = Side.unpublished(run), Sizing(run, chosen["building_id"], settings.objective)
    with closing(sizing.answers(chosen["building_id"])) as answers:
        for part in chosen.iter_slices(WRITE_BATCH):
            # Buildings may share an answer, and an IDA adds to it.
            by_id = dict(zip(part["building_id"], map(deepcopy, islice(answers, part.height)), strict=True))
            if run.settings.ida:
                yield from _add_collapse(run, by_id)
            results, options = [], []
            for building_id, occupants in part.iter_rows():
                result, offered = estimator.rows(by_id[building_id].outcome, occupants)
                results.append({"building_id": building_id, KEY: by_id[building_id].key} | result)
                options += [{"building_id": building_id} | option for option in offered]
            enough = [option for option in options if option["is_enough"]]
            add_listed_risk(side, settings.prices.replacement_m2, results, enough)
            yield from sizing.curves(list(by_id.values()))
            for table, rows in [(RESULTS, results), (OPTIONS, options)]:
                cells = [{name: row.get(name) for name in table.column_names} for row in rows]
                yield table, pl.DataFrame(cells, table.frame_schema)


def _add_collapse(run: RunContext, answers: dict[str, Answer[RetrofitJob]]) -> Output:
    """Give a building the collapse fragility of its IDA, and each of its options one made the same way.

    Deaths averted are a difference. Between two methods' estimates, it would measure the methods.
    """
    fitted = run.warehouse.query(FITTED)
    options = {
        name: [option for option in answer.outcome["options"] if option["is_enough"]]
        for name, answer in answers.items()
        if "before" in answer.outcome and name in fitted["building_id"]
    }
    strengthened = [
        Building(
            site=answers[name].job.building.site, file=BuildingText(name=o["option"], toml=o["building_file"])
        )
        for name in options
        for o in options[name]
    ]
    with closing(study_buildings(run, strengthened)) as findings:
        for name, offered in options.items():
            found = list(islice(findings, len(offered)))
            yield from (counted(each.curve_counts) for each in found)
            if failure := next((each.failure for each in found if each.failure), None):
                yield warning(f"{name} keeps its estimated fragility, as a retrofit's IDA failed. {failure}")
                continue
            answers[name].outcome["before"]["collapse"] = fitted.filter(building_id=name).to_dicts()
            for option, finding in zip(offered, found, strict=True):
                key = {"building_id": name, "option": option["option"]}
                option["after"]["collapse"] = rows = [key | fragility_row(each) for each in finding.studies]
                yield FRAGILITIES, pl.DataFrame(rows, FRAGILITIES.frame_schema)


def shortfalls(run: RunContext) -> Iterator[str]:
    statuses = run.warehouse.tally(RESULTS, "status")
    kind = "scheme of strengthening" if run.settings.rules.retrofit.remedies else "retrofit option"
    for status, words in [
        ("none_enough", f"for which no {kind} is enough"),
        ("failed", "whose retrofit could not be sized"),
    ]:
        if count := statuses.get(status):
            yield f"Buildings {words}: {count:,}. retrofit_results and retrofit_options say why."


RETROFIT = Stage(
    name="retrofit",
    title="Sizing the retrofits",
    group="retrofit",
    make=size_retrofits,
    # It waits for class_changes, so that a run which is to be refused spends no hours here.
    reads=("buildings", "priority_list", "risk", "ida_results", "ida_fragilities", "class_changes"),
    tables=RETROFIT_TABLES,
    review=shortfalls,
    rules=(*ALL_METHODS, "retrofit", "fragility", "consequences"),
    settings=["retrofit"],
    inputs=["quotes"],
)

"""Sizes the retrofit of each flagged building that has a pushover, and fills the retrofit tables."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.pushover.analysis import READ_BATCH, pushover_jobs
from quakesift_pipelines.pushover.building_files import files_by_id
from quakesift_pipelines.pushover.dispatch import PROGRESS, outcomes_of
from quakesift_pipelines.pushover.pool import worker_setup
from quakesift_pipelines.pushover.workers import Plain
from quakesift_pipelines.retrofit.collapse import add_collapse
from quakesift_pipelines.retrofit.config import RetrofitSettings
from quakesift_pipelines.retrofit.estimates import Estimator
from quakesift_pipelines.run import Run
from quakesift_rules.evaluation import input_columns
from quakesift_rules.screening import LISTED, screen_rows
from quakesift_schemas import warehouse as tables
from quakesift_schemas.retrofit_tables import CURVES, OPTIONS, RESULTS, RETROFIT_TABLES

INDEX_ROLES = ("hassan_sozen", "flat_rate")
SEARCH_ROLES = (*INDEX_ROLES, "retrofit", "fragility")
PUSHOVERS_IN_A_SEARCH, WRITE_BATCH = 5, 500


def size_retrofits(run: Run, report: Callable[[str], None]) -> None:
    for table in RETROFIT_TABLES:
        run.warehouse.create(table)
    chosen, pushover, rules = run.settings.retrofit, run.settings.pushover, run.settings.rules
    if chosen is None or pushover is None:
        return
    flagged = run.warehouse.query(
        """SELECT building_id, occupants, pushover_report FROM priority_list
           WHERE pushover_status = 'analysed' AND list_contains(?, priority_class) ORDER BY rank LIMIT ?""",
        [list(rules.policy.pushover.flagged_classes), chosen.most_buildings],
    )
    ids, estimator = flagged["building_id"], Estimator(rules, chosen.prices)
    outcomes = outcomes_of(
        _jobs(run, ids, chosen),
        worker_setup(rules, pushover, *SEARCH_ROLES),
        pushover.model_copy(update={"time_limit_s": PUSHOVERS_IN_A_SEARCH * pushover.time_limit_s}),
        run.out,
        lambda done: report(f"{PROGRESS[1]} {done:,} of {len(ids):,}"),
    )
    with closing(outcomes):
        for part in flagged.iter_slices(WRITE_BATCH):
            answers = dict(zip(part["building_id"], islice(outcomes, part.height), strict=True))
            add_collapse(run, answers, report)
            batch = [
                (building, outcome, *estimator.rows(outcome, building["occupants"]))
                for building, (_, outcome) in zip(part.iter_rows(named=True), answers.values(), strict=True)
            ]
            _store(run, chosen, batch)
    run.warehouse.finish(*RETROFIT_TABLES)
    statuses = run.warehouse.tally(RESULTS, "status")
    for status, words in [
        ("none_enough", "for which no retrofit option is enough"),
        ("failed", "whose retrofit could not be sized"),
    ]:
        if count := statuses.get(status):
            run.warn(f"Buildings {words}: {count:,}. retrofit_results and retrofit_options say why.")


def _jobs(run: Run, ids: pl.Series, chosen: RetrofitSettings) -> Iterator[Plain]:
    rules, side = run.settings.rules, Side.unpublished(run)
    # What the two indices read, and what a measure adds to.
    wanted = {name for role in INDEX_ROLES for name in input_columns(rules.method(role).calculation())}
    names = [
        name
        for name in tables.BUILDINGS.column_names
        if name in wanted or "_area_" in name or "_inertia_" in name
    ]
    files = files_by_id(run.settings.building_files, lambda _: None)
    for start in range(0, len(ids), READ_BATCH):
        part = ids.slice(start, READ_BATCH)
        rows = {
            row["building_id"]: row for row in side.read(tables.BUILDINGS, names, part).iter_rows(named=True)
        }
        for building_id, job in zip(part, pushover_jobs(run, part, files), strict=True):
            shaking = {name: job["site"][name] for name in ("sds_g", "sd1_g")}
            yield job | {"objective": chosen.objective, "row": rows[building_id] | shaking}


def _store(run: Run, chosen: RetrofitSettings, batch: list[tuple[Plain, Plain, Plain, list[Plain]]]) -> None:
    from quakesift_pipelines.retrofit.report import add_to_report  # it loads the engine

    results, options, curves = [], [], []
    for building, outcome, result, own in batch:
        key = {"building_id": building["building_id"]}
        results.append(key | result)
        for option in own:
            option |= key
        options += own
        responses = {"before": outcome.get("before")} | {
            option["option"]: option.get("after") for option in own
        }
        curves += [
            key
            | {
                "option": name,
                "step": step,
                "roof_displacement_m": roof_m,
                "base_shear_kn": shear_kn,
                "target_displacement_m": response["target_displacement_m"],
            }
            for name, response in responses.items()
            if response
            for step, (roof_m, shear_kn) in enumerate(zip(*response["curve"].values(), strict=True))
        ]
    _screen_again(run, [option for option in options if option["is_enough"]])
    for table, rows in [(RESULTS, results), (OPTIONS, options), (CURVES, curves)]:
        plain = [{name: row.get(name) for name in table.column_names} for row in rows]
        run.warehouse.append(table, pl.DataFrame(plain, schema=table.frame_schema))
    for building, outcome, result, own in batch:
        add_to_report(run, building["pushover_report"], chosen, outcome.get("before"), result, own)


def _screen_again(run: Run, options: list[Plain]) -> None:
    if not options:
        return
    evidence = Side.unpublished(run).evidence(pl.Series([option["building_id"] for option in options]))
    rows = [
        row | option["changes"] for row, option in zip(evidence.buildings.to_dicts(), options, strict=True)
    ]
    listed = screen_rows(
        run.settings.rules, pl.DataFrame(rows, schema=evidence.buildings.schema), evidence.hazard
    )[LISTED]
    for option, (name, flags) in zip(
        options, listed.select("priority_class", "flags").iter_rows(), strict=True
    ):
        option |= {"screening_class": name, "screening_flags": flags}

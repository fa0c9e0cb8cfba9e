"""Under a rule set with remedies, the retrofit stage gives every building its options."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import islice

import polars as pl
from polars import col

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.compute.dispatch import Answer
from quakesift_pipelines.compute.jobs import RetrofitJob
from quakesift_pipelines.config.programme import RetrofitSettings
from quakesift_pipelines.config.settings import with_companions
from quakesift_pipelines.programme.effects import standing_figures
from quakesift_pipelines.programme.quote_file import read_quotes
from quakesift_pipelines.programme.quotes import NO_BUILDING, quote_warnings, with_quotes
from quakesift_pipelines.programme.remedies import RemedyEstimator
from quakesift_pipelines.stages.sizing import KEY, WRITE_BATCH, Sizing
from quakesift_pipelines.stages.stage import Output, warning
from quakesift_pipelines.storage.carried import LastRun, in_order, input_hashes
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.stored_inputs import sha256_of
from quakesift_rules.risk.retrofit_remedies import Remedies
from quakesift_schemas.retrofit_tables import (
    OPTIONS,
    QUOTES,
    RESULTS,
    RETROFIT_HASHES,
    SIZING_CURVES,
    conformed,
)
from quakesift_schemas.risk_tables import RISK
from quakesift_schemas.warehouse import BUILDINGS, DERIVED_TABLES, HAZARD_VALUES

UNSIZED_BATCH = 50_000
LISTED = """
    SELECT building_id, p.pushover_status,
           CASE WHEN b.status IN ('retrofitted', 'vacated') THEN b.status END AS dealt_with,
           coalesce(p.pushover_status = 'analysed' AND list_contains(?, p.priority_class)
                    AND p.annual_deaths NOTNULL, false) AS can_be_sized
    FROM priority_list p JOIN buildings b USING (building_id) ORDER BY p.rank"""


def offer_remedies(run: RunContext, settings: RetrofitSettings, remedies: Remedies) -> Output:
    rules, side, quotes = run.settings.rules, Side.unpublished(run), QUOTES.frame_schema.to_frame()
    if run.settings.quotes:
        quotes = read_quotes(run.settings.quotes, settings.prices.currency, run.settings.mapping)
    listed = run.warehouse.query(LISTED, [list(rules.policy.pushover.flagged_classes)])
    wanted = listed.filter("can_be_sized", col("dealt_with").is_null())
    chosen = wanted[: settings.max_buildings]
    if left := wanted.height - chosen.height:
        yield warning(
            f"Analysed buildings past retrofit.max_buildings, which get planning options: {left:,}."
        )
    estimator, sizing = (
        RemedyEstimator(side, remedies, settings),
        Sizing(run, chosen["building_id"], settings.objective),
    )
    # A quote must be matched again, to say whether it has a problem.
    hashes = _hashes(
        run, settings, sizing.keys.join(quotes, on="building_id", how="anti", maintain_order="left")
    )
    with closing(LastRun(run)) as last:
        kept = last.rows(RESULTS, last.unchanged(RETROFIT_HASHES, hashes))
        kept_options = last.rows(OPTIONS, kept["building_id"])
        yield from ((SIZING_CURVES, rows) for rows in last.batches(SIZING_CURVES, kept[KEY].unique()))
    sizing.carry(kept[KEY].unique())
    problems: dict[int, str | None] = {}
    numbered = quotes.with_row_index("number")
    listed = listed.with_columns(is_kept=col("building_id").is_in(kept["building_id"].implode()))
    for whole, answers in _batches(listed, chosen, sizing):
        results, options = RESULTS.frame_schema.to_frame(), OPTIONS.frame_schema.to_frame()
        if (part := whole.filter(~col("is_kept"))).height:
            keyed = part.join(sizing.keys, on="building_id", how="left", maintain_order="left")
            results, options = estimator.rows(keyed, {name: each.outcome for name, each in answers.items()})
        if (own := numbered.join(part, on="building_id", how="semi")).height:
            standing = standing_figures(rules, side.read(RISK, RISK.column_names, own["building_id"]))
            standing = standing.join(results.select("building_id", "rebuilding_cost"), on="building_id")
            # Nothing is offered for a building that has been dealt with, so its quotes are of no interest.
            done = own["building_id"].is_in(results.drop_nulls("dealt_with")["building_id"].implode())
            quoted = with_quotes(options, standing, own.filter(~done), settings.rebuild_above_share)
            problems |= dict.fromkeys(own["number"]) | dict(
                zip(own.filter(~done)["number"], quoted.problems, strict=True)
            )
            results, options = quoted.marked(results), quoted.options
        yield RESULTS, in_order(whole["building_id"], conformed(results, RESULTS), kept)
        yield OPTIONS, in_order(whole["building_id"], conformed(options, OPTIONS), kept_options)
        yield from sizing.curves(list(answers.values()))
        # A failure may have been a crash or a time-out, so it is not carried forward.
        sound = whole.join(
            results.filter(status="failed"), on="building_id", how="anti", maintain_order="left"
        )
        yield RETROFIT_HASHES, in_order(sound["building_id"], hashes)
    found = [problems.get(number, NO_BUILDING) for number in range(quotes.height)]
    yield QUOTES, (quotes := quotes.with_columns(problem=pl.Series(found, dtype=pl.String)))
    yield warning(*quote_warnings(quotes))


def _hashes(run: RunContext, settings: RetrofitSettings, keys: pl.DataFrame) -> pl.DataFrame:
    """Hash all that a sized building's options come from: its search, evidence and risk, and the prices."""
    inputs = keys
    for table in (BUILDINGS, HAZARD_VALUES, *DERIVED_TABLES, RISK) if keys.height else ():
        names = [name for name in table.column_names if name not in ("source_file", "source_row")]
        rows = Side.unpublished(run).read(table, names, keys["building_id"])
        inputs = inputs.join(rows, on="building_id", how="left", suffix=table.name, maintain_order="left")
    hazard = [
        (layer.model_dump(mode="json", exclude={"file"}), [*map(sha256_of, with_companions(layer.file))])
        for layer in run.settings.layers.hazard
        if keys.height
    ]
    rules, prices = run.settings.rules, settings.model_dump(exclude={"max_buildings"})
    return input_hashes(run, inputs, hazard, run.settings.exceedance_pct, rules.hashes(*rules.files), prices)


def _batches(
    listed: pl.DataFrame, chosen: pl.DataFrame, sizing: Sizing
) -> Iterator[tuple[pl.DataFrame, Mapping[str, Answer[RetrofitJob]]]]:
    """Yield the list in order, in parts whose curves and options fit in memory, each with its sizings."""
    is_new = listed["building_id"].is_in(chosen["building_id"].implode()) & ~listed["is_kept"]
    number = (is_new.cum_sum() // WRITE_BATCH) + pl.int_range(listed.height, eager=True) // UNSIZED_BATCH
    parts = listed.with_columns(is_new=is_new, part=number).partition_by("part")
    with closing(sizing.answers(listed.filter(is_new)["building_id"])) as answers:
        for part in parts:
            ids = part.filter("is_new")["building_id"]
            yield part, dict(zip(ids, islice(answers, len(ids)), strict=True))

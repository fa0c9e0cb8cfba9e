"""Under a rule set with remedies, the retrofit stage gives every building its options."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import islice

import polars as pl
from polars import col

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.compute.jobs import Outcome
from quakesift_pipelines.config.programme import RetrofitSettings
from quakesift_pipelines.programme.assumptions import option_assumptions
from quakesift_pipelines.programme.effects import standing_figures
from quakesift_pipelines.programme.quote_file import read_quotes
from quakesift_pipelines.programme.quotes import NO_BUILDING, quote_warnings, with_quotes
from quakesift_pipelines.programme.remedies import RemedyEstimator
from quakesift_pipelines.reports.retrofit import remedies_section
from quakesift_pipelines.reports.sections import fill_report
from quakesift_pipelines.stages.sizing import WRITE_BATCH, curve_rows, sized
from quakesift_pipelines.stages.stage import Output, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.risk.retrofit_remedies import Remedies
from quakesift_schemas.retrofit_tables import CURVES, OPTIONS, QUOTES, RESULTS
from quakesift_schemas.risk_tables import RISK

UNSIZED_BATCH = 50_000
LISTED = """
    SELECT building_id, p.pushover_status, p.pushover_report,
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
    estimator, assumptions = RemedyEstimator(side, remedies, settings), option_assumptions(rules, settings)
    problems: dict[int, str | None] = {}
    numbered = quotes.with_row_index("number")
    for part, outcomes in _batches(run, settings, listed, chosen):
        results, options = estimator.rows(part, outcomes)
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
        yield RESULTS, results
        yield OPTIONS, options
        yield CURVES, curve_rows(outcomes)
        reported = part.select("building_id", "pushover_report").drop_nulls().join(results, on="building_id")
        by_building = options.join(reported, on="building_id", how="semi").rows_by_key(
            "building_id", named=True
        )
        for result in reported.to_dicts():
            name = result["building_id"]
            section = remedies_section(
                assumptions, settings, result, by_building[name], outcomes.get(name, {})
            )
            fill_report(run, result["pushover_report"], section)
    found = [problems.get(number, NO_BUILDING) for number in range(quotes.height)]
    yield QUOTES, (quotes := quotes.with_columns(problem=pl.Series(found, dtype=pl.String)))
    yield warning(*quote_warnings(quotes))


def _batches(
    run: RunContext, settings: RetrofitSettings, listed: pl.DataFrame, chosen: pl.DataFrame
) -> Iterator[tuple[pl.DataFrame, Mapping[str, Outcome]]]:
    """Yield the list in order, in parts whose curves and options fit in memory, each with its sizings."""
    is_chosen = listed["building_id"].is_in(chosen["building_id"].implode())
    number = (is_chosen.cum_sum() // WRITE_BATCH) + pl.int_range(listed.height, eager=True) // UNSIZED_BATCH
    parts = listed.with_columns(is_chosen=is_chosen, part=number).partition_by("part")
    with closing(sized(run, chosen["building_id"], settings.objective)) as answers:
        for part in parts:
            ids = part.filter("is_chosen")["building_id"]
            yield (
                part,
                {name: each.outcome for name, each in zip(ids, islice(answers, len(ids)), strict=True)},
            )

"""This module gives every building its options: the sized schemes, the planning options and the quotes."""

import math
from collections.abc import Mapping

import polars as pl
from polars import col, lit

from quakesift_pipelines.comparison.side import Evidence, Side
from quakesift_pipelines.compute.jobs import Outcome, Row
from quakesift_pipelines.config.programme import RetrofitSettings
from quakesift_pipelines.programme import effects
from quakesift_pipelines.programme.planning_options import planning_options
from quakesift_pipelines.programme.prices import cost_of_quantities, unit_prices, with_rebuilding_share
from quakesift_rules.catalogue import Rules
from quakesift_rules.priority.by_risk import with_risk
from quakesift_rules.risk.retrofit_remedies import Remedies
from quakesift_rules.screening import LISTED, screen_rows
from quakesift_schemas.retrofit_tables import OPTIONS, RESULTS, conformed
from quakesift_schemas.risk_tables import RISK

REFERRALS = {
    "not_sized": "No scheme was sized on a model of it, so its options are rules of thumb.",
    "no_model": "Its pushover failed or could not be built, so its options are rules of thumb.",
    "failed": "Its model could not be used to size a scheme, so its options are rules of thumb.",
    "meets": "Its model needs no work, which does not clear it, so its options are rules of thumb.",
    "none_enough": "No scheme that was tried meets the objective.",
}
NO_GAIN = "It is already taken to be as strong as strengthening could make it."
SIZINGS = {"building_id": pl.String, "status": pl.String, "message": pl.String, "model_m2": pl.Float64}
GAINS = {"severe_gain": pl.Float64(), "collapse_gain": pl.Float64()}


class RemedyEstimator:
    def __init__(self, side: Side, remedies: Remedies, settings: RetrofitSettings) -> None:
        self._side, self._remedies, self._settings = side, remedies, settings
        self._unit = unit_prices(settings.prices, remedies)

    def rows(
        self, listed: pl.DataFrame, outcomes: Mapping[str, Outcome]
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Return the results and the options of some listed buildings, of which `outcomes` were sized."""
        rules, ids = self._side.rules, listed["building_id"]
        evidence, risk = self._side.evidence(ids), self._side.read(RISK, RISK.column_names, ids)
        risk = listed.select("building_id").join(risk, on="building_id", maintain_order="left")
        buildings = self._buildings(listed, risk, evidence, outcomes)
        schemes = [
            {"building_id": name} | row for name in outcomes for row in outcomes[name].get("options", ())
        ]
        offered = [scheme for scheme in schemes if "gains" in scheme]
        open_buildings = buildings.filter(col("dealt_with").is_null())
        options = pl.concat(
            [
                self._priced(offered, buildings),
                planning_options(open_buildings, self._unit, rules, self._remedies),
            ],
            how="diagonal",
        )
        standing = effects.standing_figures(rules, risk).with_row_index("place")
        options = options.join(
            standing.with_columns(buildings["rebuilding_cost"]), on="building_id", maintain_order="left"
        )
        price_m2 = self._unit["replacement_m2"]
        after = effects.risk_after(rules, self._remedies.gains, evidence, risk, options, price_m2)
        options = effects.with_benefits(options.with_columns(effects.figures_of(after)))
        options = options.with_columns(
            col("cost").round(6).ceil().clip(1), is_quoted=False, is_contracted=False
        )
        options = with_rebuilding_share(options, self._settings.rebuild_above_share)
        if offered:
            classes = _screened_again(rules, evidence, options["place"][: len(offered)], offered, after)
            options = options.with_columns(
                each.extend_constant(None, options.height - len(offered)) for each in classes
            )
        is_idle = col("collapse_gain").is_not_null() & (
            col("individual_risk") == col("individual_risk_before")
        )
        idle = options.filter(is_idle).select("building_id", "option", is_enough=False, why_not=lit(NO_GAIN))
        refused = pl.DataFrame([scheme for scheme in schemes if "gains" not in scheme], OPTIONS.frame_schema)
        parts = [options.filter(~is_idle.fill_null(False)), idle, refused]
        options = pl.concat(conformed(part, OPTIONS) for part in parts).sort(
            "cost", "option", nulls_last=True
        )
        in_order = listed.select("building_id").join(options, on="building_id", maintain_order="left_right")
        results = buildings.with_columns(effects.figures_of(risk)).with_columns(standing["range_factor"])
        return conformed(effects.with_ranges(results, "deaths", "loss"), RESULTS), in_order

    def _buildings(
        self, listed: pl.DataFrame, risk: pl.DataFrame, evidence: Evidence, outcomes: Mapping[str, Outcome]
    ) -> pl.DataFrame:
        surveyed = evidence.buildings
        size = self._side.rules.building_fragility.typical.size_of(surveyed)
        sizings = pl.DataFrame(
            [
                {"building_id": name, "model_m2": each.get("floor_m2")} | each["result"]
                for name, each in outcomes.items()
            ],
            SIZINGS,
        )
        has_no_model = col("pushover_status").is_in(["failed", "not_modelled"])
        cause = pl.coalesce("status", pl.when(has_no_model).then(lit("no_model")), lit("not_sized"))
        area_m2 = pl.coalesce("model_m2", "floor_area_used_m2")
        return (
            listed.join(sizings, on="building_id", how="left", maintain_order="left")
            .hstack(risk.select("risk_basis", "storeys_used", "floor_area_used_m2", "occupants_used"))
            .hstack(surveyed.select("soft_storey", "short_columns"))
            .with_columns(
                status=col("status").fill_null("not_sized"),
                referral=pl.when(col("dealt_with").is_null()).then(
                    cause.replace_strict(REFERRALS, default=None)
                ),
                needs_rule_of_thumb=~cause.is_in(["sized", "none_enough"]),
                area_m2=area_m2,
                lacks_floor_area=pl.Series(size.lacks_floor_area) & col("model_m2").is_null(),
                rebuilding_cost=area_m2 * self._unit["replacement_m2"],
                occupants="occupants_used",
                occupants_assumed=risk["occupants_estimated"],
                fragility=lit("list"),
            )
        )

    def _priced(self, schemes: list[Row], buildings: pl.DataFrame) -> pl.DataFrame:
        rows = [scheme | dict(zip(GAINS, scheme["gains"], strict=True)) for scheme in schemes]
        schema, gains = {**OPTIONS.frame_schema, **GAINS}, self._remedies.gains
        frame = pl.DataFrame([{name: row.get(name) for name in schema} for row in rows], schema)
        is_own_model = col("building_id").is_in(
            buildings.filter(risk_basis="analysis")["building_id"].implode()
        )
        limit = pl.when(col("is_enough") | is_own_model).then(math.inf).otherwise(gains.max_partial)
        # A gain that the model could not measure earns no credit.
        credited = (col(*GAINS).fill_null(1) ** gains.exponent).clip(upper_bound=limit)
        return frame.with_columns(credited, cost=cost_of_quantities(self._unit), basis=lit("pushover"))


def _screened_again(
    rules: Rules, evidence: Evidence, places: pl.Series, schemes: list[Row], after: pl.DataFrame
) -> pl.DataFrame:
    surveyed = evidence.buildings[places]
    rows = [row | scheme["changes"] for row, scheme in zip(surveyed.to_dicts(), schemes, strict=True)]
    findings = screen_rows(rules, pl.DataFrame(rows, surveyed.schema), evidence.hazard[places])[LISTED]
    classes = with_risk(rules.policy, findings, after.head(len(schemes)))
    return classes.select(screening_class="priority_class", screening_flags="flags")

"""Edition 1's options get their annual deaths here, by moving the priority list's own fragility."""

from collections.abc import Sequence

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.compute.jobs import Row
from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.catalogue import Rules
from quakesift_rules.priority.by_risk import with_risk
from quakesift_rules.screening import LISTED, SITES, screen_rows
from quakesift_schemas.risk_tables import RISK


def add_listed_risk(side: Side, price_per_m2: float, results: Sequence[Row], options: Sequence[Row]) -> None:
    """Give each row its annual deaths, and each option that is enough its class when screened again."""
    ids = pl.Series([row["building_id"] for row in results], dtype=pl.String)
    listed = {row["building_id"]: row for row in side.read(RISK, RISK.column_names, ids).to_dicts()}
    for result in results:
        result["annual_deaths"] = listed[result["building_id"]]["annual_deaths"]
    if not options:
        return
    befores = [listed[option["building_id"]] for option in options]
    for option, before, after in zip(
        options, befores, _after(side, price_per_m2, options, befores), strict=True
    ):
        option |= {"screening_class": after["priority_class"], "screening_flags": after["flags"]}
        if before["annual_deaths"] is not None:
            averted = before["annual_deaths"] - after["annual_deaths"]
            option |= {"annual_deaths": after["annual_deaths"], "annual_deaths_averted": averted}


def _after(side: Side, price_per_m2: float, options: Sequence[Row], befores: Sequence[Row]) -> list[Row]:
    """Scale the listed medians by the gain of the building's model, so that its bias cancels out."""
    rules, evidence = side.rules, side.evidence(pl.Series([option["building_id"] for option in options]))
    rows = [row | each["changes"] for row, each in zip(evidence.buildings.to_dicts(), options, strict=True)]
    frames = screen_rows(rules, pl.DataFrame(rows, evidence.buildings.schema), evidence.hazard)
    curves = pl.DataFrame(
        {
            # A gain that the model could not measure earns no credit.
            "severe_median_g": before["severe_median_g"] * (option["gains"][0] or 1),
            "collapse_median_g": before["collapse_median_g"] * (option["gains"][1] or 1),
            "dispersion": before["dispersion"],
        }
        for option, before in zip(options, befores, strict=True)
    )
    inputs = evidence.buildings, frames[SITES], evidence.curves, evidence.analysed.drop_nulls("model")
    risk = assess_risk(rules, *inputs, replacement_price_per_m2=price_per_m2, replaced=curves)
    return risk.hstack(
        with_risk(rules.policy, frames[LISTED], risk).select("priority_class", "flags")
    ).to_dicts()


def assumptions(rules: Rules) -> list[str]:
    """Say where the deaths and the loss of the design earthquake come from."""
    fragility, consequences = rules.fragility, rules.consequences
    used = [rules.retrofit, fragility, consequences]
    sentences = [
        "Everyone is taken to be inside, and the death rates are those of the US. The priority list's risk "
        "comes from another model, which edition 2 uses here too.",
        f"A range divides and multiplies the displacement demand by {fragility.demand_range_factor:g}, and "
        f"its high end multiplies death rates by {consequences.death_range_factor:g}. It is a judgement, "
        "not a confidence interval.",
        "Where the survey does not count the occupants, there is one to "
        f"{consequences.floor_m2_per_person:g} m2.",
    ]
    names = ", ".join(f"{rule.identity} ({rule.verification.status})" for rule in used)
    return [*sentences, f"Rule sets: {names}."]

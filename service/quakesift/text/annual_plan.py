"""This lays out edition 2's programme, which is chosen by annual deaths."""

from typing import Any

from quakesift.text.page import Page
from quakesift_schemas.figures import significant

MAX_PRINTED = 20


def annual_plan_page(plan: dict[str, Any]) -> Page:
    def ranged(name: str) -> str:
        return "{} ({} to {})".format(*(significant(plan[name + end]) for end in ("", "_low", "_high")))

    page, currency, limit = Page(), plan["currency"], plan["rebuild_above_share"]
    page.line(
        "Buildings: {:,}, for {total_cost:,} of {budget:,.0f} {currency}.".format(
            len(plan["buildings"]), **plan
        )
    )
    page.line(
        f"Deaths averted a year: {ranged('annual_deaths_averted')}. Left: {ranged('annual_deaths_left')}."
    )
    page.line(
        f"Going down the ranked list would avert {significant(plan['annual_deaths_averted_by_rank'])}, and "
        f"treating the oldest first {significant(plan['annual_deaths_averted_oldest_first'])}."
    )
    page.line(f"Lives saved in {plan['horizon_years']} years: {ranged('lives_saved')}.")
    if plan["cost_per_life_saved"]:
        counted = "with lives valued" if plan["value_of_life"] else "from damage alone"
        page.line(
            f"Cost per life saved, discounted at {plan['discount_pct']:g}%: "
            f"{ranged('cost_per_life_saved')} {currency}."
        )
        page.line(f"Benefit-cost ratio, {counted}: {significant(plan['benefit_cost_ratio'])}.")
    headers = ["year", "building", "rank", "option", "basis", "cost", "averted a year", "firm"]
    page.first_rows(MAX_PRINTED, headers, list(map(_funded, plan["buildings"])))
    unfunded = [
        [
            row["rank"],
            row["building_id"],
            row["reason"],
            row["funded_at_budget"] and f"{row['funded_at_budget']:,.0f}",
        ]
        for row in plan["left_out"]
    ]
    page.first_rows(MAX_PRINTED, ["rank", "not funded", "why not", "funded at"], unfunded)
    page.line()
    counts = {
        "high_unfunded": "Buildings classed high that are not funded",
        "referred": "Flagged buildings with no sized scheme, which are referred to an engineer",
        "partial_remedies": "Funded buildings that get only a partial remedy",
        "favours_rebuilding": f"Funded buildings whose strengthening costs over {limit:.0%} of rebuilding",
    }
    for name, words in counts.items():
        if plan[name]:
            page.line(f"{words}: {plan[name]:,}.")
    for warning in plan["warnings"]:
        page.line(f"Warning: {warning}")
    return page


def _funded(row: dict[str, Any]) -> list[Any]:
    firm = None if row["chance_funded"] is None else f"{row['chance_funded']:.0%}"
    named = (row[name] for name in ("year", "building_id", "rank", "option", "basis"))
    return [*named, f"{row['cost']:,}", significant(row["annual_deaths_averted"]), firm]

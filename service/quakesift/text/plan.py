"""This lays out the programme of `quakesift plan`."""

from pathlib import Path
from typing import Any

from quakesift.text.annual_plan import MAX_PRINTED, annual_plan_page
from quakesift.text.page import Page
from quakesift_pipelines.reports.programme import PAGE_FILE
from quakesift_schemas.errors import some
from quakesift_schemas.language import translate


def plan_text(plan: dict[str, Any]) -> str:
    page = annual_plan_page(plan) if plan["chosen_by"] == "annual_deaths" else _design_plan_page(plan)
    for assumption in plan["assumptions"]:
        page.line(assumption)
    closing = f"Open {Path(plan['folder'], PAGE_FILE)}. The list and the map layer are beside it."
    return f"{page}\n\n{translate(closing)}"


def _design_plan_page(plan: dict[str, Any]) -> Page:
    def ranged(name: str, form: str) -> str:
        return "{} ({} to {})".format(*(format(plan[name + end], form) for end in ("", "_low", "_high")))

    page, buildings = Page(), plan["buildings"]
    page.line(
        "Buildings: {:,}, for {total_cost:,} of {budget:,.0f} {currency}.".format(len(buildings), **plan)
    )
    page.line(
        f"Expected deaths averted: {ranged('deaths_averted', ',.1f')}, of "
        f"{plan['expected_deaths']:,.1f} in the buildings assessed."
    )
    page.line(f"Going down the ranked list would avert {plan['deaths_averted_by_rank']:,.1f}.")
    page.line(f"Expected loss averted: {ranged('loss_averted', ',.0f')} {plan['currency']}.")
    cells = ("{year}", "{building_id}", "{rank}", "{option}", "{cost:,}", "{deaths_averted:.2f}")
    rows = [[cell.format(**row) for cell in cells] for row in buildings]
    page.first_rows(MAX_PRINTED, ["year", "building", "rank", "option", "cost", "deaths averted"], rows)
    page.line()
    if plan["no_option_enough"]:
        page.line(
            f"Warning: buildings for which no option is enough: {plan['no_option_enough']:,}, with "
            f"{plan['deaths_with_no_option']:,.1f} expected deaths. The worst are "
            f"{', '.join(plan['worst_with_no_option'][:5])}."
        )
    if plan["flagged_not_assessed"]:
        page.line(f"Warning: flagged buildings that were not assessed: {plan['flagged_not_assessed']:,}.")
    if plan["must_do_left_out"]:
        page.line(f"Warning: must-do buildings with no sized option: {some(plan['must_do_left_out'])}.")
    return page

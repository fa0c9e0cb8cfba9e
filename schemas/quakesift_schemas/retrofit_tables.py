"""These tables hold the retrofits and the programme. They are empty unless the config asks for them."""

import polars as pl

from quakesift_schemas.ida_tables import FRAGILITY
from quakesift_schemas.pushover_tables import ANALYSIS
from quakesift_schemas.quotes import QuoteRecord
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.tables import (
    Column,
    Table,
    View,
    boolean,
    hash_table,
    integer,
    number,
    record_columns,
    text,
)
from quakesift_schemas.warehouse import BUILDING_ID, RANK

CAVEAT = (
    "A planning estimate, not a design. Deaths and loss are for one earthquake at the design shaking, and "
    "mostly from assumed models. Use them to compare buildings, not as a forecast."
)
ANNUAL_CAVEAT = (
    "A planning estimate, not a design. The deaths are a model's long-run averages, good to a factor of five "
    "at best, and the gain from strengthening is likely too high. Each building needs an engineer's study."
)
TABLE_CAVEAT = "A planning estimate, not a design. Use it to compare buildings, not as a forecast."
MEETS_OBJECTIVE, PREVENTS_COLLAPSE, REDUCES_RISK = "meets_objective", "prevents_collapse", "reduces_risk"
PARTIAL = "_partial"
"""This ends the name of walls, jackets or wraps that were sized only to prevent collapse."""
REPAIR, STRENGTHEN, REPLACE, VACATE = "repair", "strengthen", "replace", "vacate"
OPTION = text(
    "option",
    "walls or jackets. In edition 2, any kinds of work joined by +, or repair, strengthen, replace, vacate "
    "or a quote's own name.",
)


def with_range(name: str, meaning: str) -> list[Column]:
    return [
        number(name, meaning),
        *(number(f"{name}_{end}", f"The {end} end of its range.") for end in ("low", "high")),
    ]


def conformed(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Return the rows with exactly the table's columns. One that they lack is null."""
    absent = (pl.lit(None).alias(name) for name in table.column_names if name not in rows)
    return rows.with_columns(absent).select(table.column_names).cast(table.frame_schema)


def _risk(when: str) -> list[Column]:
    return [
        *(
            number(f"p_{state}", f"The probability of {state} damage or worse, {when}.")
            for state in ("slight", "moderate", "extensive", "complete")
        ),
        number("p_collapse", f"The probability of collapse, {when}."),
        *with_range("deaths", f"Expected deaths in the design earthquake, {when}."),
        *with_range("loss", f"Expected loss, {when}, in the prices' currency."),
    ]


COST = integer("cost", "From the authority's unit prices, rounded up, or a quote. Null if it is not offered.")
DESCRIPTION = text("description", "What is added. Places are grid points of its model.")
AVERTED = [
    *with_range("deaths_averted", "Expected deaths in the design earthquake before, less those after."),
    *with_range("loss_averted", "The same, of loss."),
]
ANNUAL_AVERTED = number("annual_deaths_averted", "The priority list's annual_deaths, less those after.")
REFERRAL = text("referral", "Why it has no sized scheme, and so goes to an engineer. Edition 2 only.")
TERMS = [
    text(
        "basis",
        "What its effect rests on: pushover; planning (a rule of thumb, with no model); or quote. This and "
        "the columns after it are edition 2's.",
    ),
    text(
        "outcome",
        "meets_objective, prevents_collapse or reduces_risk; or not_checked, new_building or vacant.",
    ),
    boolean("is_quoted", "Its cost is a quote."),
    number("share_of_rebuilding", "Its cost over that of a new building alone."),
    boolean(
        "favours_rebuilding", "It is strengthening, and that share is over retrofit.rebuild_above_share."
    ),
]
RESULTS = Table(
    "retrofit_results",
    f"One row for each building that was sized or, in edition 2, for every building. {TABLE_CAVEAT}",
    [
        BUILDING_ID,
        text(
            "status",
            "sized; none_enough (no scheme meets the objective); meets (it needs none to); failed; or, in "
            "edition 2, not_sized.",
        ),
        text("message", "Why it failed."),
        number("occupants", "As used here."),
        boolean("occupants_assumed", "The survey does not count them, so they come from the floor area."),
        text(
            "fragility",
            "The source of p_collapse, here and for its options: list (the priority list's own), ida, or "
            "pushover (a share of p_complete).",
        ),
        *_risk("as it stands"),
        number("annual_deaths", "Expected deaths a year, as in the priority list."),
        REFERRAL,
        text("dealt_with", "retrofitted, vacated or contracted. No programme buys such a building again."),
        number("rebuilding_cost", "Its floor area at the price of a new building. Edition 2 only."),
        ANALYSIS,
    ],
)
OPTIONS = Table(
    "retrofit_options",
    f"What could be done with each building, or why a kind of work is not offered. {TABLE_CAVEAT}",
    [
        BUILDING_ID,
        OPTION,
        boolean(
            "is_enough", "It is a whole remedy. In edition 2, one that is not but has a cost is partial."
        ),
        text("why_not", "What still falls short."),
        DESCRIPTION,
        *(
            number(f"added_{name}_m2", f"Added to the survey's {name}_m2.")
            for name in ("wall_area_x", "wall_area_y", "column_area")
        ),
        number("concrete_m3", "New concrete."),
        number("steel_t", "New bars, without laps or dowels."),
        number("formwork_m2", "Its formed faces."),
        number("foundation_m", "The length of the new walls, or the summed sides of the jacketed columns."),
        number("floor_m2", "The floor area of the storeys that are worked in."),
        COST,
        text("performance_level", "Of the pushover that confirms it."),
        text(
            "screening_class",
            "Its class when screened again. Findings that no added area answers can keep it flagged.",
        ),
        text("screening_flags", "Those findings."),
        *_risk("after"),
        *AVERTED,
        number("annual_deaths", "Expected deaths a year, after."),
        ANNUAL_AVERTED,
        *TERMS,
        boolean("is_contracted", "The quotes say that it is already bought."),
        number("individual_risk", "The priority list's individual_risk, after."),
        number("annual_loss_averted", "The priority list's annual_loss, less that after."),
        number("frp_m2", "Sheet, counting each ply."),
        number("masonry_m2", "The face of the infills that are built or plastered."),
        number("gap_m", "The length of the gaps that are cut."),
        number("added_mass_t", "The mass of the new work, which its pushover carries."),
    ],
)
QUOTES = Table(
    "quotes",
    "The rows of the table of quotes, and whether each was used.",
    [
        *record_columns(QuoteRecord),
        integer("source_row", "Its row in the file."),
        text("problem", "Why it was not used, or why it is doubtful."),
    ],
)
SIZING_CURVES = Table(
    "sizing_curves",
    "The rows of retrofit_curves, once for each distinct sizing.",
    [
        ANALYSIS,
        text("option", "before, or the option."),
        integer("step", "From 0."),
        number("roof_displacement_m", "Of the roof's centre of mass."),
        number("base_shear_kn", "The sum of the lateral loads."),
        number("target_displacement_m", "The same in each step."),
    ],
)
CURVES = View.of(
    "retrofit_curves",
    "The capacity curve of the worst push, before and after each option.",
    RESULTS,
    SIZING_CURVES,
)
RETROFIT_HASHES = hash_table("retrofit_hashes", "list of options")
FRAGILITIES = Table(
    "retrofit_fragilities",
    "The collapse fragility after each option, for the buildings in ida_results.",
    [BUILDING_ID, OPTION, *FRAGILITY],
)
PLACE = record_columns(BuildingRecord, "address", "neighbourhood", "block", "parcel")
COST_PER_LIFE = number(
    "cost_per_life_saved", "The cost over the discounted deaths averted within the horizon."
)
CHANCE_FUNDED = number(
    "chance_funded", "The chance that this budget would fund it, were every building's true risk known."
)
PROGRAMME = Table(
    "programme",
    f"The buildings that avert the most expected deaths within the budget, in the order of work. "
    f"{TABLE_CAVEAT}",
    [
        integer("year", "From 1."),
        BUILDING_ID,
        RANK,
        *record_columns(BuildingRecord, "district", "longitude", "latitude"),
        boolean("must_do", "The config asks for it, whatever it averts."),
        OPTION,
        DESCRIPTION,
        text("screening_class", "Its class when screened again."),
        COST,
        *AVERTED,
        ANNUAL_AVERTED,
        *PLACE,
        COST_PER_LIFE,
        *TERMS,
        boolean("over_ceiling", "Its individual risk is above the ceiling, so it must be dealt with."),
        *with_range("annual_deaths_averted", "")[1:],
        number("annual_deaths_left", "Expected deaths a year, after."),
        number("individual_risk_left", "The priority list's individual_risk, after."),
        CHANCE_FUNDED,
        number("chance_same_option", "The chance that it would get this very option."),
        REFERRAL,
    ],
)
LEFT_OUT = Table(
    "programme_left_out",
    "The buildings at the top of the list that edition 2's programme does not fund, and why.",
    [
        RANK,
        BUILDING_ID,
        *record_columns(BuildingRecord, "district"),
        *PLACE,
        number("annual_deaths", "Expected deaths a year, as in the priority list."),
        text(
            "cause",
            "retrofitted, vacated, contracted, not_flagged, no_hazard, no_gain, over_budget, poorer_value or "
            "does_not_fit.",
        ),
        text("reason", "The cause, in words."),
        text("option", "Its option that saves a life for least."),
        COST,
        COST_PER_LIFE,
        number(
            "funded_at_budget", "A budget whose programme includes it. A smaller one may, by a lucky fit."
        ),
        CHANCE_FUNDED,
    ],
)
PROGRAMME_CURVE = Table(
    "programme_curve",
    "Benefit against budget. A budget that cannot meet the constraints has no row.",
    [
        number("budget", "In the prices' currency."),
        number("deaths_averted", "By the best programme."),
        number("deaths_averted_by_rank", "By going down the ranked list, with no district shares."),
        number("annual_deaths_averted", "By the best programme. This and the next two are edition 2's."),
        number("annual_deaths_averted_by_rank", "By going down the ranked list."),
        number("annual_deaths_averted_oldest_first", "By treating the oldest buildings first."),
    ],
)
RETROFIT_TABLES = (RESULTS, OPTIONS, SIZING_CURVES, CURVES, FRAGILITIES, QUOTES, RETROFIT_HASHES)
PROGRAMME_TABLES = (PROGRAMME, PROGRAMME_CURVE, LEFT_OUT)

"""These tables hold the retrofits and the programme. They are empty unless the config asks for them."""

from quakesift_schemas.ida_tables import FRAGILITY
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.tables import Column, Table, boolean, integer, number, record_columns, text
from quakesift_schemas.warehouse import BUILDING_ID, RANK

CAVEAT = (
    "A planning estimate, not a design. Deaths and loss are for one earthquake at the design shaking, and "
    "mostly from assumed models. Use them to compare buildings, not as a forecast."
)
OPTION = text("option", "walls or jackets.")


def with_range(name: str, meaning: str) -> list[Column]:
    return [
        number(name, meaning),
        *(number(f"{name}_{end}", f"The {end} end of its range.") for end in ("low", "high")),
    ]


def _risk(when: str) -> list[Column]:
    return [
        *(
            number(f"p_{state}", f"The probability of {state} damage or worse, {when}.")
            for state in ("slight", "moderate", "extensive", "complete")
        ),
        number("p_collapse", f"The probability of collapse, {when}."),
        *with_range("deaths", f"Expected deaths, {when}."),
        *with_range("loss", f"Expected loss, {when}, in the prices' currency."),
    ]


COST = integer("cost", "From the authority's unit prices, rounded up.")
DESCRIPTION = text("description", "What is added. Places are grid points of its model.")
AVERTED = [
    *with_range("deaths_averted", "Expected deaths before, less those after."),
    *with_range("loss_averted", "The same, of loss."),
]
ANNUAL_AVERTED = number("annual_deaths_averted", "The priority list's annual_deaths, less those after.")
RESULTS = Table(
    "retrofit_results",
    f"One row for each flagged building whose retrofit was sized. {CAVEAT}",
    [
        BUILDING_ID,
        text(
            "status",
            "sized; none_enough (no option meets the objective); meets (it needs none to); or failed.",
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
    ],
)
OPTIONS = Table(
    "retrofit_options",
    f"The least of each kind of measure that meets the objective, or why none does. {CAVEAT}",
    [
        BUILDING_ID,
        OPTION,
        boolean("is_enough", "If not, only why_not is filled."),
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
    ],
)
CURVES = Table(
    "retrofit_curves",
    "The capacity curve of the worst push, before and after each option.",
    [
        BUILDING_ID,
        text("option", "before, walls or jackets."),
        integer("step", "From 0."),
        number("roof_displacement_m", "Of the roof's centre of mass."),
        number("base_shear_kn", "The sum of the lateral loads."),
        number("target_displacement_m", "The same in each step."),
    ],
)
FRAGILITIES = Table(
    "retrofit_fragilities",
    "The collapse fragility after each option, for the buildings in ida_results.",
    [BUILDING_ID, OPTION, *FRAGILITY],
)
PROGRAMME = Table(
    "programme",
    f"The buildings that avert the most expected deaths within the budget, in the order of work. {CAVEAT}",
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
    ],
)
PROGRAMME_CURVE = Table(
    "programme_curve",
    "Benefit against budget. A budget that cannot meet the constraints has no row.",
    [
        number("budget", "In the prices' currency."),
        number("deaths_averted", "By the best programme."),
        number("deaths_averted_by_rank", "By going down the ranked list, with no district shares."),
    ],
)
RETROFIT_TABLES, PROGRAMME_TABLES = (RESULTS, OPTIONS, CURVES, FRAGILITIES), (PROGRAMME, PROGRAMME_CURVE)

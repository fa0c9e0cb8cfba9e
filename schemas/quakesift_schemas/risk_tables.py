"""These are the tables of annual risk."""

from quakesift_schemas.tables import Column, Table, boolean, integer, number, text

RISK_CAVEAT = (
    "These are a model's estimates, and their ranges are partly judgement. They leave out liquefaction, "
    "pounding and aftershocks."
)
RISK_RANK = integer(
    "risk_rank", "Place by expected annual deaths, or by individual risk if the policy says so."
)
HEADLINE_COLUMNS = [
    text("risk_basis", "What the fragility rests on: inventory, street, areas or analysis."),
    number("p_severe", "Chance of severe damage or worse at the row's sds_g and sd1_g."),
    number("p_collapse", "Chance of collapse in the same shaking."),
    number("annual_collapse_rate", "Expected collapses a year."),
    number("individual_risk", "Annual chance of death for a person who is always inside."),
    number("annual_deaths", "Expected deaths a year. Null where no hazard is known."),
    number("annual_deaths_low", "The low end of its range, which by default is a 90% range."),
    number("annual_deaths_high", "The high end of its range."),
]
SETTLING_COLUMNS = [
    text(
        "next_measurement",
        "What would narrow the range most: hazard, storeys, year_built, street_survey, areas, wall_areas, "
        "occupants, use, site_class or building_file. Null if nothing is left to measure.",
    ),
    number("deaths_to_settle", "How far that measurement is expected to move annual_deaths, up or down."),
]
"""survey_next repeats these."""
RISK = Table(
    "risk",
    f"Each building's annual risk, and what it was calculated from. {RISK_CAVEAT}",
    [
        text("building_id", "The building, as in the buildings table."),
        *HEADLINE_COLUMNS,
        number("annual_severe_rate", "Expected times a year that it is severely damaged or collapses."),
        number("annual_injuries", "Expected people a year who need a hospital."),
        number("annual_homeless", "Expected residents a year who lose their home."),
        number(
            "annual_loss", "Expected loss a year from severe damage and collapse only. Null with no price."
        ),
        number("design_intensity_g", "The intensity measure at the row's sds_g and sd1_g."),
        number("design_deaths", "Expected deaths in that shaking, at a random hour."),
        number("design_loss", "Expected loss in that shaking, from severe damage and collapse only."),
        number("occupants_used", "The counted occupants, or else an estimate from floor area and use."),
        boolean("occupants_estimated", "The survey did not count the occupants."),
        number("share_inside", "Share of the occupants who are inside, on average over the year."),
        number("deaths_given_collapse", "Share of those inside who die if it collapses."),
        number("storeys_used", "The surveyed storeys, or else an implied or typical number."),
        number("floor_area_used_m2", "The surveyed total floor area, or else an implied or typical one."),
        text(
            "hazard_curve_source",
            "tabulated, tabulated_other_measure, levels, levels_and_typical_shape or typical_shape. "
            "Null where no hazard is known.",
        ),
        boolean("hazard_curve_assumed", "The shape of the hazard curve, or of the spectrum, is assumed."),
        number("share_beyond_rarest", "Share of the collapse rate from beyond the rarest given level."),
        number("share_below_commonest", "Share of the collapse rate from below the commonest given level."),
        text("intensity_measure", "The measure of the fragility and the hazard curve, such as SA(1.0)."),
        number("severe_median_g", "The intensity at which severe damage or worse has a chance of one half."),
        number("collapse_median_g", "The intensity at which collapse has a chance of one half."),
        number("dispersion", "Standard deviation of the logarithm of each of those capacities."),
        number("era_factor", "What the year multiplies the collapse median by."),
        number("system_factor", "What the structural system multiplies both medians by."),
        number("street_factor", "What the street survey multiplies both medians by."),
        number("areas_factor", "What the column and wall areas multiply both medians by."),
        text("main_weakness", "What lowers its collapse median most: old, small_sections or a street field."),
        number("own_dispersion", "Dispersion of annual_deaths from errors of this building alone."),
        number("shared_dispersion", "Dispersion of annual_deaths from errors that all buildings share."),
        number("open_factor", "Measurements could multiply or divide individual_risk by up to about this."),
        *SETTLING_COLUMNS,
        number(
            "ranking_deaths", "For ordering only: annual_deaths, or with no hazard, that under a severe one."
        ),
        number("ranking_individual_risk", "For ordering and classing only: the same for individual_risk."),
    ],
)
RISK_TOTALS = Table(
    "risk_totals",
    f"The annual risk of the stock and of its groups, without buildings of unknown hazard. {RISK_CAVEAT}",
    [
        text("grouping", "all for the whole stock, or else the column that makes the groups."),
        text("name", "The group. Null for the whole stock, and for the buildings whose column is blank."),
        integer("buildings", "All buildings in the group."),
        integer("buildings_without_risk", "Those with no hazard, which the risk figures leave out."),
        number("occupants", "The occupants of all its buildings, counted or estimated."),
        number("annual_deaths", "Expected deaths a year."),
        number(
            "annual_deaths_low", "The low end of its range, allowing for the errors that buildings share."
        ),
        number("annual_deaths_high", "The high end of its range."),
        number("annual_collapses", "Expected collapses a year."),
        number("annual_severe", "Expected buildings a year that are severely damaged or collapse."),
        number("annual_injuries", "Expected people a year who need a hospital."),
        number("annual_homeless", "Expected residents a year who lose their home."),
        number(
            "annual_loss", "Expected loss a year from severe damage and collapse only. Null with no price."
        ),
        number(
            "design_deaths", "Sum of each building's deaths in its design shaking. No one event gives that."
        ),
        number("design_loss", "The same sum for the loss."),
    ],
)


ANALYSED = [
    text("building_id", "The building."),
    number("period_s", "The period of the governing direction."),
    number("severe_median_g", "Sa at that period at which severe damage or worse has a chance of one half."),
    number("collapse_median_g", "The same for collapse."),
    number("dispersion", "Standard deviation of the logarithm of each of those capacities."),
    text("doubts", "Why the figures may be off."),
]
PUSHOVER_DAMAGE = Table(
    "pushover_damage", "The fragility from each pushover that can count in the risk.", ANALYSED
)
IDA_DAMAGE = Table("ida_damage", "The fragility for severe damage and collapse from each IDA.", ANALYSED)


def columns_of(table: Table, *names: str) -> list[Column]:
    return [column for column in table.columns if column.name in names]


LISTED_COLUMNS = [
    *HEADLINE_COLUMNS,
    *columns_of(
        RISK, "annual_injuries", "annual_homeless", "annual_loss", "occupants_used", "hazard_curve_assumed"
    ),
]
"""The priority list repeats these."""
TOTAL_DEATHS = columns_of(
    RISK_TOTALS, "buildings_without_risk", "annual_deaths", "annual_deaths_low", "annual_deaths_high"
)

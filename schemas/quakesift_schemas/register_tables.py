"""These tables say where each building's values came from, and which buildings are not ranked."""

from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.tables import Table, number, record_columns, text
from quakesift_schemas.warehouse import BUILDINGS, ORIGIN

WHY_SET_ASIDE = {
    "demolished": "It is demolished.",
    **{
        material: f"It is of {material}, and the methods cover only reinforced concrete."
        for material in ("masonry", "steel", "timber")
    },
}
SET_ASIDE = Table(
    "set_aside",
    "The buildings that are counted and not ranked: the demolished, and those not of reinforced concrete.",
    [
        BUILDINGS.columns[0],
        text("set_aside_as", "demolished, masonry, steel or timber."),
        text("reason", "Why it is not ranked, in one sentence."),
        *BUILDINGS.columns[1:],
    ],
)
VALUE_SOURCES = Table(
    "value_sources",
    "The rows and events that a building's values come from. One that is not here has only its own row.",
    [
        text("building_id", "The building, as in the buildings or set_aside table."),
        *ORIGIN,
        *record_columns(BuildingRecord, "survey_date"),
        text("survey_time", "The time of day, where the row gives one."),
        text("fields", "The fields whose current value this row gives or clears."),
    ],
)
EVENTS = Table(
    "events",
    "The statuses and corrections that people have entered, oldest first.",
    [
        text("event_id", "The event. Its values have the source_file events/ID."),
        text("building_id", "The building that it was applied to. Null if no survey has it."),
        text("changes", "The new value of each field, as JSON. Null clears it."),
        text("who", "Who decided it."),
        text("entered_at", "When it was entered, in ISO 8601."),
        text("why", "The reason that they gave."),
    ],
)
RISK_REMOVED = Table(
    "risk_removed",
    "Each demolished, vacated or retrofitted building, with the expected deaths a year that this removed.",
    [
        text("building_id", "The building, as in the buildings or set_aside table."),
        *record_columns(BuildingRecord, "status"),
        number("annual_deaths_before", "In the last run in which it was standing, or else from its survey."),
        number("annual_deaths", "In this run."),
        number("annual_deaths_removed", "The difference. It is 0 for a retrofit that is not surveyed yet."),
    ],
)

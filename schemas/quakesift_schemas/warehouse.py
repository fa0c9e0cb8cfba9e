"""These are the tables of screening.duckdb."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from quakesift_schemas import risk_tables
from quakesift_schemas.records import ADDRESS_FIELDS, REGISTER_FIELDS, BuildingRecord, MemberRecord
from quakesift_schemas.tables import Column, Table, boolean, integer, number, record_columns, text

FORMAT_VERSION = 2
"""This versions a run's whole folder. Raise it when the tables change, and keep earlier ones readable."""

CAVEAT = (
    "Screening ranks buildings; it does not certify them. These indices are weak predictors for any one "
    "building, above all over seven storeys, and a low priority does not mean that a building is safe."
)

BUILDING_ID = text("building_id", "The building, as in the buildings table.")
RANK = integer("rank", "Place in the list; 1 is most urgent.")
PRIORITY_CLASS = text("priority_class", "high, detailed_study, unknown or low, from the most dangerous.")
HAZARD_STATUS = text(
    "hazard_status",
    "known; worst_site_class (the class is blank, so the largest demand of any class is used); or why "
    "there is no value: not_given, no_coordinates, outside_grid, needs_site_study.",
)
ORIGIN = [
    text("source_file", "The file that the row came from."),
    integer("source_row", "Its row in that file, as a spreadsheet numbers it."),
]
STATUS_NOTE = text("status_note", "What to know of a building that is vacated, retrofitted or collapsed.")
OTHER_COLUMNS = text("other_columns", "The columns that inputs.carry lists, as a JSON object.")
REGISTER_COLUMNS = [*record_columns(BuildingRecord, *REGISTER_FIELDS), STATUS_NOTE, OTHER_COLUMNS]
"""The list repeats these from the buildings table."""
RUN = [
    text("run_id", "The run; also its folder under runs/."),
    text("started_at", "When the run began, in ISO 8601 UTC."),
]


def figure(name: str, meaning: str) -> list[Column]:
    return [
        number(name, f"{meaning} Null unless the survey settles it."),
        *bounds(name),
    ]


def bounds(name: str) -> list[Column]:
    return [
        number(f"{name}_worst", f"{name} with every blank taken against the building."),
        number(f"{name}_best", f"{name} with every blank taken in the building's favour."),
    ]


BUILDINGS = Table(
    "buildings",
    "Each ranked building, from all its rows, its events and the members table. Null means not surveyed.",
    [
        *record_columns(BuildingRecord),
        *ORIGIN,
        boolean("has_members", "The members table lists this building."),
        integer("occupants_before", "The occupants as surveyed, which differ once it is vacated."),
        STATUS_NOTE,
        OTHER_COLUMNS,
    ],
)
MEMBERS = Table(
    "members", "The accepted columns, walls and infills.", [*record_columns(MemberRecord), *ORIGIN]
)
REJECTED = Table(
    "rejected",
    "One row for each survey row that was not ranked.",
    [
        text("file", "The survey file."),
        integer("row", "The row in that file, as a spreadsheet numbers it."),
        text("building_id", "The row's id, where it could be read."),
        text("column", "The header of the first bad cell, as in the file."),
        text("value", "What that cell holds."),
        text("problem", "What is wrong with it."),
        text("remedy", "How to put it right."),
        text("other_problems", "The row's other bad cells."),
    ],
)
REJECTION_IN_WORDS = "{file}, row {row}, {column} '{value}': {problem}. {remedy}"
"""This formats a row of `REJECTED`."""
SUPERSEDED = Table(
    "superseded_surveys",
    "The rows of buildings that have a later one, as read. value_sources says which of their values stand.",
    BUILDINGS.columns,
)
SURVEY_WARNINGS = Table(
    "survey_warnings",
    "Values that are doubtful, in rows that were accepted all the same.",
    REJECTED.columns[:-1],
)
GROUND_FIELDS = ("vs30_m_s", "site_class", "soil_type", "liquefaction", "groundwater_depth_m")
FOOTPRINT_FIELDS = ("plan_length_x_m", "plan_length_y_m", "adjacency", "pounding", "pounding_eccentric")


def with_sources(*fields: str) -> list[Column]:
    return [
        each
        for column in record_columns(BuildingRecord, *fields)
        for each in (column, text(f"{column.name}_source", "survey, or the layer's file."))
    ]


def _derived(role: str, fields: Sequence[str]) -> Table:
    comment = f"The values in use: the survey's, or else the {role} layer's. Empty with no such layer."
    return Table(f"{role}_values", comment, [BUILDING_ID, *with_sources(*fields)])


GROUND_VALUES = _derived("ground", GROUND_FIELDS)
DISTRICT_VALUES = _derived("district", ["district"])
FOOTPRINT_VALUES = _derived("footprint", FOOTPRINT_FIELDS)
DERIVED_TABLES = (GROUND_VALUES, DISTRICT_VALUES, FOOTPRINT_VALUES)
HAZARD_VALUES = Table(
    "hazard_values",
    "What the hazard layers give at each building. The sites table has what is used.",
    [
        BUILDING_ID,
        *record_columns(BuildingRecord, "ss_g", "s1_g", "pga_g", "sds_g", "sd1_g"),
        text("hazard_layer", "The first layer's file that reaches the building."),
        text("gap", "Why none does: not_given, no_coordinates or outside_grid."),
    ],
)
DESIGN_SOURCES = "survey_design_values, survey_mapped_values, layer_design_values or layer_mapped_values"
SITES = Table(
    "sites",
    "The seismic demand at each building. A surveyed value wins over one from a layer.",
    [
        BUILDING_ID,
        text("site_class", "Site class under the run's spectrum."),
        text("site_class_source", "survey, vs30, or the layer's file."),
        *with_sources("ss_g", "s1_g", "pga_g"),
        number(
            "sds_factor", "SDS over the spectrum's mapped value: Fs under TBDY 2018. Null if SDS is given."
        ),
        number(
            "sd1_factor", "SD1 over the spectrum's mapped value: F1 under TBDY 2018. Null if SD1 is given."
        ),
        *record_columns(BuildingRecord, "sds_g", "sd1_g"),
        text("sds_source", f"{DESIGN_SOURCES}."),
        text("sd1_source", "As sds_source."),
        HAZARD_STATUS,
    ],
)
PRIORITY_LIST = Table(
    "priority_list",
    f"Every accepted building, most urgent first. {CAVEAT}",
    [
        RANK,
        BUILDING_ID,
        PRIORITY_CLASS,
        text("reason", "Why it has its class and its place, in words."),
        *record_columns(BuildingRecord, "longitude", "latitude", "district", "sds_g", "sd1_g"),
        number("hassan_sozen_pi_pct", "Hassan–Sözen priority index. Null unless the survey settles it."),
        number("flat_rate_si_pct", "Flat-rate SI, weaker direction. Null unless the survey settles it."),
        number("flat_rate_cp_pct", "Flat-rate Cp, which SI should reach. Null unless the survey settles it."),
        number("p25_score", "P25 score. Null unless the survey settles it."),
        text("pushover_level", "IO, LS, CP or beyond_CP, from a pushover. Null where none gave a level."),
        boolean("class_could_change", "Filling this building's blanks could give another class."),
        number(
            "demand_over_capacity", "SDS over the worst-case PI, which orders each class under priority@1."
        ),
        text("decided_by", "The finding that the reason reports."),
        text("flags", "Every finding that keeps the building out of the low class."),
        text("outside_scope", "The methods whose scope the building is known to break."),
        HAZARD_STATUS,
        *record_columns(BuildingRecord, "storeys", "year_built", "occupants"),
        *bounds("hassan_sozen_pi_pct"),
        *bounds("flat_rate_si_pct"),
        *bounds("p25_score"),
        text("p25_key_missing_field", "The blank field that can lower the P25 score most."),
        *figure("akalp_ratio", "Provided over required area, after Akalp et al."),
        *figure("asce41_tier1_ratio", "Limit over stress in the ASCE 41 Tier 1 quick checks."),
        *figure("p154_score", "FEMA P-154 Level 1 score, from a street survey."),
        integer("screening_rank", "Its rank before the pushover."),
        text("pushover_status", "analysed, not_modelled or failed. Null if it was not sent to the pushover."),
        text("pushover_model", "building_file, or equivalent: an assumed frame with the survey's areas."),
        integer("pushover_ems98_grade", "EMS-98 damage grade that the pushover expects, from 1 to 5."),
        text("pushover_report", "Its report page, from the run's folder."),
        *record_columns(BuildingRecord, "use"),
        risk_tables.RISK_RANK,
        *risk_tables.LISTED_COLUMNS,
        *REGISTER_COLUMNS,
    ],
)
SURVEY_NEXT = Table(
    "survey_next",
    "The buildings to survey, in order: those whose class is open, or by the deaths that it could settle.",
    [
        integer("survey_rank", "By deaths_to_settle under priority@2, or else by the worst class."),
        RANK,
        BUILDING_ID,
        PRIORITY_CLASS,
        text("best_class", "Its class if every blank proves in its favour."),
        text("worst_class", "Its class if every blank proves against it."),
        text(
            "measurements",
            "What to measure: the areas if it has no index, and each open finding's weightiest blank.",
        ),
        *record_columns(BuildingRecord, "district", "longitude", "latitude", "storeys", "occupants"),
        *risk_tables.SETTLING_COLUMNS,
        *record_columns(BuildingRecord, *ADDRESS_FIELDS),
    ],
)
SCREENING_LIST = Table(
    "screening_list",
    "Each building's place before any analysis, which decides what goes to the pushover, and when.",
    [BUILDING_ID, RANK, PRIORITY_CLASS],
)
FINDINGS = Table(
    "findings",
    "Each building's row of the list by the screening methods alone, before the pushover and the risk.",
    [
        *(
            column
            for column in takewhile(lambda column: column.name != "screening_rank", PRIORITY_LIST.columns)
            if column.name not in ("rank", "pushover_level")
        ),
        *risk_tables.columns_of(SURVEY_NEXT, "best_class", "worst_class", "measurements"),
        *record_columns(BuildingRecord, "use"),
    ],
)
DISTRICT_TOTALS = Table(
    "district_totals",
    "Buildings by class in each district.",
    [
        text("district", "The district; null for buildings without one."),
        integer("buildings", "All ranked buildings."),
        *(
            integer(name, f"Buildings of class {name}.")
            for name in ("high", "detailed_study", "unknown", "low")
        ),
        integer("occupants_in_high", "People in the buildings of class high, where the survey counts them."),
        integer("ryteie_buildings", "Buildings of up to seven storeys with a RYTEİE street score."),
        *(
            number(
                f"ryteie_mean_{side}",
                f"Their mean score at its {side} case; lower is more urgent. It ranks areas only.",
            )
            for side in ("worst", "best")
        ),
        *risk_tables.TOTAL_DEATHS,
    ],
)
RANK_HISTORY = Table(
    "rank_history",
    "Each building's rank in this run and in earlier ones. Of a pruned run, only the changes of class.",
    [*RUN, text("building_id", "The building."), RANK, PRIORITY_CLASS],
)
CHANGES = ("raised", "removed", "lowered", "added")
CLASS_CHANGES = Table(
    "class_changes",
    "The buildings whose class differs from the last run's. Empty in a first run.",
    [
        text("building_id", "The building."),
        text("change", "raised (more urgent), removed, lowered or added."),
        text("class_before", "Null if it was not ranked."),
        text("class_after", "Null if it is no longer ranked."),
        text("causes", "One or more of survey, event, hazard, rules, pushover and software."),
        text("details", "The values and rule sets that differ, for each cause."),
        *record_columns(BuildingRecord, "district"),
        integer("rank_before", "Its rank in the last run."),
        integer("rank_after", "Its rank in this one."),
        text("reason_before", "The reason in the last run."),
        text("reason_after", "The reason in this one."),
        *record_columns(BuildingRecord, "neighbourhood", "address"),
        text(
            "set_aside_as",
            "For a removed building that is still counted: demolished, masonry, steel or timber.",
        ),
    ],
)
RULE_SETS = Table(
    "rule_sets",
    "The rule sets of this run.",
    [
        text("role", "The part that it plays in the run."),
        text("rule_set", "name@version."),
        text("title", "Its name in words."),
        text("citation", "Its source."),
        text("verification", "How well its weakest figure is confirmed."),
        text("sha256", "Hash of its file."),
        text("toml", "The whole file."),
    ],
)
INPUT_FILES = Table(
    "input_files",
    "The files that this run read.",
    [
        text("role", "survey, members, mapping, config, building, or a layer's role."),
        text("file", "Its name."),
        text("sha256", "Hash of its bytes."),
    ],
)
LAYER_COLUMNS = Table(
    "layer_columns",
    "Where each hazard and ground layer holds its values.",
    [text("layer", "The layer's file."), text("field", "The survey field."), text("header", "Or its band.")],
)
STAGE = text("stage", "The step of the run.")
RUN_WARNINGS = Table("run_warnings", "The run's warnings.", [STAGE, text("message", "The warning.")])
RUN_COUNTS = Table(
    "run_counts",
    "What the steps counted and no other table shows, such as the rows read.",
    [STAGE, text("name", "What was counted."), integer("value", "How many.")],
)
RUN_STAGES = Table(
    "run_stages",
    "The steps of the run. A partial run keeps some from an earlier one.",
    [
        STAGE,
        text("made_in", "The run that carried it out."),
        text("settings_sha256", "Hash of the settings and rule sets that it read."),
    ],
)
META = Table(
    "meta",
    "One row that describes this file.",
    [
        integer("format_version", "Version of the layout of these tables."),
        text("quakesift_version", "The release that wrote them."),
        *RUN,
    ],
)


def results_table(method: str, score_meaning: str, headlines: Mapping[str, str]) -> Table:
    return Table(
        f"{method}_results",
        f"The answer of the {method} rule set for each building. A higher score is better.",
        [
            BUILDING_ID,
            text("status", "scored, outside_scope, insufficient_data or failed."),
            *figure("score", f"{score_meaning}."),
            text("band", "The score's band. Null unless the worst and best cases share one."),
            text("band_worst", "The band of score_worst."),
            text("band_best", "The band of score_best."),
            boolean("band_could_change", "The worst and best cases are in different bands."),
            *(column for name, meaning in headlines.items() for column in figure(name, f"{meaning}.")),
            text("missing_fields", "Blank survey fields that the method needs."),
            text("key_missing_field", "The blank field that matters most."),
            number("surveyed_share", "Share of the method's bounded terms that the survey settles."),
            text("limits_broken", "Limits of the method's scope that the building breaks."),
            text("limits_unchecked", "Limits that could not be checked, for blank fields."),
        ],
    )


def terms_table(method: str, meanings: Mapping[str, str]) -> Table:
    return Table(
        f"{method}_terms",
        f"The intermediate terms of the {method} rule set, in the order of calculation.",
        [
            BUILDING_ID,
            text("scenario", "surveyed; or worst and best, a row each, where bounded inputs are blank."),
            *(number(name, meaning) for name, meaning in meanings.items()),
        ],
    )

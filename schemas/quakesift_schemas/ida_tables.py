"""These tables hold the incremental dynamic analysis. They are empty unless the config has an [ida]."""

from quakesift_schemas.tables import Table, boolean, integer, number, text
from quakesift_schemas.warehouse import BUILDING_ID

DIRECTION = text("direction", "+x or +y: that of a record's first component.")
INTENSITY = number("sa_g", "Spectral acceleration at period_s and 5% damping; of a pair, the geometric mean.")
FRAGILITY = [
    DIRECTION,
    number("period_s", "The first period in this direction."),
    number("site_sa_g", "The site's spectrum at that period."),
    integer("records", "How many records, or pairs, were run."),
    number("median_g", "The spectral acceleration at which half the records bring collapse."),
    text(
        "bound", "at_least if nothing collapsed, at_most if nothing was sustained. Null for a fitted median."
    ),
    number("record_dispersion", "The standard deviation of the logarithm, between records."),
    number("dispersion", "With the model's own uncertainty."),
    number("p_collapse", "The probability of collapse at site_sa_g."),
]
RESULTS = Table(
    "ida_results",
    "One row for each building sent to the incremental dynamic analysis, with its worse direction.",
    [
        BUILDING_ID,
        text("chosen_for", "pushover_invalid (a push has doubts or no level), or else top (of the list)."),
        text("status", "fitted or failed."),
        text("message", "Why it failed."),
        *FRAGILITY,
        text("doubts", "What weakens the result."),
    ],
)
FRAGILITIES = Table(
    "ida_fragilities", "The lognormal collapse fragility in each direction.", [BUILDING_ID, *FRAGILITY]
)
STRIPES = Table(
    "ida_stripes",
    "How many records a building sustains at each intensity.",
    [
        BUILDING_ID,
        DIRECTION,
        INTENSITY,
        integer("sustained", "Records that it stood."),
        integer("collapsed", "Records that brought collapse, at this intensity or a lower one."),
        integer("unknown", "Records for which the solver failed."),
    ],
)
CURVES = Table(
    "ida_curves",
    "One row for each time history.",
    [
        BUILDING_ID,
        DIRECTION,
        text("record", "The name of its file, or of a pair's folder."),
        INTENSITY,
        number("scale", "The factor on the record."),
        text("stop_reason", "Why the history ended."),
        boolean("collapsed", "Null if the history failed."),
        number("peak_drift_ratio", "Of any storey's edge, up to the end or the collapse."),
        integer(
            "columns_yielded_above_base", "Columns that yield other than at the foot of the first storey."
        ),
    ],
)
IDA_TABLES = (RESULTS, FRAGILITIES, STRIPES, CURVES)

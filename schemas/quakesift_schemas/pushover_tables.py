"""These tables of screening.duckdb hold the pushover results. A run with no pushover leaves them empty."""

from quakesift_schemas.tables import Table, View, boolean, hash_table, integer, number, text
from quakesift_schemas.warehouse import BUILDING_ID

PUSH = [text("direction", "+x, -x, +y or -y."), text("pattern", "modal, triangular or uniform.")]
OUTCOME = [
    *PUSH,
    text("performance_level", "IO, LS, CP or beyond_CP, at the target. Null if the analysis gave none."),
    text("governed_by", "The kinds of member that set the level: columns, walls, beams, infills or joints."),
    integer("ems98_grade", "EMS-98 damage grade at the target, from 1 to 5."),
    text("stop_reason", "Why the push ended."),
    boolean("collapses_before_target", "The curve ends in a collapse short of the target."),
    number("period_s", "The elastic period in this direction, with cracked sections."),
    number("peak_base_shear_kn", "The largest base shear."),
    number("target_displacement_m", "The roof displacement asked of it, with the torsion factor."),
    number(
        "largest_drift_ratio", "Of any storey's edge, at the target or at the curve's end if that is sooner."
    ),
    text("mechanism", "none, beam, joint, mixed, storey or shear, at the end of the push."),
    integer("mechanism_storey", "The storey of a storey or shear mechanism."),
]
WORST_OF_ALL = [
    number(
        "capacity_over_target",
        "The displacement up to which it keeps CP, or the curve's end, over the target.",
    ),
    integer("shear_failures", "Members and joints that have reached their shear strength by the target."),
    text("doubts", "Why the standard would not accept a pushover alone."),
]
HINGE_COUNTS = {
    "hinges_elastic": "have not yielded",
    "hinges_io": "have yielded and are within IO",
    "hinges_ls": "are between IO and LS",
    "hinges_cp": "are between LS and CP",
    "hinges_beyond_cp": "are beyond CP",
}

ANALYSIS = text("content_sha256", "Hash of its inputs, the rule sets and the engine.")

RESULTS = Table(
    "pushover_results",
    "One row for each building sent to the pushover. From direction to mechanism_storey it describes the "
    "push that governs; the three columns after those are the worst of all its pushes.",
    [
        BUILDING_ID,
        text(
            "status", "analysed; not_modelled (its data do not make a model); or failed (there is no level)."
        ),
        text("message", "Why it was not modelled, or failed."),
        text(
            "model",
            "building_file, given or made from its members; or equivalent: a regular frame with its areas.",
        ),
        *OUTCOME,
        *WORST_OF_ALL,
        integer("assumed_values", "How many rows it has in pushover_assumptions."),
        text("report", "Its report page, from the run's folder."),
        ANALYSIS,
        text(
            "tbdy_level",
            "SH, KH, GÖ or collapse, by TBDY 2018. Null if not asked for, or if the method is barred.",
        ),
        text("tbdy_verdict", "That assessment in words, or why there is none."),
    ],
)
PUSHES = Table(
    "pushover_pushes",
    "One row for each direction and load pattern.",
    [
        BUILDING_ID,
        *OUTCOME,
        *WORST_OF_ALL,
        number("eta", "The torsion factor."),
        number("higher_mode_ratio", "The largest storey shear with higher modes over that without."),
        *(
            number(f"target_{method}_m", f"The target by {method}. Null if its demand misses the curve.")
            for method in ("asce41", "fema356", "atc40", "fema440", "n2")
        ),
        *(
            number(
                f"{level.lower()}_displacement_m", f"How far it keeps {level}. Null if to the curve's end."
            )
            for level in ("IO", "LS", "CP")
        ),
        *(
            number(f"{members}_shear_ratio", f"The {members}' least shear capacity over demand.")
            for members in ("columns", "walls", "beams", "joints")
        ),
    ],
)
ANALYSIS_CURVES = Table(
    "analysis_curves",
    "The rows of pushover_curves, once for each distinct analysis.",
    [
        ANALYSIS,
        *PUSH,
        integer("step", "0 is gravity alone. One step is interpolated at the target."),
        number("roof_displacement_m", "Of the roof's centre of mass, along the push."),
        number("base_shear_kn", "The sum of the lateral loads."),
        number("unbalanced_kn", "The root sum of squares of the forces left out of equilibrium."),
        *(integer(name, f"Hinges that {meaning}.") for name, meaning in HINGE_COUNTS.items()),
    ],
)
ANALYSIS_ASSUMPTIONS = Table(
    "analysis_assumptions",
    "The rows of pushover_assumptions, once for each distinct analysis.",
    [
        ANALYSIS,
        text("name", "A survey field, a key of the building file, or a part of the layout."),
        text("value", "What was assumed."),
        text("basis", "Where it comes from."),
    ],
)
CURVES = View.of("pushover_curves", "The capacity curves, step by step.", RESULTS, ANALYSIS_CURVES)
ASSUMPTIONS = View.of(
    "pushover_assumptions", "Each value that a model took from defaults.", RESULTS, ANALYSIS_ASSUMPTIONS
)
VARIANTS = Table(
    "pushover_variants",
    "An assumed model at each quality of construction, under the push that governs it. Empty in edition 1.",
    [
        BUILDING_ID,
        text("variant", "Such as: as drawn, as typically built, poorly built."),
        *OUTCOME,
        *WORST_OF_ALL,
    ],
)
ZONES = ("limited", "marked", "advanced", "collapse")
TBDY_STOREYS = Table(
    "pushover_tbdy_storeys",
    "Each storey under each push by TBDY 2018. A brittle member counts in the collapse zone.",
    [
        BUILDING_ID,
        PUSH[0],
        integer("storey", "1 is the lowest."),
        text("level", "SH, KH, GÖ or collapse. It is for guidance only where tbdy_level is null."),
        text("reason", "Why it misses the level above that."),
        text(
            "level_if_brittle_strengthened", "The level once its brittle members are strengthened in shear."
        ),
        number("drift_ratio", "At the centre of mass, at the target."),
        number("torsion_ratio", "The larger elastic edge drift over the mean of the two."),
        *(integer(f"beams_{zone}", f"Primary beams along the push in the {zone} zone.") for zone in ZONES),
        *(integer(f"verticals_{zone}", f"Columns and walls in the {zone} zone.") for zone in ZONES),
        number("advanced_shear_share", "The share of the storey's shear on those in the advanced zone."),
        number("both_ends_shear_share", "The share on those that are damaged at both ends."),
        integer("brittle_beams", "Beams whose shear exceeds their strength."),
        integer(
            "brittle_verticals", "Columns and walls whose shear, or whose joint's, exceeds the strength."
        ),
    ],
)
PUSHOVER_HASHES = hash_table("pushover_hashes", "pushover")
REPORT_HASHES = hash_table("report_hashes", "report")

"""A GIS shows these names in the place of the columns' own."""

from quakesift_schemas.language import current, translate
from quakesift_schemas.vocabulary import HEADERS, field_label

ALIASES = {
    "rank": "Rank",
    "priority_class": "Priority class",
    "reason": "Reason",
    "hassan_sozen_pi_pct": "Hassan–Sözen PI, %",
    "flat_rate_si_pct": "Flat-rate SI, %",
    "flat_rate_cp_pct": "SI needed (Cp), %",
    "p25_score": "P25",
    "p25_key_missing_field": "Blank that matters most to P25",
    "akalp_ratio": "Akalp area ratio",
    "asce41_tier1_ratio": "Tier 1, limit/stress",
    "p154_score": "FEMA P-154",
    "class_could_change": "More survey could change the class",
    "demand_over_capacity": "Demand over capacity",
    "decided_by": "Deciding finding",
    "flags": "All findings",
    "outside_scope": "Methods that do not cover it",
    "hazard_status": "Hazard status",
    "screening_rank": "Rank before analysis",
    "pushover_level": "Pushover level",
    "pushover_status": "Pushover status",
    "pushover_model": "Pushover model",
    "pushover_ems98_grade": "EMS-98 damage grade",
    "pushover_report": "Engineer's report",
    "risk_rank": "Rank by risk",
    "risk_basis": "Basis",
    "p_severe": "Chance of severe damage in the design shaking",
    "p_collapse": "Chance of collapse in the design shaking",
    "annual_collapse_rate": "Collapse, in a year",
    "individual_risk": "Individual risk",
    "annual_deaths": "Deaths a year",
    "annual_injuries": "Injuries a year",
    "annual_homeless": "People made homeless a year",
    "annual_loss": "Loss a year",
    "occupants_used": "People, counted or estimated",
    "hazard_curve_assumed": "Hazard curve partly assumed",
    "status_note": "Note on its status",
    "other_columns": "Other columns of the survey",
    "buildings": "Buildings",
    "high": "High",
    "detailed_study": "Detailed study",
    "unknown": "Unknown",
    "low": "Low",
    "occupants_in_high": "People in High",
    "buildings_without_risk": "Buildings with no known hazard",
    "ryteie_buildings": "Buildings with a street score",
    "ryteie_mean": "Mean street score",
    "year": "Programme year",
    "option": "Remedy",
    "description": "Work",
    "cost": "Cost",
    "annual_deaths_averted": "Deaths averted a year",
    "annual_deaths_left": "Deaths a year, after",
    "cost_per_life_saved": "Cost per life saved, discounted",
}
ENDINGS = {
    "worst": "at worst",
    "best": "at best",
    "low": "low end of the range",
    "high": "high end of the range",
}


def alias_of(column: str) -> str:
    """Return the column's name in words, or nothing if it has none."""
    if column in ALIASES:
        return translate(ALIASES[column])
    if column in HEADERS:
        return field_label(column, current())
    stem, _, ending = column.rpartition("_")
    return (
        f"{translate(ALIASES[stem])} ({translate(ENDINGS[ending])})"
        if stem in ALIASES and ending in ENDINGS
        else ""
    )

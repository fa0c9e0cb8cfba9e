"""Each screening rule set against the figures that its source prints."""

from typing import Any

import polars as pl

from comparisons import mafi, matamoros
from comparisons.matamoros import both_ways
from quakesift_rules.evaluation import evaluate
from support import RULES
from validation.context import Context
from validation.survey import beside, surveyed

SURVEYS_INDICES = {
    "ci_pct": "column_index_percent",
    "wi_x_pct": "wall_index_ew_percent",
    "wi_y_pct": "wall_index_ns_percent",
    "score": "priority_index_percent",
}


def measure(context: Context) -> dict[str, Any]:
    case_1 = mafi.by_the_equations(1)
    return {
        "indices": _hassan_sozen(context),
        "flat_rate": [_flat_rate(trial) for trial in matamoros.TRIALS],
        "inconsistent": matamoros.INCONSISTENT,
        "mafi": mafi,
        "case_1": case_1,
        "from_printed": mafi.final(mafi.CASE_1_SCORES, case_1["alpha"]),
        "repeated": [mafi.p1_with_the_sheets_mistakes(case, storey_m) for case, storey_m, _ in mafi.SHEETS],
        "cases": [mafi.by_the_equations(case) for case, *_ in mafi.SHEETS],
        "spectrum": mafi.table_13(),
    }


def _hassan_sozen(context: Context) -> dict[str, Any]:
    rows = surveyed(context.reference_data)
    evaluation = evaluate(RULES.method("hassan_sozen").calculation(), rows)
    ours = evaluation.worst.with_columns(evaluation.results["score"])
    # Its columns are named per cent, and hold fractions.
    columns = {name: 100 * pl.col(theirs).cast(pl.Float64) for name, theirs in SURVEYS_INDICES.items()}
    theirs = beside(rows, context.reference_data, **columns)
    return {
        name: {
            "printed": theirs[name].to_list(),
            "ours": ours[name].to_list(),
            "gaps": (ours[name] - theirs[name]).to_list(),
        }
        for name in SURVEYS_INDICES
    }


def _flat_rate(trial: matamoros.Trial) -> dict[str, Any]:
    terms = matamoros.screened(trial)
    si, drifts = both_ways(terms, "si_{}_pct"), both_ways(terms, "drift_{}_pct")
    strengths, factors = both_ways(terms, "required_strength_{}"), both_ways(terms, "correction_factor_{}")
    return {
        "printed": trial,
        "si": si,
        "drifts": drifts,
        "strengths": strengths,
        "factors": factors,
        "si_agrees": _gap(si, trial.si_pct) <= 0.0051,
        "drifts_agree": _gap(drifts, trial.drift_pct) <= matamoros.drift_rounding_pct(trial, drifts[0]),
        "factor_gap": _gap(factors, trial.correction_factor) if trial.correction_factor else 0,
        "needed_periods_s": [
            period_s * printed / ours
            for period_s, printed, ours in zip(trial.effective_period_s, trial.drift_pct, drifts, strict=True)
        ],
    }


def _gap(ours: list[float], printed: matamoros.Pair) -> float:
    return max(abs(own - other) for own, other in zip(ours, printed, strict=True))

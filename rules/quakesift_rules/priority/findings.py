"""Each finding can raise a building's class, and has a sentence that reports it."""

from dataclasses import dataclass
from typing import get_args

import polars as pl
from polars import col

from quakesift_rules.expressions import lookup, settled
from quakesift_rules.priority.policy import PriorityClass, PriorityPolicy, Vote
from quakesift_rules.street import p154

CLASSES: tuple[str, ...] = get_args(PriorityClass)
"""The classes run from most urgent to least."""
LEVEL = {name: float(level) for level, name in enumerate(reversed(CLASSES))}

SCORE_WORDS = {
    "hassan_sozen": ("Its Hassan–Sözen index", "%, in the {band} band"),
    "flat_rate": ("Its stiffness or strength", " times what the flat-rate method asks"),
    "p25": ("Its P25 score", ", in the {band} band"),
    "akalp": ("Its column and wall section", " times the least that Akalp et al. ask"),
    "asce41_tier1": ("Its strength in the ASCE 41 Tier 1 quick checks", " times what they ask"),
}
METHOD_NAMES = {
    "hassan_sozen": "Hassan–Sözen",
    "flat_rate": "flat-rate",
    "p25": "P25",
    "akalp": "Akalp",
    "asce41_tier1": "ASCE 41 Tier 1",
}
HAZARD_GAPS = {
    "not_given": "no hazard was given",
    "no_coordinates": "it has no coordinates",
    "outside_grid": "it lies outside the hazard grid",
    "needs_site_study": "its ground needs a site study",
}
DEFECT_WORDS = {"soft_storey": "a soft storey", "short_columns": "short columns"}


@dataclass(frozen=True)
class Finding:
    """A finding's levels are values of `LEVEL`, or null where it does not apply."""

    name: str
    label: str
    level: pl.Expr
    sentence: pl.Expr
    best_level: pl.Expr
    """This is the level if every blank were filled in the building's favour."""
    worst_level: pl.Expr
    measurement: pl.Expr
    """This names the blank field that matters most to the finding, or several joined by commas."""


def findings(policy: PriorityPolicy) -> list[Finding]:
    """Return the findings in order of precedence. The first of the most urgent gives the reason."""
    found = [_demand_over_capacity(policy), _no_index(), _street_score(policy)]
    found += [_defect_present(defect) for defect in policy.defects]
    found += [_method_band(method, vote) for method, vote in policy.methods.items()]
    found += [_hazard_unknown(), _index_out_of_scope(), _index_scope_unchecked()]
    found += [_defect_unsurveyed(defect, policy) for defect in policy.defects]
    found += [_method_unscored(method, vote) for method, vote in policy.methods.items()]
    return found


def _number(value: pl.Expr, decimals: int) -> pl.Expr:
    """Return the value as text, rounded down so that a score just under a limit never reads as it."""
    scale = 10.0**decimals
    return (settled(value * scale).floor() / scale).round(decimals).cast(pl.String)


def _index_level(policy: PriorityPolicy, ratio: pl.Expr) -> pl.Expr:
    study, high = policy.order.class_limits
    return (
        pl.when(settled(ratio) > high)
        .then(LEVEL["high"])
        .when(settled(ratio) > study)
        .then(LEVEL["detailed_study"])
        .when(ratio.is_not_null())
        .then(LEVEL["low"])
    )


def _demand_over_capacity(policy: PriorityPolicy) -> Finding:
    level = _index_level(policy, col("demand_over_capacity"))
    study, high = policy.order.class_limits
    verdict = (
        pl.when(level == LEVEL["high"])
        .then(pl.lit("Too little column and wall"))
        .when(level == LEVEL["detailed_study"])
        .then(pl.lit("Marginal column and wall"))
        .otherwise(pl.lit("Screening found no shortfall in column and wall"))
    )
    needed = col("demand_g") / pl.when(level == LEVEL["high"]).then(high).otherwise(study)
    index = (
        pl.when(col("hassan_sozen_score").is_null())
        .then(
            pl.format(
                "{}% at worst, as {} is blank,",
                _number(col("hassan_sozen_score_worst"), 3),
                "hassan_sozen_key_missing_field",
            )
        )
        .otherwise(pl.format("{}%", _number(col("hassan_sozen_score_worst"), 3)))
    )
    demand = col("demand_g").round(2)
    shaking = (
        pl.when(col("hazard_status") == "known")
        .then(pl.format("SDS {} g", demand))
        .when(col("hazard_status") == "worst_site_class")
        .then(pl.format("SDS {} g on the worst site class", demand))
        .otherwise(pl.format("SDS {} g, assumed because {}", demand, _hazard_gap()))
    )
    sentence = pl.format(
        "{} for the shaking expected here ({}): its Hassan–Sözen index is {} against a limit of {}%.",
        verdict,
        shaking,
        index,
        needed.round(3),
    )
    certain_demand = pl.when(col("hazard_status") == "known").then("demand_g").otherwise(0.0)
    best_ratio = certain_demand / col("hassan_sozen_score_best").clip(policy.order.min_pi_pct)
    best_level = _index_level(policy, best_ratio)
    if policy.risk:
        # The risk already counts the index and the shaking, so the index alone makes no building high.
        level, best_level = (each.clip(upper_bound=LEVEL["detailed_study"]) for each in (level, best_level))
    return Finding(
        "demand_over_capacity",
        "Column and wall area too small for the shaking",
        level,
        sentence,
        best_level,
        level,
        pl.coalesce(_hazard_blank(), "hassan_sozen_key_missing_field"),
    )


def _hazard_blank() -> pl.Expr:
    blanks = dict.fromkeys(HAZARD_GAPS, "sds_g") | {
        "no_coordinates": "coordinates",
        "worst_site_class": "site_class",
    }
    return col("hazard_status").replace_strict(blanks, default=None, return_dtype=pl.String)


def _hazard_gap() -> pl.Expr:
    return col("hazard_status").replace_strict(HAZARD_GAPS, default=None, return_dtype=pl.String)


def _method_band(method: str, vote: Vote) -> Finding:
    def result(name: str) -> pl.Expr:
        return col(f"{method}_{name}")

    levels = {band: LEVEL[name] for band, name in vote.classes.items()}
    worst, best = lookup(result("band_worst"), levels), lookup(result("band_best"), levels)
    counts_worst = result("surveyed_share") >= vote.worst_case_from_share
    subject, ending = SCORE_WORDS[method]

    def statement(verb: str, side: str, cause: pl.Expr | None = None) -> pl.Expr:
        before, has_band, after = ending.partition("{band}")
        band = [result(f"band_{side}").str.replace("_", "-", literal=True), pl.lit(after)] if has_band else []
        score = _number(result(f"score_{side}"), 1 if method == "p25" else 3)
        causes = [] if cause is None else [cause]
        return pl.concat_str(pl.lit(f"{subject} {verb} "), score, pl.lit(before), *band, *causes, pl.lit("."))

    sentence = (
        pl.when(result("score").is_not_null())
        .then(statement("is", "worst"))
        .when(counts_worst & (worst > best))
        .then(
            statement(
                "could be as low as", "worst", pl.format(", because {} is blank", result("key_missing_field"))
            )
        )
        .otherwise(statement("is at best", "best"))
    )
    label = f"Does not clear the {METHOD_NAMES[method]} check"
    # pga_g is blank only if there is no hazard at all, so ask for the field that gives every method one.
    blank = result("key_missing_field")
    blank = pl.coalesce(pl.when(blank == "pga_g").then(_hazard_blank()), blank)
    level = pl.when(counts_worst).then(worst).otherwise(best)
    return Finding(method, label, level, sentence, best, worst, blank)


def _study(applies: pl.Expr) -> pl.Expr:
    return pl.when(applies).then(LEVEL["detailed_study"])


def _gap(name: str, label: str, applies: pl.Expr, sentence: pl.Expr, blank: pl.Expr | None) -> Finding:
    """Return a finding that keeps a ranked building out of the low class. With no `blank` it is certain."""
    level = _study(applies & col("demand_over_capacity").is_not_null())
    if blank is None:
        return Finding(name, label, level, sentence, level, level, pl.lit(None, pl.String))
    return Finding(name, label, level, sentence, pl.lit(None, pl.Float64), level, blank)


def _defect_present(defect: str) -> Finding:
    level = _study(col(defect))
    label = f"The survey reports {DEFECT_WORDS[defect]}"
    sentence = pl.lit(f"{label}, which area indices do not capture.")
    worst_level = _study(col(defect).fill_null(True))
    return Finding(defect, label, level, sentence, level, worst_level, pl.lit(defect))


def _defect_unsurveyed(defect: str, policy: PriorityPolicy) -> Finding:
    sentence = (
        f"No shortfall was found, but it was not checked for {DEFECT_WORDS[defect]} ({defect} is blank)."
    )
    return _gap(
        f"{defect}_blank",
        f"Not checked for {DEFECT_WORDS[defect]}",
        col(defect).is_null() & policy.unsurveyed_defects_need_study,
        pl.lit(sentence),
        pl.lit(defect),
    )


def _hazard_unknown() -> Finding:
    sentence = pl.format("The shaking at its site is unknown, because {}.", _hazard_gap())
    return _gap(
        "hazard_unknown", "Shaking at the site unknown", col("sds_g").is_null(), sentence, _hazard_blank()
    )


def _index_out_of_scope() -> Finding:
    broken = col("hassan_sozen_limits_broken")
    sentence = pl.format("No shortfall was found, but it is {}, beyond the index's calibration.", broken)
    label = "Taller than the index was calibrated for"
    return _gap("too_tall", label, broken.is_not_null(), sentence, None)


def _index_scope_unchecked() -> Finding:
    unchecked = col("hassan_sozen_limits_unchecked")
    sentence = pl.format(
        "No shortfall was found, but it may be {}, beyond the index's calibration.", unchecked
    )
    return _gap(
        "storeys_blank", "Number of storeys unknown", unchecked.is_not_null(), sentence, pl.lit("storeys")
    )


def _no_index() -> Finding:
    def level(name: str) -> pl.Expr:
        return pl.when(col("demand_over_capacity").is_null()).then(LEVEL[name])

    blank = col("hassan_sozen_key_missing_field").fill_null("usable areas")
    sentence = pl.format("It cannot be ranked on its structure, because the survey lacks {}.", blank)
    return Finding(
        "no_index",
        "Column or floor area unknown",
        level("unknown"),
        sentence,
        level("low"),
        level("high"),
        col("hassan_sozen_missing_fields"),  # the index needs every one of them
    )


def _street_score(policy: PriorityPolicy) -> Finding:
    applies = col("demand_over_capacity").is_null() & (col("p154_band_worst") == p154.BANDS[0])
    level, blank = pl.when(applies).then(LEVEL[policy.p154_below_cutoff]), col("hassan_sozen_missing_fields")
    verb = pl.when(col("p154_score").is_null()).then(pl.lit("could be as low as")).otherwise(pl.lit("is"))
    sentence = pl.format(
        "It has only a street survey, and its FEMA P-154 score {} {}, which calls for a detailed evaluation.",
        verb,
        _number(col("p154_score_worst"), 1),
    )
    return Finding(
        "p154", "Below FEMA P-154's cut-off", level, sentence, pl.lit(None, pl.Float64), level, blank
    )


def _method_unscored(method: str, vote: Vote) -> Finding:
    blank = col(f"{method}_key_missing_field")
    cause = pl.when(blank.is_null()).then(pl.lit("it failed")).otherwise(pl.format("{} is blank", blank))
    sentence = pl.format(
        f"No shortfall was found, but the {METHOD_NAMES[method]} check has no result: {{}}.", cause
    )
    can_raise = any(name != "low" for name in vote.classes.values())
    return _gap(
        f"{method}_unscored",
        f"No {METHOD_NAMES[method]} result",
        col(f"{method}_score_worst").is_null() & can_raise,
        sentence,
        blank,
    )

"""This module finds why a class changed.

Four things can differ between two runs: the survey, the hazard, the rules and the pushover's result. Where
several do, the building is screened with every mix of old and new. One is a cause if, in some mix, swapping
it alone changes the class.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import polars as pl
from polars import col

from quakesift_pipelines.comparison.side import Evidence, Side
from quakesift_pipelines.geodata.layers import HAZARD_FIELDS
from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS, Rules
from quakesift_rules.priority.by_risk import with_risk
from quakesift_rules.priority.pushover import FINDING, with_pushover
from quakesift_rules.screening import LISTED, SITES, screen_rows
from quakesift_rules.shortcuts import names_where
from quakesift_schemas.warehouse import GROUND_FIELDS, REGISTER_COLUMNS

FACTORS = ("survey", "hazard", "rules", "pushover")
CAUSES = (*FACTORS, "software")
SITE_FIELDS = (*HAZARD_FIELDS, *GROUND_FIELDS)
NEVER_SCORED = (
    *(
        "building_id",
        "survey_date",
        "district",
        "occupants",
        "occupants_before",
        "use",
        "observed_damage",
        "notes",
    ),
    *(column.name for column in REGISTER_COLUMNS),
)


def changed_rules(before: Rules, after: Rules) -> dict[str, str]:
    """Return each changed rule set in words, by its role."""
    pairs = ((r, file.rule, after.files[r].rule) for r, file in before.files.items() if r in after.files)
    return {
        role: f"{old.identity} → {new.identity}" if old.identity != new.identity else f"{old.identity} edited"
        for role, old, new in pairs
        if old != new
    }


def explain_changes(before: Side, after: Side, changed: pl.DataFrame) -> pl.DataFrame:
    """Return the `causes` and `details` of each change, given the class and its finding on both sides."""
    by_risk = bool(before.rules.policy.risk or after.rules.policy.risk)
    old, new = (side.evidence(changed["building_id"], with_curves=by_risk) for side in (before, after))
    rules = changed_rules(before.rules, after.rules)
    surveyed = [name for name in new.buildings.columns if name not in (*SITE_FIELDS, *NEVER_SCORED)]
    is_pushed = (changed["decided_by_before"] == FINDING) | (changed["decided_by_after"] == FINDING)
    pushed_fields = new.pushover.drop("report").columns
    words = changed.select(
        survey=_differences(old.buildings, new.buildings, surveyed),
        hazard=_joined(
            _differences(old.buildings, new.buildings, SITE_FIELDS),
            _differences(old.hazard, new.hazard, [*HAZARD_FIELDS, "gap"], "layer's "),
            _curve_differences(old, new),
        ),
        rules=pl.repeat("; ".join(rules.values()) or None, pl.len(), dtype=pl.String),
        pushover=_joined(
            pl.when(is_pushed).then(_differences(old.pushover, new.pushover, pushed_fields, "pushover's ")),
            _differences(old.analysed, new.analysed, new.analysed.columns if by_risk else (), "analysis' "),
        ),
    )
    differs = words.select(pl.all().is_not_null())
    causes = differs.with_columns(software=False)
    is_unclear = (differs.sum_horizontal() != 1) | (before.software != after.software)
    if is_unclear.any():
        varied = [factor for factor in FACTORS if differs[factor].filter(is_unclear).any()]
        sides = [(before.rules, old.filter(is_unclear)), (after.rules, new.filter(is_unclear))]
        tested = _by_swapping(sides, varied, changed.filter(is_unclear))
        places = is_unclear.arg_true()
        causes = causes.with_columns(causes[column.name].scatter(places, column) for column in tested)

    has_moved = _differences(old.buildings, new.buildings, ["longitude", "latitude"]).is_not_null()
    was_repeated = (
        causes["pushover"] & old.pushover["status"].is_not_null() & new.pushover["status"].is_not_null()
    )
    # The pushover is not run again here, so whatever of its input changed counts with it.
    causes = causes.with_columns(
        survey=col("survey") | (was_repeated & differs["survey"]) | (col("hazard") & has_moved),
        hazard=col("hazard") | (was_repeated & differs["hazard"]),
        rules=col("rules") | (was_repeated & bool(rules.keys() & ANALYSIS_DEFAULTS.keys())),
    )
    return causes.select(
        causes=names_where(causes, {name: col(name) for name in CAUSES}, ", "),
        details=_joined(*(pl.when(name).then(words[name]) for name in FACTORS)),
    )


def _joined(*texts: pl.Expr | pl.Series) -> pl.Expr:
    return pl.concat_str(pl.lit(None, pl.String), *texts, separator="; ", ignore_nulls=True).replace("", None)


def _differences(old: pl.DataFrame, new: pl.DataFrame, names: Iterable[str], owner: str = "") -> pl.Series:
    def shown(values: pl.Series) -> pl.Series:
        values = values.round_sig_figs(7) if values.dtype.is_float() else values
        return values.cast(pl.String).str.replace(r"\.0$", "").fill_null("blank")

    texts = [
        pl.when(differs).then(f"{owner}{name} " + shown(old[name]) + " → " + shown(new[name]))
        for name in names
        if (differs := old[name].ne_missing(new[name])).any()
    ]
    return old.with_columns(text=_joined(*texts))["text"]


def _curve_differences(old: Evidence, new: Evidence) -> pl.Series:
    """Compare the hazard away from the design level, which only a class by risk depends on."""

    def points(evidence: Evidence) -> pl.DataFrame:
        levels = (
            column.alias(f"{column.name} at {level.exceedance_pct:g}%")
            for level in evidence.curves.levels
            if level.exceedance_pct != evidence.curves.exceedance_pct
            for column in pl.DataFrame(level.values)
        )
        sums = (
            pl.Series(f"{each.measure} curve", each.annual_rates.clip(max=1).sum(axis=1))
            for each in evidence.curves.curves
        )
        return evidence.hazard.select("building_id").with_columns(*levels, *sums).fill_nan(None)

    both = pl.concat([points(old), points(new)], how="diagonal")
    return _differences(both.head(old.hazard.height), both.tail(new.hazard.height), both.columns, "layer's ")


def _by_swapping(
    sides: Sequence[tuple[Rules, Evidence]], varied: Sequence[str], changed: pl.DataFrame
) -> pl.DataFrame:
    screened: dict[tuple[int, ...], dict[str, pl.DataFrame]] = {}

    def classes(mix: Mapping[str, int]) -> pl.Series:
        key = tuple(mix.get(factor, 0) for factor in FACTORS)
        (_, survey), (_, site), (rules, _), (_, pushed) = (sides[side] for side in key)
        buildings = survey.buildings.with_columns(site.buildings.select(SITE_FIELDS))
        if key[:-1] not in screened:
            screened[key[:-1]] = screen_rows(rules, buildings, site.hazard)
        frames = screened[key[:-1]]
        listed = with_pushover(rules.policy, frames[LISTED], pushed.pushover.drop_nulls("status"))
        if rules.policy.risk:
            risk = assess_risk(
                rules, buildings, frames[SITES], site.curves, pushed.analysed.drop_nulls("model")
            )
            listed = with_risk(rules.policy, listed, risk)
        return listed["priority_class"]

    mixes = {mix: classes(dict(zip(varied, mix, strict=True))) for mix in product((0, 1), repeat=len(varied))}

    def matters(place: int) -> pl.Expr:
        return pl.any_horizontal(
            found != mixes[(*mix[:place], 1, *mix[place + 1 :])]
            for mix, found in mixes.items()
            if not mix[place]
        )

    all_old, all_new = mixes[min(mixes)], mixes[max(mixes)]
    return changed.select(
        **{name: matters(varied.index(name)) if name in varied else pl.lit(False) for name in FACTORS},
        software=(all_old != changed["class_before"]) | (all_new != changed["class_after"]),
    )

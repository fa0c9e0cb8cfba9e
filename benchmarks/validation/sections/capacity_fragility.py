"""This section checks the fragility from a pushover against our IDA, and against the ACI 133 survey."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from scipy.stats import gmean

from capacity_buildings import BUILDINGS
from comparisons.held_out_blend import WEIGHTS, Survey
from comparisons.infilled_relations import backbone_of, dolsek_fajfar_g, nafeh_collapse_g
from frames import nonlinear
from quakesift.usecases.auc import Z_95, Placements, difference_interval
from quakesift.usecases.backtest import SEVERE
from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.fragility import AnalysedFragility, ida_fragility, pushover_fragility
from quakesift_engine.history.curves import Curve, studies
from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.motion import Motion
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.retrofit.capacity import pushed_to_failure
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.risk.collapse import fit_collapse
from quakesift_schemas.building_file import Site
from support import RULES, calculate
from validation.context import Context
from validation.plots import GUIDE, OURS, THEIRS, panels
from validation.sections.fragility import LARGEST_SHAKING
from validation.survey import beside, surveyed

RULE = RULES.files["capacity_fragility"].rule
RECORDS = (
    "p695",
    "RSN1158_KOCAELI_DZC180.AT2",
    "RSN763_LOMAP_GIL067.AT2",
    "TK.4409..HNE.D.20230206.102449.C.ACC.ASC",
)
"""These are one processed component from each of ten stations."""
AVERAGED_PERIODS = np.linspace(0.2, 3, 10)
"""Nafeh and O'Reilly average the spectrum over these multiples of the period."""
INDEX_FIELDS = (
    *("storeys", "total_floor_area_m2", "column_area_m2"),
    *(f"{kind}_area_{axis}_m2" for kind in ("wall", "infill") for axis in "xy"),
)


def measure(context: Context) -> dict[str, Any]:
    paths = [context.reference_data / "ground_motions" / name for name in RECORDS]
    records = [motion.strong_part() for motion in read_suite(paths, "g")]
    rows = [_compared(name, records) for name in BUILDINGS]
    old_infilled = [row for row in rows if row["is_old"] and row["has_infills"]]
    survey, unmeasured = _survey(context.reference_data)
    return {
        "rule": RULE,
        "rows": rows,
        "records": len(records),
        **{name: _summary([row[name] for row in rows]) for name in ("collapse", "severe", "dolsek_fajfar")},
        "infilled": {
            name: _summary([row[name] for row in old_infilled])
            for name in ("collapse", "nafeh_paper", "nafeh_spreadsheet")
        },
        "blend": blend_scores(survey),
        "unmeasured": unmeasured,
        "plot": context.save_plot(_against_ida(rows), "capacity_fragility"),
    }


def _ida_curves(name: str, records: Sequence[Motion]) -> list[Curve]:
    model = nonlinear(BUILDINGS[name])
    return [trace_curve(model, motion, "+x", RULES.history) for motion in records]


def _along_x(pushover: Pushover) -> Pushover:
    return replace(pushover, pushes=[push for push in pushover.pushes if "x" in push.direction])


def _compared(name: str, records: Sequence[Motion]) -> dict[str, Any]:
    """Return one building's two fragilities along x, and each estimate's ratio to the IDA's median."""
    model, curves = nonlinear(BUILDINGS[name]), _ida_curves(name, records)
    [study] = studies(curves, RULES.history)
    assert study.fragility and not study.fragility.bound
    ida = ida_fragility([study], RULE, RULES.history)
    pushover = _along_x(pushed_to_failure(model.building, RULES.standards, Procedure()))
    ours = pushover_fragility(pushover, RULE)
    ordinary = pushover_fragility(_along_x(run_pushover(model, Procedure())), RULE)

    push = next(push for push in pushover.pushes if push.direction == ours.direction)
    assert push.oscillator
    standing_steps = int((np.array(push.oscillator.lost_gravity_share) < RULE.collapse_gravity_share).sum())
    backbone, participation = backbone_of(push.oscillator, standing_steps), push.coefficients["c0"]
    corner_s = float(gmean([motion.sa_g(1.0) / motion.sa_g(0.3) for motion in records]))
    nafeh = nafeh_collapse_g(backbone, participation) / _average_sa_median_g(curves, records)
    return {
        "name": name,
        "is_old": not model.building.detailing.seismic_hooks,
        "has_infills": bool(model.building.infills),
        "ida": ida,
        "ours": ours,
        "record_dispersion": study.fragility.record_dispersion,
        "collapse": ours.collapse_median_g / ida.collapse_median_g,
        "severe": ours.severe_median_g / ida.severe_median_g,
        "ordinary": ordinary.collapse_median_g / ours.collapse_median_g,
        "dolsek_fajfar": dolsek_fajfar_g(backbone, corner_s) / ida.collapse_median_g,
        "nafeh_paper": nafeh,
        "nafeh_spreadsheet": nafeh * participation,
    }


def _average_sa_median_g(curves: Sequence[Curve], records: Sequence[Motion]) -> float:
    """Return the IDA's collapse median, with each record measured by its average spectral acceleration."""
    brackets = []
    for curve, motion in zip(curves, records, strict=True):
        shape = float(gmean(motion.spectrum_g(AVERAGED_PERIODS * curve.period_s))) / motion.sa_g(
            curve.period_s
        )
        low_g, high_g = curve.bracket
        brackets.append((low_g and shape * low_g, high_g and shape * high_g))
    fit = fit_collapse(brackets, RULES.history)
    assert fit
    return fit.median_g


def _summary(ratios: Sequence[float]) -> dict[str, float]:
    return {
        "median": float(np.median(ratios)),
        "scatter": float(np.log(ratios).std(ddof=1)),
        "low": min(ratios),
        "high": max(ratios),
        "above": sum(ratio > 1 for ratio in ratios),
        "count": len(ratios),
    }


def _assumed_fragility(row: dict[str, Any]) -> AnalysedFragility:
    site = Site(code="tbdy2018", sds_g=row["sds_g"], sd1_g=row["sd1_g"])
    building = equivalent_building(row, RULES.standards.eras)[0].model_copy(update={"site": site})
    return pushover_fragility(pushed_to_failure(building, RULES.standards, Procedure()), RULE)


def _survey(reference_data: Path) -> tuple[Survey, int]:
    """Return the survey's two predictors, and the number of models whose pushover shows no capacity."""
    rows = beside(surveyed(reference_data), reference_data, **LARGEST_SHAKING)
    fragilities = [_assumed_fragility(row) for row in rows.to_dicts()]
    indices_pct = [calculate("hassan_sozen", row)["score"] for row in rows.select(INDEX_FIELDS).to_dicts()]
    survey = Survey(
        towns=rows["district"].to_numpy(),
        is_severe=rows["observed_damage"].is_in(SEVERE).to_numpy(),
        by_index=np.log(rows["sd1_g"].to_numpy() / indices_pct),
        by_pushover=np.log([each.site_sa_g / each.severe_median_g for each in fragilities]),
    )
    return survey, sum("severe" in each.unmeasured for each in fragilities)


def blend_scores(survey: Survey) -> dict[str, Any]:
    """Return the held-out scores at each weight and at the chosen one, which is set against no weight."""

    def scores(weight: float | None) -> dict[str, float | None]:
        chances = survey.held_out(weight)
        auc = Placements.of(chances, survey.is_severe).mean
        return {"weight": weight, "brier": float(survey.squared_errors(chances).mean()), "auc": auc}

    chosen, alone, towns = survey.held_out(None), survey.held_out(0), np.unique(survey.towns)
    changes = survey.squared_errors(chosen) - survey.squared_errors(alone)
    half_width = Z_95 * changes.std(ddof=1) / np.sqrt(len(changes))
    auc_change = Placements.of(chosen, survey.is_severe) - Placements.of(alone, survey.is_severe)
    return {
        "buildings": len(changes),
        "fixed": [scores(weight) for weight in WEIGHTS],
        "chosen": scores(None),
        "weights": [survey.best_weight(survey.towns != town) for town in towns],
        "brier_change": [float(changes.mean() + side * half_width) for side in (0, -1, 1)],
        "auc_change": [auc_change.mean, *difference_interval(auc_change)],
    }


def _against_ida(rows: Sequence[dict[str, Any]]) -> Figure:
    figure, both = panels(1, 2, 4.4)
    limits_g, ticks_g = np.array([0.15, 5]), [0.2, 0.5, 1, 2, 4]
    for axes, state, title in zip(both, ("severe", "collapse"), ("Severe damage", "Collapse"), strict=True):
        axes.fill_between(
            limits_g, limits_g / 1.25, limits_g * 1.25, color="#eeeeee", label="A factor of 1.25"
        )
        axes.plot(limits_g, limits_g, color=GUIDE, linewidth=1)
        for is_old, style, colour, label in [(True, "o", THEIRS, "Old"), (False, "s", OURS, "New")]:
            group = [row for row in rows if row["is_old"] == is_old]
            ida_g, ours_g = (
                [getattr(row[key], f"{state}_median_g") for row in group] for key in ("ida", "ours")
            )
            axes.plot(ida_g, ours_g, style, color=colour, label=label)
        axes.set(xscale="log", yscale="log", xlim=limits_g, ylim=limits_g, aspect=1, title=title)
        axes.set(xlabel="Median Sa(T) from the IDA, g", ylabel="Median Sa(T) from the pushover, g")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(ticks_g, [f"{tick:g}" for tick in ticks_g])
            axis.set_minor_formatter(NullFormatter())
        axes.text(0.04, 0.95, "Above the line, the pushover is too hopeful", transform=axes.transAxes)
    both[0].legend(loc="lower right")
    return figure

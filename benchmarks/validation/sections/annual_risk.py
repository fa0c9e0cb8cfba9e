"""The risk chain beside observed damage, GEM's model and the deaths of 1999 and 2023."""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from polars import col
from sklearn.metrics import roc_auc_score

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.annual_risk.calibration import (
    SHAKING_DISPERSION,
    brier_score,
    calibration_bins,
    constant_brier_score,
    p_severe_under_uncertain_shaking,
)
from quakesift_rules.annual_risk.hazard_inputs import Hazard, HazardLevel
from quakesift_rules.catalogue import select_rules
from quakesift_rules.priority.by_risk import screening_list
from quakesift_rules.screening import LISTED, SITES, screen_rows
from validation.context import Context
from validation.damage_surveys import as_records, duzce_1999, haiti_2010, nepal_2015, turkiye_2023
from validation.fragility_fit import fit, p_severe_at_matching_shaking, sites_of, with_values
from validation.plots import GUIDE, OURS, THEIRS, panels
from validation.survey import GRID, surveyed

RULES = select_rules(edition=2)
ISTANBUL = {"longitude": 28.85, "latitude": 40.95, "site_class": "ZD", "storeys": 5.0}
GEM_CLASSES: list[tuple[str, dict[str, Any], float]] = [
    ("Old infilled frame", {"year_built": 1985, "structural_system": "infilled_frame"}, 2.84e-4),
    ("The same with a soft storey", {"year_built": 1985, "soft_storey": True}, 3.51e-4),
    ("Modern infilled frame", {"year_built": 2010, "structural_system": "infilled_frame"}, 3.2e-5),
    ("Modern, with walls", {"year_built": 2010, "structural_system": "frame_wall"}, 1.0e-5),
]
"""The figures are the individual risks that GEM's 2023 fatality curves give at that site."""
NIGHT_SHARE = 0.95
MEAN_RESIDENTS = round(69.4 / 4.72)
"""GEM's exposure model has 69.4 million people in 4.72 million concrete homes."""


def measure(context: Context) -> dict[str, Any]:
    data = context.reference_data
    rows, nepal, haiti = turkiye_2023(data), nepal_2015(data), haiti_2010(data)
    held_out, refitted = (
        pl.concat(
            _held_out_town(rows, town, [nepal, haiti], with_heights)
            for town in rows["district"].unique().sort()
        )
        for with_heights in (False, True)
    )
    shipped, severe = assess_risk(RULES, rows, sites_of(rows)), rows["severe"].to_numpy()
    inventory = rows.with_columns(
        pl.lit(None).alias(n) for n in ("column_area_m2", "soft_storey", "short_columns")
    )
    others = {
        "Nepal 2015": (nepal, with_values(RULES, *fit(RULES, [rows, haiti]))),
        "Haiti 2010": (haiti, with_values(RULES, *fit(RULES, [rows, nepal]))),
        "Düzce 1999": (duzce_1999(data), RULES),
    }
    towns = held_out.group_by("district").agg(pl.len(), col("severe", "plain", "allowed").mean())
    return {
        "fitted": fit(RULES, [rows, nepal, haiti]),
        "shipped": [
            RULES.building_fragility.areas.exponent,
            RULES.building_fragility.street["short_columns"].factor,
        ],
        "allowance": SHAKING_DISPERSION,
        "shaking_gap": rows.select((col("sd1_g") / col("other_sd1_g")).log().pow(2).mean().sqrt()).item(),
        "plain": _scores(held_out["plain"].to_numpy(), held_out),
        "allowed": _scores(held_out["allowed"].to_numpy(), held_out),
        "refitted": _scores(refitted["plain"].to_numpy(), refitted),
        "as_shipped": _scores(shipped["p_severe"].to_numpy(), rows),
        "inventory": _scores(assess_risk(RULES, inventory, sites_of(rows))["p_severe"].to_numpy(), rows),
        "collapses": {
            "observed": rows["collapsed"].sum(),
            "predicted": shipped["p_collapse"].sum(),
            "severe": int(severe.sum()),
        },
        "towns": towns.sort("len", "district", descending=True).to_dicts(),
        "others": {
            name: _scores(p_severe_at_matching_shaking(rules, survey), survey)
            for name, (survey, rules) in others.items()
        },
        "gem": _beside_gem(data),
        "deaths_per_collapse": _deaths_per_collapse(),
        "mean_residents": MEAN_RESIDENTS,
        "editions": {edition: _listed(data, edition) for edition in (1, 2)},
        "typical_shape": _typical_shape_error(data),
        "plot": context.save_plot(_calibration(held_out), "risk_calibration"),
    }


def _held_out_town(
    rows: pl.DataFrame, town: str, others: list[pl.DataFrame], with_heights: bool
) -> pl.DataFrame:
    rules = with_values(
        RULES, *fit(RULES, [rows.filter(col("district") != town), *others], with_heights=with_heights)
    )
    own = rows.filter(district=town)
    risk = assess_risk(rules, own, sites_of(own))
    allowed = pl.Series(p_severe_under_uncertain_shaking(risk))
    return own.select("district", "severe", plain=risk["p_severe"], allowed=allowed)


def _scores(chances: Floats, rows: pl.DataFrame) -> dict[str, float]:
    severe = rows["severe"].to_numpy()
    return {
        "buildings": len(severe),
        "brier": brier_score(chances, severe),
        "constant": constant_brier_score(severe),
        "auc": float(roc_auc_score(severe, chances)),
        "predicted": float(chances.mean()),
        "observed": float(severe.mean()),
    }


def _on_the_map(data: Path, rows: pl.DataFrame) -> tuple[pl.DataFrame, Hazard]:
    """Return the design level and all four levels of AFAD's map, at the node nearest to each row."""
    from scipy.spatial import KDTree

    grid = pl.read_csv(data / GRID).rename(str.strip)
    nodes = grid[KDTree(grid.select("Longitude", "Latitude")).query(rows.select("longitude", "latitude"))[1]]
    levels = {
        pct: nodes.select(**{f"{name.lower()}_g": f"{name} (g) - %{pct}" for name in ("SS", "S1", "PGA")})
        for pct in (2, 10, 50, 68)
    }
    no_number, no_text = pl.lit(None, pl.Float64), pl.lit(None, pl.String)
    design = levels[10].with_columns(sds_g=no_number, sd1_g=no_number, gap=no_text, hazard_layer=pl.lit(GRID))
    return design, Hazard([HazardLevel(pct, values) for pct, values in levels.items()])


def _assessed(data: Path, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the risk from all four levels, and from the design level alone."""
    design, hazard = _on_the_map(data, rows)
    sites = screen_rows(RULES, rows, design)[SITES]
    return assess_risk(RULES, rows, sites, hazard), assess_risk(RULES, rows, sites)


def _beside_gem(data: Path) -> list[dict[str, Any]]:
    risk, _ = _assessed(data, as_records(pl.DataFrame([ISTANBUL | fields for _, fields, _ in GEM_CLASSES])))
    return [
        {"name": name, "ours": ours, "theirs": theirs}
        for (name, _, theirs), ours in zip(GEM_CLASSES, risk["individual_risk"], strict=True)
    ]


def _deaths_per_collapse() -> dict[str, float]:
    rows = as_records(
        pl.DataFrame({"storeys": [3.0, 5.0], "occupants": [MEAN_RESIDENTS, None], "sds_g": 1.0})
    )
    risk = assess_risk(RULES, rows, sites_of(rows))
    mean, block = NIGHT_SHARE * risk["occupants_used"] * risk["deaths_given_collapse"]
    return {"mean": mean, "block": block}


def _listed(data: Path, edition: int) -> dict[str, Any]:
    rules, rows = select_rules(edition=edition), surveyed(data)
    design, hazard = _on_the_map(data, rows)
    frames = screen_rows(rules, rows, design)
    listed = screening_list(rules.policy, frames[LISTED], assess_risk(rules, rows, frames[SITES], hazard))
    deaths = listed.sort("rank")["annual_deaths"]
    return {
        "classes": dict(listed["priority_class"].value_counts().iter_rows()),
        "top_tenth": float(deaths.head(round(len(deaths) / 10)).sum()) / float(deaths.sum()),
    }


def _typical_shape_error(data: Path) -> list[float]:
    """Return percentiles over the map of the risk from one level divided by that from four."""
    nodes = pl.read_csv(data / GRID).gather_every(10).select(longitude="Longitude", latitude="Latitude")
    four, one = _assessed(data, as_records(nodes.with_columns(storeys=5.0, site_class=pl.lit("ZD"))))
    return list(np.percentile(one["annual_collapse_rate"] / four["annual_collapse_rate"], [5, 50, 95]))


def _calibration(held_out: pl.DataFrame) -> Figure:
    figure, both = panels(1, 2, 4.8, width_in=8.4)
    titles = {"plain": "p_severe as listed", "allowed": "Allowing for the error of the shaking"}
    for axes, (name, title), colour in zip(both, titles.items(), (OURS, THEIRS), strict=True):
        bins = calibration_bins(held_out[name].to_numpy(), held_out["severe"].to_numpy())
        axes.plot([0, 1], [0, 1], "--", color=GUIDE, linewidth=1)
        axes.vlines(bins["predicted"], bins["observed_low"], bins["observed_high"], color=colour)
        axes.plot(bins["predicted"], bins["observed"], "o", color=colour)
        for predicted, observed, count in bins.select("predicted", "observed", "buildings").iter_rows():
            axes.annotate(
                str(count), (predicted, observed), xytext=(-6, 2), textcoords="offset points", ha="right"
            )
        axes.set(xlim=(0, 1), ylim=(0, 1), aspect=1, title=title, xlabel="Predicted chance of severe damage")
    both[0].set(ylabel="Share observed by the ACI 133 team, with 95% interval")
    figure.suptitle("Each town predicted from the others. The numbers count buildings.", fontsize=9)
    return figure

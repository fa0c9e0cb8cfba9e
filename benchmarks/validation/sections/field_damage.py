"""A whole run on the ACI 133 survey, against the damage that it records."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl
from matplotlib.figure import Figure
from sklearn.metrics import roc_curve

import quakesift
from quakesift.usecases.auc import MIN_FOR_AN_INTERVAL
from quakesift.usecases.backtest import SEVERE
from support import RULES, query
from validation.context import Context
from validation.plots import GUIDE, panels
from validation.survey import GRID, SURVEY

BUILDINGS = """
    SELECT b.*, p.priority_class, r.stop_reason, r.performance_level, -p.rank AS final_rank,
           -h.score_worst AS hassan_sozen, -f.score_worst AS flat_rate,
           -r.capacity_over_target AS pushover_capacity,
           p25.band_worst = 'high_risk' AND p25.band_best = 'low_risk' AS p25_spans_all_bands
    FROM buildings b JOIN priority_list p USING (building_id) JOIN hassan_sozen_results h USING (building_id)
    JOIN flat_rate_results f USING (building_id) JOIN p25_results p25 USING (building_id)
    LEFT JOIN pushover_results r USING (building_id) ORDER BY building_id"""
PLOTTED = {
    "final_rank": "Final rank",
    "hassan_sozen": "Hassan–Sözen",
    "pushover_capacity": "Pushover's capacity",
    "flat_rate": "Flat-rate, worst case",
}


def measure(context: Context) -> dict[str, Any]:
    data = context.reference_data
    with TemporaryDirectory() as out:
        run = quakesift.screen(data / SURVEY, out, mapping="aci133", hazard=data / GRID)
        report, buildings = quakesift.backtest(Path(out)), query(run, BUILDINGS)
    buildings = buildings.with_columns(severe=pl.col("observed_damage").is_in(SEVERE))
    towns = sorted(report["by_town"].items(), key=lambda town: -town[1]["buildings"])
    mixed = [town for _, town in towns if town["auc"]["hassan_sozen"]["auc"] is not None]
    surveyed = buildings.filter(district="Gaziantep").select(
        "longitude", "latitude", "storeys", "year_built", "^.*_m2$"
    )
    return {
        "report": report,
        "towns": towns,
        "least_for_an_interval": MIN_FOR_AN_INTERVAL,
        "gain_within_towns": _within(mixed, "final_rank") - _within(mixed, "hassan_sozen"),
        "classes": dict(buildings["priority_class"].value_counts().iter_rows()),
        "gaziantep_is_alike": surveyed.n_unique() == 1,
        "flat_rate_storeys": (most := RULES.flat_rate.scope.max_storeys),
        "over_flat_rate_storeys": (buildings["storeys"] > most).sum(),
        "wall_lengths": buildings["wall_length_x_m"].count() + buildings["wall_length_y_m"].count(),
        "p25_spans_all_bands": buildings["p25_spans_all_bands"].fill_null(False).all(),
        "code_detailed": sum(
            RULES.standards.eras.era(year).seismic_hooks for year in buildings["year_built"]
        ),
        "without_level": buildings.filter(pl.col("performance_level").is_null()).to_dicts(),
        "plot": context.save_plot(_roc(buildings, report["auc"]), "roc"),
    }


def _within(towns: list[dict[str, Any]], predictor: str) -> float:
    """The AUC over only those pairs of buildings that share a town, and so nearly a hazard."""
    pairs = [town["severe"] * (town["buildings"] - town["severe"]) for town in towns]
    ordered = [count * town["auc"][predictor]["auc"] for count, town in zip(pairs, towns, strict=True)]
    return float(sum(ordered) / sum(pairs))


def _roc(buildings: pl.DataFrame, estimates: dict[str, Any]) -> Figure:
    figure, [axes] = panels(1, 1, 5, width_in=5.2)
    for name, label in PLOTTED.items():
        scored = buildings.drop_nulls(name)
        others, severe, _ = roc_curve(scored["severe"], scored[name])
        axes.plot(others, severe, label=f"{label}, {estimates[name]['auc']:.3f}")
    axes.plot([0, 1], [0, 1], "--", color=GUIDE, linewidth=1, label="Chance")
    axes.set(
        xlabel="Share of the other buildings reached",
        ylabel="Share of the severely damaged reached",
        title="Going down each list. Damage: ACI 133 reconnaissance team",
        aspect=1,
    )
    axes.legend(title="AUC", loc="lower right")
    return figure

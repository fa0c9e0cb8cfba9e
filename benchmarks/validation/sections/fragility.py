"""The fragility's share of severe damage beside that in the ACI 133 survey, under the shaking it lists."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl
from matplotlib.figure import Figure
from polars import col

import quakesift
from quakesift.usecases.auc import Placements, auc_interval
from quakesift.usecases.backtest import SEVERE
from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.retrofit.capacity import capacity_of, pushed_to_failure
from quakesift_rules.risk.fragility import STATES
from quakesift_schemas.building_file import Site
from support import RULES
from validation.context import Context
from validation.plots import OURS, THEIRS, panels
from validation.survey import GRID, SURVEY, beside, surveyed

EXTENSIVE = STATES.index("extensive")
LARGEST_SHAKING = {
    name: pl.max_horizontal(col(f"^m.*_psa{period}$").cast(pl.Float64))
    for name, period in [("sds_g", "0_3"), ("sd1_g", "1_0")]
}


def measure(context: Context) -> dict[str, Any]:
    rows = beside(surveyed(context.reference_data), context.reference_data, **LARGEST_SHAKING)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        chances = pl.DataFrame(list(pool.map(_chances, rows.to_dicts())), ["p", "low", "high"], orient="row")
    observed = rows.select("district", "sds_g", severe=col("observed_damage").is_in(SEVERE))
    scored = observed.hstack(chances).drop_nulls("p")
    towns, [total] = (
        each.group_by("district")
        .agg(pl.all().mean(), pl.len())
        .sort("len", "district", descending=True)
        .to_dicts()
        for each in (scored, scored.with_columns(district=pl.lit("All")))
    )
    placements = Placements.of(scored["p"].to_numpy(), scored["severe"].to_numpy())
    return {
        "towns": towns,
        "total": total,
        "outside": sum(not town["low"] <= town["severe"] <= town["high"] for town in towns),
        "unscored": rows.height - scored.height,
        "range_factor": RULES.fragility.demand_range_factor,
        "estimate": dict(
            zip(("auc", "low", "high"), (placements.mean, *auc_interval(placements)), strict=True)
        ),
        "rank_auc": _screening_auc(context.reference_data),
        "plot": context.save_plot(_by_town([*towns, total]), "fragility"),
    }


def _chances(row: dict[str, Any]) -> list[float | None]:
    """At the demand, and at each end of the range. None where a push gives no level."""
    site = Site(code="tbdy2018", sds_g=row["sds_g"], sd1_g=row["sd1_g"])
    building = equivalent_building(row, RULES.standards.eras)[0].model_copy(update={"site": site})
    pushes = pushed_to_failure(building, RULES.standards, Procedure()).pushes
    if not all(push.performance_level for push in pushes):
        return [None] * 3
    factor = RULES.fragility.demand_range_factor
    capacities = [capacity_of(push, RULES.fragility) for push in pushes]
    return [RULES.fragility.exceedance(capacities, scale)[EXTENSIVE] for scale in (1, 1 / factor, factor)]


def _screening_auc(data: Path) -> float:
    with TemporaryDirectory() as out:
        quakesift.screen(data / SURVEY, out, mapping="aci133", hazard=data / GRID, pushover=False)
        return float(quakesift.backtest(out)["auc"]["final_rank"]["auc"])


def _by_town(towns: list[dict[str, Any]]) -> Figure:
    figure, [axes] = panels(1, 1, 3.2, width_in=7)
    names = [f"{town['district']} ({town['len']})" for town in towns]
    predicted, low, high, seen = (
        [100 * town[key] for town in towns] for key in ("p", "low", "high", "severe")
    )
    axes.hlines(names, low, high, color=OURS)
    axes.plot(predicted, names, "o", color=OURS, label="Predicted, with its range")
    axes.plot(seen, names, "D", color=THEIRS, label="Observed by the ACI 133 reconnaissance team")
    axes.set(xlim=(0, 101), xlabel="Buildings with severe damage or collapse, %")
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=2)
    return figure

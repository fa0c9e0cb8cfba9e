"""The fragility's share of severe damage beside that seen in the ACI 133 survey, under the shaking it lists.

Usage: fragility.py SURVEY.csv. SDS and SD1 are the largest 0.3 s and 1 s values of the four earthquakes.
Severe damage or collapse is set against the extensive state or worse.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from polars import col

from quakesift.auc import Placements
from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.retrofit.capacity import capacity_of, pushed_to_failure
from quakesift_pipelines.intake.survey_set import SurveySet
from quakesift_pipelines.settings import resolve_settings
from quakesift_rules.catalogue import select_rules
from quakesift_rules.risk.fragility import STATES
from quakesift_schemas.building_file import Site

RULES, SEVERE = select_rules(), STATES.index("extensive")


def surveyed(path: Path) -> pl.DataFrame:
    with TemporaryDirectory() as scratch:
        surveys = SurveySet(resolve_settings([str(path)], mapping="aci133"), None, Path(scratch))
        rows = pl.concat(standing for standing, _ in surveys.batches())
    shaking = pl.read_csv(path, infer_schema=False).select(
        building_id="id",
        **{
            name: pl.max_horizontal(col(f"^m.*_psa{period}$").cast(pl.Float64))
            for name, period in [("sds_g", "0_3"), ("sd1_g", "1_0")]
        },
    )
    return rows.drop("sds_g", "sd1_g").join(shaking, on="building_id", maintain_order="left")


def predicted(rows: pl.DataFrame) -> pl.DataFrame:
    """With the probability at the demand, and at each end of the range. Null where a push gives no level."""
    factor, chances = RULES.fragility.demand_range_factor, []
    for row in rows.iter_rows(named=True):
        site = Site(code="tbdy2018", sds_g=row["sds_g"], sd1_g=row["sd1_g"])
        building = equivalent_building(row, RULES.standards.eras)[0].model_copy(update={"site": site})
        pushes = pushed_to_failure(building, RULES.standards, Procedure()).pushes
        capacities = [capacity_of(push, RULES.fragility) for push in pushes if push.performance_level]
        is_whole = len(capacities) == len(pushes)
        chances.append(
            [
                RULES.fragility.exceedance(capacities, f)[SEVERE] if is_whole else None
                for f in (1, 1 / factor, factor)
            ]
        )
    severe = col("observed_damage").is_in(["severe", "collapse"])
    return rows.select("district", "sds_g", severe=severe).hstack(
        pl.DataFrame(chances, ["p", "low", "high"], orient="row")
    )


def main() -> None:
    rows = predicted(surveyed(Path(sys.argv[1]))).drop_nulls("p")
    print("| Town | Buildings | Mean SDS, g | Observed severe | Predicted (range) |\n|---|---|---|---|---|")
    towns = sorted(rows.partition_by("district"), key=len, reverse=True)
    for name, own in [*((town["district"][0], town) for town in towns), ("All", rows)]:
        means = own.drop("district").mean().row(0, named=True)
        print(
            "| {} | {} | {sds_g:.2f} | {severe:.0%} | {p:.0%} ({low:.0%} to {high:.0%}) |".format(
                name, own.height, **means
            )
        )
    print(
        f"AUC building by building: {Placements.of(rows['p'].to_numpy(), rows['severe'].to_numpy()).mean:.3f}"
    )


if __name__ == "__main__":
    main()

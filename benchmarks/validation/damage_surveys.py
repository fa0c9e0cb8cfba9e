"""Four surveys of earthquake damage, as rows that the risk chain can read, each with `severe`."""

from pathlib import Path

import polars as pl
from polars import col

from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.records import BuildingRecord
from validation.survey import beside, surveyed

PURDUE_COLUMNS = (
    *("storeys", "total_floor_area_m2", "column_area_m2", "wall_area_y_m2", "wall_area_x_m2"),
    *("infill_area_y_m2", "infill_area_x_m2", "short_columns", "damage"),
)


def _largest(pattern: str) -> pl.Expr:
    return pl.max_horizontal(col(pattern).cast(pl.Float64))


def as_records(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows with an id, and with every other survey field that they lack as a blank."""
    numbered = rows.with_columns(building_id=pl.int_range(pl.len()).cast(pl.String))
    return pl.concat([pl.DataFrame(schema=frame_schema(BuildingRecord)), numbered], how="diagonal_relaxed")


def turkiye_2023(reference_data: Path) -> pl.DataFrame:
    """Return the ACI 133 survey under the largest shaking that it lists, with its second estimate of SD1."""
    shaking = {"sds_g": "^m.*_psa0_3$", "sd1_g": "^m.*_psa1_0$", "other_sd1_g": "^m.*_sa1_0.*$"}
    rows = beside(surveyed(reference_data), reference_data, **{k: _largest(v) for k, v in shaking.items()})
    damage = col("observed_damage")
    return rows.with_columns(severe=damage.is_in(["severe", "collapse"]), collapsed=damage == "collapse")


def _purdue(path: Path, severe_class: int) -> pl.DataFrame:
    rows = pl.read_csv(path, infer_schema_length=None)
    rows = rows.select(rows.columns[: len(PURDUE_COLUMNS)])
    rows = rows.rename(dict(zip(rows.columns, PURDUE_COLUMNS, strict=True))).drop_nulls()
    return as_records(rows.with_columns(col("short_columns") == 1, severe=col("damage") == severe_class))


def nepal_2015(reference_data: Path) -> pl.DataFrame:
    return _purdue(reference_data / "surveys/nepal_2015.csv", severe_class=4)


def haiti_2010(reference_data: Path) -> pl.DataFrame:
    """Return the Haiti survey, whose damage classes run backwards."""
    return _purdue(reference_data / "surveys/haiti_2010.csv", severe_class=1)


def duzce_1999(reference_data: Path) -> pl.DataFrame:
    """Return METU's survey, with a column area that gives a PI of MNLSI/10, which is unconfirmed."""
    floors_m2 = col("Total Floor Area").cast(pl.Float64)
    rows = pl.read_csv(reference_data / "surveys/duzce_1999.csv", infer_schema_length=None).select(
        storeys="No. of Story",
        year_built="Year of cons.",
        total_floor_area_m2=floors_m2,
        column_area_m2=2 * col("MNLSI") / 1000 * floors_m2,
        severe=col("Damage Class") >= 3,
    )
    return as_records(rows)

"""The ACI 133 survey, among the reference data."""

from pathlib import Path

import polars as pl

from support import read_surveys

SURVEY, GRID = "surveys/aci133_turkiye_2023.csv", "hazard/afad_grid.csv"


def surveyed(reference_data: Path) -> pl.DataFrame:
    """As a run reads it."""
    rows: pl.DataFrame = read_surveys(reference_data / SURVEY, mapping="aci133")[0]
    return rows


def beside(rows: pl.DataFrame, reference_data: Path, **own_columns: pl.Expr) -> pl.DataFrame:
    """With columns of the survey's own that a run does not read."""
    own = pl.read_csv(reference_data / SURVEY, infer_schema=False).select(building_id="id", **own_columns)
    return rows.drop(own_columns, strict=False).join(own, on="building_id", how="left", maintain_order="left")

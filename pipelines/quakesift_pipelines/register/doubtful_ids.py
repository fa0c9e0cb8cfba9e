"""These checks find ids that a spreadsheet has changed, and one building under two spellings of its id."""

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells.dates import MONTHS
from quakesift_pipelines.readers.mapping import KM_PER_DEGREE
from quakesift_pipelines.surveys.faults import faults_of

DIGITS_LOST = r"^(\d([.,]\d+)?[eE]\+\d\d|#[\p{Lu}/0]+[!?]|#N/A|#YOK|#{3,})$"
"""Different ids come out the same in these forms, so their rows are not merged for the id alone."""
_MONTH = "|".join([*(name for name in MONTHS if len(name) == 3), "şub", "ağu"])
AS_A_DATE = (
    rf"(?i)^(\d\d?[-./ ]({_MONTH})([-./ ]\d+)?|({_MONTH})[-./ ]\d\d"
    r"|(19|20)\d\d-\d\d-\d\d([T ]00:00:00.*)?|\d\d?[./]\d\d?[./](19|20)\d\d)$"
)
ROUNDED = r"^[1-9]\d{14}0+$"
"""A spreadsheet keeps fifteen digits of a number."""
SAME_POINT_M = 30
TURKISH_LETTERS = dict(zip("çğıöşüâîû", "cgiosuaiu", strict=True)) | {"\u0307": ""}


def mangled_ids(keys: pl.DataFrame) -> pl.DataFrame:
    remedy = "Format the id column as text, and enter the ids again from their source."
    suspects = keys.filter(col("building_id").str.contains(f"{DIGITS_LOST}|{ROUNDED}|{AS_A_DATE}"))
    problem = (
        pl.when(col("building_id").str.contains(AS_A_DATE))
        .then(pl.lit("a spreadsheet may have turned this id into a date"))
        .otherwise(pl.lit("a spreadsheet may have dropped digits of this id, or replaced it"))
    )
    return faults_of(suspects, "building_id", problem, remedy)


def near_equal_ids(buildings: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Warn of ids that differ only in case, punctuation or leading zeros, unless they stand apart."""
    letters = col("building_id").str.to_lowercase().str.replace_many(TURKISH_LETTERS)
    core = letters.str.extract_all(r"[\p{L}~]+|[1-9]\d*").list.join(" ")
    alike = buildings.with_columns(core=core).filter(col("core").is_duplicated())
    own = rows.join(alike, on="building_id", how="semi").group_by("building_id")
    places = own.agg(col("longitude", "latitude").mean())
    alike = alike.join(places, on="building_id").sort("core", "latitude", "longitude", "building_id")
    found = []
    for step in (1, -1):
        other = {name: col(name).shift(step) for name in alike.columns}
        across = (col("longitude") - other["longitude"]) * col("latitude").radians().cos()
        apart_m = 1000 * KM_PER_DEGREE * (across**2 + (col("latitude") - other["latitude"]) ** 2).sqrt()
        where = pl.when(apart_m.is_null()).then(pl.lit("may stand")).otherwise(pl.lit("stands"))
        problem = pl.format(
            "{} ({}, row {}) has nearly the same id and {} at the same point, so they may be one building",
            *(other[name] for name in ("building_id", "source_file", "source_row")),
            where,
        )
        is_twin = (col("core") == other["core"]) & (apart_m.fill_null(0) <= SAME_POINT_M)
        found.append(alike.with_columns(problem=problem).filter(is_twin))
    twins = pl.concat(found).unique("building_id", keep="first", maintain_order=True)
    return faults_of(twins, "building_id", col("problem"), "If they are one building, spell its id one way.")

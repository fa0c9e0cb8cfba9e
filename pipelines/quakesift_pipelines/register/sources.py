"""Each value keeps the file, the row and the date that it came from."""

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.register.merge import NONE, Indices, Merged, differ, taken
from quakesift_pipelines.surveys.faults import FAULTS, ORIGIN, as_text, faults_of
from quakesift_pipelines.surveys.record_reader import CARRIED

FIXED_FIELDS = ("address_code", "block", "parcel", "address")
"""A building seldom changes these, so a change suggests that two buildings share an id."""


def value_sources(rows: pl.DataFrame, merged: Merged) -> pl.DataFrame:
    """Return the rows that give a current value, each with the names of its fields."""
    together: dict[int, tuple[Indices, list[str]]] = {}
    for name, chosen in merged.origins.items():
        together.setdefault(id(chosen), (chosen, []))[1].append(name.removeprefix(CARRIED))
    gives = pl.DataFrame({"any": np.ones(rows.height, bool)})
    for number, (chosen, _) in enumerate(together.values()):
        flags = np.zeros(rows.height, bool)
        flags[chosen[chosen != NONE]] = True
        gives = gives.with_columns(pl.Series(str(number), flags))
    # Rows fall into a few patterns, and the names are joined once for each.
    texts = (pl.when(str(n)).then(pl.lit(", ".join(own))) for n, (_, own) in enumerate(together.values()))
    patterns = gives.unique().with_columns(
        fields=pl.concat_str(pl.lit(None, pl.String), *texts, separator=", ", ignore_nulls=True)
    )
    return rows.select(
        "building_id",
        *ORIGIN,
        "survey_date",
        survey_time=(col("time_s") * 1e9).cast(pl.Int64).cast(pl.Time).dt.to_string("%H:%M:%S"),
        fields=gives.join(patterns, on=gives.columns, how="left", maintain_order="left")["fields"],
    )


def doubtful_mixtures(rows: pl.DataFrame, merged: Merged) -> pl.DataFrame:
    """Warn where the merged rows may not describe the same building."""
    faults, origins = [pl.DataFrame(schema=FAULTS)], merged.origins

    def warn(name: str, other: Indices, problem: str, remedy: str) -> None:
        """`other` has the row to compare each building's value with."""
        own = np.flatnonzero((other != NONE) & (origins[name] != NONE) & (other != origins[name]))
        current, earlier = (
            rows.select("building_id", *ORIGIN, name, "is_event")[i[own]] for i in (origins[name], other)
        )
        words = earlier.select(pl.format(problem, *ORIGIN, as_text(col(name), rows.schema[name]))).to_series()
        doubted = current.with_columns(problem=words).filter(current[name] != earlier[name])
        earlier = earlier.filter(current[name] != earlier[name])
        faults.append(
            faults_of(doubted.filter(differ(doubted[name], earlier[name])), name, col("problem"), remedy)
        )

    for name in (name for name in FIXED_FIELDS if name in origins):
        first, given = (
            np.full(len(merged.leads), NONE),
            np.flatnonzero(rows[name].is_not_null().to_numpy())[::-1],
        )
        first[merged.groups[given]] = given
        first[taken(rows["is_event"], origins[name]).fill_null(True).to_numpy()] = NONE
        warn(
            name,
            first,
            "{}, row {}, has this id with '{}'",
            "If they are two buildings, give each its own id.",
        )
    if "storeys" in origins and "total_floor_area_m2" in origins:
        problem = "total_floor_area_m2 is still that of {}, row {}, which counts {} storeys"
        warn("storeys", origins["total_floor_area_m2"], problem, "Give the total floor area again.")
    return pl.concat(faults)

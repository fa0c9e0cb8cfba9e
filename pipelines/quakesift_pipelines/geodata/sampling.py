"""A sampler gives a layer's values at any place. Beyond its reach they are null."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.interpolation import COORDINATE_DECIMALS, interpolator
from quakesift_pipelines.geodata.polygons import holding
from quakesift_pipelines.geodata.vector import Vector
from quakesift_pipelines.readers.crs import WGS84, from_wgs84, is_geographic, transformer
from quakesift_rules.analysis import Floats
from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError
from quakesift_schemas.records import BuildingRecord

Sample = Callable[[Floats, Floats], pl.DataFrame]
EARTH_CENTRED = "EPSG:4978"
REACH_IN_SPACINGS = 0.75
"""This is just over half a square cell's diagonal."""
LESS_IS_WORSE = ("vs30_m_s", "groundwater_depth_m")


@dataclass(frozen=True)
class Sampler:
    name: str
    columns: dict[str, str]
    """Each field that it gives maps to the header or band that holds it."""
    sample: Sample
    is_scenario: bool = False
    reads_its_file: bool = False
    other_levels: "Sampler | None" = None
    """This gives a hazard layer's values at its other chances of exceedance."""
    notes: Sequence[str] = ()
    """These say what had to be assumed to read it."""


def vector_sampler(vector: Vector, layer: Layer, *, interpolates: bool) -> Sampler:
    if vector.polygons is not None:
        sample = _in_zones(vector, vector.polygons.to_numpy(), layer)
    else:
        points, values = _distinct_points(vector, layer)
        is_smooth = interpolates and layer.reach_m is None
        sample = (_interpolated if is_smooth else _nearest)(points, values, vector.crs, layer)
    columns = {name: vector.columns.get(name, "(constant)") for name in vector.values.columns}
    return Sampler(layer.file.name, columns, sample, notes=vector.notes)


def _distinct_points(vector: Vector, layer: Layer) -> tuple[Floats, pl.DataFrame]:
    """Return the points sorted, so that the order of the file's rows cannot choose between two points."""
    places = pl.DataFrame(vector.points, schema=["x", "y"], orient="row")
    rows = places.hstack(vector.values).unique().sort(pl.all())
    if rows.select(pl.col("x", "y").round(COORDINATE_DECIMALS)).is_duplicated().any():
        raise InputError(f"{layer.file.name}: a point appears twice with different values. Keep one.")
    return rows.select("x", "y").to_numpy(), rows.drop("x", "y")


def _interpolated(points: Floats, values: pl.DataFrame, crs: str, layer: Layer) -> Sample:
    try:
        interpolate = interpolator(
            points[:, 0], points[:, 1], values.to_numpy(), in_degrees=is_geographic(crs)
        )
    except ValueError as error:
        raise InputError(
            f"{layer.file.name}: {error}, so nothing can be interpolated. Give its layer a reach_m to "
            "use the nearest."
        ) from error

    def sample(x: Floats, y: Floats) -> pl.DataFrame:
        columns = np.ascontiguousarray(interpolate(*from_wgs84(crs, x, y)).T)
        return pl.DataFrame(dict(zip(values.columns, columns, strict=True)), nan_to_null=True)

    return sample


def _in_space(crs: str, x: Floats, y: Floats) -> Floats:
    """Return metres from the Earth's centre, in which distances compare alike at any latitude."""
    longitudes, latitudes = transformer(crs, WGS84).transform(x, y)
    return np.column_stack(
        transformer(WGS84, EARTH_CENTRED).transform(longitudes, latitudes, np.zeros(len(x)))
    )


def _nearest(points: Floats, values: pl.DataFrame, crs: str, layer: Layer) -> Sample:
    from scipy.spatial import KDTree  # slow to import

    tree, reach_m = KDTree(_in_space(crs, points[:, 0], points[:, 1])), layer.reach_m
    if reach_m is None:
        if len(points) < 4:
            raise InputError(
                f"{layer.file.name}: it has too few points to show their spacing. Give its layer a reach_m."
            )
        # On a lattice the third neighbour lies along the wider spacing.
        reach_m = REACH_IN_SPACINGS * float(np.median(tree.query(tree.data, k=4)[0][:, 3]))
    padded = pl.concat([values, values.clear(1)])  # the tree answers "none" with one past its last index
    return lambda x, y: padded[tree.query(_in_space(WGS84, x, y), distance_upper_bound=reach_m + 1e-6)[1]]


def _in_zones(vector: Vector, polygons: np.ndarray, layer: Layer) -> Sample:
    def sample(x: Floats, y: Floats) -> pl.DataFrame:
        points, zones = holding(polygons, *from_wgs84(vector.crs, x, y))
        inside = vector.values[zones].with_columns(point=points)
        found = inside.group_by("point").agg(*map(_worst, vector.values.columns), is_inside=True)
        rows = pl.DataFrame({"point": np.arange(len(x))}).join(
            found, on="point", how="left", maintain_order="left"
        )
        return rows.select(
            pl.when("is_inside").then(name).otherwise(pl.lit(layer.outside.get(name)))
            for name in vector.values.columns
        )

    return sample


def _worst(name: str) -> pl.Expr:
    """Take the worst value where zones overlap. Choices and site classes run from best to worst."""
    if choices := contracts(BuildingRecord)[name].choices:
        return pl.col(name).cast(pl.Enum(choices)).max().cast(pl.String)
    value = pl.col(name).str.to_uppercase() if name == "site_class" else pl.col(name)
    return value.min() if name in LESS_IS_WORSE else value.max()

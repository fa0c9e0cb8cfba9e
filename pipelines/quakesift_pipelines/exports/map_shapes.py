"""These functions give the map its areas, footprints and roads, as GeoJSON."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import orjson
import polars as pl
import shapely
from polars import col

Feature = dict[str, Any]
AREA_COLUMNS = (
    *("district", "neighbourhood", "longitude", "latitude"),
    *("priority_class", "annual_deaths", "individual_risk"),
)
DETAIL = 1 / 300
"""An area's outline is simplified to this share of its width."""
DECIMALS, MAX_ROADS, MAX_NAMES, MAX_CELLS = 6, 15_000, 500, 3_000
LABEL_GRID, LABEL_ASPECT, MAX_AVOIDED = 40, 4, 3_000
CELL_SIZES_DEGREES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)


def geometries(shapes: Any) -> list[orjson.Fragment]:
    rounded = shapely.transform(shapes, lambda coordinates: coordinates.round(DECIMALS))
    return [orjson.Fragment(text) for text in shapely.to_geojson(rounded)]


def collection(shapes: Any, properties: Iterable[Mapping[str, Any]]) -> Feature:
    features = (
        {"type": "Feature", "geometry": geometry, "properties": row}
        for geometry, row in zip(geometries(shapes), properties, strict=True)
    )
    return {"type": "FeatureCollection", "features": list(features)}


def shapes_in(rows: pl.DataFrame) -> Any:
    return shapely.from_wkb(np.array(rows["geometry"].to_list(), dtype=object))


def drawn_roads(roads: pl.DataFrame) -> Feature:
    """Of too many roads, only the main ones are drawn, and of too many of those, none."""
    roads = roads if roads.height <= MAX_ROADS else roads.filter(kind="main")
    roads = roads if roads.height <= MAX_ROADS else roads.clear()
    return collection(shapes_in(roads), roads.select("name", "kind").to_dicts())


def _totals(listed: pl.DataFrame, keys: Sequence[str | pl.Expr]) -> pl.DataFrame:
    deaths = col("annual_deaths")
    return listed.group_by(keys, maintain_order=True).agg(
        col("individual_risk", "longitude", "latitude").mean(),
        pl.when(deaths.count() > 0).then(deaths.sum()),
        buildings=pl.len(),
        high=(col("priority_class") == "high").sum(),
        planned=col("programme_year").count(),
    )


def _label_point(outline: Any, buildings: pl.DataFrame | None) -> list[float]:
    """A name is drawn beneath the buildings, so in a town it goes where they leave the most room."""
    west, south, east, north = outline.bounds
    x, y = np.meshgrid(np.linspace(west, east, LABEL_GRID), np.linspace(south, north, LABEL_GRID))
    inside = shapely.contains_xy(outline, x, y)
    if buildings is None or not inside.any():
        return list(outline.point_on_surface().coords[0])
    x, y = x[inside], y[inside]
    across, up = (
        np.subtract.outer(own, buildings[name].to_numpy())
        for own, name in [(x, "longitude"), (y, "latitude")]
    )
    room = np.hypot(across / LABEL_ASPECT, up).min(axis=1)
    best = np.minimum(room, shapely.distance(outline.boundary, shapely.points(x, y)) / 2).argmax()
    return [float(x[best]), float(y[best])]


def _area(level: str, row: dict[str, Any], outline: Any, buildings: pl.DataFrame | None) -> Feature:
    point, geometry, width = [row.pop("longitude"), row.pop("latitude")], None, None
    if outline is not None and not outline.is_empty:
        point, width = _label_point(outline, buildings), outline.area**0.5
        [geometry] = geometries([outline.simplify(DETAIL * width)])
    own = {"level": level, "name": row.get(level), "point": None if None in point else point, "width": width}
    return {"type": "Feature", "geometry": geometry, "properties": row | own}


def areas(listed: pl.DataFrame, districts: Mapping[str, Any], neighbourhoods: pl.DataFrame) -> list[Feature]:
    """Return the totals of each district, and of each neighbourhood that has an outline."""
    totals = _totals(listed.drop_nulls("district"), ["district"])
    placed = listed.drop_nulls("longitude") if listed.height <= MAX_AVOIDED else listed.clear()
    by_district, by_neighbourhood = (
        placed.partition_by(keys, as_dict=True) for keys in (["district"], ["district", "neighbourhood"])
    )
    features = [
        _area("district", row, districts.get(row["district"]), by_district.get((row["district"],)))
        for row in totals.to_dicts()
        if row["district"] in districts or totals.height <= MAX_NAMES
    ]
    if neighbourhoods.height:
        keys = ["district", "neighbourhood"]
        rows = neighbourhoods.join(_totals(listed, keys), on=keys, nulls_equal=True, maintain_order="left")
        outlined = zip(rows.drop("geometry").to_dicts(), shapes_in(rows), strict=True)
        features += [
            _area(
                "neighbourhood", row, outline, by_neighbourhood.get((row["district"], row["neighbourhood"]))
            )
            for row, outline in outlined
        ]
    return features


def cells(listed: pl.DataFrame) -> list[Feature]:
    """Total all buildings in squares, of the smallest size that keeps the page light."""
    placed = listed.drop_nulls("longitude")
    for size in CELL_SIZES_DEGREES:
        cell = [(col("longitude") / size).floor().alias("x"), (col("latitude") / size).floor().alias("y")]
        if placed.select(cell).n_unique() <= MAX_CELLS:
            break
    totals = _totals(placed, cell)
    west, south = (size * totals[axis].to_numpy() for axis in "xy")
    rows = totals.drop("x", "y", "longitude", "latitude").with_columns(level=pl.lit("cell"), width=size)
    features: list[Feature] = collection(
        shapely.box(west, south, west + size, south + size), rows.to_dicts()
    )["features"]
    return features

"""A run's districts are served as GeoJSON: the rows of district_totals, with any boundaries."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson
import polars as pl
import shapely

from quakesift.server.query.filters import Box
from quakesift_pipelines.exports.districts import BOUNDARIES_FILE, BOUNDARIES_LAYER

NO_DISTRICT = "(none)"


@dataclass(frozen=True)
class District:
    feature: dict[str, Any]
    reach: Any
    """This is its boundary, or else the box around its buildings, or None."""

    def touches(self, box: Box) -> bool:
        west, south, east, north = box
        spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
        return any(
            shapely.intersects(self.reach, shapely.box(left, south, right, north)) for left, right in spans
        )


def read_districts(folder: Path, totals: pl.DataFrame, buildings: pl.DataFrame) -> list[District]:
    boundaries = {}
    if (folder / BOUNDARIES_FILE).exists():
        import geopandas  # slow to import

        layer = geopandas.read_file(folder / BOUNDARIES_FILE, layer=BOUNDARIES_LAYER)
        boundaries = layer.set_index("district").orient_polygons().to_dict()
    place = pl.col("longitude", "latitude")
    placed = buildings.select("district", place).drop_nulls("longitude")
    extents = placed.group_by("district").agg(place.min().name.prefix("min_"), place.max())
    boxes = {name: shapely.multipoints([box[:2], box[2:]]).envelope for name, *box in extents.iter_rows()}

    def district(row: dict[str, Any]) -> District:
        name, boundary = row["district"], boundaries.get(row["district"])
        reach = boundary or boxes.get(name)
        feature = {
            "type": "Feature",
            "id": name or NO_DISTRICT,
            "geometry": boundary and orjson.Fragment(shapely.to_geojson(boundary)),
            "properties": row,
            "label_point": reach.point_on_surface().coords[0] if reach and name else None,
        }
        return District(feature, reach)

    return [district(row) for row in totals.iter_rows(named=True)]

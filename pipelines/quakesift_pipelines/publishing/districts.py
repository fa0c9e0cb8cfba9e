"""Each district's own list, and the boundaries with their totals."""

from typing import Any

import polars as pl
import pyarrow as pa
import pyogrio
import shapely

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.publishing.lists import write_csv
from quakesift_pipelines.publishing.names import file_stem
from quakesift_pipelines.run import Run
from quakesift_schemas import warehouse as tables

LISTS_FOLDER, BOUNDARIES_FILE = "districts", "districts.gpkg"
MOST_LISTS = 2_000
DETAIL = 1 / 4000
"""Of the whole map's width: what the page's outlines are simplified to."""


def write_districts(run: Run) -> None:
    totals = run.warehouse.read(tables.DISTRICT_TOTALS)
    if run.districts:
        _write_boundaries(run, run.districts, totals)
    if totals.height > MOST_LISTS:
        run.warn(f"There are over {MOST_LISTS:,} districts, so they get no lists of their own.")
        return
    for batch in run.warehouse.batches(tables.PRIORITY_LIST):
        for (name,), rows in batch.drop_nulls("district").partition_by("district", as_dict=True).items():
            (run.folder / LISTS_FOLDER).mkdir(exist_ok=True)
            write_csv([rows], run.folder / list_path(str(name)), tables.PRIORITY_LIST, append=True)


def list_path(district: str) -> str:
    return f"{LISTS_FOLDER}/{file_stem(district)}.csv"


def _by_boundary(districts: Districts, totals: pl.DataFrame) -> pl.DataFrame:
    rows = districts.names.to_frame().join(totals, on="district", how="left", maintain_order="left")
    return rows.with_columns(pl.col(pl.Int64).fill_null(0))


def _write_boundaries(run: Run, districts: Districts, totals: pl.DataFrame) -> None:
    whole = [shapely.multipolygons(shapely.get_parts(polygon)) for polygon in districts.polygons]
    rows = _by_boundary(districts, totals).to_arrow(compat_level=pl.CompatLevel.oldest())
    pyogrio.write_arrow(
        rows.append_column("geometry", pa.array(shapely.to_wkb(whole, output_dimension=2), pa.binary())),
        run.folder / BOUNDARIES_FILE,
        layer="districts",
        geometry_name="geometry",
        geometry_type="MultiPolygon",
        crs="EPSG:4326",
        dataset_options={"VERSION": "1.2"},
    )


def choropleth(run: Run) -> dict[str, Any] | None:
    """GeoJSON for the map."""
    if run.districts is None:
        return None
    west, south, east, north = shapely.total_bounds(run.districts.polygons)
    outlines = shapely.simplify(run.districts.polygons, DETAIL * max(east - west, north - south))
    outlines = shapely.transform(outlines, lambda coordinates: coordinates.round(5))
    label_points = shapely.get_coordinates(shapely.point_on_surface(run.districts.polygons)).round(5).tolist()
    rows = _by_boundary(run.districts, run.warehouse.read(tables.DISTRICT_TOTALS)).to_dicts()
    return {
        "type": "FeatureCollection",
        "bbox": [west, south, east, north],
        "features": [
            {
                "type": "Feature",
                "id": index,
                "geometry": outline.__geo_interface__,
                "properties": row,
                "label_point": label_points[index],
            }
            for index, (outline, row) in enumerate(zip(outlines, rows, strict=True))
        ],
    }

"""These functions write a list as a GeoPackage and as GeoParquet."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pyogrio
from pyarrow import parquet

from quakesift_schemas import warehouse as tables

GEOPACKAGE_FILE = "buildings.gpkg"
GEOPARQUET_FILE = "buildings.parquet"
# With no "crs" key, GeoParquet means WGS 84 longitude and latitude.
GEOPARQUET_METADATA = {
    "version": "1.1.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": ["Point"]}},
}


def write_geopackage(
    batches: Iterable[pl.DataFrame], path: Path, layer: str = "buildings", description: str = tables.CAVEAT
) -> None:
    pyogrio.write_arrow(
        _features(batches),
        path,
        layer=layer,
        driver="GPKG",
        geometry_name="geometry",
        geometry_type="Point",
        crs="EPSG:4326",
        layer_metadata={"DESCRIPTION": description},
        dataset_options={"VERSION": "1.2"},  # older QGIS and ArcGIS warn of later versions
    )


def write_geoparquet(batches: Iterable[pl.DataFrame], path: Path) -> None:
    features = _features(batches)
    schema = features.schema.with_metadata(
        {"geo": json.dumps(GEOPARQUET_METADATA), "description": tables.CAVEAT}
    )
    with parquet.ParquetWriter(path, schema) as writer:
        for batch in features:
            writer.write_batch(batch)


def _features(batches: Iterable[pl.DataFrame]) -> pa.RecordBatchReader:
    def record_batches() -> Iterator[pa.RecordBatch]:
        for rows in batches:
            table = rows.to_arrow(compat_level=pl.CompatLevel.oldest())
            table = table.append_column("geometry", _points(rows))
            yield from table.to_batches() or [pa.RecordBatch.from_pylist([], table.schema)]

    remaining = record_batches()
    first = next(remaining)
    return pa.RecordBatchReader.from_batches(first.schema, chain([first], remaining))


def _points(rows: pl.DataFrame) -> pa.Array:
    """Pack well-known binary directly, because a Shapely object for each point is far slower."""
    packed = np.ones(rows.height, dtype=[("little_endian", "u1"), ("is_point", "<u4"), ("xy", "<f8", 2)])
    packed["xy"] = rows.select("longitude", "latitude").to_numpy()
    is_unplaced = rows["longitude"].is_null().to_numpy()
    return pa.array(packed.view(f"S{packed.itemsize}"), pa.binary(packed.itemsize), mask=is_unplaced).cast(
        pa.binary()
    )

"""These functions write a list as a GeoPackage and as GeoParquet."""

import json
import sqlite3
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
from pyarrow import parquet

from quakesift_pipelines.exports import gpkg_layer
from quakesift_pipelines.exports.gis_styles import building_styles, programme_style, store_style
from quakesift_schemas import warehouse as tables
from quakesift_schemas.language import translate

GEOPACKAGE_FILE = "buildings.gpkg"
GEOPARQUET_FILE = "buildings.parquet"
FOOTPRINTS_LAYER = "footprints"
DISTINCT = ("building_id", "address", "address_code", "pushover_report", "other_columns")
POLYGON, ONE_OF_MANY = bytes.fromhex("01 03000000"), bytes.fromhex("01 06000000 01000000")
# With no "crs" key, GeoParquet means WGS 84 longitude and latitude.
GEOPARQUET_METADATA = {
    "version": "1.1.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": ["Point"]}},
}


def write_geopackage(
    batches: Iterable[pl.DataFrame], path: Path, layer: str = "buildings", description: str = tables.CAVEAT
) -> None:
    gpkg_layer.write_layer(_features(batches), path, layer, "Point", translate(description))
    store_style(path, layer, building_styles() if layer == "buildings" else programme_style())


def add_footprints(batches: Iterable[pl.DataFrame], path: Path) -> None:
    """Add a layer to the buildings' GeoPackage. Each row has its outline in `geometry`."""
    gpkg_layer.write_layer(
        _features(batches), path, FOOTPRINTS_LAYER, "MultiPolygon", translate(tables.CAVEAT)
    )
    store_style(path, FOOTPRINTS_LAYER, building_styles())


@contextmanager
def copying_to_geopackage(source: Path, path: Path) -> Iterator[None]:
    """Make the buildings' GeoPackage from their GeoParquet file, in another process, until the block ends."""
    command = [sys.executable, "-P", "-m", gpkg_layer.__name__, str(source), str(path), "buildings"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as process:
        try:
            yield
            complaint = process.communicate()[1].strip().rpartition("\n")[2]
        finally:
            process.kill()
    if process.returncode:
        raise OSError(f"The run could not be written, and nothing was published: {path.name}: {complaint}")
    store_style(path, "buildings", building_styles())


def count_features(path: Path) -> int:
    with closing(sqlite3.connect(path)) as database:
        return int(database.execute("SELECT count(*) FROM buildings").fetchone()[0])


def write_geoparquet(batches: Iterable[pl.DataFrame], path: Path) -> None:
    features = _features(batches)
    schema = features.schema.with_metadata(
        {"geo": json.dumps(GEOPARQUET_METADATA), "description": translate(tables.CAVEAT)}
    )
    # A dictionary of values that hardly repeat takes longer to give up on than the rest takes to write.
    repeating = [each.name for each in schema if each.type == pa.large_string() and each.name not in DISTINCT]
    with parquet.ParquetWriter(path, schema, use_dictionary=repeating) as writer:
        for batch in features:
            writer.write_batch(batch)


def _features(batches: Iterable[pl.DataFrame]) -> pa.RecordBatchReader:
    def record_batches() -> Iterator[pa.RecordBatch]:
        for rows in batches:
            table = (
                rows.drop("geometry", strict=False).rechunk().to_arrow(compat_level=pl.CompatLevel.oldest())
            )
            table = table.append_column("geometry", _outlines(rows) if "geometry" in rows else _points(rows))
            yield from table.to_batches() or [pa.RecordBatch.from_pylist([], table.schema)]

    remaining = record_batches()
    first = next(remaining)
    return pa.RecordBatchReader.from_batches(first.schema, chain([first], remaining))


def _points(rows: pl.DataFrame) -> pa.Array:
    """Pack well-known binary directly, because a Shapely object for each point is far slower."""
    packed = np.ones(rows.height, dtype=[("little_endian", "u1"), ("is_point", "<u4"), ("xy", "<f8", 2)])
    packed["xy"] = rows.select("longitude", "latitude").to_numpy()
    offsets = np.arange(rows.height + 1, dtype=np.int32) * packed.itemsize
    is_placed = np.packbits(rows["longitude"].is_not_null().to_numpy(), bitorder="little")
    buffers = [pa.py_buffer(each) for each in (is_placed, offsets, packed.view(np.uint8))]
    return pa.Array.from_buffers(pa.binary(), rows.height, buffers)


def _outlines(rows: pl.DataFrame) -> pa.Array:
    """Wrap each polygon's well-known binary as a multipolygon's, since a layer has one kind of shape."""
    shape = pl.col("geometry")
    wrapped = pl.when(shape.bin.starts_with(POLYGON)).then(pl.lit(ONE_OF_MANY) + shape).otherwise(shape)
    return rows.select(wrapped).to_series().to_arrow(compat_level=pl.CompatLevel.oldest()).cast(pa.binary())

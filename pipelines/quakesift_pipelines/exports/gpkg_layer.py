"""GDAL writes one layer of a GeoPackage here.

It holds Python's lock throughout, and is slow to import. A run therefore starts this module as a process of
its own, which copies the GeoParquet file while the other files are written.
"""

import os
import sys
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet


def write_layer(features: pa.RecordBatchReader, path: Path, layer: str, kind: str, description: str) -> None:
    import pyogrio

    pyogrio.write_arrow(
        features,
        path,
        layer=layer,
        driver="GPKG",
        geometry_name="geometry",
        geometry_type=kind,
        crs="EPSG:4326",
        layer_metadata={"DESCRIPTION": description},
        dataset_options={"VERSION": "1.2"},  # older QGIS and ArcGIS warn of later versions
    )


def copy_points(source: Path, path: Path, layer: str) -> None:
    with source.open("rb") as stream, parquet.ParquetFile(stream) as file:
        schema = file.schema_arrow
        batches = pa.RecordBatchReader.from_batches(
            schema.remove_metadata(), file.iter_batches(use_threads=False)
        )
        write_layer(batches, path, layer, "Point", schema.metadata[b"description"].decode())


if __name__ == "__main__":
    # pyogrio imports each of these that it finds, which takes longer than copying a town.
    sys.modules.update(dict.fromkeys(["geopandas", "pandas", "pyproj", "shapely"]))  # type: ignore[arg-type]
    copy_points(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
    # The file is closed. Arrow's reading threads can abort an interpreter while it shuts down.
    os._exit(0)

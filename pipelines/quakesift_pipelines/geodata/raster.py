"""In a GeoTIFF, a building takes the value of the cell that it stands in."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import polars as pl
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.sampling import Sampler
from quakesift_pipelines.geodata.vector import layer_contracts
from quakesift_pipelines.readers.column_reader import ColumnReader, remedy
from quakesift_pipelines.readers.crs import from_wgs84
from quakesift_pipelines.readers.headers import Headers
from quakesift_pipelines.readers.table import TYPED, SourceTable, as_cells
from quakesift_rules.analysis import Floats
from quakesift_schemas.errors import InputError

TILE = 1024
"""Only the tiles with a building in them are read, so a raster of any size fits in memory."""


@contextmanager
def _opened(layer: Layer) -> Iterator[Any]:
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            dataset = rasterio.open(layer.file.absolute(), driver="GTiff")
        with dataset:
            yield dataset
    except RasterioError as error:
        raise InputError(f"{layer.file.name}: it is damaged or cut short ({error}).") from error


def raster_sampler(layer: Layer, names: Sequence[str]) -> Sampler:
    """A band is found by its description, or else named "band 1", "band 2" and so on."""
    with _opened(layer) as dataset:
        bands = [
            description or f"band {number}"
            for number, description in enumerate(dataset.descriptions, start=1)
        ]
        crs = layer.crs or (dataset.crs and dataset.crs.to_wkt())
        if not crs or dataset.transform.is_identity:
            raise InputError(
                f"{layer.file.name}: it does not say where it is. Save it with its position and system."
            )
    table, fields = SourceTable(layer.file.name, bands, lambda: iter(())), layer_contracts(names)
    located = Headers(fields, layer.columns).locate(table)
    if not located.sources:
        raise InputError(
            f"{layer.file.name}: say what its bands ({', '.join(bands)}) hold, as in "
            f'columns = {{ {names[0]} = "{bands[0]}" }}.'
        )
    reader = ColumnReader(table, located, fields, layer)

    def sample(x: Floats, y: Floats) -> pl.DataFrame:
        values = pl.DataFrame(
            {str(i): band for i, band in enumerate(_cells(layer, *from_wgs84(crs, x, y)))}
        ).fill_nan(None)
        rows = reader.read(as_cells(values, 0))
        for name, (source, positions) in located.sources.items():
            for text in rows.filter(f"bad:{name}")[str(positions[0])].head(1):
                raise InputError(
                    f"{layer.file.name}: {bands[positions[0]]} is {text.removeprefix(TYPED)} under a "
                    "building. "
                    f"{remedy(fields[name], source)} If that value means no data, mark it so in the file."
                )
        return rows.select(*located.sources)

    return Sampler(
        layer.file.name,
        {name: bands[own[0]] for name, (_, own) in located.sources.items()},
        sample,
        reads_its_file=True,
    )


def _cells(layer: Layer, x: Floats, y: Floats) -> Floats:
    with _opened(layer) as dataset, np.errstate(invalid="ignore"):
        a, b, c, d, e, f = (~dataset.transform)[:6]
        columns, rows = np.floor(a * x + b * y + c), np.floor(d * x + e * y + f)
        inside = np.flatnonzero(
            (columns >= 0) & (columns < dataset.width) & (rows >= 0) & (rows < dataset.height)
        )
        places = pl.DataFrame(
            {"point": inside, "row": rows[inside].astype(int), "column": columns[inside].astype(int)}
        )
        values = np.full((dataset.count, len(x)), np.nan)
        for (down, across), own in places.group_by(pl.col("row") // TILE, pl.col("column") // TILE):
            tile = dataset.read(window=Window(across * TILE, down * TILE, TILE, TILE), masked=True)
            found = tile[:, own["row"].to_numpy() % TILE, own["column"].to_numpy() % TILE]
            values[:, own["point"].to_numpy()] = found.astype(float).filled(np.nan)
        # Single precision would show 0.7 as 0.699999988.
        scaled: Floats = (
            values * np.array(dataset.scales)[:, None] + np.array(dataset.offsets)[:, None]
        ).round(6)
        return scaled

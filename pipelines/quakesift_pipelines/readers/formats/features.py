"""Rows may have geometry in these formats: Parquet, GeoPackage, shapefiles, JSON and KML."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl
import pyarrow as pa
import shapely
from pyarrow import parquet

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.crs import WGS84, system, to_wgs84
from quakesift_pipelines.readers.formats.delimited import file_chunks
from quakesift_pipelines.readers.formats.encoding import contrary_encoding, detect_encoding
from quakesift_pipelines.readers.formats.pages import Page
from quakesift_pipelines.readers.mapping import FileOptions
from quakesift_pipelines.readers.table import BATCH_ROWS, POINT, ROW, SourceTable, as_cells
from quakesift_schemas.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries


def _damage(*others: type[Exception]) -> tuple[type[Exception], ...]:
    """Return the errors of a damaged file. An `except` clause calls this only once there is an error."""
    from pyogrio.errors import DataLayerError, DataSourceError  # slow to import

    return (
        *others,
        DataLayerError,
        DataSourceError,
        pa.ArrowException,
        shapely.errors.ShapelyError,
        ValueError,
        OSError,
    )


@dataclass(frozen=True)
class Features:
    label: str
    headers: list[str]
    read_cells: Callable[[], Iterator[pl.DataFrame]]
    read_shapes: Callable[[Any], "GeoDataFrame"] | None
    """If the file has geometry, this reads it with the geopandas module, which is slow to import."""
    stated_crs: str | None
    has_short_names: bool = False
    notes: list[str] = field(default_factory=list)
    page: Page | None = None

    def batches(self) -> Iterator[pl.DataFrame]:
        try:
            yield from self.read_cells()
        except _damage() as error:
            raise _damaged(self.label, error) from error

    def shapes(self, options: FileOptions) -> "GeoSeries":
        """What the file states wins. GeoJSON that states nothing is in degrees unless the options say not."""
        import geopandas

        assert self.read_shapes
        crs = (
            self.stated_crs
            if self.stated_crs and self.stated_crs != WGS84
            else options.crs or self.stated_crs
        )
        if not crs:
            raise InputError(
                f'{self.label}: it does not say its coordinate system. Name it, as in crs = "EPSG:5254".'
            )
        try:
            shapes = self.read_shapes(geopandas).geometry
        except _damage(AttributeError, KeyError, TypeError, RecursionError) as error:
            raise _damaged(self.label, error) from error
        return shapes.set_crs(system(crs), allow_override=True)

    def table(self, options: FileOptions) -> SourceTable:
        """A polygon stands for a point inside it."""

        def with_points() -> Iterator[pl.DataFrame]:
            points = self.shapes(options).representative_point()
            places = pl.DataFrame(to_wgs84(points.crs.srs, points.x.to_numpy(), points.y.to_numpy()), POINT)
            for cells in self.batches():
                yield cells.hstack(places[cells[ROW] - 1].fill_nan(None))

        batches = with_points if self.read_shapes else self.batches
        return SourceTable(
            self.label,
            self.headers,
            batches,
            has_short_names=self.has_short_names,
            notes=list(self.notes),
            has_geometry=bool(self.read_shapes),
            first_batches=self.batches,
        )


def _damaged(label: str, error: Exception) -> InputError:
    return InputError(f"{label}: it is damaged or cut short ({error}).")


def features_of_rows(
    label: str,
    rows: Sequence[Mapping[str, str | None]],
    read_shapes: Callable[[Any], "GeoDataFrame"] | None = None,
    crs: str = WGS84,
) -> Features:
    headers = list(
        {header: None for row in rows for header in row if header != "id" or row[header] is not None}
    )
    limits.require_at_most(label, len(headers), limits.MAX_COLUMNS, "columns")

    def read() -> Iterator[pl.DataFrame]:
        for start in range(0, len(rows), BATCH_ROWS):
            part = rows[start : start + BATCH_ROWS]
            columns = [
                pl.Series(str(i), [row.get(name) for row in part], pl.String)
                for i, name in enumerate(headers)
            ]
            yield pl.DataFrame([*columns, pl.Series(ROW, range(start + 1, start + 1 + len(part)))])

    return Features(label, headers, read, read_shapes, crs)


def open_parquet(path: Path, label: str) -> Features:
    try:
        file = parquet.ParquetFile(path)
        geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", b"{}"))
    except _damage() as error:
        raise _damaged(label, error) from error
    metadata = file.metadata
    limits.require_at_most(label, metadata.num_rows, limits.MAX_ROWS, "rows")
    unpacked = sum(metadata.row_group(index).total_byte_size for index in range(metadata.num_row_groups))
    limits.require_at_most(label, unpacked, limits.MAX_UNPACKED_BYTES, "bytes unpacked")
    geometry = geo.get("primary_column")
    described = geo.get("columns", {})
    crs = described.get(geometry, {}).get("crs", WGS84) if geometry else None
    boxes = [
        each["covering"]["bbox"]["xmin"][0]
        for each in described.values()
        if "bbox" in each.get("covering", ())
    ]
    others = [name for name in file.schema_arrow.names if name in (geometry, *described, *boxes)]
    headers = [name for name in file.schema_arrow.names if name not in others]
    batches = partial(_from_arrow, partial(file.iter_batches, BATCH_ROWS), others)
    shapes = methodcaller("read_parquet", path, columns=[geometry]) if geometry else None
    return Features(label, headers, batches, shapes, json.dumps(crs) if isinstance(crs, dict) else crs)


def open_gis(path: Path, label: str, options: FileOptions) -> list[Features]:
    """Open a GeoPackage's layers or a shapefile. The caller checks that it is one: GDAL opens much else."""
    import pyogrio  # slow to import

    is_shapefile = path.suffix.lower() == ".shp"
    encoding, notes = _dbf_encoding(path, label, options) if is_shapefile else (None, [])
    found = []
    try:
        for layer, _ in (layers := pyogrio.list_layers(path)):
            info = pyogrio.read_info(path, layer, encoding=encoding, force_feature_count=True)
            limits.require_at_most(label, info["features"], limits.MAX_ROWS, "rows")
            batches = partial(_from_arrow, partial(_gis_batches, path, layer, encoding))
            shapes = (
                methodcaller("read_file", path, layer=layer, columns=[], encoding=encoding)
                if info["geometry_type"]
                else None
            )
            name = label if len(layers) == 1 else f"{label} [{layer}]"
            crs = None if "Undefined" in (info["crs"] or "Undefined") else info["crs"]
            found.append(Features(name, list(info["fields"]), batches, shapes, crs, is_shapefile, notes))
    except _damage() as error:
        raise _damaged(label, error) from error
    return found


def _gis_batches(path: Path, layer: str, encoding: str | None) -> Iterator[pa.RecordBatch]:
    import pyogrio  # slow to import

    options = {"encoding": encoding, "batch_size": BATCH_ROWS, "read_geometry": False, "use_pyarrow": True}
    with pyogrio.open_arrow(path, layer, return_fids=True, **options) as (_, reader):
        yield from (batch.remove_column(0) for batch in reader)


def _from_arrow(
    batches: Callable[[], Iterator[pa.RecordBatch]], left_out: Sequence[str] = ()
) -> Iterator[pl.DataFrame]:
    first_row = 1
    for batch in batches():
        attributes = batch.drop_columns(left_out)
        frame = pl.DataFrame(attributes.rename_columns([str(i) for i in range(attributes.num_columns)]))
        numbers = pl.DataFrame({ROW: range(first_row, first_row + batch.num_rows)})
        yield as_cells(frame, first_row) if frame.width else numbers
        first_row += batch.num_rows


def shapefile_parts(path: Path) -> dict[str, Path]:
    """Return a shapefile's other files by their suffix, in lower case."""
    spellings = (
        case(suffix) for suffix in (".shx", ".dbf", ".prj", ".cpg") for case in (str.upper, str.lower)
    )
    return {suffix.lower(): part for suffix in spellings if (part := path.with_suffix(suffix)).is_file()}


def _dbf_encoding(path: Path, label: str, options: FileOptions) -> tuple[str | None, list[str]]:
    """Return the encoding and any note. A .cpg file is often wrong, and without one GDAL takes Latin-1."""
    parts = shapefile_parts(path)
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"{label}: the shapefile lacks its {' and '.join(missing)} file.")

    def text() -> Iterator[bytes]:
        header = next(file_chunks(parts[".dbf"]), b"")
        length = int.from_bytes(header[8:10], "little")
        yield b" ".join(header[at : at + 11].partition(b"\0")[0] for at in range(32, length - 1, 32)) + b" "
        yield from file_chunks(parts[".dbf"], length)

    if options.encoding or ".cpg" not in parts:
        return detect_encoding(label, text, options.encoding), []
    stated = next(file_chunks(parts[".cpg"]), b"")[:40].decode("ascii", "ignore").strip()
    if found := contrary_encoding(label, text, stated):
        return found, [f"Its .cpg file says {stated or 'nothing'}, but its text is {found}, and was read so."]
    return None, []

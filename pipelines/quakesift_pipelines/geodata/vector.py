"""This module reads a layer of points, lines or polygons, in any format that a survey may have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.readers.column_reader import COORDINATES, ColumnReader, remedy
from quakesift_pipelines.readers.crs import WGS84, is_geographic, transformer
from quakesift_pipelines.readers.formats import open_file
from quakesift_pipelines.readers.formats.features import Features
from quakesift_pipelines.readers.headers import Headers, Located
from quakesift_pipelines.readers.table import ROW, TYPED, SourceTable
from quakesift_rules.analysis import Floats
from quakesift_schemas.contracts import Contract
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.vocabulary import plain

if TYPE_CHECKING:
    from geopandas import GeoSeries

MAX_RARE_G = 20
Aliases = Callable[[Sequence[str]], Mapping[str, Sequence[str]]]
"""This picks, from a file's headers, those that stand for each field."""


@dataclass(frozen=True)
class Vector:
    """It has `points`, `lines` or `polygons`, in its own coordinates, and a row of `values` for each."""

    values: pl.DataFrame
    columns: dict[str, str]
    """Each field maps to the header that it was read from."""
    headers: list[str]
    crs: str
    points: Floats | None = None
    polygons: "GeoSeries | None" = None
    lines: "GeoSeries | None" = None
    notes: Sequence[str] = ()


def layer_contracts(names: Sequence[str]) -> dict[str, Contract]:
    """A map's acceleration may be zero, which marks no data. Other names are for the points of a curve."""
    known = Layer.field_contracts()
    point = {"_g": replace(known["ss_g"], maximum=MAX_RARE_G), "_share": known["mezzanine_share"]}
    fields = (known.get(name) or replace(point[name[name.rindex("_") :]], name=name) for name in names)
    return {
        f.name: replace(f, required=False, minimum=0 if f.name.endswith("_g") else f.minimum) for f in fields
    }


def read_vector(
    layer: Layer, names: Sequence[str], aliases: Aliases = lambda _: {}, *, of_lines: bool = False
) -> Vector:
    label = layer.file.name
    with TemporaryDirectory() as scratch:
        score = Headers(layer_contracts([*COORDINATES, *names]), layer.columns).score
        source = _chosen(open_file(layer.file, label, layer, score, Path(scratch)), layer)
        shapes = source.shapes(layer) if isinstance(source, Features) and source.read_shapes else None
        table = replace(source, read_shapes=None).table(layer) if isinstance(source, Features) else source
        spellings = aliases(table.headers)
        names = list(dict.fromkeys([*names, *spellings]))
        fields = layer_contracts([*COORDINATES, *names] if shapes is None else names)
        located = Headers(fields, layer.columns, spellings).locate(table)
        if absent := [name for name in COORDINATES if name in fields and name not in located.sources]:
            raise InputError(f"{label}: it has no geometry, and no {absent[0]} column.")
        reader = ColumnReader(table, located, fields, layer)
        parts = [_values(cells, reader, table, located, fields) for cells in table.batches() if cells.height]
    for ragged in table.ragged_rows:
        raise InputError(f"{label}, row {ragged.row}: {ragged.cells} cells, not {len(table.headers)}.")
    if not parts:
        raise InputError(f"{label}: it is empty.")
    if foreign := sorted(layer.constants.keys() - fields.keys()):
        raise InputError(
            f"{label}: {foreign[0]} is no field of this kind of layer, so it can have no constant."
        )
    values = pl.concat(parts).with_columns(
        (
            pl.col(name).fill_null(value) if name in located.sources else pl.lit(value, fields[name].dtype)
        ).alias(name)
        for name, value in layer.constants.items()
    )
    headers = {name: table.headers[positions[0]].strip() for name, (_, positions) in located.sources.items()}
    columns = {name: header for name, header in headers.items() if name in names}
    crs = layer.crs or WGS84 if shapes is None else shapes.crs.srs
    vector = Vector(
        values.drop(ROW, *COORDINATES, strict=False), columns, table.headers, crs, notes=table.notes
    )
    if shapes is not None:
        # Mending such a shape would empty it, and leave a hole in the layer.
        if not np.isfinite(shapes.get_coordinates().to_numpy()).all():
            raise InputError(f"{label}: one of its shapes has a coordinate that is not a number.")
        vector = (_with_lines if of_lines else _with_shapes)(vector, shapes, label)
    else:
        for row in values.filter(~pl.all_horizontal(pl.col(COORDINATES).is_finite().fill_null(False)))[ROW]:
            raise InputError(f"{label}, row {row}: it lacks a coordinate.")
        vector = replace(vector, points=values.select(COORDINATES).to_numpy())
    drawn = vector.lines if of_lines else vector.polygons
    extent = vector.points if drawn is None else drawn.total_bounds
    if is_geographic(crs) and np.abs(np.asarray(extent)).max() > 360:
        raise InputError(
            f'{label}: its coordinates are not degrees. Give its layer a crs, as in crs = "EPSG:5254".'
        )
    return vector


def _chosen(opened: Sequence[SourceTable | Features], layer: Layer) -> SourceTable | Features:
    endings = f"[{layer.layer}]", f"/{layer.layer}"
    named = [each for each in opened if not layer.layer or each.label.endswith(endings)]
    if len(opened) == 1 or len(named) == 1:
        return (named or opened)[0]
    raise InputError(
        f"{layer.file.name}: choose one of its layers with the layer key: "
        f"{some([each.label for each in opened])}."
    )


def _values(
    cells: pl.DataFrame,
    reader: ColumnReader,
    table: SourceTable,
    located: Located,
    fields: Mapping[str, Contract],
) -> pl.DataFrame:
    """One bad cell refuses the layer: a hole in it would pass for the edge of the map."""
    rows = reader.read(cells) if located.sources else cells
    for name, (source, positions) in located.sources.items():
        for text, row in rows.filter(f"bad:{name}").select(str(positions[0]), ROW).head(1).rows():
            header, shown = table.headers[positions[0]].strip(), (text or "").replace(TYPED, "")
            raise InputError(
                f"{table.label}, row {row}: {header} is '{shown}'. {remedy(fields[name], source)}"
            )
    return rows.select(ROW, *located.sources)


def _only(vector: Vector, shapes: "GeoSeries", is_kept: np.ndarray) -> tuple[Vector, "GeoSeries"]:
    values = vector.values.filter(is_kept) if vector.values.width else vector.values
    return replace(vector, values=values), shapes[is_kept].reset_index(drop=True)


def _with_lines(vector: Vector, shapes: "GeoSeries", label: str) -> Vector:
    """An extract of roads has squares and bus stops among its lines. Only the lines are kept."""
    is_line = shapes.geom_type.isin(["LineString", "MultiLineString"]) & ~shapes.is_empty
    if not is_line.any():
        raise InputError(f"{label}: it has no lines.")
    vector, shapes = _only(vector, shapes, is_line.to_numpy())
    transformer(vector.crs, WGS84)  # this refuses a system that is not tied to the Earth
    return replace(vector, lines=shapes.force_2d())


def _with_shapes(vector: Vector, shapes: "GeoSeries", label: str) -> Vector:
    vector, shapes = _only(vector, shapes, ~(shapes.isna() | shapes.is_empty).to_numpy())
    if (kinds := set(shapes.geom_type)) == {"Point"}:
        return replace(vector, points=shapes.get_coordinates().to_numpy())
    if not kinds or kinds - {"Polygon", "MultiPolygon"}:
        raise InputError(f"{label}: a layer must be all points or all polygons.")
    is_broken = ~shapes.is_valid
    shapes[is_broken] = shapes[is_broken].make_valid(method="structure", keep_collapsed=False)
    transformer(vector.crs, WGS84)  # this refuses a system that is not tied to the Earth
    return replace(vector, polygons=shapes.force_2d())


def likeliest(candidates: Mapping[str, Sequence[str]]) -> Aliases:
    """Return aliases that give each field the first of its plain candidates that a file has."""
    return lambda headers: {
        name: [header for likely in names for header in headers if plain(header) == likely][:1]
        for name, names in candidates.items()
    }

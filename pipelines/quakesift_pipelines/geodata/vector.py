"""Reads a layer of points or polygons, in any format that a survey may have."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import shapely

from quakesift_pipelines.geodata.config import Layer
from quakesift_pipelines.intake.column_reader import COORDINATES, ColumnReader, remedy
from quakesift_pipelines.intake.crs import WGS84, system
from quakesift_pipelines.intake.formats import open_file
from quakesift_pipelines.intake.formats.features import Batch, Features
from quakesift_pipelines.intake.headers import Headers, Located
from quakesift_pipelines.intake.table import ROW, TYPED, SourceTable
from quakesift_rules.analysis import Floats
from quakesift_schemas.contracts import Contract, contracts
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.records import BuildingRecord

Aliases = Callable[[Sequence[str]], Mapping[str, Sequence[str]]]
"""From a file's headers, those that stand for each field."""
POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


@dataclass(frozen=True)
class Vector:
    """It has either `points` or `polygons`, in its own coordinate system, and a row of `values` for each."""

    values: pl.DataFrame
    columns: dict[str, str]
    """The header that each field was read from."""
    headers: list[str]
    crs: str
    points: Floats | None = None
    polygons: np.ndarray | None = None


def layer_contracts(names: Sequence[str]) -> dict[str, Contract]:
    """A map's acceleration may be zero, far from any fault."""
    fields = (contracts(BuildingRecord)[name] for name in names)
    return {
        f.name: replace(f, required=False, minimum=0 if f.name.endswith("_g") else f.minimum) for f in fields
    }


def read_vector(layer: Layer, names: Sequence[str], aliases: Aliases = lambda _: {}) -> Vector:
    label = layer.file.name
    with TemporaryDirectory() as scratch:
        score = Headers(layer_contracts([*COORDINATES, *names]), layer.columns).score
        source = _chosen(open_file(layer.file, label, layer, score, Path(scratch)), layer)
        has_geometry = isinstance(source, Features) and source.has_geometry
        table = source.table(layer) if isinstance(source, Features) else source
        fields = layer_contracts(names if has_geometry else [*COORDINATES, *names])
        located = Headers(fields, layer.columns, aliases(table.headers)).locate(table)
        if absent := [name for name in COORDINATES if name in fields and name not in located.sources]:
            raise InputError(f"{label}: it has no geometry, and no {absent[0]} column.")
        reader = ColumnReader(table, located, fields, layer)
        batches: Iterator[Batch] = (
            source.batches() if isinstance(source, Features) else ((cells, None) for cells in table.batches())
        )
        parts = [
            (_values(cells, reader, table, located, fields), shapes)
            for cells, shapes in batches
            if cells.height
        ]
    for ragged in table.ragged_rows:
        raise InputError(f"{label}, row {ragged.row}: {ragged.cells} cells, not {len(table.headers)}.")
    if not parts:
        raise InputError(f"{label}: it is empty.")
    values = pl.concat(rows for rows, _ in parts).with_columns(
        (
            pl.col(name).fill_null(value) if name in located.sources else pl.lit(value, fields[name].dtype)
        ).alias(name)
        for name, value in layer.constants.items()
    )
    columns = {
        name: table.headers[positions[0]].strip()
        for name, (_, positions) in located.sources.items()
        if name in names
    }
    crs = source.crs(layer) if isinstance(source, Features) and has_geometry else layer.crs or WGS84
    vector = Vector(values.drop(ROW, *COORDINATES, strict=False), columns, table.headers, crs)
    if has_geometry:
        vector = _with_shapes(
            vector, np.concatenate([shapes for _, shapes in parts if shapes is not None]), label
        )
    else:
        for row in values.filter(pl.any_horizontal(pl.col(COORDINATES).is_finite().fill_null(False).not_()))[
            ROW
        ]:
            raise InputError(f"{label}, row {row}: it lacks a coordinate.")
        vector = replace(vector, points=values.select(COORDINATES).to_numpy())
    extent = vector.points if vector.polygons is None else shapely.total_bounds(vector.polygons)
    if system(crs).is_geographic and np.abs(np.asarray(extent)).max() > 360:
        raise InputError(
            f'{label}: its coordinates are not degrees. Give its layer a crs, as in crs = "EPSG:5254".'
        )
    return vector


def _chosen(opened: Sequence[SourceTable | Features], layer: Layer) -> SourceTable | Features:
    named = [
        each
        for each in opened
        if not layer.layer or each.label.endswith((f"[{layer.layer}]", f"/{layer.layer}"))
    ]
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


def _with_shapes(vector: Vector, shapes: np.ndarray, label: str) -> Vector:
    is_drawn = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    shapes, vector = (
        shapes[is_drawn],
        replace(vector, values=vector.values.filter(is_drawn) if vector.values.width else vector.values),
    )
    kinds = shapely.get_type_id(shapes)
    if len(shapes) and (kinds == shapely.GeometryType.POINT).all():
        return replace(vector, points=shapely.get_coordinates(shapes))
    if not len(shapes) or not np.isin(kinds, POLYGONS).all():
        raise InputError(f"{label}: a layer must be all points or all polygons.")
    is_broken = ~shapely.is_valid(shapes)
    shapes[is_broken] = shapely.make_valid(shapes[is_broken], method="structure", keep_collapsed=False)
    return replace(vector, polygons=shapes)

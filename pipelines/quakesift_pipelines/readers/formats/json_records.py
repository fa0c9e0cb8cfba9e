"""This module reads JSON, GeoJSON and either of them written a record to a line."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.crs import WGS84
from quakesift_pipelines.readers.formats.delimited import file_chunks
from quakesift_pipelines.readers.formats.encoding import detect_encoding
from quakesift_pipelines.readers.formats.features import Features, features_of_rows
from quakesift_pipelines.readers.formats.pages import page_of
from quakesift_pipelines.readers.mapping import FileOptions
from quakesift_pipelines.readers.table import cell_text
from quakesift_schemas.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

LISTS_OF_RECORDS = ("features", "results", "value", "data", "records", "buildings")
BETWEEN_RECORDS = re.compile(r"[\s\x1e]*")
"""A GeoJSON text sequence starts each record with ASCII's record separator."""


def open_json(path: Path, label: str, options: FileOptions) -> Features:
    limits.require_at_most(label, path.stat().st_size, limits.MAX_WHOLE_BYTES, "bytes of JSON")
    encoding = detect_encoding(label, lambda: file_chunks(path), options.encoding)
    document = _parsed(path, label, encoding)
    records = document
    if isinstance(document, dict):
        records = next(
            (document[key] for key in LISTS_OF_RECORDS if isinstance(document.get(key), list)), [document]
        )
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{label}: it must hold a list of records, or a GeoJSON FeatureCollection.")
    if any(record.get("type") == "FeatureCollection" for record in records):
        raise InputError(f"{label}: it holds several FeatureCollections. Give each a file of its own.")
    if isinstance(document, dict) and document.get("type") == "Topology":
        raise InputError(f"{label}: it is TopoJSON, which is not read. Save it as GeoJSON.")
    is_geojson = bool(records) and all(record.get("type") == "Feature" for record in records)
    try:
        rows = [
            dict(_flattened(record.get("properties") or {} if is_geojson else record)) for record in records
        ]
        for row, record in zip(rows, records if is_geojson else (), strict=False):
            row.setdefault("id", cell_text(record.get("id")))
        crs = (
            document["crs"]["properties"]["name"]
            if is_geojson and "crs" in document and document["crs"]
            else WGS84
        )
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{label}: it is not valid GeoJSON ({error!r}).") from error

    def read_shapes(geopandas: Any) -> "GeoDataFrame":
        return geopandas.GeoDataFrame.from_features({"geometry": each.get("geometry")} for each in records)

    features = features_of_rows(label, rows, read_shapes if is_geojson else None, str(crs))
    is_wrapped = isinstance(document, dict) and not (records and records[0] is document)
    return replace(features, page=page_of(label, document, records)) if is_wrapped else features


def _parsed(path: Path, label: str, encoding: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            raise ValueError("a record gives one key twice")
        return record

    try:
        text = path.read_text(encoding=encoding)
        decoder, values, at = json.JSONDecoder(object_pairs_hook=unique), [], 0
        while (gap := BETWEEN_RECORDS.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
        is_lines = path.suffix.lower() in (".jsonl", ".ndjson")
        return values[0] if len(values) == 1 and not is_lines else values
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label}: not valid JSON: {error}.") from error


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str | None]]:
    for key, value in record.items():
        if isinstance(value, dict) and value.get("type") == "Point":  # as ODK Central sends a geopoint
            yield from zip(
                (f"{prefix}{key}/longitude", f"{prefix}{key}/latitude"),
                map(cell_text, value["coordinates"]),
                strict=False,
            )
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}/")
        else:
            yield f"{prefix}{key}", cell_text(value)

"""Lists what a JSON value, a file or an HTTP response holds, as a set of names."""

import csv
import json
import re
from contextlib import closing

import duckdb
import mapbox_vector_tile
import openpyxl
import pyogrio
import shapely
from pyarrow import parquet

SUFFIXES = {
    "json": ".json",
    "text/csv": ".csv",
    "spreadsheetml": ".xlsx",
    "geopackage": ".gpkg",
    "vector-tile": ".mvt",
}


def json_keys(value, path=""):
    """Return the path of every key, and the choices of any JSON Schema. A list's entries share one path."""
    if isinstance(value, dict):
        paths = {f"{path}.{key}": inner for key, inner in value.items()}
        return set(paths).union(*(json_keys(inner, own) for own, inner in paths.items()))
    if isinstance(value, list):
        if path.endswith(".enum"):
            return {f"{path} = {choice}" for choice in value}
        return set().union(*(json_keys(inner, f"{path}[]") for inner in value))
    return set()


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def table_rows(run, table):
    with duckdb.connect(run / "screening.duckdb", read_only=True) as database:
        return database.sql(f"FROM {table}").to_arrow_table().to_pylist()


def layer_rows(path):
    meta, table = pyogrio.read_arrow(path)
    geometry = meta["geometry_name"]
    return [row | {geometry: shapely.from_wkb(row[geometry])} for row in table.to_pylist()]


def file_contents(path):
    """Return a file's keys, or its sheets, layers, tables and columns, with types where it stores them."""
    match path.suffix:
        case ".json":
            yield from json_keys(json.loads(path.read_bytes()))
        case ".csv":
            with path.open(newline="", encoding="utf-8") as stream:
                yield from (f"column {name}" for name in next(csv.reader(stream)))
        case ".xlsx":
            with closing(openpyxl.load_workbook(path, read_only=True)) as book:
                for sheet in book:
                    yield f"sheet {sheet.title}"
                    # The template's guide opens with a sentence of advice, which names no column.
                    headers = () if sheet.title == "Guide" else next(sheet.iter_rows(values_only=True), ())
                    yield from (f"sheet {sheet.title}, column {name}" for name in headers if name)
        case ".gpkg":
            for layer, geometry_type in pyogrio.list_layers(path):
                info = pyogrio.read_info(path, layer=layer)
                yield f"layer {layer}, {geometry_type} in {info['crs']} named {info['geometry_name']}"
                for name, kind in zip(info["fields"], info["dtypes"], strict=True):
                    yield f"layer {layer}, column {name} {kind}"
        case ".parquet":
            metadata = parquet.read_metadata(path)
            for column in metadata.schema:
                yield f"column {column.path} {column.physical_type} {column.logical_type}"
            yield from json_keys(json.loads((metadata.metadata or {}).get(b"geo", "{}")), "geo")
        case ".duckdb":
            with duckdb.connect(path, read_only=True) as database:
                columns = database.sql(
                    "SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns"
                )
                yield from ("column {}.{}.{} {}".format(*row) for row in columns.fetchall())
        case ".mvt":
            for name, layer in mapbox_vector_tile.decode(path.read_bytes()).items():
                for feature in layer["features"]:
                    yield from json_keys(feature["properties"], name)


def folder_contents(folder):
    """Return the name of every file under a folder, and what each one holds."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {*files, *(f"{name}: {part}" for name, path in files.items() for part in file_contents(path))}


def response_contents(response, scratch):
    """Return a response's status, its media type, whether it names its run, and what its body holds."""
    media_type = response.headers.get("content-type", "").partition(";")[0]
    yield f"status {response.status_code}"
    yield f"media type {media_type}"
    yield from (f"header {name}" for name in ("x-run-id", "location") if name in response.headers)
    if response.url.path == "/metrics":
        yield from re.findall(r"^# TYPE (quakesift_.*)", response.text, re.MULTILINE)
    for word, suffix in SUFFIXES.items():
        if word in media_type and response.content:
            path = scratch / f"response{suffix}"
            path.write_bytes(response.content)
            yield from file_contents(path)


def openapi_names(document):
    """Return each route of an OpenAPI document, with its parameters, body fields and their choices."""

    def described(schema, path):
        yield path
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        yield from (f"{path} = {choice}" for choice in schema.get("enum", ()))
        for inner in [*schema.get("anyOf", ()), *filter(None, [schema.get("items")])]:
            yield from described(inner, path)
        for name, inner in schema.get("properties", {}).items():
            yield from described(inner, f"{path} {name}")

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            # A client never sends the name of a path parameter.
            route = f"{method.upper()} {re.sub(r'{.*?}', '{}', path)}"
            yield route
            for parameter in operation.get("parameters", ()):
                name = "path" if parameter["in"] == "path" else f"{parameter['in']} {parameter['name']}"
                yield from described(parameter["schema"], f"{route}: {name}")
            for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
                yield from described(body["schema"], f"{route}: {media_type}")

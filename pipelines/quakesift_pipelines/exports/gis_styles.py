"""A GeoPackage carries its layers' default styles and field aliases, in the form that QGIS stores them."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from quakesift_pipelines.exports import palette
from quakesift_pipelines.exports.aliases import alias_of
from quakesift_schemas.figures import significant
from quakesift_schemas.language import translate

STYLES_TABLE = """
    CREATE TABLE IF NOT EXISTS layer_styles (
        id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
        f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
        useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME);
    INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
NEW_STYLE = """
    INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName,
        styleQML, useAsDefault) VALUES ('', '', ?, ?, ?, ?, ?)"""
GEOMETRY = "SELECT column_name, geometry_type_name FROM gpkg_geometry_columns WHERE table_name = ?"


@dataclass(frozen=True)
class Style:
    column: str
    rules: Sequence[tuple[str, str, str]]
    """Each has a condition, a colour and a label. The first is drawn on top."""


def _stepped(column: str, limits: Sequence[float], colours: Sequence[str]) -> Style:
    shown = [significant(limit) for limit in limits]
    middle = [
        (f'"{column}" > {low!r} AND "{column}" <= {high!r}', f"{first} to {last}")
        for (low, high), (first, last) in zip(pairwise(limits), pairwise(shown), strict=True)
    ]
    steps = [
        (f'"{column}" <= {limits[0]!r}', f"under {shown[0]}"),
        *middle,
        (f'"{column}" > {limits[-1]!r}', f"over {shown[-1]}"),
    ]
    rules = [(condition, colour, label) for (condition, label), colour in zip(steps, colours, strict=True)]
    return Style(column, [*reversed(rules), (f'"{column}" IS NULL', palette.UNKNOWN, "unknown")])


def building_styles() -> list[Style]:
    classes = [
        (f"\"priority_class\" = '{name}'", colour, palette.CLASS_LABELS[name])
        for name, colour in palette.CLASS_COLOURS.items()
    ]
    risks = [_stepped(name, limits, palette.RAMP) for name, limits in palette.LIMITS.items()]
    return [*risks, Style("priority_class", classes)]


def programme_style() -> list[Style]:
    *first, last = enumerate(palette.YEARS, start=1)
    rules = [(f'"year" = {year}', colour, f"Year {year}") for year, colour in first]
    return [Style("year", [*rules, (f'"year" >= {last[0]}', last[1], f"Year {last[0]} or later")])]


def district_style(most_deaths: float) -> list[Style]:
    top, steps = float(most_deaths) if most_deaths > 0 else 1.0, len(palette.PURPLES)
    return [_stepped("annual_deaths", [top * step / steps for step in range(1, steps)], palette.PURPLES)]


def store_style(path: Path, layer: str, styles: Sequence[Style]) -> None:
    """The first style is the default. One whose column the layer lacks is left out."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA synchronous = OFF")  # Publishing writes the whole folder through.
        database.executescript(STYLES_TABLE)
        columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [layer])]
        geometry, kind = database.execute(GEOMETRY, [layer]).fetchone()
        for place, style in enumerate(each for each in styles if each.column in columns):
            document = _qml(style, columns, is_point=kind == "POINT")
            database.execute(NEW_STYLE, [layer, geometry, alias_of(style.column), document, place == 0])


def _qml(style: Style, columns: Sequence[str], *, is_point: bool) -> str:
    root = Element("qgis", version="3.22", styleCategories="Symbology|Fields")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    rules, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for place, (condition, colour, label) in enumerate(style.rules):
        SubElement(
            rules, "rule", key=f"rule {place}", filter=condition, symbol=str(place), label=translate(label)
        )
        symbol = SubElement(
            symbols, "symbol", name=str(place), type="marker" if is_point else "fill", alpha="1"
        )
        kind = {"class": "SimpleMarker" if is_point else "SimpleFill", "pass": str(len(style.rules) - place)}
        options = SubElement(SubElement(symbol, "layer", kind), "Option", type="Map")
        red_green_blue = ",".join(map(str, bytes.fromhex(colour[1:])))
        values = {"color": f"{red_green_blue},255", "outline_color": "28,33,39,255", "outline_width": "0.1"}
        for name, value in (values | ({"name": "circle", "size": "2"} if is_point else {})).items():
            SubElement(options, "Option", name=name, value=value, type="QString")
    aliases = SubElement(root, "aliases")
    for index, name in enumerate(columns):
        SubElement(aliases, "alias", field=name, index=str(index), name=alias_of(name))
    return tostring(root, encoding="unicode")

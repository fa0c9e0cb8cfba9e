"""This module reads the placemarks of a KML file as one table, whatever folders they are in."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import shapely

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.crs import WGS84
from quakesift_pipelines.readers.formats.features import Features, features_of_rows
from quakesift_pipelines.readers.formats.xml_stream import elements
from quakesift_pipelines.readers.table import PLACEMARK_NAME
from quakesift_schemas.errors import InputError

LINKED = "It links to other KML files, which are never fetched. In Google Earth, save the linked places."
HTML_ROW, HTML_CELL, HTML_TAG = (
    re.compile(each, re.IGNORECASE) for each in ("<tr", "<t[dh][^<>]*>", "<[^<>]*>")
)


def open_kml(path: Path, label: str) -> Features:
    limits.require_at_most(label, path.stat().st_size, limits.MAX_WHOLE_BYTES, "bytes of KML")
    rows, shapes, has_links = [], [], False
    with path.open("rb") as stream:
        for element, _ in elements(stream, label, ("Placemark", "NetworkLink")):
            if element.tag == "NetworkLink":
                has_links = True
                continue
            rows.append(_attributes(element))
            try:
                shapes.append(_shape(element))
            except (ValueError, shapely.errors.ShapelyError) as error:
                raise InputError(f"{label}: the coordinates of placemark {len(rows)} are damaged.") from error
    if not rows:
        raise InputError(f"{label}: it has no placemarks." + f" {LINKED}" * has_links)
    features = features_of_rows(label, rows, lambda geopandas: geopandas.GeoDataFrame(geometry=shapes), WGS84)
    features.notes.extend([LINKED] * has_links)
    return features


def _attributes(placemark: Element) -> dict[str, str | None]:
    description = placemark.findtext("description", "")
    given = dict(_tabled(description)) or {"description": description}
    given |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    given |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    given[PLACEMARK_NAME] = placemark.findtext("name", "")
    return {name: text.strip() or None for name, text in given.items() if text or name != "description"}


def _tabled(description: str) -> Iterator[tuple[str, str]]:
    """ArcGIS writes a feature's attributes only as an HTML table of names and values."""
    for row in HTML_ROW.split(description)[1:]:
        cells = [html.unescape(HTML_TAG.sub("", cell)).strip() for cell in HTML_CELL.split(row)[1:]]
        if len(cells) == 2:
            yield cells[0], "" if cells[1] == "<Null>" else cells[1]


def _shape(placemark: Element) -> shapely.Geometry | None:
    """A point that comes with an outline is the one that its author chose."""
    for point in placemark.iter("Point"):
        return shapely.Point(_coordinates(point)[:1])
    for polygon in placemark.iter("Polygon"):
        shell, *holes = map(_coordinates, polygon.iter("LinearRing"))
        return shapely.Polygon(shell, holes)
    for line in (*placemark.iter("LineString"), *placemark.iter("LinearRing")):
        return shapely.LineString(_coordinates(line))
    return None


def _coordinates(shape: Element) -> list[tuple[float, float]]:
    tuples = re.sub(r" ?, ?", ",", " ".join(shape.findtext("coordinates", "").split())).split()
    if any(each.count(",") > 2 for each in tuples):
        raise ValueError("decimal commas cannot be told from separators")
    return [(float(x), float(y)) for x, y, *_ in (each.split(",") for each in tuples)]

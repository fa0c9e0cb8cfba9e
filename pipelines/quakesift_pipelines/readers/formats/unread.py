"""This module names the formats that are not read, so that none is taken for a broken CSV file."""

import re
from collections.abc import Sequence

AS_TABLE, AS_LAYER, AS_ZIP = (
    "Save its table as .xlsx or .csv",
    "Save it as a GeoPackage",
    "Unpack it, or zip it",
)
BY_START = {
    rb"\x1f\x8b": f"compressed with gzip. {AS_ZIP}",
    rb"Rar!\x1a": f"a RAR archive. {AS_ZIP}",
    rb"7z\xbc\xaf": f"a 7-Zip archive. {AS_ZIP}",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": f"compressed with bzip2, xz or Zstandard. {AS_ZIP}",
    rb".{257}ustar(  )?\0": f"a tar archive. {AS_ZIP}",
    rb"%PDF": "a PDF. Export the table that it was printed from",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\0|MM\0[*+]": "an image. Give the table itself",
    rb"\{\\rtf": f"a rich-text document. {AS_TABLE}",
    rb"\0\x01\0\0Standard (Jet|ACE)": f"an Access database. {AS_TABLE}",
    rb"ARROW1\0": "an Arrow or Feather file. Save it as Parquet",
    rb"\$FL[23]@|<stata_dta>": f"an SPSS or Stata file. {AS_TABLE}",
    rb".{8}DUCK.\0": f"a DuckDB database. {AS_TABLE}",
    rb"fgb\x03": f"a FlatGeobuf file. {AS_LAYER}",
    rb"AC10\d\d\0|\s*0\r?\nSECTION": f"a CAD drawing. {AS_LAYER}",
    rb"!table\s": f"a MapInfo table. {AS_LAYER}",
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0": "a dBase table. Give its .shp, or save it as .csv",
}
BY_XML_ROOT = {
    "html": f"a web page, whatever its name. Open it in Excel or a browser. {AS_TABLE}",
    "workbook": f"an Excel 2003 XML spreadsheet. {AS_TABLE}",
    "document": f"a flat OpenDocument file. {AS_TABLE}",
    "gpx": f"a GPX file. {AS_LAYER}",
    "featurecollection": f"a GML file. {AS_LAYER}",
    "osm": f"an OpenStreetMap file. {AS_LAYER}",
    "shakemap_grid": "a ShakeMap, which is a hazard layer. Give it with --hazard",
}
HTML_ROOTS = ("table", "head", "meta", "body", "style", "div")
BY_ZIP_MEMBER = {
    "xl/workbook.bin": f"a binary Excel workbook (.xlsb). {AS_TABLE}",
    "word/document.xml": f"a Word document. {AS_TABLE}",
    "ppt/presentation.xml": f"a PowerPoint file. {AS_TABLE}",
    "Index/Document.iwa": f"an Apple Numbers or Pages file. {AS_TABLE}",
    "content.xml": f"an OpenDocument file, but no spreadsheet. {AS_TABLE}",
}
ROOT = re.compile(
    r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE(?:[^\[>]|\[.*?\])*>\s*)*+<(?:\w+:)?([\w.-]+)[\s>/]",
    re.S | re.I,
)


def opening_text(start: bytes) -> str:
    """This is enough to see the marks of XML and JSON, in UTF-8, UTF-16 or a code page."""
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"").decode("latin-1")


def xml_root(start: bytes) -> str | None:
    """Return the name of the first element, in lower case, or None if this is not XML or HTML."""
    text = opening_text(start)
    found = ROOT.match(text)
    name = found[1].lower() if found else ""
    is_known = name in (*BY_XML_ROOT, *HTML_ROOTS, "kml", "nrml")
    # A CSV file's first header may be in angle brackets too.
    return name if is_known or text.lstrip().startswith(("<?xml", "<!")) or ("</" in text and found) else None


def unread_format(start: bytes) -> str | None:
    """Return what the file is and what to do, if its first bytes show a format that is not read."""
    if found := next((text for mark, text in BY_START.items() if re.match(mark, start, re.DOTALL)), None):
        return found
    if (root := xml_root(start)) is None:
        return None
    return BY_XML_ROOT.get(
        "html" if root in HTML_ROOTS else root, f"XML of a kind that is not read. {AS_TABLE}"
    )


def unread_zip_format(names: Sequence[str]) -> str | None:
    is_office = "mimetype" in names
    return next(
        (text for name, text in BY_ZIP_MEMBER.items() if name in names and (is_office or "/" in name)), None
    )

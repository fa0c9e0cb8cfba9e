"""Writes one survey in each of the forms that authorities have. All of it is synthetic."""

import csv
import io
import json
import zipfile

import geopandas
import openpyxl
import polars as pl
import pyproj

from quakesift_schemas.vocabulary import field_label

TM33 = pyproj.Transformer.from_crs(4326, 5255, always_xy=True)


def as_text(
    rows, delimiter=",", number=str, date=str, yes_no=("yes", "no"), blank="", header=str, above="", below=""
):
    def cell(name, value):
        if value is None or isinstance(value, str):
            return value or blank * (name != "notes")
        return (
            yes_no[not value]
            if isinstance(value, bool)
            else date(value)
            if name == "survey_date"
            else number(value)
            if isinstance(value, float)
            else value
        )

    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\r\n")
    writer.writerows(
        [map(header, rows.columns), *([cell(*item) for item in row.items()] for row in rows.to_dicts())]
    )
    return above + stream.getvalue() + below


def in_turkish(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def turkish_header(name):
    return field_label(name, "tr").replace("i", "İ").upper()


def text(encoding="utf-8", suffix="csv", change=lambda rows: rows, **style):
    def write(rows, folder):
        (folder / f"survey.{suffix}").write_bytes(as_text(change(rows), **style).encode(encoding))
        return folder / f"survey.{suffix}"

    return write


def in_sexagesimal(rows):
    def angle(letter):
        def spelt(value):
            minutes, seconds = divmod(round(value * 3600, 4), 60)
            return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.4f}\"{letter}"

        return spelt

    return rows.with_columns(
        pl.col(name).map_elements(angle(letter), pl.String)
        for name, letter in [("longitude", "E"), ("latitude", "N")]
    )


def projected(rows):
    x, y = TM33.transform(rows["longitude"].to_numpy(), rows["latitude"].to_numpy())
    return rows.drop("longitude", "latitude").with_columns(easting=x, northing=y).fill_nan(None)


def in_other_units(rows):
    changed = {"Kolon alanı (cm²)": pl.col("column_area_m2") * 1e4, "Height [cm]": pl.col("height_m") * 100}
    return rows.with_columns(**changed).drop("column_area_m2", "height_m")


def workbook(rows, folder):
    """Two sheets under title rows, with a key between them. Whole ids are numbers with a format."""
    book = openpyxl.Workbook()
    book.active.append(["Key", "x is east-west"])
    for title, part in [("North", rows[::2]), ("South", rows[1::2])]:
        sheet = book.create_sheet(title)
        for line in [["Synthetic survey"], [], [None, *part.columns], *([None, *row] for row in part.rows())]:
            sheet.append(line)
        for cell in (
            cell for row in sheet.iter_rows(min_row=4) for cell in row if isinstance(cell.value, str)
        ):
            cell.data_type = "s"
            if cell.column == 2 and cell.value.isascii() and cell.value.isdigit():
                cell.value, cell.number_format = int(cell.value), "0" * len(cell.value)
        sheet.append([None, "Total", None, None, 5])
    book.save(folder / "survey.xlsx")
    return folder / "survey.xlsx"


def parquet(rows, folder):
    rows.write_parquet(folder / "survey.parquet")
    return folder / "survey.parquet"


def json_list(rows, folder):
    (folder / "survey.json").write_text(json.dumps(rows.to_dicts(), default=str))
    return folder / "survey.json"


def features(rows, crs):
    points = geopandas.points_from_xy(rows["longitude"].to_numpy(), rows["latitude"].to_numpy(), crs=4326)
    attributes = rows.drop("longitude", "latitude").with_columns(pl.col(pl.Date, pl.Boolean).cast(pl.String))
    frame = geopandas.GeoDataFrame(attributes.to_pandas(), geometry=points)
    frame.loc[rows["longitude"].is_null().to_numpy(), "geometry"] = None
    return frame.to_crs(crs)


def gis(suffix, crs):
    def write(rows, folder):
        frame, path = features(rows, crs), folder / f"survey.{suffix}"
        frame.to_parquet(path) if suffix == "parquet" else frame.to_file(path)
        return path

    return write


def zipped_shapefile(rows, folder):
    """In cp1254 with no .cpg file, as older programs write it."""
    (folder / "parts").mkdir()
    features(rows, 5255).to_file(folder / "parts/survey.shp", encoding="cp1254")
    with zipfile.ZipFile(folder / "survey.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (path for path in (folder / "parts").iterdir() if path.suffix != ".cpg"):
            archive.write(path, f"İlçe/../../{path.name}")
    return folder / "survey.zip"


def _geopoint(row):
    return None if row["latitude"] is None else f"{row['latitude']} {row['longitude']} 905.0 4.8"


def _answers(row, separator):
    answers = {name: value for name, value in row.items() if name not in ("longitude", "latitude")}
    words = {
        name: ("no", "yes")[value] if isinstance(value, bool) else value for name, value in answers.items()
    }
    return {f"building{separator}{name}": value for name, value in words.items()}


def kobo_csv(rows, folder):
    exported = [
        {
            "start": "2024-03-01T09:00:00.000+03:00",
            **_answers(row, "/"),
            "building/location": _geopoint(row),
            "building/_location_latitude": row["latitude"],
            "building/_location_longitude": row["longitude"],
            "building/_location_precision": 4.8,
            "_id": 9000 + number,
            "_validation_status": None,
        }
        for number, row in enumerate(rows.to_dicts())
    ]
    return text(delimiter=";")(pl.DataFrame(exported, infer_schema_length=None), folder)


def kobo_json(rows, folder):
    results = [
        _answers(row, "/") | {"building/location": _geopoint(row), "_id": 1, "_tags": []}
        for row in rows.to_dicts()
    ]
    (folder / "survey.json").write_text(json.dumps({"count": len(results), "results": results}, default=str))
    return folder / "survey.json"


def odk_central(rows, folder):
    exported = [
        {
            "SubmissionDate": "2024-03-01T09:00:00.000Z",
            **_answers(row, "-"),
            "building-location-Latitude": row["latitude"],
            "building-location-Longitude": row["longitude"],
            "meta-instanceID": f"uuid:{number}",
            "ReviewState": "approved",
        }
        for number, row in enumerate(rows.to_dicts())
    ]
    with zipfile.ZipFile(folder / "export.zip", "w") as archive:
        archive.writestr("quakesift_survey.csv", as_text(pl.DataFrame(exported, infer_schema_length=None)))
        archive.writestr("media/photo.jpg", b"\xff\xd8")
    return folder / "export.zip"


def several_files(rows, folder):
    (folder / "north").mkdir()
    parquet(rows[::2], folder / "north")
    text("utf-16", "tsv", delimiter="\t")(rows[1::2], folder)
    (folder / "~$survey.xlsx").write_bytes(b"Excel's lock")
    return folder


FORMS = {
    "CSV": text(),
    "UTF-8 with a mark": text("utf-8-sig"),
    "UTF-16": text("utf-16", "tsv", delimiter="\t"),
    "UTF-16 with no mark": text("utf-16-le"),
    "cp1254, semicolons, decimal commas, thousands": text("cp1254", delimiter=";", number=in_turkish),
    "thousands in quotes": text(number="{:,}".format),
    "titles, empty rows and footers": text(
        above="Synthetic survey, March\n,,\nsep=,\n",
        below="\n,,\nTotal,,,,12\nPrepared by the works office\n",
    ),
    "headers in capitals": text(header=lambda name: f" {name.replace('_', '  ').upper()} "),
    "Turkish throughout": text(
        "cp1254",
        delimiter=";",
        number=in_turkish,
        date=lambda day: f"{day:%d.%m.%Y}",
        yes_no=("EVET", "HAYIR"),
        blank="BİLİNMİYOR",
        header=turkish_header,
    ),
    "units in the headers": text(change=in_other_units),
    "dashes and var/yok": text(blank="-", yes_no=("var", "Yok")),
    "N/A and month names": text(blank="N/A", date=lambda day: f"{day:%B %d, %Y}"),
    "degrees, minutes and seconds": text(change=in_sexagesimal),
    "a projected system": text(change=projected),
    "a workbook of several sheets": workbook,
    "Parquet": parquet,
    "JSON": json_list,
    "GeoJSON": gis("geojson", 4326),
    "GeoJSON, projected": gis("geojson", 32636),
    "GeoPackage": gis("gpkg", 5255),
    "GeoParquet": gis("parquet", 32636),
    "a zipped shapefile": zipped_shapefile,
    "Kobo CSV": kobo_csv,
    "Kobo JSON": kobo_json,
    "ODK Central": odk_central,
    "a folder": several_files,
}
MAPPINGS = {"a projected system": 'crs = "EPSG:5255"'}

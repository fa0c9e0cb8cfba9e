"""Each format gives its values, and whatever is not read is named. The files are written here."""

import json
import zipfile
from datetime import date

import geopandas
import pytest
import shapely
import xlsxwriter
import xlwt
from pytest import approx

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.shakemap import read_shakemap
from quakesift_pipelines.geodata.vector import read_vector
from quakesift_pipelines.readers.ground_motions.reader import read_record
from quakesift_pipelines.readers.taxonomy import taxonomy_fields
from quakesift_schemas.errors import InputError
from support import read_surveys, run_cli


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        if isinstance(content, dict):
            with zipfile.ZipFile(tmp_path / name, "w") as archive:
                for member, text in content.items():
                    archive.writestr(member, text)
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def read(*paths, fields=("building_id",)):
    rows, surveys = read_surveys(*paths)
    return rows.sort("building_id").select(fields).rows(), " ".join(surveys.notes)


SHOWN_FIELDS = ("building_id", "plan_variation_pct", "survey_date", "soft_storey", "height_m")
SHOWN = [("007", 25, date(2024, 5, 6), True, 12.125)]


def test_an_old_excel_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Saha")
    cells = [(7, "000"), (0.25, "0%"), (date(2024, 5, 6), "DD/MM/YY"), (True, "General"), (12.125, "0.0")]
    for column, (header, (value, style)) in enumerate(zip(SHOWN_FIELDS, cells, strict=True)):
        sheet.write(1, column, header)
        sheet.write(2, column, value, xlwt.easyxf(num_format_str=style))
    book.save(tmp_path / "survey.xls")
    assert read(tmp_path / "survey.xls", fields=SHOWN_FIELDS)[0] == SHOWN
    (tmp_path / "cut.xls").write_bytes((tmp_path / "survey.xls").read_bytes()[:1500])
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "cut.xls")


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name[:2]}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = f'<ta:table ta:name="Saha">{"".join(rows)}</ta:table>'
    content = f"<of:document-content {spaces}>{table}</of:document-content>"
    return {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}


def ods_row(*cells, repeats=1):
    padding = '<ta:table-cell ta:number-columns-repeated="16000"/>'
    return f'<ta:table-row ta:number-rows-repeated="{repeats}">{"".join(cells)}{padding}</ta:table-row>'


def ods_cell(shown, kind="string", value="", inside=""):
    return f'<ta:table-cell of:value-type="{kind}" {value}>{inside}<te:p>{shown}</te:p></ta:table-cell>'


def test_an_opendocument_spreadsheet(write):
    cells = [
        ods_cell("007", "float", 'of:value="7"', "<of:annotation><te:p>ask again</te:p></of:annotation>"),
        ods_cell("%25", "percentage", 'of:value="0.25"'),
        ods_cell("06/05/24", "date", 'of:date-value="2024-05-06"'),
        ods_cell("DOĞRU", "boolean", 'of:boolean-value="true"'),
        ods_cell("12,1", "float", 'of:value="12.125"'),
    ]
    header = ods_row(*map(ods_cell, SHOWN_FIELDS))
    path = write("survey.ods", ods(header, ods_row(repeats=3), ods_row(*cells), ods_row(repeats=1_048_000)))
    assert read(path, fields=(*SHOWN_FIELDS, "source_row"))[0] == [(*SHOWN[0], 5)]
    with pytest.raises(InputError, match="rows in a sheet"):
        read(write("huge.ods", ods(header, ods_row(*cells, repeats=10**12))))


KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<NetworkLink><Link><href>others.kml</href></Link></NetworkLink>
<Folder><Placemark><name>P1</name><ExtendedData><Data name="Kat sayısı"><value>Z+2</value></Data>
</ExtendedData><Point><coordinates> 30.5, 37.75,0 </coordinates></Point></Placemark></Folder>
<Folder><Placemark><name>P2</name><description><![CDATA[
<table><tr><td>Kat sayısı</td><td>6</td></tr></table>]]>
</description><Polygon><outerBoundaryIs><LinearRing><coordinates>30,37 31,37 31,38 30,38 30,37</coordinates>
</LinearRing></outerBoundaryIs></Polygon></Placemark>
<Placemark><name>P3</name></Placemark></Folder></Document></kml>"""
PLACED = ("building_id", "storeys", "longitude", "latitude")


@pytest.mark.parametrize(
    ("name", "content"), [("a.kml", KML), ("a.kmz", {"doc.kml": KML})], ids=["KML", "KMZ"]
)
def test_placemarks(write, name, content):
    rows, notes = read(write(name, content), fields=PLACED)
    assert rows == [("P1", 3, 30.5, 37.75), ("P2", 6, 30.5, 37.5), ("P3", None, None, None)]
    assert "never fetched" in notes


def test_a_map_beside_the_surveys_is_not_taken_for_one(write, tmp_path):
    write("a.csv", "building_id,storeys\nA,3\n")
    write("route.kml", "<kml><Placemark><name>Depot</name></Placemark></kml>")
    write("old.dbf", b"\x03")
    rows, notes = read(tmp_path)
    assert rows == [("A",)] and "route.kml has no survey columns" in notes and "old.dbf" in notes


@pytest.mark.parametrize(("name", "before"), [("a.geojsonl", ""), ("a.geojsons", "\x1e"), ("a.json", "")])
def test_geojson_a_feature_to_a_line(write, name, before):
    point = {"type": "Point", "coordinates": [30.5, 37.75]}
    features = [
        {"type": "Feature", "properties": {"building_id": n, "storeys": 2}, "geometry": point} for n in "AB"
    ]
    path = write(name, "".join(f"{before}{json.dumps(feature)}\n" for feature in features))
    assert read(path, fields=PLACED)[0] == [(n, 2, 30.5, 37.75) for n in "AB"]


@pytest.mark.parametrize("shape", [shapely.Point(30.5, 37.5), shapely.box(30, 37, 31, 38)], ids=str)
def test_native_geoparquet(tmp_path, shape):
    frame = geopandas.GeoDataFrame(
        {"building_id": ["A", "B"], "storeys": 2}, geometry=[shape, None], crs=4326
    )
    frame["door"] = geopandas.GeoSeries([shapely.Point(1, 1)] * 2, crs=4326)
    frame.to_parquet(tmp_path / "a.parquet", geometry_encoding="geoarrow", write_covering_bbox=True)
    assert read(tmp_path / "a.parquet", fields=PLACED) == ([("A", 2, 30.5, 37.5), ("B", 2, None, None)], "")


@pytest.mark.parametrize(
    ("real", "stated"), [("cp1254", "UTF-8"), ("cp1254", "ANSI 1252"), ("utf-8", "1254")]
)
def test_a_shapefile_whose_code_page_is_misstated(tmp_path, real, stated):
    frame = geopandas.GeoDataFrame(
        {"Yapı no": ["A"], "İlçe": "Ağrı"}, geometry=[shapely.Point(43, 39)], crs=4326
    )
    frame.to_file(tmp_path / "a.shp", encoding=real)
    (tmp_path / "a.cpg").write_text(stated)
    rows, notes = read(tmp_path / "a.shp", fields=["district"])
    assert rows == [("Ağrı",)] and f"says {stated}, but its text is {real}" in notes


def test_taxonomies():
    concrete = {"material": "reinforced_concrete", "structural_system": "infilled_frame"}
    assert taxonomy_fields("CR/LFINF(MUR+CL)+CDL/H:7/YBET:1990,1976/EDU/IRIR+IRVP:SOS") == concrete | {
        "storeys": "7",
        "year_built": "1976",
        "use": "school",
        "soft_storey": "yes",
    }
    assert taxonomy_fields("CR_LFINF-CDM-10_H3") == concrete | {"storeys": "3"}
    assert taxonomy_fields("MUR+ST/LWAL/HBET:1-2/YPRE:1950") == {"material": "masonry", "storeys": "2"}
    assert taxonomy_fields("tax1") == {}


def test_an_openquake_exposure(write):
    fields = (*PLACED, "structural_system", "occupants")
    table = write(
        "assets.csv",
        "id,lon,lat,taxonomy,number,night,storeys\na7,30.5,37.75,CR/LDUAL/H:9,1,41.2,8\nb2,30,37,CR/LFM,4,40,\n",
    )
    expected = [("a7", 8, 30.5, 37.75, "frame_wall", 42), ("b2", None, 30, 37, "frame", 10)]
    rows, notes = read(table, fields=fields)
    assert rows == expected and "stand for several buildings" in notes
    model = "<nrml><exposureModel><assets>{}</assets></exposureModel></nrml>".format
    assert read(write("a.xml", model("assets.csv")), fields=fields)[0] == expected
    asset = '<asset id="c" taxonomy="CR/LFM/HEX:2"><location lon="30" lat="37"/></asset>'
    assert read(write("b.xml", model(asset)), fields=fields)[0] == [("c", 2, 30, 37, "frame", None)]
    for name, assets in [("c.xml", "../assets.csv"), ("upload.csv", "assets.csv")]:
        with pytest.raises(InputError, match="Give that file itself"):
            read(write(name, model(assets)))


def test_nothing_in_an_archive_is_skipped_without_a_note(write):
    members = {
        "a.csv": "building_id\nA\n",
        "b.txt": "building_id\tstoreys\nB\t2\n",
        "README.txt": "Our teams",
    }
    members |= {f"media/{n}.jpg": "" for n in range(9)} | {"sheet.numbers": "", "old.xls": "<table></table>"}
    rows, notes = read(write("teams.zip", members))
    assert rows == [("A",), ("B",)]
    assert all(
        name in notes for name in ("README.txt", "sheet.numbers", "old.xls: it is a web page", "0.jpg")
    )


def test_a_layer_is_still_found_beside_an_archives_side_files(write):
    path = write("grid.zip", {"grid.csv": "lon,lat,sds_g\n30,37,1.5\n", "README.txt": "About", "a.kml": KML})
    assert read_vector(Layer(file=path), ["sds_g"]).values.rows() == [(1.5,)]


def test_a_forms_repeat_group_is_noted_and_skipped(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheets = {
            "main": [["Bina no", "Kat adedi"], ["A", 3]],
            "cracks": [["id", "Not", "_parent_index"], [1, "x", 1]],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.add_worksheet("far").write(2000, 0, "A2")
    rows, notes = read(tmp_path / "a.xlsx")
    assert rows == [("A",)] and "[cracks] is a form's repeat group" in notes and "[far]" in notes


@pytest.mark.parametrize(
    ("marks", "message"),
    [
        ({"count": 1200, "next": None, "previous": "page1"}, "holds 1 of 1,200 submissions"),
        ({"@odata.count": 2}, "holds 1 of 2"),
        ({"@odata.nextLink": "page2"}, "one page of a longer export"),
        ({"exceededTransferLimit": True}, "one page"),
        ({"links": [{"rel": "next", "href": "page2"}]}, "one page"),
    ],
)
def test_one_page_of_an_export_is_refused(write, marks, message):
    with pytest.raises(InputError, match=message):
        read(write("a.json", json.dumps(marks | {"value": [{"building_id": "A"}]})))


def test_all_the_pages_of_an_export_are_read(write):
    first, copy, second = (
        write(f"{number}.json", json.dumps({"count": 2, "results": [{"building_id": name}]}))
        for number, name in enumerate("AAB")
    )
    assert read(first, second)[0] == [("A",), ("B",)]
    with pytest.raises(InputError, match="1 of 2"):
        read(first, copy)


UNREAD = [
    ("<!DOCTYPE html>\n<html><table></table></html>", "a web page"),
    ('<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>\n<Workbook >', "Excel 2003 XML"),
    ('<?xml version="1.0"?><gpx></gpx>'.encode("utf-16"), "a GPX file"),
    ('<?xml version="1.0"?><inventory/>', "XML of a kind"),
    ('<!DOCTYPE kml [<!ENTITY a "b">]><kml><Placemark><name>&a;</name></Placemark></kml>', "XML entities"),
    (KML[:300], "damaged or cut short"),
    (b"Rar!\x1a\x07\x00", "a RAR archive"),
    ({"xl/workbook.bin": ""}, "binary Excel"),
    ({"word/document.xml": ""}, "a Word document"),
    ({"town.gdb/a1.gdbtable": ""}, "file geodatabase"),
]


@pytest.mark.parametrize(("content", "message"), UNREAD, ids=[message for _, message in UNREAD])
def test_a_format_that_is_not_read_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read(write("survey.xls", content))


def test_check_marks_the_cells_of_a_new_format(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_cli("check", write("a.kml", KML)).returncode == 0


def test_a_shakemap_that_states_no_units(write):
    def grid(values, units=""):
        names = ("LON", "LAT", "PGA", "PSA03", "PSA10")
        fields = "".join(
            f"<grid_field index='{n}' name='{name}' units='{units}'/>" for n, name in enumerate(names, 1)
        )
        return Layer(file=write("grid.xml", f"<shakemap_grid>{fields}<grid_data>30 37 {values}</grid_data>"))

    found = read_shakemap(grid("30 70 20"))
    assert found.values.row(0) == approx((0.7, 0.2, 0.3)) and "per cent of g" in found.notes[0]
    with pytest.raises(InputError, match="units attribute of PSA03 is empty"):
        read_shakemap(grid("0.3 0.7 0.2"))
    with pytest.raises(InputError, match=r"it is in 'ln\(g\)'"):
        read_shakemap(grid("-1 -1 -1", "ln(g)"))


PULSE = "".join(f"{n / 100} {0.1 * (n == 2)}\n" for n in range(12))


def test_vertical_components_are_known_by_any_usual_name(write):
    def is_vertical(component):
        header = f"PEER NGA\nMade up, 1/1/2000, Up Hill, {component}\nACCELERATION IN G\nNPTS= 10, DT= .01\n"
        return read_record(write("a.at2", header + "0.1 " * 10)).is_vertical

    assert all(
        map(is_vertical, ["HNZ", "hlz", "BHZ", "HHZ", "UD2", "U-D", "VERT", "UP (STATION 9, A)", "Düşey"])
    )
    assert not any(map(is_vertical, ["HNE", "HN2", "NS2", "090", "EW", "T", "225 (STATION 9)"]))
    assert read_record(write("a.txt", f"Zaman DÜŞEY İVME (g)\n{PULSE}")).is_vertical


def test_turkish_headings_mean_what_english_ones_do(write):
    for heading in ("Zaman HIZ", "Zaman Yer Değiştirme", "t deplasman", "Periyot Spektral İvme (g)"):
        with pytest.raises(InputError, match="a record is acceleration against time"):
            read_record(write("a.txt", f"{heading}\n{PULSE}"), "g")
    assert read_record(write("a.txt", f"Gölcük\nZaman İvme\n{PULSE}"), "m/s2").units == "m/s2"

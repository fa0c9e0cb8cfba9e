"""The roads and neighbourhoods that a map draws. The shapes are synthetic, and pyproj is the reference."""

import geopandas
import polars as pl
import pytest
import shapely
from pyproj import Transformer
from pytest import approx
from shapely import LineString, Point, box

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.neighbourhoods import INPUTS, neighbourhood_outlines
from quakesift_pipelines.geodata.roads import read_roads
from quakesift_schemas.errors import InputError

STREET = LineString([(29, 41), (29.01, 41)])
WEST, EAST = box(29, 41, 29.1, 41.1), box(29.1, 41, 29.2, 41.1)
BUILDINGS = pl.DataFrame(
    [
        ("A", 29.05, 41.05, "Batı", "Fatih"),
        ("B", 29.15, 41.05, "Doğu", "FATİH MAH."),
        ("C", None, None, "Doğu", None),
    ],
    INPUTS,
    orient="row",
)


def layer(path, shapes, crs="EPSG:4326", columns=None, **values):
    geopandas.GeoDataFrame(values, geometry=shapes, crs=crs).to_file(path)
    return Layer(file=path, columns=columns or {})


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
def test_an_extract_keeps_its_lines_with_their_own_names_and_kinds(tmp_path, suffix):
    bus_stop = None if suffix == "shp" else Point(29, 41)
    names, kinds = ["Durak", "Çiğdem Sokağı", None, "E-5"], ["bus_stop", "residential", None, "trunk_link"]
    roads = read_roads(
        layer(tmp_path / f"roads.{suffix}", [bus_stop, *[STREET] * 3], name=names, highway=kinds)
    )
    assert roads.select("name", "kind").rows() == [
        ("Çiğdem Sokağı", "minor"),
        (None, "minor"),
        ("E-5", "main"),
    ]


def test_projected_roads_with_no_columns_come_out_in_degrees(tmp_path):
    ends_m = [(420_000, 4_540_000), (421_000, 4_540_500)]
    [(name, kind, line)] = read_roads(
        layer(tmp_path / "roads.gpkg", [LineString(ends_m)], "EPSG:5254")
    ).rows()
    expected = Transformer.from_crs(5254, 4326, always_xy=True).transform(*ends_m[1])
    assert (name, kind, shapely.from_wkb(line).coords[1]) == (None, "minor", approx(expected, abs=1e-9))


def test_a_roads_headers_can_be_named(tmp_path):
    columns = {"road_name": "CADDE_ADI", "road_kind": "SINIF"}
    given = layer(
        tmp_path / "yol.gpkg", [STREET], columns=columns, CADDE_ADI=["İnönü"], SINIF=["BULVAR"], ad=["x"]
    )
    assert read_roads(given).select("name", "kind").rows() == [("İnönü", "main")]


def test_roads_that_are_not_lines_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"roads\.gpkg: it has no lines"):
        read_roads(layer(tmp_path / "roads.gpkg", [WEST]))


def test_neighbourhoods_of_one_name_are_told_apart_by_their_buildings_and_spelt_as_in_the_list(tmp_path):
    shapes, names = [WEST, EAST, box(30, 41, 31, 42)], ["FATIH", "Fatih Mahallesi", "Boş"]
    found = neighbourhood_outlines(layer(tmp_path / "mahalle.gpkg", shapes, MAHALLE=names), BUILDINGS)
    assert [(*key, shapely.from_wkb(shape).bounds) for *key, shape in found.rows()] == [
        ("Batı", "Fatih", WEST.bounds),
        ("Doğu", "FATİH MAH.", EAST.bounds),
        (None, "Boş", shapes[2].bounds),
    ]


@pytest.mark.parametrize(
    ("shapes", "values", "cause"),
    [
        ([WEST], {"kod": [7]}, r"Say which of its columns \(kod\)"),
        ([Point(29, 41)], {"name": ["Fatih"]}, "must be polygons"),
        ([WEST, EAST], {"name": ["Fatih", None]}, "1 of its neighbourhoods have no name"),
    ],
)
def test_neighbourhoods_that_cannot_be_drawn_are_refused_with_the_cause(tmp_path, shapes, values, cause):
    with pytest.raises(InputError, match=cause):
        neighbourhood_outlines(layer(tmp_path / "mahalle.gpkg", shapes, **values), BUILDINGS)


def test_a_shape_with_an_infinite_corner_is_refused_and_not_emptied(tmp_path):
    shape = shapely.Polygon([(29, 41), (float("inf"), 41), (29.1, 41.1)])
    with pytest.raises(InputError, match="a coordinate that is not a number"):
        neighbourhood_outlines(layer(tmp_path / "mahalle.gpkg", [WEST, shape], name=["A", "B"]), BUILDINGS)

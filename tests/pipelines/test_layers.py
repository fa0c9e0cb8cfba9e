"""Layers of each kind: a point just inside and just outside their reach, and what a run makes of them."""

import json

import geopandas
import numpy as np
import polars as pl
import pyproj
import pytest
import rasterio
import shapely
from pytest import approx

import quakesift
from quakesift_pipelines.config.layers import FootprintLayer, Layer
from quakesift_pipelines.geodata import polygons
from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.geodata.footprints import footprint_values
from quakesift_pipelines.geodata.layers import open_ground, open_hazard
from quakesift_schemas.errors import InputError
from support import PLAIN, query, read_csv, screen, write_survey

TM33, X0, Y0 = "EPSG:5255", 531_000, 4_296_000
TO_DEGREES = pyproj.Transformer.from_crs(TM33, 4326, always_xy=True)
NEEDED = ["ss_g", "s1_g"]


def degrees(*offsets_m):
    """Of points given in metres east and north of a spot in Lake Tuz."""
    return TO_DEGREES.transform(*(np.array(offsets_m, float) + np.array([X0, Y0])).T)


def box(west, south, east, north):
    return shapely.box(X0 + west, Y0 + south, X0 + east, Y0 + north)


def write_polygons(path, shapes, crs=TM33, **columns):
    geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=TM33).to_crs(crs).to_file(path)
    return path


def write_raster(path, bands, names=None, **options):
    profile = {"width": bands.shape[2], "height": bands.shape[1], "count": len(bands), "dtype": bands.dtype}
    with rasterio.open(
        path, "w", crs=TM33, transform=rasterio.Affine(100, 0, X0, 0, -100, Y0), **profile, **options
    ) as out:
        out.write(bands)
        if names:
            out.descriptions = names
    return path


def test_a_projected_point_grid_is_interpolated_in_its_own_system(tmp_path):
    lines = [f"{X0 + x};{Y0 + y};{1 + x / 4000:.3f};0,3" for x in (0, 1000, 2000) for y in (0, 1000)]
    (tmp_path / "grid.csv").write_text("\n".join(["x;y;Ss;S1", *lines]).replace(".", ","))
    sampler = open_hazard(Layer(file=tmp_path / "grid.csv", crs=TM33), NEEDED, 10)
    assert sampler.sample(*degrees((1500, 300), (1999, 999), (2001, 500)))["ss_g"].to_list() == approx(
        [1.375, 1.49975, None]
    )
    with pytest.raises(InputError, match="crs ="):
        open_hazard(Layer(file=tmp_path / "grid.csv"), NEEDED, 10)


@pytest.mark.parametrize(("years", "poes"), [(50, ("0.1", "0.02")), (1, ("0.002105", "0.000404"))])
def test_an_openquake_map_is_read_at_the_spectrums_probability(tmp_path, years, poes):
    headers = ",".join(f"{measure}-{poe}" for measure in ("PGA", "SA(0.2)", "SA(1.0)") for poe in poes)
    lines = [f"{x},{y},0.4,0.8,{1 + x - 30:.5E},2.0,0.3,0.6" for x in (30, 30.1) for y in (40, 40.1)]
    comment = f"#,,\"generated_by='OpenQuake engine', kind='mean', investigation_time={years}.0\""
    (tmp_path / "map.csv").write_text("\n".join([comment, f"lon,lat,{headers}", *lines]))
    for exceedance_pct, expected in [(10, (1.05, 0.3, 0.4)), (2, (2, 0.6, 0.8))]:
        values = open_hazard(Layer(file=tmp_path / "map.csv"), NEEDED, exceedance_pct).sample(
            np.array([30.05, 30.1001]), np.full(2, 40.05)
        )
        assert values.select("ss_g", "s1_g", "pga_g").rows() == [approx(expected), (None,) * 3]


def test_the_real_openquake_map_cannot_give_ss_and_says_what_it_has(reference_data):
    with pytest.raises(InputError, match=r"no ss_g column.*SA\(0\.2\).*It has lon, lat, AvgSA-0\.1"):
        open_hazard(Layer(file=reference_data / "hazard/openquake_hazard_map.csv"), NEEDED, 10)


def test_the_real_shakemap_is_in_per_cent_of_g(reference_data, tmp_path):
    path = reference_data / "hazard/shakemap_loma_prieta_grid.xml"
    x, y, pga, _, _, short, long, *_ = map(
        float, next(line for line in path.open() if line.startswith("-121.8800 37.04")).split()
    )
    sampler = open_hazard(Layer(file=path), NEEDED, 10)
    values = sampler.sample(np.array([x, -125.3799, -125.3801]), np.full(3, y))
    assert values.row(0, named=True) == approx(
        {"sds_g": short / 100, "sd1_g": long / 100, "pga_g": pga / 100}
    )
    assert values["sds_g"].is_null().to_list() == [False, False, True]
    run = screen(
        write_survey(tmp_path / "s.csv", {"longitude": x, "latitude": y, "site_class": "ZE"}),
        tmp_path,
        hazard=path,
    )
    site = query(run, "SELECT sds_g, sds_factor, sds_source, hazard_status FROM sites").row(0)
    assert site == (approx(short / 100), None, "layer_design_values", "known")
    (tmp_path / "cut.xml").write_bytes(path.read_bytes()[:100_000])
    with pytest.raises(InputError, match="cut short"):
        open_hazard(Layer(file=tmp_path / "cut.xml"), NEEDED, 10)


def test_the_real_vs30_model_gives_the_nearest_site_within_reach(reference_data):
    path = reference_data / "hazard/kahramanmaras_vs30.csv"
    sites, geod = pl.read_csv(path), pyproj.Geod(ellps="WGS84")
    x, y = np.random.default_rng(0).uniform([36, 36.5], [38, 38], (30, 2)).T
    nearest = [
        geod.inv(*np.broadcast_arrays(a, b, sites["lon"], sites["lat"]))[2].argmin()
        for a, b in zip(x, y, strict=True)
    ]
    assert (
        open_ground(Layer(file=path)).sample(x, y)["vs30_m_s"].to_list() == sites["vs30"][nearest].to_list()
    )
    west = sites.sort("lon", "lat").row(0, named=True)
    edge = geod.fwd(*np.broadcast_arrays(west["lon"], west["lat"], 270.0, np.array([999.0, 1001.0])))[:2]
    assert open_ground(Layer(file=path, reach_m=1000)).sample(*edge)["vs30_m_s"].to_list() == [
        west["vs30"],
        None,
    ]


def test_a_geotiff_gives_the_cell_under_the_point(tmp_path, monkeypatch):
    monkeypatch.setattr("quakesift_pipelines.geodata.raster.TILE", 2)
    ss_g = np.array([[0.7, 0.8, 0.9], [1.0, -9999, 1.2]], np.float32)
    path = write_raster(tmp_path / "hazard.tif", np.array([ss_g, 0 * ss_g + 0.3]), ("Ss", "S1"), nodata=-9999)
    points = degrees((1, -1), (-1, -1), (99, -50), (101, -50), (150, -150), (299, -199), (299, -201))
    assert open_hazard(Layer(file=path), NEEDED, 10).sample(*points)["ss_g"].to_list() == [
        0.7,
        None,
        0.7,
        0.8,
        None,
        1.2,
        None,
    ]


def test_a_geotiffs_codes_and_units_are_mapped_and_a_stray_value_is_refused(tmp_path):
    path = write_raster(tmp_path / "zones.tif", np.array([[[1, 3, 99]]], np.uint8))
    with pytest.raises(InputError, match="say what its bands"):
        open_ground(Layer(file=path))
    columns = {"liquefaction": {"from": "band 1", "values": {"1": "minor", "3": "high"}}}
    sampler = open_ground(Layer(file=path, columns=columns))
    assert sampler.sample(*degrees((50, -50), (150, -50)))["liquefaction"].to_list() == ["minor", "high"]
    with pytest.raises(InputError, match="band 1 is 99"):
        sampler.sample(*degrees((250, -50)))


@pytest.mark.parametrize("few", [2000, 0])
@pytest.mark.parametrize(("suffix", "crs"), [("gpkg", TM33), ("geojson", 4326), ("shp", 3857)])
def test_zones_in_any_system_and_the_worse_where_they_overlap(tmp_path, monkeypatch, few, suffix, crs):
    monkeypatch.setattr(polygons, "FEW_POLYGONS", few)
    holed = box(0, 0, 100, 100) - box(10, 10, 20, 20)
    path = write_polygons(
        tmp_path / f"zones.{suffix}",
        [box(90, 0, 200, 100), holed],
        crs,
        SIVILASMA=["YÜKSEK", "orta"],
        YASS=[8.0, 2.5],
    )
    values = open_ground(Layer(file=path, outside={"liquefaction": "none"})).sample(
        *degrees((0.1, 50), (-0.1, 50), (15, 15), (95, 50))
    )
    assert values.rows() == [("medium", 2.5), ("none", None), ("none", None), ("high", 2.5)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "none of its columns"),
        ({"columns": {"vs30_m_s": "kind"}}, "row 1: kind is 'soft'"),
        ({"constants": {"storeys": 3}}, "cannot give storeys"),
    ],
)
def test_a_layer_that_says_nothing_usable_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        open_ground(
            Layer(file=write_polygons(tmp_path / "zones.gpkg", [box(0, 0, 9, 9)], kind=["soft"]), **options)
        )


def test_istanbuls_districts_agree_with_geopandas(reference_data):
    path = reference_data / "boundaries/istanbul_districts.geojson"
    x, y = np.random.default_rng(0).uniform([28.5, 40.8], [29.4, 41.3], (3000, 2)).T
    joined = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(x, y), crs=4326).sjoin(
        geopandas.read_file(path), "left"
    )
    expected = [name.split(",")[0] if isinstance(name, str) else None for name in joined["display_name"]]
    for layer in (
        Layer(file=path),
        Layer(file=path, columns={"district": ["address.town", "address.archipelago"]}),
    ):
        assert len((districts := Districts(layer)).names) == 39
        assert districts.at(x, y).to_list() == expected


def test_two_spellings_of_a_districts_name_are_one_district(tmp_path):
    shapes = [box(0, 0, 100, 100), box(900, 0, 1000, 100)]
    districts = Districts(Layer(file=write_polygons(tmp_path / "d.gpkg", shapes, name=["Şişli", "SISLI"])))
    assert districts.at(*degrees((50, 50), (950, 50))).to_list() == ["Şişli", "Şişli"]
    assert districts.holds(districts.find("sisli"), *degrees((50, 50), (950, 50))).all()


def test_a_swapped_point_is_caught_by_its_declared_district(reference_data, tmp_path):
    (tmp_path / "config.toml").write_text(
        f"layers.districts = '{reference_data}/boundaries/istanbul_districts.geojson'"
    )
    places = [(28.987, 41.06, "ŞİŞLİ"), (41.06, 28.987, "Şişli"), (28.987, 41.06, "Kadıköy")]
    survey = write_survey(
        tmp_path / "s.csv",
        *(dict(zip(["longitude", "latitude", "district"], p, strict=True)) for p in places),
    )
    findings = quakesift.check(survey, config=tmp_path / "config.toml")["findings"]
    assert [(f["building_id"], f["outcome"], "swapped" in f["problem"]) for f in findings] == [
        ("B1", "warning", True),
        ("B2", "warning", False),
    ]


ROW = {  # a street along x, 10 m deep
    "end": (box(0, 0, 12, 10), 4),
    "twin": (box(12.2, 0, 24, 10), 4),
    "low": (box(24, 0, 36, 10), 4),
    "tall": (box(36, 4, 48, 14), 7),
    "apart": (box(48.6, 4, 60, 14), 4),
    "corner": (box(60, 14, 70, 24), 4),
    "turned": (shapely.affinity.rotate(box(100, 0, 120, 8), 30), 2),
}


def test_footprints_give_sides_and_neighbours(tmp_path):
    shapes, storeys = zip(*ROW.values(), strict=True)
    path = write_polygons(
        tmp_path / "footprints.gpkg", [*shapes, shapes[0], box(0, 50, 30, 60), box(0, 90, 10, 99)][1:], 32636
    )
    spots = [(s.centroid.x - X0, s.centroid.y - Y0) for s in shapes] + [
        (5, 55),
        (25, 55),
        (14.9, 95),
        (-5.1, 95),
    ]
    longitudes, latitudes = degrees(*spots)
    ids = [*ROW, "block a", "block b", "near", "far"]
    rows = pl.DataFrame(
        {
            "building_id": ids,
            "longitude": longitudes,
            "latitude": latitudes,
            "storeys": [*storeys, 1, 1, 1, 1],
        }
    )
    assert dict(
        zip(ids, footprint_values(FootprintLayer(file=path), rows).drop("geometry").rows(), strict=True)
    ) == {
        "end": (12, 10, "row_end", "end_of_row", False),
        "twin": (11.8, 10, "row_middle", "identical_buildings", False),
        "low": (12, 10, "row_middle", "low_beside_high", True),
        "tall": (12, 10, "row_end", "end_of_row", True),
        "apart": (11.4, 10, "detached", "none", None),
        "corner": (10, 10, "detached", "none", None),
        "turned": (20, 8, "detached", "none", None),
        "near": (10, 9, "detached", "none", None),
        **dict.fromkeys(["block a", "block b", "far"], (None,) * 5),
    }


@pytest.fixture(scope="module")
def layered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layered")
    write_polygons(folder / "local.gpkg", [box(0, 0, 50, 50)], ss=[1.5], s1=[0.4])
    write_polygons(folder / "national.geojson", [box(-900, -900, 900, 900)], 4326, ss=[1.0], s1=[0.3])
    write_polygons(folder / "soil.gpkg", [box(-900, -900, 900, 900)], site_class=["zd"])
    write_polygons(folder / "liquefiable.gpkg", [box(0, 0, 50, 50)], note=["synthetic"])
    write_polygons(
        folder / "districts.gpkg",
        [box(0, 0, 60, 60), box(60, 0, 200, 60), box(0, 60, 9, 99)],
        ad=["=Şile", "<b>B</b>", "Empty"],
    )
    write_polygons(folder / "footprints.gpkg", [box(0, 0, 20, 12), box(20, 0, 40, 12)], bina_no=["B0", "B3"])
    (folder / "config.toml").write_text(
        """[layers]
        hazard = ["local.gpkg", "national.geojson"]
        ground = ["soil.gpkg", { file = "liquefiable.gpkg", constants = { liquefaction = "high" } }]
        districts = "districts.gpkg"
        footprints = "footprints.gpkg"
        """
    )
    plain = PLAIN | {"sds_g": None, "sd1_g": None, "visual_quality": "poor"}
    rows = [
        {},
        {"district": "=ŞİLE", "vs30_m_s": 800, "liquefaction": "none", "ss_g": 0.5},
        {},
        {"pounding": "none"},
    ]
    spots = zip(*degrees((10, 6), (45, 45), (100, 30), (30, 6)), strict=True)
    survey = write_survey(
        folder / "s.csv",
        *(plain | row | {"longitude": x, "latitude": y} for row, (x, y) in zip(rows, spots, strict=True)),
    )
    return screen(survey, folder / "out", config=folder / "config.toml")


def test_the_survey_wins_and_each_value_has_its_source(layered):
    assert query(
        layered, "SELECT ss_g, ss_g_source, s1_g_source, site_class, site_class_source FROM sites"
    ).rows()[:3] == [
        (1.5, "local.gpkg", "local.gpkg", "ZD", "soil.gpkg"),
        (0.5, "survey", "local.gpkg", "ZB", "vs30"),
        (1.0, "national.geojson", "national.geojson", "ZD", "soil.gpkg"),
    ]
    liquefaction = query(layered, "SELECT liquefaction, liquefaction_source FROM ground_values").rows()[:3]
    assert liquefaction == [("high", "liquefiable.gpkg"), ("none", "survey"), (None, None)]
    outlines = query(
        layered, "SELECT plan_length_x_m, pounding, pounding_source, adjacency FROM footprint_values"
    ).rows()
    assert outlines[::3] == [(20, "end_of_row", "footprints.gpkg", "row_end"), (20, "none", "survey", None)]
    assert "liquefiable.gpkg" in quakesift.explain("B0", layered.parents[1])
    assert query(layered, "SELECT count(liquefaction) FROM buildings").item() == 1


def test_the_methods_read_what_the_layers_give(layered):
    """P25's tables: a concentric end of a row with level slabs is 60, and high liquefaction at best 30."""
    assert query(layered, "SELECT p5, p6 FROM p25_terms WHERE building_id = 'B0' AND scenario = 'best'").row(
        0
    ) == (60, 30)


def test_districts_get_totals_boundaries_and_lists_and_their_names_stay_text(layered):
    totals = geopandas.read_file(layered / "districts.gpkg")
    assert dict(zip(totals["district"], totals["buildings"], strict=True)) == {
        "=Şile": 3,
        "<b>B</b>": 1,
        "Empty": 0,
    }
    lists = sorted([row["district"] for row in read_csv(path)] for path in (layered / "districts").iterdir())
    assert lists == [["'=Şile"] * 3, ["<b>B</b>"]]
    assert {row["district"] for row in read_csv(layered / "district_totals.csv")} == {"'=Şile", "<b>B</b>"}
    assert "<b>B</b>" not in (layered / "map.html").read_text()
    assert json.loads((layered / "manifest.json").read_bytes())["layer_columns"]["local.gpkg"] == {
        "ss_g": "ss",
        "s1_g": "s1",
    }

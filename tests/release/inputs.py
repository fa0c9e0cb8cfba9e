"""The inputs that both versions are given. They are made from the release's samples, which never change."""

import csv
import math
import shutil

import geopandas
import shapely
import tomli_w

from .contents import csv_rows

UTM = "EPSG:32636"
PRICES = {
    "currency": "EUR",
    "concrete_m3": 200,
    "steel_t": 1500,
    "formwork_m2": 30,
    "foundation_m": 600,
    "floor_m2": 40,
    "replacement_m2": 700,
}
CONFIG = {
    # The default acceptance and strength rules correct unsafe results, so the release's own are named.
    "rules": {
        "history": "quick_history.toml",
        "acceptance": "asce41_17_acceptance@1",
        "strength": "member_strength@1",
    },
    "inputs": {"surveys": ["low_rise.csv"], "members": "samples/synthetic_members.csv"},
    "layers": {
        "hazard": "samples/synthetic_hazard.csv",
        "ground": "ground.gpkg",
        "districts": "districts.gpkg",
        "footprints": "footprints.gpkg",
    },
    "pushover": {"most_buildings": 3, "workers": 1},
    # With no building chosen, the IDA leaves its tables and keys but takes no time.
    "ida": {"records": ["pulses"], "units": "g", "top": 0, "most_buildings": 1},
    "retrofit": {"most_buildings": 2, "prices": PRICES},
    "programme": {"budget": 2_000_000, "years": 2, "least_shares": {"Synthetic Northeast": 0.01}},
    "service": {"cron": "0 3 * * 1", "most_upload_mb": 0.05, "most_lost_pct": 5},
}
UPLOADED_ID = "UPLOADED-1"
RECORD = {
    "building_id": UPLOADED_ID,
    "longitude": 33.35,
    "latitude": 38.79,
    "site_class": "ZC",
    "storeys": 2,
    "height_m": 6,
    "total_floor_area_m2": 200,
    "column_area_m2": 4,
    "wall_area_x_m2": 2,
    "wall_area_y_m2": 2,
}


def write_csv(path, rows, delimiter=","):
    with path.open("w", newline="", encoding="utf-8") as stream:
        headers = list({name: None for row in rows for name in row})
        writer = csv.DictWriter(stream, headers, delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_toml(path, document):
    path.write_text(tomli_w.dumps(document), encoding="utf-8")
    return path


def write_inputs(folder, release_tree):
    samples = shutil.copytree(release_tree / "data_samples", folder / "samples")
    town = csv_rows(samples / "synthetic_town.csv")
    _write_surveys(folder, town, csv_rows(samples / "paper_buildings.csv"))
    _write_layers(folder, town)
    _write_pulses(folder / "pulses")
    rules = release_tree / "rules/quakesift_rules"
    _write_edited(
        rules / "analysis/time_history@1.toml",
        folder / "quick_history.toml",
        ("[0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0]", "[0.4, 1.5, 6]"),
        ("bisections = 3", "bisections = 1"),
    )
    _write_edited(
        rules / "hassan_sozen/hassan_sozen@1.toml",
        folder / "own_rule.toml",
        ("most_storeys = 5", "most_storeys = 1"),
    )
    write_toml(folder / "config.toml", CONFIG)
    return folder


def _write_surveys(folder, town, papers):
    """Write the whole town, its low buildings as surveyed again, and an upload. Each has a bad row."""
    for number, row in enumerate(town):
        row["observed_damage"] = ("none", "severe", "light", "collapse", "moderate")[number % 5]
        if number % 4 == 0:
            row["district"] = ""
        if number % 6 == 0:
            row |= dict.fromkeys(["vs30_m_s", "liquefaction", "plan_length_x_m", "plan_length_y_m"], "")
    # The release also rejected a row for one bad cell, which now takes inputs.strict.
    rejected = RECORD | {"building_id": ""}
    write_csv(folder / "town.csv", [*town, *papers, rejected])
    low = [row | {"survey_date": "2024-05-01"} for row in town if float(row["storeys"]) <= 2]
    superseded = low[0] | {"survey_date": "2020-05-01"}
    misplaced = RECORD | {"building_id": "MISPLACED-1", "district": "Synthetic Northeast"}
    write_csv(folder / "low_rise.csv", [*low, superseded, misplaced, rejected])
    write_csv(folder / "upload.csv", [RECORD, rejected])


def _write_layers(folder, town):
    """Write vector layers in UTM, so that they must be reprojected. Two districts must be dissolved too."""
    west, middle, east = 33.338, 33.36, 33.382
    south, centre, north = 38.778, 38.8, 38.822
    pond = shapely.box(33.3385, 38.8205, 33.339, 38.821)
    districts = [
        ("Synthetic Northeast", shapely.box(middle, centre, east, north)),
        ("Synthetic Northwest", shapely.box(west, centre, middle, north) - pond),
        ("Synthetic Southeast", shapely.box(middle, south, east, centre)),
        ("Synthetic Southeast", shapely.box(33.39, south, 33.395, 38.78)),
        ("Synthetic Southwest", shapely.box(west, south, 33.351, centre)),
        ("SYNTHETIC SOUTHWEST", shapely.box(33.349, south, middle, centre)),
        ("Boş Ada", shapely.box(33.4, south, 33.41, centre)),
    ]
    names, polygons = zip(*districts, strict=True)
    layer = geopandas.GeoDataFrame({"name": names}, geometry=list(polygons), crs=4326)
    layer.to_crs(UTM).to_file(folder / "districts.gpkg")

    zones = [shapely.box(west, south, 33.365, north), shapely.box(33.355, south, east, centre)]
    values = {"vs30_m_s": [500.0, 250.0], "liquefaction": ["none", "minor"]}
    geopandas.GeoDataFrame(values, geometry=zones, crs=4326).to_crs(UTM).to_file(folder / "ground.gpkg")

    places = [shapely.Point(float(row["longitude"]), float(row["latitude"])) for row in town[::6]]
    points = geopandas.GeoSeries(places, crs=4326).to_crs(UTM)
    outlines = [shapely.box(point.x - 8, point.y - 5, point.x + 8, point.y + 5) for point in points]
    geopandas.GeoDataFrame(geometry=outlines, crs=UTM).to_file(folder / "footprints.gpkg")


def _write_pulses(folder):
    """Write three ground motions that are short enough to keep an IDA quick."""
    folder.mkdir()
    for period_s in (0.3, 0.6, 1.2):
        rows = (f"{n / 100} {math.sin(n / 50 * math.pi / period_s) * (n < 60):.5f}\n" for n in range(170))
        (folder / f"{period_s}.txt").write_text("".join(rows))


def _write_edited(built_in, path, *replacements):
    text = built_in.read_text(encoding="utf-8")
    for old, new in [('version = "1"', 'version = "ours"'), *replacements]:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")

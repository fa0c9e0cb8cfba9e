"""Hazard layers give every level that they hold, in AFAD's and OpenQuake's forms."""

import math

import numpy as np
import polars as pl
import pytest
from pytest import approx

from quakesift import InputError
from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.hazard import HazardLayers
from quakesift_pipelines.geodata.values import hazard_at
from support import RULES

CORNERS = [(x, y) for x in (30.0, 30.2) for y in (40.0, 40.2)]
PLACES = pl.DataFrame(
    {"building_id": ["in", "out", "nowhere"], "longitude": [30.1, 35, None], "latitude": [40.1, 40, None]}
)
LEVELS = {2: (2.0, 0.6), 10: (1.1, 0.3), 50: (0.4, 0.12), 68: (0.3, 0.08)}


def grid(path, columns, first_line="", points=CORNERS):
    rows = "".join(f"{x},{y},{','.join(map(str, columns.values()))}\n" for x, y in points)
    path.write_text(f"{first_line}lon,lat,{','.join(columns)}\n{rows}")
    return Layer(file=path)


def joined(*layers):
    opened = HazardLayers(layers, RULES, 10)
    values = hazard_at(opened.samplers, PLACES, RULES.spectrum.mapped_fields)
    return values, opened.curves_at(PLACES, values)


def comment(years, measure=""):
    return f"#,,,\"generated_by='a test', investigation_time={years}, imt='{measure}'\"\n"


@pytest.mark.parametrize(
    "header",
    [
        lambda name, pct: f"{name.upper()} (g) - %{pct}",
        lambda name, pct: f"{name.capitalize()}-DD{list(LEVELS).index(pct) + 1}",
        lambda name, pct: f"{name}_dd-{list(LEVELS).index(pct) + 1}",
        lambda name, pct: f"{name}-{pct}",
        lambda name, pct: f"SA({0.2 if name == 'ss' else 1.0})-{1 - (1 - pct / 100) ** (1 / 50):.6f}",
    ],
)
def test_every_spelling_of_the_four_levels_is_read(tmp_path, header):
    columns = {
        header(name, pct): values[n] for pct, values in LEVELS.items() for n, name in enumerate(("ss", "s1"))
    }
    values, hazard = joined(grid(tmp_path / "grid.csv", columns, comment(1.0) * ("SA(" in "".join(columns))))
    assert values.select("ss_g", "s1_g").row(0) == approx(LEVELS[10])
    found = {round(level.exceedance_pct): level.values.select("ss_g", "s1_g") for level in hazard.levels}
    assert {pct: approx(rows.row(0)) for pct, rows in found.items()} == LEVELS
    assert all(np.isnan(rows[1:].to_numpy()).all() for rows in found.values())


def test_a_building_takes_no_level_from_a_layer_that_did_not_give_its_design_values(tmp_path):
    first = grid(tmp_path / "first.csv", {"ss_g": 0.5, "s1_g": 0.2})
    second = grid(tmp_path / "second.csv", {"ss-10": 1, "s1-10": 0.3, "ss-2": 2, "s1-2": 0.6})
    assert joined(first, second)[1].levels == []


def power_law(rate_at_1_g, years=50):
    """The rate falls as the cube of the intensity."""
    return {f"poe-{g:.7f}": -math.expm1(-years * rate_at_1_g / g**3) for g in (0.2, 0.4, 0.8, 1.6, 3.2)}


@pytest.mark.parametrize("points", [CORNERS, [(30.101, 40.1)]])
def test_files_of_curves_make_one_layer_and_give_the_design_values(tmp_path, points):
    rates = {"SA(0.2)": 4e-3, "SA(1.0)": 1e-4}
    layers = [
        grid(tmp_path / f"{name}.csv", power_law(rate, 1), comment(1.0, name), points)
        for name, rate in rates.items()
    ]
    values, hazard = joined(*layers)
    # In closed form, from 10% in 50 years.
    expected = [(rate * 50 / -math.log(0.9)) ** (1 / 3) for rate in rates.values()]
    assert list(values.select("sds_g", "sd1_g").row(0)) == approx(expected)
    assert values["gap"].to_list() == [None, "outside_grid", "no_coordinates"]
    assert [each.annual_rates[0, 2] for each in hazard.curves] == approx(
        [rate / 0.8**3 for rate in rates.values()]
    )


@pytest.mark.parametrize(
    ("first_line", "columns", "words"),
    [
        ("", power_law(1e-4), "investigation_time"),
        (comment(50.0), power_law(1e-4), "must name its measure"),
        (comment(50.0, "PGV"), power_law(1e-4), "curves.csv: A hazard curve in 'PGV' cannot be used"),
        (comment(50.0, "PGA"), {"poe-0.1": 1.5, "poe-0.2": 0.1}, "poe-0.1 is '1.5'"),
        (comment(50.0, "PGA"), {"poe-0.1": 0.5}, "two or more intensities"),
    ],
)
def test_a_bad_file_of_curves_is_refused_by_name(tmp_path, first_line, columns, words):
    with pytest.raises(InputError, match=words):
        joined(grid(tmp_path / "curves.csv", columns, first_line))

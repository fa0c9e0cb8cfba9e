"""Expected values are closed forms: both schemes must return a plane exactly."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.layers import open_hazard
from quakesift_pipelines.geodata.values import hazard_at
from quakesift_schemas.errors import InputError

LATTICE = [(round(30 + i / 10, 1), round(40 + j / 10, 1)) for i in range(5) for j in range(5)]


def plane(x, y):
    return 1 + 0.5 * (x - 30) + 0.2 * (y - 40)


@pytest.fixture
def grid(tmp_path):
    def grid(content, exceedance_pct=10):
        if not isinstance(content, str):
            content = "lon,lat,ss,s1\n" + "".join(f"{x},{y},{plane(x, y)},0.3\n" for x, y in content)
        (tmp_path / "grid.csv").write_text(content)
        return open_hazard(Layer(file=tmp_path / "grid.csv"), ["ss_g", "s1_g"], exceedance_pct)

    return grid


def at(grid, x, y):
    point = pl.DataFrame(
        {"building_id": "B", "longitude": [x], "latitude": [y]},
        schema_overrides=dict.fromkeys(["longitude", "latitude"], pl.Float64),
    )
    return hazard_at([grid], point, ["ss_g", "s1_g"]).select("ss_g", "gap").row(0)


@pytest.mark.parametrize("point", [(30.13, 40.27), (30.2, 40.2), (30, 40), (30.4, 40.4), (30.3999, 40.05)])
def test_inside_and_on_the_edge(grid, point):
    assert at(grid(LATTICE), *point) == (approx(plane(*point)), None)


@pytest.mark.parametrize("point", [(30.4001, 40.2), (29.9999, 40.2), (30.2, 40.4001), (40.2, 30.2), (0, 0)])
def test_outside_gets_no_value(grid, point):
    assert at(grid(LATTICE), *point) == (None, "outside_grid")


def test_no_coordinates(grid):
    assert at(grid(LATTICE), None, None) == (None, "no_coordinates")


def test_a_cell_is_bilinear(grid):
    cell = grid("lon,lat,ss,s1\n30,40,1,1\n31,40,1,1\n30,41,1,1\n31,41,2,1\n")
    assert at(cell, 30.5, 40.25)[0] == approx(1.125)


def test_a_hole_is_not_bridged(grid):
    holed = grid([point for point in LATTICE if point != (30.2, 40.2)])
    assert at(holed, 30.19, 40.11) == (None, "outside_grid")
    assert at(holed, 30.09, 40.11)[0] == approx(plane(30.09, 40.11))


def test_the_gap_between_two_patches_is_not_bridged(grid):
    patches = grid(LATTICE + [(x + 2, y) for x, y in LATTICE])
    assert at(patches, 31.2, 40.2) == (None, "outside_grid")
    assert at(patches, 32.15, 40.2)[0] == approx(plane(32.15, 40.2))


def test_scattered_points_are_interpolated_only_where_they_are_close(grid):
    jitter = np.random.default_rng(0).uniform(-0.02, 0.02, (50, 2))
    scattered = grid((np.array(LATTICE + [(x + 2, y) for x, y in LATTICE]) + jitter).tolist())
    assert at(scattered, 30.21, 40.17)[0] == approx(plane(30.21, 40.17))
    assert [at(scattered, x, 40.2) for x in (31.2, 29.9)] == [(None, "outside_grid")] * 2


@pytest.mark.parametrize(("level", "ss_g"), [(10, 1.0), (2, 2.0)])
def test_afad_headers_are_chosen_by_exceedance(grid, level, ss_g):
    header = "Longitude,Latitude,SS (g) - %2 ,SS (g) - %10,S1 (g) - %2 ,S1 (g) - %10\n"
    content = header + "".join(f"{x},{y},2,1,0.6,0.3\n" for x, y in LATTICE)
    assert at(grid(content, level), 30.1, 40.15)[0] == approx(ss_g)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lon,lat,ss\n30,40,1\n", "no s1_g column"),
        ("lon,lat,ss,s1\n", "it is empty"),
        ("lon,lat,ss,s1\n30,40,1,1\n", "do not span an area"),
        ("lon,lat,ss,s1\n30,40,1,1\n31,41,1,1\n32,42,1,1\n", "do not span an area"),
        ("lon,lat,ss,s1\n30,40,1,1\n30,40,2,1\n", "appears twice"),
        ("lon,lat,ss,s1\n30,40,1,1\n31,40,120,1\n", "row 3: ss is '120'"),
        ("lon,lat,ss,s1\n30,40,1\n", "row 2: 3 cells"),
    ],
)
def test_a_faulty_grid_is_refused(grid, content, message):
    with pytest.raises(InputError, match=message):
        grid(content)

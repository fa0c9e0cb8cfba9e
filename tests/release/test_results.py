"""The same input gives the release's results, in every column that the release had."""

import pytest

from .comparing import assert_same
from .contents import csv_rows, layer_rows, table_rows

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]
each_run = pytest.mark.parametrize("run", ["screening", "pushover", "upload"])


@each_run
def test_the_list_is_the_same_to_the_last_digit(old_work, new_work, run):
    released, current = old_work.runs[run], new_work.runs[run]
    assert_same(csv_rows(released / "priority_list.csv"), csv_rows(current / "priority_list.csv"))
    assert_same(
        *(table_rows(each, "priority_list ORDER BY rank") for each in (released, current)), tolerance=0
    )


@each_run
def test_the_districts_have_the_same_totals_lists_and_boundaries(old_work, new_work, run):
    """A boundary may move by 1e-7 degrees, which is about a centimetre."""

    def districts(folder):
        files = [folder / "district_totals.csv", *folder.glob("districts/*.csv")]
        return {path.name: csv_rows(path) for path in files} | {
            "layer": layer_rows(folder / "districts.gpkg")
        }

    assert_same(districts(old_work.runs[run]), districts(new_work.runs[run]))


def test_the_buildings_layer_is_the_same(old_work, new_work):
    assert_same(*(layer_rows(work.runs["screening"] / "buildings.gpkg") for work in (old_work, new_work)))


@pytest.mark.parametrize("table", ["hazard_values", "ground_values", "district_values", "footprint_values"])
def test_the_layers_give_each_building_the_same_values(old_work, new_work, table):
    rows = f"{table} ORDER BY building_id"
    assert_same(*(table_rows(work.runs["screening"], rows) for work in (old_work, new_work)))


def test_the_programme_is_the_same(old_work, new_work):
    rows = "programme ORDER BY building_id"
    assert_same(*(table_rows(work.runs["pushover"], rows) for work in (old_work, new_work)))

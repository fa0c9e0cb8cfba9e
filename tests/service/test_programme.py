"""Retrofit sizing and the programme, from a survey to the plan."""

import json
import math
import shutil
from itertools import product

import pyogrio
import pytest
from pytest import approx

import quakesift
from quakesift import InputError
from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_engine.retrofit.indices import Indices
from quakesift_engine.retrofit.measures import wall_ladders, with_measures
from quakesift_engine.retrofit.search import Search
from quakesift_schemas.building_file import Site
from servers import serving
from support import RULES, buildings, query, read_csv, run_cli, write_survey

WEAK = {
    "storeys": 3,
    "height_m": 9,
    "total_floor_area_m2": 540,
    "column_area_m2": 1.2,
    "year_built": 1985,
    "sds_g": 1.2,
    "sd1_g": 0.6,
}
WEAK |= dict.fromkeys(["wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"], 0)
PRICES = {"concrete_m3": 200, "steel_t": 1500, "formwork_m2": 30, "foundation_m": 600, "floor_m2": 40}
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("programme")]
# Under the later rule sets this frame's beams govern, so jackets are not enough and cannot be tested on it.
CONFIG = "rules = { acceptance = 'asce41_17_acceptance@1', strength = 'member_strength@1' }\n"
CONFIG += "[retrofit.prices]\ncurrency = '<b>'\nreplacement_m2 = 700\n" + "".join(
    f"{k} = {v}\n" for k, v in PRICES.items()
)
ROWS = {
    "=crowded": WEAK | {"occupants": 90, "district": "A", "longitude": 29, "latitude": 41},
    "school": WEAK | {"occupants": 5, "district": "A", "importance_factor": 1.5},
    "uncounted": WEAK | {"district": "A"},
    "far": WEAK | {"occupants": 9, "district": "B"},
    "hopeless": WEAK
    | {
        "storeys": 8,
        "height_m": 24,
        "total_floor_area_m2": 2400,
        "column_area_m2": 8,
        "sds_g": 5,
        "occupants": 80,
    },
    "no hazard": WEAK | {"sds_g": None, "sd1_g": None},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programme")
    (folder / "config.toml").write_text(f"{CONFIG}[programme]\nbudget = 170_000\nyears = 2")
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in ROWS.items()))
    return quakesift.screen(survey, folder / "out", config=folder / "config.toml")


def plan_with(run, tmp_path, budget, settings):
    (tmp_path / "config.toml").write_text(f"[programme]\n{settings}")
    return quakesift.plan(run.parents[1], budget, config=tmp_path / "config.toml")


def test_an_option_meets_the_index_and_the_pushover_and_is_priced(run):
    walls, jackets = query(
        run, "FROM retrofit_options WHERE building_id = '=crowded' ORDER BY option DESC"
    ).to_dicts()
    # By hand: SDS/PI of 5 asks for 0.24% of 540 m2, of which the columns give 0.6 m2.
    assert (
        min(walls["added_wall_area_x_m2"], walls["added_wall_area_y_m2"], jackets["added_column_area_m2"] / 2)
        >= 0.696
    )
    assert walls["concrete_m3"] == approx(9 * (walls["added_wall_area_x_m2"] + walls["added_wall_area_y_m2"]))
    before = query(run, "FROM retrofit_results WHERE building_id = '=crowded'").row(0, named=True)
    for option in (walls, jackets):
        assert (option["performance_level"] in ("IO", "LS"), option["screening_class"] != "high") == (
            True,
            True,
        )
        assert option["cost"] == math.ceil(sum(option[name] * price for name, price in PRICES.items()))
        assert option["deaths_averted"] == approx(before["deaths"] - option["deaths"])
        assert 0 < option["deaths_averted_low"] <= option["deaths_averted"] <= option["deaths_averted_high"]
    report = (
        run / query(run, "SELECT report FROM pushover_results WHERE building_id = '=crowded'").item()
    ).read_text()
    assert (
        report.count("Capacity curves before and after"),
        "planning estimate" in report,
        "Cost, <b>" in report,
    ) == (2, True, False)


def test_no_lower_rung_of_walls_would_do():
    row = buildings(WEAK | {"sds_g": 1.3, "sd1_g": 0.7}).row(0, named=True)
    site, standards = Site(code="tbdy2018", sds_g=1.3, sd1_g=0.7), RULES.standards
    building = NonlinearModel(
        equivalent_building(row, standards.eras)[0].model_copy(update={"site": site}), standards
    ).building
    indices = Indices(row, 1, RULES.method("hassan_sozen"), RULES.flat_rate, 5)
    search = Search(building, indices, "LS", RULES.retrofit, standards, Procedure())
    chosen = search.options()[0].measures
    for axis, (name, ladder) in enumerate(zip("xy", wall_ladders(building, RULES.retrofit), strict=True)):
        lower = ladder[: ladder.index(chosen[axis])]
        for rung, is_met in zip(lower, indices.are_met(lower, name), strict=True):
            model = NonlinearModel(
                with_measures(building, [rung, chosen[1 - axis]], RULES.retrofit), standards
            )
            assert not (
                is_met
                and all(
                    search.meets(run_pushover(model, Procedure(), f"{sign}{name}").governing) for sign in "+-"
                )
            )


def test_what_cannot_be_bought_stays_in_sight(run):
    plan = quakesift.plan(run.parents[1], 1e9)
    assert (plan["worst_with_no_option"], plan["flagged_not_assessed"], plan["occupants_assumed"]) == (
        ["hopeless"],
        1,
        1,
    )
    assert {row["building_id"] for row in plan["buildings"]} == {"=crowded", "school", "uncounted", "far"}
    assert (
        query(run, "SELECT why_not FROM retrofit_options WHERE building_id = 'hopeless'").null_count().item()
        == 0
    )
    assert "no retrofit option is enough: 1" in (run / "manifest.json").read_text()


def test_the_command_the_asset_and_the_route_agree_with_brute_force(run):
    plan = json.loads(run_cli("plan", "--out", run.parents[1], "--budget", 170_000, "--json").stdout)
    options = query(
        run, "SELECT list((cost, deaths_averted)) FROM retrofit_options WHERE is_enough GROUP BY building_id"
    )
    each = [[(0, 0), *(tuple(option.values()) for option in own)] for own in options.to_series().to_list()]
    sets = ([sum(column) for column in zip(*chosen, strict=True)] for chosen in product(*each))
    assert plan["deaths_averted"] == approx(max(deaths for cost, deaths in sets if cost <= 170_000))
    assert plan["deaths_averted"] >= plan["deaths_averted_by_rank"]
    assert plan["total_cost"] == sum(row["cost"] for row in plan["buildings"]) <= 170_000
    assert plan["years"][0]["cost"] <= 85_000
    assert plan["buildings"] == query(run, "FROM programme").to_dicts()
    assert read_csv(run / "programme.csv")[0]["building_id"] == "'=crowded"
    assert pyogrio.read_info(run / "programme.gpkg")["features"] == len(plan["buildings"]) > 1
    assert (
        "Going down the ranked list" in run_cli("plan", "--out", run.parents[1], "--budget", 170_000).stdout
    )
    with serving(run.parents[1]) as client:
        assert client.get("/programme").json() | {"folder": plan["folder"]} == plan
        assert client.get("/programme?f=geojson").json()["features"][0]["geometry"]["coordinates"] == [29, 41]
        assert client.get("/programme?budget=-1").json()["errors"][0]["field"] == "budget"


def test_must_do_buildings_and_district_shares(run, tmp_path):
    one = query(run, "SELECT max(cost) FROM retrofit_options").item()
    for settings, first in [
        ("", "=crowded"),
        ("must_do_importance = 1.5", "school"),
        ("must_do = ['far']", "far"),
        ("min_shares = { B = 0.5 }", "far"),
    ]:
        assert [row["building_id"] for row in plan_with(run, tmp_path, one, settings)["buildings"]] == [first]
    assert plan_with(run, tmp_path, 0, "must_do = ['hopeless']")["must_do_left_out"] == ["hopeless"]
    for budget, settings, words in [
        (10, "must_do = ['far']", "must-do buildings alone cost"),
        (10, "min_shares = { B = 0.5 }", "least share"),
        (10, "must_do = ['fra']", "no such building"),
        (10, "min_shares = { C = 0.5 }", "no district 'C'"),
        (10, "min_shares = { A = 0.6, B = 0.6 }", "more than 1"),
        (float("nan"), "", "budget"),
    ]:
        with pytest.raises(InputError, match=words):
            plan_with(run, tmp_path, budget, settings)


def test_new_prices_need_no_new_analysis_and_leave_the_old_run_alone(run, tmp_path, monkeypatch):
    folder = shutil.copytree(run.parents[2], tmp_path / "copy", symlinks=True)
    reports = {path: path.read_bytes() for path in (folder / "out/latest/reports").resolve().iterdir()}
    (folder / "config.toml").write_text(
        CONFIG.replace("floor_m2 = 40", "floor_m2 = 41") + "[programme]\nbudget = 1\nmust_do = ['far']"
    )
    monkeypatch.setattr("quakesift_pipelines.compute.pool.COMMAND", ["false"])
    again = quakesift.screen(folder / "survey.csv", folder / "out", config=folder / "config.toml")
    sql = "SELECT cost FROM retrofit_options WHERE building_id = 'far' AND option = 'walls'"
    assert query(again, sql).item() - query(run, sql).item() == 540
    assert {path: path.read_bytes() for path in reports} == reports
    assert "There is no programme" in (again / "manifest.json").read_text()
    quakesift.screen(folder / "survey.csv", folder / "out", pushover=False)
    with pytest.raises(InputError, match="sized no retrofit"):
        quakesift.plan(folder / "out", 1)

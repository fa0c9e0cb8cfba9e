"""A run of edition 2 ranks by the lives at risk, and every output gives a building the same figure."""

import csv
import json
import math
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import openpyxl
import polars as pl
import pyogrio
import pytest
from pytest import approx
from scipy.stats import lognorm

import quakesift
from quakesift_schemas.figures import significant
from servers import serving
from support import SAMPLES, query, read_csv, run_cli, screen, write_survey

PLACE = {"longitude": 30.1, "latitude": 40.1, "site_class": "ZD", "year_built": 1985, "district": "Centre"}
FRAME = PLACE | {"storeys": 2, "height_m": 6, "total_floor_area_m2": 160, "column_area_m2": 0.6}
FRAME |= dict.fromkeys(["wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"], 0)
OWN_FILE = "flat-rate-5-storey-walls-200"
ROWS = {
    "shed": FRAME | {"column_area_m2": 0.5, "use": "storage", "occupants": 1, "observed_damage": "severe"},
    "school": FRAME | {"use": "school", "occupants": 300, "observed_damage": "none"},
    "inventory only": PLACE | {"storeys": 6, "observed_damage": "collapse"},
    "street": PLACE | {"storeys": 4, "soft_storey": "yes", "district": "Edge"},
    "no hazard": {"storeys": 5},
    OWN_FILE: {"storeys": 5, "sds_g": 1.25, "sd1_g": 0.69, "occupants": 60},
}
PRICES = (SAMPLES / "demo.toml").read_text().partition("its own.\n")[2]


def inputs(folder, config):
    levels = "Ss-DD1,Ss-DD2,Ss-DD3,Ss-DD4,S1-DD1,S1-DD2,S1-DD3,S1-DD4"
    nodes = "".join(
        f"{x},{y},1.7,0.9,0.35,0.22,0.46,0.25,0.09,0.06\n" for x in (30, 30.2) for y in (40, 40.2)
    )
    (folder / "afad.csv").write_text(f"LON,LAT,{levels}\n{nodes}")
    (folder / "config.toml").write_text(f'layers.hazard = "afad.csv"\n{config}')
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in ROWS.items()))
    return {"surveys": survey, "out": folder / "out", "config": folder / "config.toml"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("risk")
    config = f"edition = 2\nretrofit.max_buildings = 1\n{PRICES}"
    return quakesift.screen(**inputs(folder, config), buildings=SAMPLES / "buildings")


@pytest.fixture(scope="module")
def first_edition(tmp_path_factory):
    return screen(**inputs(tmp_path_factory.mktemp("edition-1"), ""))


def listed(run):
    return {row["building_id"]: row for row in query(run, "FROM priority_list").to_dicts()}


def test_the_list_goes_by_lives_and_says_what_each_risk_rests_on(run):
    rows = listed(run)
    assert [row["rank"] for row in rows.values()] == [row["risk_rank"] for row in rows.values()]
    assert rows["school"]["rank"] < rows["shed"]["rank"]
    assert rows["school"]["individual_risk"] < rows["shed"]["individual_risk"]
    bases = {"inventory only": "inventory", "street": "street", "school": "areas", OWN_FILE: "analysis"}
    assert {name: rows[name]["risk_basis"] for name in bases} == bases
    assert [rows[name]["hazard_curve_assumed"] for name in ("school", OWN_FILE)] == [False, True]
    unknown = rows["no hazard"]
    assert (unknown["annual_deaths"], unknown["rank"], "hazard_unknown" in unknown["flags"]) == (
        None,
        1,
        True,
    )
    assert rows["school"]["annual_loss"] > 0


def test_the_totals_add_up_and_leave_out_the_unknown(run):
    [stock] = query(run, "FROM risk_totals WHERE grouping = 'all'").to_dicts()
    deaths = sum(row["annual_deaths"] or 0 for row in listed(run).values())
    assert (stock["annual_deaths"], stock["buildings_without_risk"]) == (approx(deaths), 1)
    assert query(run, "FROM district_totals")["annual_deaths"].sum() == approx(deaths)
    assert json.loads((run / "manifest.json").read_bytes())["risk"]["annual_deaths"] == approx(deaths)


def test_every_file_holds_the_same_number(run):
    row = listed(run)["school"]
    at, deaths = row["rank"] - 1, row["annual_deaths"]
    sheet = list(openpyxl.load_workbook(run / "priority_list.xlsx").worksheets[0].values)
    found = [
        float(read_csv(run / "priority_list.csv")[at]["annual_deaths"]),
        sheet[at + 1][sheet[0].index("annual_deaths")],
        pl.read_parquet(run / "buildings.parquet")["annual_deaths"][at],
        pyogrio.read_dataframe(run / "buildings.gpkg")["annual_deaths"][at],
        *query(run, "FROM risk WHERE building_id = 'school'")["annual_deaths"],
        *query(run, "FROM retrofit_results WHERE building_id = 'school'")["annual_deaths"],
    ]
    assert found == approx([deaths] * 6, rel=1e-12)
    report, explained = (
        (run / row["pushover_report"]).read_text(),
        quakesift.explain("school", run.parents[1]),
    )
    assert report.count(f">{significant(deaths)}") == 2
    assert report.count(f">{significant(row['p_collapse'], 100)}") >= 2
    assert f"Expected deaths a year: {significant(deaths)} (" in explained
    assert len(re.findall(r"\d +given$", explained, re.MULTILINE)) == 4


def test_a_posted_record_gets_the_lists_risk_reason_and_rank(run):
    names = ["school", "inventory only", "street", "no hazard"]
    records = [ROWS[name] | {"building_id": name} for name in names]
    with serving(run.parents[1]) as api:
        answers = api.post("/screen", json=records).raise_for_status().json()
        assert api.server.snapshots.current.scorer.is_traced
        assert api.get("/summary", params={"risk_basis": "areas"}).json()["buildings"] == 2
    keys = [
        "rank",
        "risk_rank",
        "risk_basis",
        "p_collapse",
        "annual_deaths",
        "annual_deaths_high",
        "annual_loss",
    ]
    for name, answer in zip(names, answers, strict=True):
        assert {key: answer[key] for key in keys} == approx({key: listed(run)[name][key] for key in keys})
    assert answers[2]["reason"] == listed(run)["street"]["reason"]


def test_a_retrofit_moves_the_lists_own_risk(run):
    row = listed(run)["school"]
    [before] = query(run, "FROM retrofit_results WHERE building_id = 'school'").to_dicts()
    assert (before["p_collapse"], before["p_extensive"]) == (row["p_collapse"], row["p_severe"])
    options = query(run, "FROM retrofit_options WHERE building_id = 'school' AND is_enough").to_dicts()
    assert options
    for option in options:
        assert 0 < option["annual_deaths_averted"] == approx(row["annual_deaths"] - option["annual_deaths"])
        assert 0 < option["deaths_averted"] == approx(before["deaths"] - option["deaths"])
    plan = quakesift.plan(run.parents[1], 1e7)
    assert plan["annual_deaths_averted"] == approx(
        sum(each["annual_deaths_averted"] or 0 for each in plan["buildings"])
    )


def test_surveyors_go_where_most_deaths_could_be_settled(run):
    [unknown, *others] = query(run, "FROM survey_next").to_dicts()
    settled = [row["deaths_to_settle"] for row in others]
    assert (unknown["next_measurement"], settled) == ("hazard", sorted(settled, reverse=True))


def test_edition_1_keeps_its_order_gains_the_columns_and_can_preview_the_move(run, first_edition):
    old, new = listed(first_edition), listed(run)
    assert old["shed"]["rank"] < old["school"]["rank"]
    assert old["school"]["risk_rank"] < old["shed"]["risk_rank"]
    assert old["school"]["annual_deaths"] == new["school"]["annual_deaths"]
    assert json.loads((first_edition / "manifest.json").read_bytes())["edition"] is None
    preview = quakesift.diff(first_edition.parents[1], rules=["priority@2"])
    changes = {row["building_id"]: (row["class_after"], row["causes"]) for row in preview["changes"]}
    assert changes["inventory only"] == (new["inventory only"]["priority_class"], "rules")
    assert [row["building_id"] for row in preview["top"]["entered"]] == ["no hazard"]


@pytest.mark.slow
def test_a_rarer_level_alone_is_named_as_the_cause_of_a_new_class(tmp_path):
    given = inputs(tmp_path, "edition = 2")
    write_survey(given["surveys"], PLACE | {"storeys": 4, "year_built": 2010, "site_class": "ZB"})
    screen(**given)
    grid = tmp_path / "afad.csv"
    grid.write_text(grid.read_text().replace("1.7,", "5,").replace("0.46,", "2.5,"))
    [change] = read_csv(screen(**given) / "class_changes.csv")
    assert (change["change"], change["causes"], "s1_g at 2% 0.46 → 2.5" in change["details"]) == (
        "raised",
        "hazard",
        True,
    )


def test_backtest_scores_the_chances(first_edition):
    rows, report = listed(first_edition), quakesift.backtest(first_edition.parents[1])
    errors = [
        rows[name]["p_severe"] - seen for name, seen in [("shed", 1), ("school", 0), ("inventory only", 1)]
    ]
    assert report["risk"]["brier"] == approx(sum(error**2 for error in errors) / 3)
    assert report["risk"]["brier_of_a_constant"] == approx(2 / 9)
    assert "with that error" in run_cli("backtest", "--out", first_edition.parents[1]).stdout


def test_the_export_gives_our_rates_by_openquakes_own_steps(run, tmp_path):
    """The steps are those of OpenQuake's classical damage calculator, worked here from the files alone."""
    done = run_cli("export", "openquake", "--out", run.parents[1], "--to", tmp_path / "job")
    assert "Buildings: 5. Left out, for want of a hazard: 1." in done.stdout
    assets, expected = (read_csv(tmp_path / f"job/{name}.csv") for name in ("exposure", "expected"))
    assert len({(asset["lon"], asset["lat"]) for asset in assets}) == 5
    functions = {
        each.get("id"): each for each in ElementTree.parse(tmp_path / "job/fragility.xml").getroot()[0]
    }
    for site, (asset, row) in enumerate(zip(assets, expected, strict=True)):
        levels, *states = functions[asset["taxonomy"]]
        text = (tmp_path / f"job/hazard_curve-mean-{levels.get('imt')}.csv").read_text()
        _, header, *curves = csv.reader(text.splitlines())
        intensities = [float(name.removeprefix("poe-")) for name in header[3:]]
        rates = np.pad(-np.log1p(-np.array(curves[site][3:], float)) / 50, 1, "edge")
        mean, deviation = (float(states[1].get(name)) for name in ("mean", "stddev"))
        beta = math.sqrt(math.log1p((deviation / mean) ** 2))
        chances = lognorm.cdf(intensities, beta, scale=mean * math.exp(-(beta**2) / 2))
        rate = -np.diff((rates[1:] + rates[:-1]) / 2) @ chances
        assert rate == approx(listed(run)[row["building_id"]]["annual_collapse_rate"], rel=0.03)
    again = run_cli("export", "openquake", "--out", run.parents[1], "--to", tmp_path / "job")
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("oq"), reason="OpenQuake's oq is not on PATH")
def test_openquake_itself_gives_our_rates(run, tmp_path):
    from openquake_check import ratios_to_ours

    ratios, _ = ratios_to_ours(shutil.which("oq"), run.parents[1], tmp_path)
    assert ratios.to_numpy() == approx(np.ones((5, 2)), rel=0.03)


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.0012349, "0.0012"), (0.0999, "0.10"), (12_549, "13,000"), (3.2e-9, "3.2e-09"), (0, "0")],
)
def test_an_estimate_shows_two_figures(value, shown):
    assert significant(value) == shown

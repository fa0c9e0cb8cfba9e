"""Part of the pipeline is materialized in Dagster, and a whole run is published."""

import json
import os
import shutil
import subprocess
import sys

import dagster as dg
import duckdb
import pytest

import quakesift
from quakesift_pipelines.defs.assets import ASSETS
from quakesift_pipelines.defs.resources import Screening, run_config
from support import PLAIN, SAMPLES, own_rule, query, screen, write_survey

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("partial")]
SMALL = {"storeys": 2, "height_m": 6, "total_floor_area_m2": 160, "year_built": 1985, "occupants": 10}
SMALL |= dict.fromkeys(["wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"], 0)
SMALL |= {"column_area_m2": 0.6, "sds_g": 1.0, "sd1_g": 0.5}
PRICES = (SAMPLES / "demo.toml").read_text().partition("its own.\n")[2]


def materialize(selection, folder, **request):
    request = {"out": str(folder / "out"), "config": str(folder / "config.toml"), **request}
    return dg.materialize(
        ASSETS, selection=selection, resources={"screening": Screening(**request)}, raise_on_error=False
    )


def latest(folder):
    return (folder / "out/latest").resolve()


def manifest(run):
    return json.loads((run / "manifest.json").read_bytes())


def made_anew(run):
    return set(query(run, f"SELECT stage FROM run_stages WHERE made_in = '{run.name}'")["stage"])


def contents(run):
    return {str(path.relative_to(run)) for path in run.rglob("*")}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    write_survey(folder / "survey.csv", SMALL, SMALL | {"sds_g": None}, {"building_id": "", "storeys": 1})
    (folder / "config.toml").write_text(f'inputs.surveys = ["survey.csv"]\n{PRICES}')
    quakesift.screen([], folder / "out", config=folder / "config.toml")
    return folder


@pytest.fixture
def folder(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "copy", symlinks=True)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


PER_RUN = {"risk_removed", "rank_history", "class_changes", "reports", "programme", "output_files"}


def test_the_programme_alone_takes_a_new_budget_and_needs_no_survey(folder):
    first = latest(folder)
    assert query(first, "FROM programme").height == 1
    edit(folder / "config.toml", "2_000_000", "1")
    (folder / "survey.csv").unlink()
    assert materialize("programme", folder).success
    second = latest(folder)
    assert (made_anew(second), query(second, "FROM programme").height) == (PER_RUN, 0)
    assert contents(second) == contents(first)
    for key in ("rows", "pushover", "warnings", "priority_list_sha256", "methods"):
        assert manifest(second)[key] == manifest(first)[key]
    assert manifest(second)["inputs"][0] == manifest(first)["inputs"][0]
    assert query(second, "SELECT DISTINCT run_id FROM rank_history").height == 2
    assert "rank 2 of 2" in quakesift.explain("B0", folder / "out")
    assert query(second, "FROM duckdb_columns() WHERE comment IS NULL AND NOT internal").is_empty()


def test_the_pushover_and_what_follows_keep_the_screening_and_say_what_was_not_read(folder):
    first = latest(folder)
    write_survey(folder / "survey.csv", SMALL)
    result = materialize("pushover*", folder)
    assert result.success
    assert "buildings" not in {event.asset_key.path[0] for event in result.get_asset_materialization_events()}
    second = latest(folder)
    assert made_anew(second) == PER_RUN | {
        "pushover",
        "risk",
        "priority_list",
        "district_totals",
        "ida",
        "retrofit",
    }
    assert manifest(second)["priority_list_sha256"] == manifest(first)["priority_list_sha256"]
    assert "did not read these new or changed files: survey.csv" in " ".join(manifest(second)["warnings"])


def test_a_stage_whose_settings_changed_is_made_again_and_replaces_its_part_of_the_report(folder):
    edit(folder / "config.toml", '"EUR"', '"TRY"')
    assert materialize("programme", folder).success
    assert made_anew(latest(folder)) == PER_RUN | {"retrofit"}
    [page] = (latest(folder) / "reports").glob("*.html")
    assert ("TRY" in page.read_text(), "EUR" in page.read_text()) == (True, False)


def test_a_changed_rule_set_is_never_published_over_the_old_ones_results(tmp_path):
    survey = write_survey(tmp_path / "survey.csv", PLAIN)
    screen(survey, tmp_path / "out")
    own_rule(tmp_path, "hassan_sozen@1", ("infill_share = 0.1", "infill_share = 0.0"))
    (tmp_path / "config.toml").write_text('rules.hassan_sozen = "ours.toml"')
    assert materialize("programme", tmp_path, pushover=False).success
    assert query(latest(tmp_path), "SELECT hassan_sozen_pi_pct FROM priority_list").item() == 0.3
    assert {"surveys", "p25"}.isdisjoint(made_anew(latest(tmp_path)))


def test_tables_that_an_analyst_has_altered_are_not_kept(folder):
    with duckdb.connect(latest(folder) / "screening.duckdb") as database:
        database.execute("UPDATE priority_list SET priority_class = 'low'")
    assert materialize("programme", folder).success
    assert query(latest(folder), "FROM priority_list WHERE priority_class = 'low'").is_empty()


def test_a_data_version_follows_the_rows(tmp_path):
    (tmp_path / "config.toml").write_text("pushover.enabled = false")

    def versions(row):
        result = materialize(None, tmp_path, surveys=[str(write_survey(tmp_path / "survey.csv", row))])
        events = (event.materialization for event in result.get_asset_materialization_events())
        return {each.asset_key.path[0]: each.tags["dagster/data_version"] for each in events}

    before, after = versions(PLAIN), versions(PLAIN | {"occupants": 7})
    names = ("buildings", "priority_list", "sites", "hassan_sozen_results")
    assert [before[name] == after[name] for name in names] == [False, False, True, True]


def test_a_blocking_check_reports_its_failure_and_nothing_is_published(tmp_path):
    first = screen(write_survey(tmp_path / "survey.csv", PLAIN, PLAIN), tmp_path / "out")
    (tmp_path / "config.toml").write_text("pushover.enabled = false")
    shorter = [str(write_survey(tmp_path / "survey.csv", PLAIN))]
    result = materialize(None, tmp_path, surveys=shorter, unattended=True)
    [failed] = [check for check in result.get_asset_check_evaluations() if not check.passed]
    assert (failed.check_name, result.success, latest(tmp_path)) == ("few_buildings_are_lost", False, first)
    assert "1 of the 2 ranked buildings would leave" in failed.description


def test_checks_alone_publish_nothing(folder):
    from quakesift_pipelines.definitions import JOB, defs

    first, key = latest(folder), dg.AssetCheckKey(dg.AssetKey("sites"), "every_site_has_a_hazard")
    job = defs.resolve_job_def(JOB).get_subset(asset_selection=set(), asset_check_selection={key})
    request = {"out": str(folder / "out"), "config": str(folder / "config.toml")}
    [check] = job.execute_in_process(run_config(request)).get_asset_check_evaluations()
    assert (check.passed, latest(folder)) == (False, first)


def test_dagsters_own_command_line_selects_the_programme(folder):
    request = {"out": str(folder / "out"), "config": str(folder / "config.toml")}
    arguments = ["-m", "quakesift_pipelines.definitions", "--select", "programme"]
    arguments += ["--config-json", json.dumps(run_config(request))]
    environment = os.environ | {"DAGSTER_DISABLE_TELEMETRY": "1"}
    subprocess.run(
        [sys.executable, "-m", "dagster", "asset", "materialize", *arguments], env=environment, check=True
    )
    assert made_anew(latest(folder)) == PER_RUN

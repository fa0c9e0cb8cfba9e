"""Whole runs: rejections, warnings, history and the Dagster definitions."""

import json

import polars as pl
import pytest

import quakesift
from quakesift import InputError
from quakesift_pipelines.definitions import JOB, defs
from quakesift_schemas.warehouse import FORMAT_VERSION
from support import PLAIN, SAMPLES, own_rule, query, read_csv, screen, strict_config, write_survey


def manifest(run):
    return json.loads((run / "manifest.json").read_text(encoding="utf-8"))


@pytest.fixture
def survey(tmp_path):
    return write_survey(tmp_path / "survey.csv", PLAIN, PLAIN | {"sds_g": 2})


def test_rows_in_equal_rows_ranked_plus_rows_rejected(tmp_path):
    first = write_survey(
        tmp_path / "a.csv",
        PLAIN,
        PLAIN | {"storeys": "many", "height_m": -3},
        PLAIN | {"building_id": "same"},
        PLAIN | {"building_id": "clash"},
    )
    second = write_survey(tmp_path / "b.csv", PLAIN | {"building_id": "same"}, {"building_id": "clash"})
    run = screen([first, second], tmp_path / "out", config=strict_config(tmp_path))
    assert manifest(run)["rows"] == {"read": 6, "ranked": 2, "rejected": 4, "superseded": 0, "set_aside": 0}
    rejected = [
        (r["file"], r["row"], r["column"], r["problem"], r["other_problems"])
        for r in read_csv(run / "rejected.csv")
    ]
    assert rejected == [
        ("a.csv", "3", "storeys", "not a valid storeys", "height_m '-3': not a valid height_m"),
        ("a.csv", "5", "building_id", "rows with this id differ, and not all of them have a survey_date", ""),
        ("b.csv", "2", "building_id", "repeats an earlier row", ""),
        ("b.csv", "3", "building_id", "rows with this id differ, and not all of them have a survey_date", ""),
    ]
    with pytest.raises(InputError, match=r"'B1' was rejected: a\.csv, row 3, storeys 'many'"):
        quakesift.explain("B1", tmp_path / "out")


def test_a_bad_member_rejects_its_building_and_no_other(tmp_path):
    survey = write_survey(tmp_path / "survey.csv", *[{"total_floor_area_m2": 1000, "storeys": 4}] * 4)
    (tmp_path / "members.csv").write_text(
        "building_id,storey,kind,size_x_m,size_y_m,count\n"
        "B0,critical,column,0.5,0.5,16\n"
        "B1,critical,column,0.5,0.5,16\n"
        "B1,critical,wall,2,0.25,two\n"
        "B2,critical,column,30,50,1\n"
        "B3,critical,column,0.5,0.5,1600\n"
        "B9,critical,column,0.5,0.5,16\n"
    )
    run = screen(survey, tmp_path / "out", members=tmp_path / "members.csv", config=strict_config(tmp_path))
    assert query(run, "SELECT building_id, hassan_sozen_pi_pct FROM priority_list").rows() == [("B0", 0.2)]
    problems = [row["problem"] for row in read_csv(run / "rejected.csv")]
    assert problems == [
        "members.csv, row 4, has 'two' for count: blank, or not a valid count",
        "members.csv, row 5, has '30' for size_x_m: the member is over 3 m thick",
        "over 25% of one floor",
    ]
    assert any("B9" in warning for warning in manifest(run)["warnings"])


def test_a_building_outside_the_grid_is_ranked_and_reported(tmp_path):
    unshaken = PLAIN | {"sds_g": None, "sd1_g": None, "site_class": "ZB", "latitude": 38.8}
    survey = write_survey(
        tmp_path / "survey.csv", unshaken | {"longitude": 33.36}, unshaken | {"longitude": 33.391}
    )
    run = screen(survey, tmp_path / "out", hazard=SAMPLES / "synthetic_hazard.csv")
    listed = query(run, "SELECT building_id, sds_g, hazard_status, reason FROM priority_list").rows()
    assert [row[:3] for row in listed] == [("B1", None, "outside_grid"), ("B0", 0.72, "known")]
    assert "outside the hazard grid" in listed[0][3]
    assert "outside the hazard grid" in manifest(run)["warnings"][0]


@pytest.mark.slow
def test_a_config_picks_versions_and_the_authoritys_files(tmp_path):
    own_rule(tmp_path, "hassan_sozen@1", ("infill_share = 0.1", "infill_share = 0.0"))
    config = tmp_path / "config.toml"
    config.write_text('[rules]\nhassan_sozen = "ours.toml"\nspectrum = "eurocode8_type1@1"\n')
    survey = write_survey(tmp_path / "survey.csv", PLAIN | {"sds_g": None, "pga_g": 0.3, "site_class": "B"})
    run = screen(survey, tmp_path / "out", config=config)
    assert query(run, "SELECT hassan_sozen_pi_pct, sds_g FROM priority_list").row(0) == (0.3, 0.9)
    assert "(A_wall + 0 A_infill)/A_ft" in quakesift.explain("B0", tmp_path / "out")

    own_rule(tmp_path, "hassan_sozen@1", ("infill_share = 0.1", "infill_share = 0.2"))
    again = screen(survey, tmp_path / "out", config=config)
    assert "hassan_sozen@ours changed since the last run" in manifest(again)["warnings"][0]


def test_earlier_ranks_are_kept_and_earlier_runs_untouched(tmp_path, survey):
    first = screen(survey, tmp_path / "out")
    before = {path: path.read_bytes() for path in first.iterdir()}
    second = screen(write_survey(survey, PLAIN | {"sds_g": 3}, PLAIN), tmp_path / "out")
    history = query(
        second, "SELECT run_id, rank FROM rank_history WHERE building_id = 'B0' ORDER BY started_at"
    )
    assert history.rows() == [(first.name, 2), (second.name, 1)]
    assert {path: path.read_bytes() for path in first.iterdir()} == before
    assert (tmp_path / "out/latest").resolve() == second.resolve()


def test_failed_runs_leave_latest_alone(tmp_path, survey, monkeypatch):
    out = tmp_path / "out"
    first = screen(survey, out)

    with pytest.raises(InputError, match="Every row was rejected"):
        screen(write_survey(tmp_path / "bad.csv", {"storeys": 0}), out, config=strict_config(tmp_path))
    assert read_csv(out / "all_rejected.csv")[0]["value"] == "0"

    def edit_survey(step, *_):
        if step == "priority_list":
            write_survey(survey, PLAIN)

    with pytest.raises(InputError, match="changed during the run"):
        screen(survey, out, progress=edit_survey)

    monkeypatch.setattr(
        "quakesift_rules.priority.by_risk.ranks", lambda rows: pl.Series("rank", [1, 1]).head(rows.height) + 1
    )
    with pytest.raises(RuntimeError, match="every_building_has_one_rank"):
        screen(survey, out)

    assert list((out / "runs").iterdir()) == [first]
    assert (out / "latest").resolve() == first.resolve()


def test_a_run_from_a_later_format_is_refused(tmp_path, survey):
    run = screen(survey, tmp_path / "out")
    (run / "manifest.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(InputError, match="newer Quakesift"):
        quakesift.explain("B0", tmp_path / "out")
    with pytest.raises(InputError, match="newer Quakesift"):
        screen(survey, tmp_path / "out")


def test_a_copied_latest_folder_is_not_overwritten(tmp_path, survey):
    (tmp_path / "out/latest").mkdir(parents=True)
    with pytest.raises(InputError, match="must be a link"):
        screen(survey, tmp_path / "out")


@pytest.mark.slow
def test_the_job_materializes_every_asset_and_runs_every_check(tmp_path):
    survey = write_survey(tmp_path / "survey.csv", PLAIN | {"sds_g": None})
    request = {"surveys": [str(survey)], "out": str(tmp_path / "out")}
    result = defs.resolve_job_def(JOB).execute_in_process({"resources": {"screening": {"config": request}}})
    made = {event.asset_key for event in result.get_asset_materialization_events()}
    assert made == defs.resolve_asset_graph().get_all_asset_keys()
    evaluations = result.get_asset_check_evaluations()
    assert len(evaluations) == 14
    assert [check.check_name for check in evaluations if not check.passed] == [
        "every_site_has_a_hazard",
        "every_pushover_gave_a_level",
    ]

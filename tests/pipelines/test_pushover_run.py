"""The pushover as a step of a run: what it takes, caches and survives."""

import json
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing

import pytest
from pytest import approx

import quakesift
from quakesift_pipelines.compute import pool
from support import PLAIN, SAMPLES, command, query, run_cli, write_survey

SMALL = PLAIN | {
    "storeys": 2,
    "height_m": 6,
    "total_floor_area_m2": 200,
    "column_area_m2": 0.6,
    "year_built": 1980,
}
SMALL |= dict.fromkeys(["wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"], 0)
UNFLAGGED = SMALL | {
    "column_area_m2": 5,
    "sds_g": 0.2,
    "sd1_g": 0.1,
    "soft_storey": "no",
    "short_columns": "no",
}
UNFLAGGED |= {
    "wall_area_x_m2": 2,
    "wall_area_y_m2": 2,
    "wall_length_x_m": 4,
    "wall_length_y_m": 4,
    "concrete_mpa": 30,
}
OWN_FILE = (SAMPLES / "buildings/flat-rate-5-storey-walls-200.toml").read_text()
HOSTILE = '../<b>"=1+1</b>'


def pushover(run):
    return json.loads((run / "manifest.json").read_bytes())["pushover"]


def results(run):
    return {row["building_id"]: row for row in query(run, "FROM pushover_results").to_dicts()}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    (folder / "files").mkdir()
    for name, text in {
        "any name": OWN_FILE.replace("flat-rate-5-storey-walls-200", "own"),
        "broken": "id = ",
        "invalid": OWN_FILE.replace("flat-rate-5-storey-walls-200", "invalid").replace("[beams]", "[beam]"),
        "stray": OWN_FILE,
    }.items():
        (folder / f"files/{name}.toml").write_text(text)
    rows = {
        "mild": SMALL,
        HOSTILE: SMALL | {"sds_g": 2, "sd1_g": None},
        "own": SMALL | {"storeys": 5, "height_m": 17.8, "sds_g": 0.9, "sd1_g": 0.4},
        "broken": SMALL,
        "invalid": SMALL,
        "no hazard": SMALL | {"sds_g": None, "sd1_g": None},
        "unflagged": UNFLAGGED,
    }
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in rows.items()))
    return quakesift.screen(survey, folder / "out", buildings=folder / "files")


def test_flagged_buildings_go_most_urgent_first_and_a_bad_one_fails_alone(mixed):
    found = results(mixed)
    flagged = query(
        mixed, "SELECT building_id FROM screening_list WHERE priority_class <> 'low' ORDER BY rank"
    )
    assert list(found) == flagged["building_id"].to_list()
    assert {name: row["status"] for name, row in found.items()} == dict.fromkeys(
        ["mild", HOSTILE, "own"], "analysed"
    ) | dict.fromkeys(["broken", "invalid", "no hazard"], "not_modelled")
    assert "not valid TOML" in found["broken"]["message"]
    assert "beam: unknown key" in found["invalid"]["message"]
    warnings = " ".join(json.loads((mixed / "manifest.json").read_bytes())["warnings"])
    assert "stray.toml" in warnings


def test_its_own_file_is_used_at_the_surveys_hazard_and_can_clear_it(mixed):
    listed = query(mixed, "FROM priority_list WHERE building_id = 'own'").row(0, named=True)
    assert (listed["pushover_model"], listed["priority_class"], listed["decided_by"]) == (
        "building_file",
        "low",
        "pushover",
    )
    assert "SDS 0.90 g" in (mixed / listed["pushover_report"]).read_text()
    assert "peak_base_shear_kn" in quakesift.explain("own", mixed.parents[1])


def test_the_tables_agree_with_each_other(mixed):
    peaks = query(
        mixed,
        """SELECT peak_base_shear_kn, max(base_shear_kn) FROM pushover_pushes
           JOIN pushover_curves USING (building_id, direction, pattern) GROUP BY building_id, direction, 1""",
    )
    assert peaks.height == 3 * 4
    assert peaks[:, 0].to_list() == approx(peaks[:, 1].to_list())
    counts = dict(query(mixed, "SELECT building_id, count(*) FROM pushover_assumptions GROUP BY 1").rows())
    assert counts == {
        name: row["assumed_values"] for name, row in results(mixed).items() if row["assumed_values"]
    }


def test_an_id_stays_text_and_its_report_stays_in_the_folder(mixed):
    report = mixed / results(mixed)[HOSTILE]["report"]
    assert report.resolve().parent == mixed / "reports"
    assert "<h1>../&lt;b&gt;&#34;=1+1&lt;/b&gt;</h1>" in report.read_text()
    assert "sd1_g: <b>1.2</b>" in report.read_text()


def test_an_equivalent_models_file_gives_the_same_result_on_the_command_line(mixed):
    row = results(mixed)["mild"]
    path = (mixed / row["report"]).with_suffix(".toml")
    again = json.loads(run_cli("analyse", "pushover", path, "--direction", "all", "--json").stdout)
    for name in ("performance_level", "stop_reason", "peak_base_shear_kn", "target_displacement_m"):
        assert again[name] == approx(row[name])


@pytest.mark.slow
def test_only_what_changed_is_analysed_again(tmp_path):
    survey, out, config = tmp_path / "survey.csv", tmp_path / "out", tmp_path / "config.toml"
    first = quakesift.screen(write_survey(survey, SMALL, SMALL, SMALL), out)
    second = quakesift.screen(
        write_survey(survey, SMALL | {"occupants": 9}, SMALL | {"sds_g": 1.1}, SMALL), out
    )
    assert pushover(second)["from_cache"] == 2
    assert [results(second)[name] == results(first)[name] for name in ("B0", "B1", "B2")] == [
        True,
        False,
        True,
    ]
    config.write_text(
        "[rules]\nacceptance = 'fema356_acceptance@1'\n"
        "[pushover]\nmost_buildings = 1\npatterns = ['modal', 'uniform']"
    )
    third = quakesift.screen(survey, out, config=config)
    assert (pushover(third)["from_cache"], list(results(third))) == (0, ["B1"])
    assert query(third, "FROM pushover_pushes").height == 8


@pytest.mark.slow
def test_a_damaged_file_in_the_cache_is_analysed_again(tmp_path):
    survey = write_survey(tmp_path / "survey.csv", SMALL, SMALL | {"sds_g": 1.1})
    first = results(quakesift.screen(survey, tmp_path / "first"))
    # With no earlier run to carry results from, only the cache has them.
    cache = shutil.copytree(tmp_path / "first/cache", tmp_path / "second/cache")
    next(cache.glob(f"*/*/*{first['B1']['content_sha256']}*")).write_bytes(b"\x1f\x8b")
    second = quakesift.screen(survey, tmp_path / "second")
    assert (pushover(second)["from_cache"], results(second)) == (1, first)


@pytest.mark.slow
def test_a_killed_run_resumes_and_leaves_no_worker(tmp_path):
    survey = write_survey(tmp_path / "survey.csv", *(SMALL | {"sds_g": 1 + n / 100} for n in range(30)))
    with subprocess.Popen(command("screen", survey, "--out", tmp_path), stderr=subprocess.PIPE) as process:
        while len(list(tmp_path.glob("cache/*/*/*"))) < 4:
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
        process.stderr.read()  # the workers share this pipe, so it ends only when they have
    assert not (tmp_path / "latest").exists()
    steps = []
    counts = pushover(quakesift.screen(survey, tmp_path, progress=lambda step, *_: steps.append(step)))
    assert counts["analysed"] == 30
    assert 2 <= counts["from_cache"] < 30
    assert "Pushover: building 1 of 30" in steps


def test_a_slow_building_fails_keeps_its_class_and_is_not_cached(tmp_path):
    (tmp_path / "config.toml").write_text("[pushover]\ntime_limit_s = 0.001")
    run = quakesift.screen(
        write_survey(tmp_path / "survey.csv", PLAIN), tmp_path, config=tmp_path / "config.toml"
    )
    assert "time limit" in results(run)["B0"]["message"]
    listed = query(run, "SELECT priority_class, pushover_status, pushover_level FROM priority_list")
    assert listed.row(0) == ("detailed_study", "failed", None)
    assert not (tmp_path / "cache").exists()


MOCK_WORKER = """
import json, os, sys, time
for line in sys.stdin:
    job = json.loads(line)
    if job.get("do") == "die":
        os._exit(1)
    time.sleep(600 * (job.get("do") == "hang"))
    print(json.dumps({"result": job}), flush=True)
"""


def test_a_worker_that_dies_or_hangs_costs_only_its_own_job(monkeypatch):
    monkeypatch.setattr(pool, "COMMAND", [sys.executable, "-c", MOCK_WORKER])
    jobs = [{"do": do} for do in ["a", "die", "b", "hang", "die", "c", "d"]]
    with closing(pool.Pool({}, workers=2, time_limit_s=2)) as workers:
        answers = [answer["result"] for answer in workers.map(jobs)]
    assert [answer.get("do") for answer in answers] == ["a", None, "b", None, None, "c", "d"]
    assert ["died" in answers[1]["message"], "time limit" in answers[3]["message"]] == [True, True]


def test_an_outcome_is_kept_while_an_earlier_job_still_runs(monkeypatch):
    monkeypatch.setattr(pool, "COMMAND", [sys.executable, "-c", MOCK_WORKER])
    kept = []

    def keep(job, outcome):
        kept.append(outcome["result"])
        if job["do"] == "b":
            raise KeyboardInterrupt

    with closing(pool.Pool({}, workers=2, time_limit_s=60)) as workers, pytest.raises(KeyboardInterrupt):
        list(workers.map([{"do": "hang"}, {"do": "a"}, {"do": "b"}], keep=keep))
    assert kept == [{"do": "a"}, {"do": "b"}]


def test_two_files_for_one_building_are_refused(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.toml").write_text(OWN_FILE)
    with pytest.raises(quakesift.InputError, match=r"b\.toml: a\.toml describes the building"):
        quakesift.screen(write_survey(tmp_path / "survey.csv", PLAIN), tmp_path / "out", buildings=tmp_path)


@pytest.mark.slow
def test_backtest_says_what_the_pushover_changed(tmp_path):
    marginal = SMALL | {"column_area_m2": 1.2, "sds_g": 1.2, "sd1_g": 1.2, "observed_damage": "severe"}
    sound = marginal | {"year_built": 2021, "sds_g": 1.25, "sd1_g": 0.4, "observed_damage": "none"}
    quakesift.screen(write_survey(tmp_path / "survey.csv", marginal, sound), tmp_path)
    report = quakesift.backtest(tmp_path)
    assert [report["auc"][name]["auc"] for name in ("screening_rank", "final_rank", "pushover_capacity")] == [
        0,
        1,
        1,
    ]
    assert report["pushover"]["class_changes"] == {"detailed_study to high": {"buildings": 1, "severe": 1}}
    assert "The final rank less the rank before it: +1.000" in run_cli("backtest", "--out", tmp_path).stdout


def test_the_demos_block_is_analysed_on_the_plan_in_its_members_table(demo):
    result = results(demo)["SYN-0002"]
    assert (result["status"], result["model"]) == ("analysed", "building_file")
    assert result["assumed_values"] > 0
    assert ">F2</text>" in (demo / result["report"]).read_text("utf-8")
    saved = run_cli("analyse", "modal", (demo / result["report"]).with_suffix(".toml"), "--json")
    assert len(json.loads(saved.stdout)["periods_s"]) == 12


@pytest.mark.slow
def test_a_run_assesses_building_files_by_tbdy_2018_when_asked(tmp_path):
    (tmp_path / "files").mkdir()
    frame = re.sub(r"(?m)^id = .*", 'id = "B0"', (SAMPLES / "worked_frame.toml").read_text())
    (tmp_path / "files/own.toml").write_text(frame)
    (config := tmp_path / "config.toml").write_text("edition = 2\n[pushover]\ntbdy2018 = true\nworkers = 1\n")
    survey = write_survey(tmp_path / "survey.csv", SMALL, SMALL)
    run = quakesift.screen(survey, tmp_path / "out", config=config, buildings=tmp_path / "files")
    own, assumed = results(run)["B0"], results(run)["B1"]
    storeys = query(run, "FROM pushover_tbdy_storeys")
    assert (storeys.height, set(storeys["building_id"])) == (2 * 3, {"B0"})
    assert own["tbdy_level"] in storeys["level"]
    assert own["tbdy_verdict"].partition(".")[0] in (run / own["report"]).read_text("utf-8")
    assert assumed["tbdy_level"] is assumed["tbdy_verdict"] is None


def test_edition_2_pushes_an_assumed_model_at_three_qualities(tmp_path):
    (config := tmp_path / "config.toml").write_text("edition = 2\npushover.workers = 1\n")
    run = quakesift.screen(write_survey(tmp_path / "survey.csv", SMALL), tmp_path / "out", config=config)
    variants = query(run, "FROM pushover_variants")
    assumed = [row for row in results(run).values() if row["model"] == "equivalent" and row["report"]]
    assert variants.height == 3 * len(assumed) > 0
    typical = variants.filter(variant="as typically built", building_id=assumed[0]["building_id"])
    assert typical["performance_level"].item() == assumed[0]["performance_level"]
    assert "<td>poorly built</td>" in (run / assumed[0]["report"]).read_text("utf-8")

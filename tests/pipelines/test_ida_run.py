"""Incremental dynamic analysis as a step of a run, and what it does to the programme."""

import json
import subprocess

import pytest
from pytest import approx
from scipy.stats import lognorm

import quakesift
from quakesift import InputError
from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.compute import ida_studies
from quakesift_pipelines.compute.dispatch import Answer
from quakesift_pipelines.compute.ida_job import packed
from quakesift_pipelines.compute.jobs import Building, BuildingText, IdaJob, Shaking
from quakesift_pipelines.compute.pool import COMMAND, worker_setup
from quakesift_pipelines.compute.workers import breakdown
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from support import RULES, SAMPLES, query, quick_ida, write_survey

SMALL = {"storeys": 2, "height_m": 6, "total_floor_area_m2": 160, "year_built": 1985, "occupants": 10}
SMALL |= dict.fromkeys(["wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"], 0)
ROWS = {
    "weakest": SMALL | {"column_area_m2": 0.6, "sds_g": 1.0, "sd1_g": 0.5},
    "valid": SMALL | {"column_area_m2": 0.7, "sds_g": 0.8, "sd1_g": 0.1, "year_built": 2010},
    "doubted": SMALL | {"column_area_m2": 0.7, "sds_g": 0.9, "sd1_g": 0.6},
}
PRICES = "[retrofit]\nmost_buildings = 1\n" + (SAMPLES / "demo.toml").read_text().partition("its own.\n")[2]


def screen(folder, more=""):
    (folder / "config.toml").write_text(f"{quick_ida(folder)}top = 1\n{more}")
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in ROWS.items()))
    return quakesift.screen(survey, folder / "out", config=folder / "config.toml")


def manifest(run):
    return json.loads((run / "manifest.json").read_bytes())


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return screen(tmp_path_factory.mktemp("ida"), PRICES)


@pytest.mark.slow
def test_it_takes_the_top_and_the_invalid_and_its_fragility_goes_into_the_programme(run):
    found = {row["building_id"]: row for row in query(run, "FROM ida_results").to_dicts()}
    assert {name: row["status"] for name, row in found.items()} == {"weakest": "fitted", "doubted": "fitted"}
    assert found["doubted"]["chosen_for"] == "pushover_invalid"
    assert "assumed from a survey row" in found["doubted"]["doubts"]
    assert query(run, "FROM ida_stripes WHERE sustained + collapsed <> 3").is_empty()

    def worst(table, where):
        rows = query(run, f"SELECT site_sa_g, dispersion, 0, median_g FROM {table} WHERE {where}").rows()
        assert len(rows) == 2
        return max(lognorm.cdf(*row) for row in rows)

    [before] = query(run, "FROM retrofit_results").to_dicts()
    assert (before["building_id"], before["fragility"]) == ("weakest", "ida")
    assert before["p_collapse"] == approx(worst("ida_fragilities", "building_id = 'weakest'"))
    assert before["p_collapse"] == approx(found["weakest"]["p_collapse"])
    # Hazus: a tenth of those inside die in a collapse, and under one in ten thousand otherwise.
    assert before["deaths"] == approx(10 * 0.1 * before["p_collapse"], abs=10 * 1e-4)
    assert before["p_complete"] >= before["p_collapse"]
    options = query(run, "FROM retrofit_options WHERE is_enough").to_dicts()
    assert options
    for option in options:
        assert option["p_collapse"] == approx(worst("retrofit_fragilities", f"option = '{option['option']}'"))
        assert 0 < option["deaths_averted"] == approx(before["deaths"] - option["deaths"])
    assert quakesift.plan(run.parents[1], 1e6)["fragility_from_ida"] == 1
    assert "p_collapse" in quakesift.explain("weakest", run.parents[1])
    page = (run / query(run, "FROM pushover_results WHERE building_id = 'weakest'")["report"][0]).read_text()
    assert page.count('aria-label="Collapse fragility along') == 2
    assert ("&lt;0.3&gt;.txt" in page, "<0.3>" in page) == (True, False)

    # A run that was killed has only some curves. The next one analyses the rest, and gives the same.
    cached = sorted((run.parents[1] / "cache").rglob("*.gz"), key=lambda path: path.stat().st_mtime)
    for path in cached[-2:]:
        path.write_bytes(path.read_bytes()[:20])
    again, first = screen(run.parents[2], PRICES), manifest(run)["ida"]["curves"]
    assert manifest(again)["ida"]["curves"] == {"analysed": 2, "from_cache": first["analysed"] - 2}
    for table in ("ida_curves", "ida_results", "retrofit_fragilities", "retrofit_options"):
        assert query(again, f"FROM {table}").equals(query(run, f"FROM {table}"))


@pytest.mark.slow
def test_a_curve_that_runs_out_of_time_leaves_the_estimate_in_place(tmp_path, monkeypatch):
    class TooSlow(ida_studies.Dispatcher):
        def answers(self, jobs, count):
            return (Answer(job, breakdown("Too slow."), key) for key, job in jobs)

    monkeypatch.setattr(ida_studies, "Dispatcher", TooSlow)
    run = screen(tmp_path, f"max_buildings = 1\n{PRICES}")
    assert query(run, "SELECT status, message, p_collapse FROM ida_results").rows() == [
        ("failed", "<0.3>.txt along +x: Too slow.", None)
    ]
    assert query(run, "FROM retrofit_results")["fragility"].to_list() == ["pushover"]
    warnings = " ".join(manifest(run)["warnings"])
    assert ("gave no fragility: 1" in warnings, "past ida.max_buildings" in warnings) == (True, True)


def test_a_worker_drops_its_curve_when_the_run_is_gone():
    [motion] = read_suite([SAMPLES / "records/synthetic_1.txt"], None)
    file = BuildingText(name="block", toml=(SAMPLES / "synthetic_block.toml").read_text(encoding="utf-8"))
    building = Building(site=Shaking(sds_g=1, sd1_g=1), file=file)
    job = IdaJob(building=building, motion=packed(motion), direction="+x")
    with subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as worker:
        print(json.dumps(worker_setup(RULES, Procedure(), "history")), file=worker.stdin, flush=True)
        assert any("ready" in line for line in worker.stdout)
        answer, _ = worker.communicate(f"{job.model_dump_json()}\n")
    assert (answer, worker.returncode) == ("", 0)


def test_a_bad_record_stops_a_run_before_it_starts(tmp_path):
    (tmp_path / "records").mkdir()
    (tmp_path / "records/bad.AT2").write_text("PEER NGA\n")
    with pytest.raises(InputError, match=r"bad\.AT2: it is cut off"):
        screen(tmp_path)
    assert not (tmp_path / "out/cache").exists()

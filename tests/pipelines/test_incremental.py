"""A run that carries buildings forward must equal a fresh one, which is the reference here."""

import json
import shutil
import subprocess
import sys

import pytest

import quakesift
import release
from quakesift_pipelines.storage import warehouse
from support import PRICE_TABLE, WEAK_FRAME, query, write_survey

SMALL = WEAK_FRAME | {"year_built": 1980, "occupants": 20}
OF_THE_RUN = {
    "meta",
    "run_counts",
    "run_warnings",
    "run_stages",
    "class_changes",
    "rank_history",
    "input_files",
}
SHARED = {"analysis_curves", "analysis_assumptions", "sizing_curves"}


def screen(folder, out, rows, config):
    (folder / "config.toml").write_text(config)
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in rows.items()))
    return quakesift.screen(survey, folder / out, config=folder / "config.toml")


def counts(run):
    return json.loads((run / "manifest.json").read_bytes())["pushover"]


def assert_equal(carried, fresh):
    for name in set(query(fresh, "SHOW TABLES")["name"]) - OF_THE_RUN:
        sql = f"FROM {name}" + " ORDER BY ALL" * (name in SHARED)
        own, expected = (
            query(run, sql).drop("run_id", "started_at", strict=False) for run in (carried, fresh)
        )
        assert own.equals(expected), name
    own, expected = (
        {p.name: p.read_text("utf-8") for p in run.glob("reports/*")} for run in (carried, fresh)
    )
    assert own == expected != {}


def page(run, name):
    return run / query(run, f"SELECT report FROM pushover_results WHERE building_id = '{name}'").item()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("head", "spelt_out"), [("edition = 2", 0), ("edition = 1", 1000), ("edition = 2\nlanguage = 'tr'", 0)]
)
def test_an_incremental_run_equals_a_fresh_one(tmp_path, monkeypatch, head, spelt_out):
    monkeypatch.setattr(warehouse, "MAX_SPELT_OUT", spelt_out)
    config = f"{head}\npushover.workers = 1\n" + PRICE_TABLE
    rows = dict.fromkeys(["same", "twin", "fuller", "moved", "shaken", "gone"], SMALL)
    first = screen(tmp_path, "out", rows, config)
    assert query(first, "SELECT count(DISTINCT content_sha256) FROM pushover_results").item() == 1
    del rows["gone"]
    rows = {"new <b>": SMALL} | rows
    rows |= {"fuller": SMALL | {"occupants": 90}, "moved": SMALL | {"address": "3.5"}}
    rows |= {"shaken": SMALL | {"sds_g": 1.3}}
    second = screen(tmp_path, "out", rows, config)
    shutil.copytree(tmp_path / "out/cache", tmp_path / "fresh/cache")
    assert_equal(second, screen(tmp_path, "fresh", rows, config))
    assert counts(second)["from_cache"] == 5
    linked = [
        name
        for name in ("same", "fuller", "moved", "shaken")
        if page(first, name).samefile(page(second, name))
    ]
    assert linked == ["same"]
    curves = query(second, "SELECT building_id, count(*) FROM pushover_curves GROUP BY 1")
    assert dict(curves.rows()).keys() == rows.keys()

    for number, changed in enumerate([config.replace("700", "900"), config.partition("[retrofit")[0]]):
        shutil.copytree(tmp_path / "out/cache", tmp_path / f"{number}/cache")
        assert_equal(screen(tmp_path, "out", rows, changed), screen(tmp_path, str(number), rows, changed))


def test_neither_the_cache_nor_the_last_runs_pages_need_be_there(tmp_path):
    rows, config = {"a": SMALL, "b": SMALL | {"sds_g": 1.3}}, "pushover.workers = 1"
    first = screen(tmp_path, "out", rows, config)
    shutil.rmtree(tmp_path / "out/cache")
    text = page(first, "b").read_text("utf-8")
    page(first, "b").unlink()
    second = screen(tmp_path, "out", rows, config)
    assert (counts(second)["from_cache"], page(second, "b").read_text("utf-8")) == (1, text)


@pytest.mark.slow
@pytest.mark.parametrize("edition", [1, 2])
def test_the_minutes_go_to_the_most_lives_and_the_next_run_goes_on(tmp_path, edition):
    rows = {f"B{n}": SMALL | {"sds_g": 1.5 - n / 1000, "occupants": 10 + 10 * n} for n in range(30)}
    config = f"edition = {edition}\n[pushover]\nworkers = 1\nmax_minutes = 0.01"
    done = []
    for _ in range(2):
        run = screen(tmp_path, "out", rows, config)
        done.append(set(query(run, "FROM pushover_results")["building_id"]))
        assert done[-1] == {f"B{29 - n}" for n in range(len(done[-1]))}
        assert query(run, "FROM priority_list").height == 30
        assert (
            f"left no time, and so not analysed: {30 - len(done[-1])}." in (run / "manifest.json").read_text()
        )
    assert done[0] < done[1]


def test_a_row_that_gives_no_model_does_not_use_up_the_budget(tmp_path):
    rows = {"thin": SMALL | {"column_area_m2": None, "occupants": 900}, "measured": SMALL}
    run = screen(tmp_path, "out", rows, "edition = 2\n[pushover]\nworkers = 1\nmax_buildings = 1")
    statuses = query(run, "SELECT building_id, status FROM pushover_results").rows()
    assert statuses == [("thin", "not_modelled"), ("measured", "analysed")]


def test_only_code_that_decides_a_result_changes_the_fingerprint(tmp_path):
    for name in release.SOURCE_FOLDERS[:4]:
        shutil.copytree(release.ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))

    def after_editing(*edits):
        for name, old, new in edits:
            [path] = tmp_path.glob(f"*/quakesift_{name}")
            text = path.read_text("utf-8")
            assert old in text
            path.write_text(text.replace(old, new, 1), "utf-8")
        code = "from quakesift_pipelines.compute.fingerprint import *; print(code_fingerprint())"
        return subprocess.check_output([sys.executable, "-P", "-c", code], env=release.environment(tmp_path))

    before = after_editing()
    assert before == after_editing(
        ("engine/frame.py", '"""', '# A comment.\n\n"""Other words. '),
        ("pipelines/reports/report.css", "body", "html body"),
        ("pipelines/reports/report.html.j2", "<body>", "<body>\n{# A comment. #}"),
        ("pipelines/reports/programme_brief.py", "\nimport", "\nimport os\nimport"),
        ("schemas/language/tr/quakesift.po", "veya", "ya da"),
    )
    assert before != after_editing(("schemas/constants.py", "9.8", "9.7"))

"""What changed, and why. By hand: PI is 0.12 + A_col/20, and SDS/PI over 5 is high."""

import shutil

import duckdb
import pytest

import quakesift
from quakesift import InputError
from support import PLAIN, own_rule, query, read_csv, run_cli, screen, strict_config, write_survey

SITE = PLAIN | {"sds_g": None, "sd1_g": None, "latitude": 41}
CALM, SHAKEN = SITE | {"longitude": 28}, SITE | {"longitude": 30}
NO_INFILL = ("infill_share = 0.1", "infill_share = 0.0")


def run(folder, east_sds_g, rows, **options):
    grid = "".join(f"{x},{y},{sds}\n" for x, sds in [(28, 1.0), (30, east_sds_g)] for y in (40, 42))
    (folder / "hazard.csv").write_text(f"longitude,latitude,sds_g\n{grid}")
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in rows.items()))
    return screen(survey, folder / "out", hazard=folder / "hazard.csv", **options)


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("diff")
    on_the_edge = CALM | {"sds_g": 1.55}
    pairs = {
        "same": (CALM, CALM | {"occupants": 9}),
        "thinner": (CALM, CALM | {"column_area_m2": 1}),
        "thicker": (CALM | {"column_area_m2": 1}, CALM),
        "shaken": (SHAKEN, SHAKEN | {"year_built": 1999}),
        "own hazard": (CALM | {"sds_g": 1}, CALM | {"sds_g": 2}),
        "moved": (CALM, SHAKEN),
        "by rule": (on_the_edge, on_the_edge | {"year_built": 1999}),
        "together": (SHAKEN | {"column_area_m2": 8}, SHAKEN),
        "gone": (CALM, None),
        "spoilt": (CALM, CALM | {"storeys": "many"}),
        "=new": (None, CALM),
    }
    before, after = ({name: pair[n] for name, pair in pairs.items() if pair[n]} for n in (0, 1))
    first = run(folder, 1.0, before)
    own_rule(folder, "hassan_sozen@1", NO_INFILL)
    return first, run(folder, 2.0, after, config=strict_config(folder, 'rules.hassan_sozen = "ours.toml"'))


def test_each_change_gets_its_own_cause_and_no_bystander(two_runs):
    report = quakesift.diff(two_runs[1].parents[1])
    assert {row["building_id"]: (row["change"], row["causes"]) for row in report["changes"]} == {
        "thinner": ("raised", "survey"),
        "thicker": ("lowered", "survey"),
        "shaken": ("raised", "hazard"),
        "own hazard": ("raised", "hazard"),
        "moved": ("raised", "survey, hazard"),
        "by rule": ("raised", "rules"),
        "together": ("raised", "survey, hazard"),
        "gone": ("removed", "survey"),
        "spoilt": ("removed", "survey"),
        "=new": ("added", "survey"),
    }
    details = {row["building_id"]: row["details"] for row in report["changes"]}
    assert details["together"] == "column_area_m2 8 → 4; layer's sds_g 1 → 2"
    assert details["by rule"] == "hassan_sozen@1 → hassan_sozen@ours"
    assert details["spoilt"] == "rejected: survey.csv, row 10: not a valid storeys"
    assert report["changes"] == query(two_runs[1], "FROM class_changes").to_dicts()
    assert "left the list since the last run: 2" in (two_runs[1] / "manifest.json").read_text()


def test_the_command_takes_ids_or_folders_in_either_order(two_runs, tmp_path):
    first, second = two_runs
    printed = run_cli("diff", first.name, "--out", first.parents[1], "--csv", tmp_path / "changes.csv").stdout
    assert "Buildings raised 6, removed 2, lowered 1, added 1." in printed
    assert read_csv(tmp_path / "changes.csv")[-1]["building_id"] == "'=new"
    assert quakesift.diff(None, second, first)["counts"] == {
        "raised": 1,
        "removed": 1,
        "lowered": 6,
        "added": 2,
    }


def test_a_trial_publishes_nothing_and_foretells_the_real_run(two_runs, tmp_path):
    first, out = two_runs[0], two_runs[0].parents[1]
    files = {path: path.stat().st_mtime_ns for path in out.rglob("*")}
    report = quakesift.diff(out, first.name, rules=[own_rule(tmp_path, "hassan_sozen@1", NO_INFILL)])
    [change] = report["changes"]
    assert (change["building_id"], change["class_after"], change["causes"]) == ("by rule", "high", "rules")
    real = query(two_runs[1], "SELECT reason FROM priority_list WHERE building_id = 'by rule'").item()
    assert (change["reason_after"], report["after"]) == (real, None)
    assert {path: path.stat().st_mtime_ns for path in out.rglob("*")} == files


def test_a_trial_runs_the_pushover_too(demo, tmp_path):
    """The sample with its own file is cleared by its pushover, and would not be by a stricter policy."""
    stricter = own_rule(
        tmp_path,
        "priority@1",
        ('"low", LS = "low", CP = "detailed_study"', '"high", LS = "high", CP = "high"'),
    )
    from_members, change = sorted(
        quakesift.diff(demo.parents[1], rules=[stricter])["changes"], key=lambda row: row["building_id"]
    )
    assert (from_members["building_id"], from_members["class_after"]) == ("SYN-0002", "high")
    assert (change["building_id"], change["causes"]) == ("flat-rate-5-storey-walls-200", "rules")
    assert change["reason_before"].startswith("In a pushover analysis, its own model")


def test_a_pushover_that_only_one_run_made_is_the_cause(demo, tmp_path):
    without = screen([], tmp_path, config=demo.parents[2] / "samples/demo.toml")
    changes = quakesift.diff(None, without, demo)["changes"]
    decided = query(demo, "FROM priority_list WHERE decided_by = 'pushover'")["building_id"]
    assert {row["building_id"]: row["causes"] for row in changes} == dict.fromkeys(decided, "pushover") != {}


def test_a_class_that_todays_code_cannot_reproduce_is_put_down_to_the_software(two_runs, tmp_path):
    altered = shutil.copytree(two_runs[0], tmp_path / "altered")
    with duckdb.connect(altered / "screening.duckdb") as database:
        database.execute("UPDATE priority_list SET priority_class = 'low' WHERE building_id = 'same'")
    assert [row["causes"] for row in quakesift.diff(None, altered, two_runs[0])["changes"]] == ["software"]


def test_refusals(two_runs, demo):
    out = two_runs[0].parents[1]
    for arguments, options, words in [
        ([demo.parents[1]], {}, "only one run"),
        ([out, "yesterday"], {}, "no run 'yesterday'"),
        ([None], {}, "Give --out"),
        ([out], {"rules": ["p25@7"]}, "no rule set"),
        ([out], {"rules": ["asce41_13_tier1@1", "asce41_17_tier1@1"]}, "two rule sets"),
        ([out], {"rules": ["eurocode8_type1@1"]}, "other site classes"),
        ([out], {"csv": out / "latest/rejected.csv"}, "exists already"),
    ]:
        with pytest.raises(InputError, match=words):
            quakesift.diff(*arguments, **options)

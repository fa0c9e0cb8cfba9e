import subprocess

import pytest

import quakesift
from quakesift_rules.catalogue import METHODS, built_in
from support import PLAIN, RULES, SAMPLES, command, run_cli, screen, write_survey

TOWN = SAMPLES / "synthetic_town.csv"


def test_screen_reports_progress_and_a_summary(tmp_path):
    survey = write_survey(
        tmp_path / "survey.csv",
        PLAIN | {"building_id": "[red]A\x1b[2J"},
        {"building_id": "", "storeys": 3, "owner": "?"},
    )
    arguments = command("screen", survey, "--out", tmp_path / "out", "--no-pushover")
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert all(line.startswith("[") for line in result.stderr.splitlines())
    assert "Publishing" in result.stderr
    for words in (
        "Rows read: 2. Ranked: 1. Rejected: 1.",
        "[red]A",
        "'owner'",
        "does not certify",
        "map.html",
    ):
        assert words in result.stdout
    assert "\x1b" not in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["screen", "absent.csv"], "absent.csv: the survey file does not exist"),
        (["screen", SAMPLES / "buildings"], "the folder holds no survey file"),
        (["screen", SAMPLES / "survey_template.csv"], "no rows under the header"),
        (["screen", TOWN, "--mapping", "aci13"], "did you mean 'aci133'"),
        (["screen", TOWN, "--hazard", SAMPLES / "synthetic_members.csv"], "row 2: it lacks a coordinate"),
        (["screen", TOWN, "--config", TOWN], "not valid TOML"),
        (["explain", "A"], "no run is published"),
        (["backtest"], "no run is published"),
    ],
)
def test_bad_input_is_one_message_and_status_2(tmp_path, arguments, message):
    result = run_cli(*arguments, "--out", tmp_path / "out")
    [error] = [line for line in result.stderr.splitlines() if not line.startswith("[")]
    assert (result.returncode, result.stdout) == (2, "")
    assert message in error
    assert not (tmp_path / "out/latest").exists()


@pytest.mark.parametrize("name", ["Şişli [2]* it's", "a=b;c#d%20"])
@pytest.mark.slow
def test_an_unusual_folder_name_will_do(tmp_path, name):
    (tmp_path / name).mkdir()
    result = run_cli(
        "screen",
        write_survey(tmp_path / name / "survey.csv", PLAIN),
        "--no-pushover",
        "--out",
        tmp_path / name,
    )
    assert (result.returncode, "Ranked: 1." in result.stdout) == (0, True)
    assert "rank 1 of 1" in quakesift.explain("B0", tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["why?", "now!"])
def test_a_folder_name_that_the_libraries_misread_is_refused(tmp_path, name):
    with pytest.raises(quakesift.InputError, match="Choose another folder"):
        screen(TOWN, tmp_path / name)


@pytest.mark.parametrize("kilobytes", [500, 3000], ids=["mid-run", "at the last checkpoint"])
@pytest.mark.slow
def test_a_failed_write_is_one_message_and_publishes_nothing(tmp_path, kilobytes):
    limited = [
        "bash",
        "-c",
        f'ulimit -f {kilobytes}; exec "$@"',
        "bash",
        *command("screen", TOWN, "--out", tmp_path),
    ]
    result = subprocess.run(limited, capture_output=True, text=True)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "File too large" in result.stderr
    assert list((tmp_path / "runs").iterdir()) == []


def test_an_output_folder_that_is_a_file_is_bad_input():
    result = run_cli("screen", TOWN, "--out", TOWN)
    assert (result.returncode, "cannot be written" in result.stderr) == (2, True)


def test_explain_prints_every_term_and_rule_set(demo):
    text = run_cli("explain", "SYN-0001", "--out", demo.parents[1]).stdout
    first_words = {line.split()[0] for line in text.splitlines() if line.strip()}
    for method in METHODS:
        assert {term.name for term in RULES.method(method).calculation().terms} <= first_words
    assert all(
        file.sha256 in text and file.rule.identity in text
        for role, file in RULES.files.items()
        if role != "ryteie"
    )
    assert "synthetic_members.csv" in text


def test_explain_survives_a_narrow_locale(demo, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "latin-1:strict")
    result = subprocess.run(command("explain", "SYN-0001", "--out", demo.parents[1]), capture_output=True)
    assert (result.returncode, b"Hassan?S" in result.stdout) == (0, True)


def test_explain_gives_the_range_and_the_blank_that_matters(demo):
    text = quakesift.explain("SYN-0100", demo.parents[1])
    assert "at best, band high_risk to low_risk, so it could change" in " ".join(text.split())
    assert "The blank that matters most:" in text


def test_explain_suggests_a_near_id(demo):
    with pytest.raises(quakesift.InputError, match="did you mean 'SYN-0100'"):
        quakesift.explain("syn-0100", demo.parents[1])


def test_rules_are_listed_and_printed():
    listing = run_cli("rules").stdout
    assert all(identity in listing for identity in built_in())
    assert run_cli("rules", "p25@1").stdout == built_in()["p25@1"].content.decode()


def test_a_config_that_pins_uncorrected_rule_sets_is_warned(tmp_path):
    (tmp_path / "old.toml").write_text('rules.strength = "member_strength@1"')
    analyse = ["analyse", "pushover", SAMPLES / "worked_frame.toml"]
    assert (
        "member_strength@1 to member_strength@2"
        in run_cli(*analyse, "--config", tmp_path / "old.toml").stderr
    )
    assert "Warning" not in run_cli(*analyse).stderr

"""`analyse history`, `analyse ida` and `record`."""

import json

import pytest
from pytest import approx

from support import SAMPLES, run_cli

FRAME, SUITE = SAMPLES / "worked_frame.toml", SAMPLES / "records"
RECORD = SUITE / "synthetic_1.txt"


def test_a_history_is_scaled_reported_and_exported(tmp_path):
    arguments = "analyse", "history", FRAME, "--record", RECORD, "--sa", 0.9
    files = "--report", tmp_path / "page.html", "--opensees", tmp_path / "script.py"
    results = json.loads(run_cli(*arguments, *files, "--json").stdout)
    spectrum = json.loads(run_cli("record", RECORD, "--periods", results["period_s"], "--json").stdout)
    assert results["scale"] * spectrum["sa_g"][0] == approx(0.9)
    assert (results["stop_reason"], len(results["residual_drifts"]["x"])) == ("completed", 3)
    assert "never fail" in results["doubts"][0]
    assert f"Peak drift: {results['peak_drift_ratio']:.2%}" in run_cli(*arguments).stdout
    assert "Drift, %, against time" in (tmp_path / "page.html").read_text()
    compile((tmp_path / "script.py").read_text(), "script.py", "exec")
    assert "1,200 values at 0.01 s" in run_cli("record", RECORD).stdout


def test_an_ida_agrees_with_single_histories(tmp_path):
    arguments = "analyse", "ida", FRAME, "--record", SUITE, "--levels", "0.5,1,2,8", "--beam-limit", 0.02
    results = json.loads(run_cli(*arguments, "--json").stdout)
    [study] = results["directions"]
    assert [stripe["sustained"] for stripe in study["stripes"]][:: len(study["stripes"]) - 1] == [3, 0]
    point = study["curves"][0]["points"][0]
    alone = json.loads(run_cli("analyse", "history", FRAME, "--record", RECORD, "--sa", 0.5, "--json").stdout)
    assert point["peak_drift_ratio"] == approx(alone["peak_drift_ratio"], rel=0.01)
    text = run_cli(*arguments, "--report", tmp_path / "page.html").stdout
    assert f"Median {results['fragility']['median_g']:.3f} g" in text
    assert "11 are advised" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["history"], "needs --record"),
        (["ida"], "needs --record"),
        (["history", "--record", RECORD, "--record", RECORD], "A plane frame takes one component"),
        (["history", "--record", RECORD, "--sa", 1, "--pga", 1], "only one of"),
        (["history", "--record", RECORD, "--sa", "nan"], "sa: Input should be a finite number"),
        (
            ["history", "--record", RECORD, "--damping", 5],
            "damping: Input should be less than or equal to 0.3",
        ),
        (["history", "--record", RECORD, "--step", 1e-5], "use a shorter record or a longer step"),
        (["history", "--record", RECORD, "--report", RECORD], "that is a record"),
        (["history", "--record", SUITE], "not a regular file"),
        (["ida", "--record", SUITE, "--levels", "1,0.5"], "must rise"),
        (["ida", "--record", SUITE, "--sa", 1], "--sa is only for history"),
        (["modal", "--record", RECORD], "--record is only for history, ida"),
    ],
)
def test_a_bad_request_gets_one_message(arguments, message):
    done = run_cli("analyse", arguments[0], FRAME, *arguments[1:])
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr

import json

import pytest

from frames import BLOCK, WORKED, changed, model
from quakesift_schemas.errors import InputError
from support import SAMPLES, run_cli


def wall(start, end, **options):
    return {"from": start, "to": end, "thickness_m": 0.2, **options}


def absent(*points):
    return {"members": [{"at": point, "storeys": [1], "absent": True} for point in points]}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (changed(WORKED, floor_masses_t=[10, 10]), "floor_masses_t has 2 values for 3 storeys"),
        (changed(WORKED, columns={"size_x_m": [0.4]}), "columns.size_x_m has 1 values"),
        (changed(WORKED, columns={"size_x_m": 400}), "less than or equal to 3"),
        (changed(WORKED, loads=BLOCK["loads"]), "either floor_masses_t or"),
        (changed(WORKED, modelling={"pdelta": True}), "modelling.pdelta: unknown key"),
        (changed(WORKED, storey_heights_m=[3] * 41), "at most 40"),
        (changed(WORKED, mass_offset_m=[4.1, 0]), "outside the plan"),
        (changed(BLOCK, walls=[wall([0, 0], [1, 1])]), "one grid line"),
        (changed(BLOCK, walls=[wall([0, 0], [0, 3])]), "off the grid"),
        (changed(BLOCK, walls=[wall([0, 0], [0, 1], storeys=[5])]), "no storey 5"),
        (changed(BLOCK, walls=[wall([0, 0], [0, 1])] * 2), "shares a grid point"),
        (changed(BLOCK, walls=[wall([0, 1], [0, 2]), wall([0, 2], [1, 2])]), "shares a grid point"),
        (changed(BLOCK, walls=[wall([0, 0], [1, 0])]), "filled twice"),
        (changed(BLOCK, columns={"members": [{"at": [1, 0], "absent": True}]}), "needs a column at each end"),
        (
            changed(BLOCK, columns={"members": [{"at": [1, 0], "clear_height_m": 4}]}),
            "more than storey 1 has",
        ),
        (changed(WORKED, bays_x_m=[0.4], modelling={"rigid_joints": True}), "no length between its joints"),
        (changed(WORKED, columns=absent([0, 0], [1, 0])), "Storey 1 has no column or wall"),
        (changed(WORKED, base="pinned", columns=absent([0, 0])), "mechanism"),
        (
            changed(WORKED, floor_masses_t=[1000] * 3, modelling={"p_delta": True}),
            "buckles under its own weight",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_building_that_cannot_be_analysed_is_refused(document, message):
    with pytest.raises(InputError, match=message):
        model(document)


def test_the_command_names_the_file_and_the_cause(tmp_path):
    path = tmp_path / "frame.toml"
    path.write_text((SAMPLES / "worked_frame.toml").read_text().partition("[site]")[0])
    for arguments, message in [
        (["modal", path, "--direction", "+y"], "no y direction"),
        (["lateral", path], "[site]"),
    ]:
        result = run_cli("analyse", *arguments)
        assert (result.returncode, "frame.toml" in result.stderr, message in result.stderr) == (2, True, True)


@pytest.mark.parametrize(
    ("kind", "words"),
    [("modal", "mass ratio, twist"), ("lateral", "Torsion factor: 1."), ("spectrum", "by CQC")],
)
def test_each_analysis_prints_for_a_person(kind, words):
    assert words in run_cli("analyse", kind, SAMPLES / "synthetic_block.toml", "--direction", "+y").stdout


def test_a_period_over_the_codes_cap_is_pointed_out():
    # 1.4 x 0.1 x 10^0.75 = 0.787 s, and 35.46 t x 9.81 x 0.747/0.787/8 = 41.3 kN.
    text = run_cli("analyse", "lateral", SAMPLES / "worked_frame.toml").stdout
    assert "caps the period at 0.787 s, where the lateral load is 41.3 kN" in text


def test_a_pushover_prints_for_a_person_and_writes_its_files(tmp_path):
    files = "--report", tmp_path / "report.html", "--opensees", tmp_path / "model.py"
    text = run_cli(
        "analyse", "pushover", SAMPLES / "synthetic_block.toml", "--standard", "fema356", *files
    ).stdout
    for words in ("This is one direction", "least capacity over demand", "Assumed", "fema356_stiffness@1"):
        assert words in text
    assert "Capacity and demand" in (tmp_path / "report.html").read_text()
    assert "ops.rigidDiaphragm" in (tmp_path / "model.py").read_text()


def test_a_pushover_with_no_site_gives_a_curve_and_no_level(tmp_path):
    path = tmp_path / "frame.toml"
    path.write_text((SAMPLES / "worked_frame.toml").read_text().partition("[site]")[0])
    result = run_cli(
        "analyse", "pushover", path, "--pattern", "uniform", "--json", "--report", tmp_path / "r.html"
    )
    results = json.loads(result.stdout)
    assert results["peak_base_shear_kn"] > 0
    assert results["target_displacement_m"] is results["performance_level"] is None
    refusal = run_cli("analyse", "pushover", path, "--report", path)
    assert (refusal.returncode, "that is the building file" in refusal.stderr) == (2, True)

"""The design tools, against the papers' printed figures."""

import json

import pytest
from pytest import approx

from comparisons import akalp, matamoros, metu, vijayanarayanan
from comparisons.briefs import BRIEFS, design, line
from comparisons.collapse_loads import DESIGN_MECHANISMS, design_mechanism_kn
from comparisons.matamoros import INCONSISTENT, WITH_WALLS, both_ways, checked
from frames import changed, push
from quakesift import InputError
from quakesift.usecases.design import designed
from quakesift_schemas.design_brief import read_brief
from support import SAMPLES, run_cli


@pytest.mark.parametrize("method", BRIEFS)
def test_the_command_writes_a_file_that_analyse_reads_with_nothing_assumed(method, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    brief = SAMPLES / f"design/{method.replace('-', '_')}.toml"
    assert "Wrote " in run_cli("design", method, brief).stdout
    result = json.loads(run_cli("design", method, brief, "--json").stdout)
    assert all(each["clause"] for each in result["sheet"] if each["relation"])
    analysed = json.loads(run_cli("analyse", "pushover", result["building_file"], "--json").stdout)
    assert analysed["peak_base_shear_kn"] > 0
    assert (analysed["assumptions"] == []) == (method != "proportion")
    (tmp_path / "mine.toml").write_text("mine")
    assert run_cli("design", method, brief, "--output", "mine.toml").returncode == 2
    assert (tmp_path / "mine.toml").read_text() == "mine"


NEEDS_LONGER_PERIODS = pytest.mark.xfail(
    strict=True, reason="these drifts need 0.44 and 0.41 s; docs/validation.md"
)


class TestFlatRate:
    def test_the_worked_five_storey_design(self):
        sheet = design("flat-rate").sheet
        found = sheet.results
        for name, (printed, decimals) in matamoros.WORKED_DESIGN.items():
            assert round(found[name], decimals) == printed
        assert [found[f"drift_{axis}_pct"] for axis in "xy"] == approx([1.8, 1.6], abs=0.06)
        assert sheet.failures == []
        # By hand: 16 columns of 0.49 m2 by 17.8 m, and 12 beams each way between their faces.
        concrete = found["concrete_m3"]
        assert (concrete["columns"], concrete["beams"]) == approx(
            (16 * 0.49 * 17.8, 5 * 12 * (6.8 + 5.3) * 0.18)
        )

    def test_with_walls_it_takes_the_least_thickness_that_passes(self):
        sheet = design("flat-rate", design={"system": "wall-frame"}).sheet
        assert (sheet.results["wall_thicknesses_m"], sheet.failures) == ([0.25] * 4, [])
        thinner = checked(WITH_WALLS._replace(column_mm=1000 * sheet.results["column_size_m"]))
        assert {each.section for each in thinner.failures} == {"Walls"}

    @pytest.mark.parametrize("printed", matamoros.TABLE_4)
    def test_table_4(self, printed):
        found = checked(printed.sizes, printed.allowed_drift_pct).results
        walls = found["required_walls"].values()
        assert round(found["cp_pct"], 2) == printed.cp_pct
        assert round(found["required_effective_wall_area_m2"], 2) == printed.effective_area_m2
        assert [own["area_m2"] for own in walls] == approx(printed.areas_m2, rel=0.02)
        # For two storeys it prints 60 and 74 mm, which do not follow from its own areas.
        thicknesses_mm = (830 / 15, 830 / 12) if printed.sizes.storeys == 2 else printed.thicknesses_mm
        assert [1000 * own["thickness_m"] for own in walls] == approx(thicknesses_mm, rel=0.02)

    @pytest.mark.parametrize("trial", matamoros.TRIALS)
    def test_the_si_rows(self, trial):
        assert both_ways(checked(trial.sizes).results, "si_{}_pct") == approx(trial.si_pct, abs=0.0051)

    @pytest.mark.parametrize(
        "trial",
        [pytest.param(t, marks=[NEEDS_LONGER_PERIODS] * (t == INCONSISTENT)) for t in matamoros.TRIALS],
    )
    def test_the_drift_rows_from_the_printed_periods(self, trial):
        drifts_pct = both_ways(matamoros.screened(trial), "drift_{}_pct")
        assert drifts_pct == approx(trial.drift_pct, abs=matamoros.drift_rounding_pct(trial, drifts_pct[0]))

    def test_the_papers_own_columns_with_walls_break_its_limit(self):
        assert line(checked(WITH_WALLS), "Step 1", "Storey height over").passes is False

    @pytest.mark.parametrize("mechanism", DESIGN_MECHANISMS)
    def test_virtual_work_equals_the_pushovers_plateau(self, mechanism):
        strength_kn, plateau_kn = design_mechanism_kn(mechanism)
        assert strength_kn == approx(plateau_kn, rel=0.002)


class TestProportion:
    def test_the_shape_and_option_4s_columns_recomputed_from_the_paper(self):
        found = design("proportion").sheet.results
        assert found["alpha"] == approx(0.25544, abs=5e-6)
        assert found["target_shape"] == approx([0.3312, 0.5779, 0.7615, 0.8982, 1], abs=5e-5)
        assert [round(1000 * side) for side in found["column_sizes_m"][:0:-1]] == [800, 872, 882, 860]

    @pytest.mark.parametrize("asked", vijayanarayanan.REQUESTS)
    def test_the_written_frames_own_first_mode_is_the_target(self, asked):
        made = vijayanarayanan.proportioned(asked)
        assert vijayanarayanan.first_mode_error(made) <= 1e-6
        uniform = {2: made.building.beams.depth_m, 3: made.building.columns.size_x_m}.get(asked.option, [0])
        assert len(set(uniform)) == 1

    def test_option_1_reports_what_equal_members_give(self):
        sheet = design("proportion", design={"option": 1}).sheet
        assert [each.name for each in sheet.failures] == ["Mass ratio"]

    def test_a_request_with_no_solution_says_so(self):
        with pytest.raises(InputError, match="Option 3 has no solution"):
            design("proportion", design={"option": 3, "mass_ratio": 0.98})


class TestPreliminary:
    def test_the_least_areas_by_hand(self):
        # An inner column carries 25 m2 on four floors: Eq. 4 gives 0.00012 x 11 x 100, and Eq. 6 0.0002 x
        # 9.6 x 1200.
        sheet = design("preliminary").sheet
        assert line(sheet, "Columns", "0.4 m square").limit == approx(0.132)
        assert line(sheet, "Walls", "Wall area along x").limit == approx(2.304)
        frame = design("preliminary", design={"system": "frame"}).sheet
        assert line(frame, "Columns", "Sum of I").limit == approx(6.67e-7 * 9.6 * 1200)
        assert sheet.failures == frame.failures == []

    @pytest.mark.parametrize("system", ["frame", "wall-frame"])
    def test_its_columns_and_walls_keep_life_safety_as_the_paper_found(self, system):
        result = akalp.assessed(system, 4, "4 x 4 of 5 m")
        assert akalp.keeps_life_safety(result)
        assert min(result["shear"].values()) > 1

    def test_a_building_outside_the_scope_is_marked(self):
        sheet = design("preliminary", storey_heights_m=[3.0] * 9, bays_x_m=[8, 3, 8]).sheet
        assert [each.name for each in sheet.failures] == [
            "Storeys",
            "Longest span",
            "Ratio of neighbouring spans",
        ]


class TestMembers:
    """METU's CE 490 example. It takes the whole depth of 400 mm as effective."""

    def test_its_figures_from_its_own_inputs(self):
        concrete, found, printed = metu.concrete(), metu.figures_from_its_inputs(), metu.MEMBER_FIGURES
        for name, rounding in [("sway", 5e-5), ("ve_kn", 0.005), ("vcr_kn", 0.05)]:
            assert found[name] == approx(printed[name], abs=rounding)
        # It rounds fyd to 365 MPa, and Kl to 247.
        assert found["steel_mm2"] == approx(printed["steel_mm2"], rel=1e-3)
        assert concrete.beam_steel_m2(108.6383, 0.3, 0.4, 0.04)[1] == approx(0)
        assert concrete.beam_steel_m2(200.1741, 0.3, 0.4, 0.04)[0] == approx(
            (1547.72 + 44.46) * 1e-6, rel=1e-3
        )
        assert concrete.tie_ratio(136.8, 0.12, with_concrete=True) * 300 == approx(0.3899, rel=3e-3)

    def test_its_forces_from_our_analysis(self):
        assert metu.member_forces(design("members").sheet) == approx(metu.MEMBER_FORCES, rel=1e-3)

    def test_a_3d_frame_once_designed_sways_on_its_beams_with_no_shear_failure(self):
        brief = {key: value for key, value in BRIEFS["preliminary"].items() if key != "design"}
        sizes = {"columns": {"size_x_m": 0.55, "size_y_m": 0.55}, "beams": {"width_m": 0.3, "depth_m": 0.55}}
        made = designed("members", read_brief(brief | sizes, "brief"))
        result = push(made.building.model_dump(by_alias=True))
        assert made.sheet.failures == []
        assert (result.mechanism.kind, result.performance_level in ("IO", "LS")) == ("beam", True)
        assert not any(check.failures for check in result.shear.values())

    def test_a_column_that_is_too_small_fails_its_checks(self):
        sheet = design("members", columns={"size_x_m": 0.18, "size_y_m": 0.18}).sheet
        assert {"Nd/(Ac fck)", "Columns' over beams' strength"} <= {each.name for each in sheet.failures}


@pytest.mark.parametrize(
    ("method", "document", "words"),
    [
        ("flat-rate", BRIEFS["members"], "needs bays_y_m"),
        ("flat-rate", changed(BRIEFS["flat-rate"], design={"keep": ["columns"]}), "no sizes for its columns"),
        ("flat-rate", changed(BRIEFS["flat-rate"], design={"drift": 2}), "drift: unknown key"),
        ("flat-rate", changed(BRIEFS["flat-rate"], design={"rules": ["p25@1"]}), "does not use"),
        ("flat-rate", BRIEFS["flat-rate"] | {"walls": [{"from": [0, 0], "to": [1, 0]}]}, "both x and y"),
        ("preliminary", BRIEFS["preliminary"] | {"bays_x_m": [5], "bays_y_m": [5]}, "both x and y"),
        ("preliminary", BRIEFS["preliminary"] | {"site": None}, r"needs a \[site\]"),
        ("members", BRIEFS["flat-rate"], "no sizes for its columns and beams"),
        ("members", changed(BRIEFS["members"], design={"live_kn_m": 100}), "leaves room"),
        ("proportion", changed(BRIEFS["proportion"], bays_y_m=[5]), "plane frame"),
    ],
)
def test_a_bad_brief_is_refused_with_its_cause(method, document, words):
    with pytest.raises(InputError, match=words):
        designed(method, read_brief(document, "brief"))

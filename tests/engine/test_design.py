"""The design tools, against the papers' printed figures."""

import json
import tomllib

import numpy as np
import pytest
from pytest import approx

from frames import GROSS, changed, nonlinear, push
from preliminary import assessed
from quakesift import InputError
from quakesift.designing import designed
from quakesift_engine.design.limit_analysis import weakest_mechanism
from quakesift_engine.design.proportion import target_shape
from quakesift_engine.design.survey_row import worst_terms
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.modes import natural_modes
from quakesift_rules.catalogue import load_rule
from quakesift_rules.design.concrete import Concrete, hinge_shear_kn, sway_index
from quakesift_schemas.building_file import Materials
from quakesift_schemas.design_brief import read_brief
from support import RULES, SAMPLES, run_cli

BRIEFS = {
    name: tomllib.loads((SAMPLES / f"design/{name.replace('-', '_')}.toml").read_text())
    for name in ("flat-rate", "preliminary", "proportion", "members")
}


def design(method, **changes):
    return designed(method, read_brief(changed(BRIEFS[method], **changes), "brief"))


def line(sheet, section, name):
    return next(each for each in sheet.lines if section in each.section and each.name.startswith(name))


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


def sized(storeys, column_mm, depth_mm, width_mm, walls_mm=None, drift_pct=2.0):
    """The example building of Matamoros et al. Its walls are taken to fill the outer frames' middle bays."""
    places = [([1, 0], [2, 0]), ([1, 3], [2, 3]), ([0, 1], [0, 2]), ([3, 1], [3, 2])] if walls_mm else []
    return design(
        "flat-rate",
        storey_heights_m=[3.8, 3.5, 3.5, 3.5, 3.5][:storeys],
        columns=dict.fromkeys(("size_x_m", "size_y_m"), column_mm / 1000),
        beams={"width_m": width_mm / 1000, "depth_m": depth_mm / 1000},
        walls=[
            {"from": a, "to": b, "thickness_m": walls_mm[n // 2] / 1000} for n, (a, b) in enumerate(places)
        ],
        design={"keep": ["columns", "beams", "walls"], "allowed_drift_pct": drift_pct},
    ).sheet


# Sizes; then SI, T_eff and SDR_est as printed, E-W and N-S.
TABLES_1_TO_3 = [
    ((5, 650, 550, 250), (0.17, 0.17), (1.18, 1.12), (1.98, 1.89)),
    ((5, 750, 650, 300), (0.22, 0.22), (0.92, 0.83), (1.54, 1.39)),
    ((5, 850, 750, 350), (0.29, 0.29), (0.71, 0.64), (1.20, 1.08)),
    ((5, 900, 800, 400), (0.32, 0.32), (0.63, 0.56), (1.06, 0.95)),
    ((5, 950, 850, 400), (0.36, 0.36), (0.57, 0.51), (0.96, 0.87)),
    ((5, 1050, 950, 450), (0.44, 0.44), (0.47, 0.43), (0.80, 0.72)),
    ((5, 400, 600, 300, (150, 150)), (0.38, 0.29), (0.45, 0.54), (0.76, 0.91)),
    ((5, 400, 600, 300, (200, 200)), (0.48, 0.37), (0.43, 0.51), (0.72, 0.87)),
    ((5, 400, 600, 300, (250, 250)), (0.58, 0.45), (0.40, 0.49), (0.68, 0.83)),
    ((5, 450, 600, 300, (350, 450)), (0.81, 0.77), (0.37, 0.42), (0.61, 0.71)),
    ((2, 300, 550, 250, (150, 150)), (0.99, 0.79), (0.14, 0.17), (0.59, 0.71)),
    pytest.param(
        *((2, 650, 550, 300), (0.42, 0.42), (0.43, 0.40), (1.81, 1.67)),
        marks=pytest.mark.xfail(strict=True, reason="these drifts need 0.44 and 0.41 s; docs/validation.md"),
    ),
    ((2, 750, 650, 350), (0.56, 0.56), (0.33, 0.30), (1.36, 1.25)),
    ((2, 850, 750, 350), (0.71, 0.71), (0.26, 0.24), (1.09, 1.00)),
]


class TestFlatRate:
    def test_the_worked_five_storey_design(self):
        sheet = design("flat-rate").sheet
        found = sheet.results
        assert (round(found["cp_pct"], 2), round(found["required_column_area_m2"], 1)) == (0.17, 7.0)
        assert [found[name] for name in ("column_size_m", "beam_width_m", "beam_depth_m")] == [0.7, 0.3, 0.6]
        assert [round(found[f"period_{axis}_s"], 2) for axis in "xy"] == [0.73, 0.66]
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
        thinner = sized(5, 1000 * sheet.results["column_size_m"], 600, 300, (200, 200))
        assert {each.section for each in thinner.failures} == {"Walls"}

    @pytest.mark.parametrize(
        ("storeys", "column_mm", "drift_pct", "cp", "effective_m2", "areas_m2", "thicknesses_mm"),
        [
            (5, 400, 2.0, 0.17, 2.21, (0.80, 0.86), (53, 72)),
            (5, 400, 1.5, 0.23, 3.37, (1.21, 1.31), (81, 110)),
            (5, 400, 1.0, 0.34, 5.70, (2.05, 2.22), (137, 185)),
            # It prints 60 and 74 mm, which do not follow from its own areas.
            (2, 300, 2.0, 0.42, 2.68, (0.83, 0.83), (830 / 15, 830 / 12)),
        ],
    )
    def test_table_4(self, storeys, column_mm, drift_pct, cp, effective_m2, areas_m2, thicknesses_mm):
        found = sized(storeys, column_mm, 600, 300, (200, 200), drift_pct).results
        assert (round(found["cp_pct"], 2), round(found["required_effective_wall_area_m2"], 2)) == (
            cp,
            effective_m2,
        )
        assert [own["area_m2"] for own in found["required_walls"].values()] == approx(areas_m2, rel=0.02)
        assert [1000 * own["thickness_m"] for own in found["required_walls"].values()] == approx(
            thicknesses_mm, rel=0.02
        )

    @pytest.mark.parametrize(("sizes", "si", "periods_s", "drifts_pct"), TABLES_1_TO_3)
    def test_the_si_and_drift_rows(self, sizes, si, periods_s, drifts_pct):
        """The drift is from the printed period, so it may differ by that period's rounding and its own."""
        found, height_m = sized(*sizes).results, 17.8 if sizes[0] == 5 else 7.3
        assert [found[f"si_{axis}_pct"] for axis in "xy"] == approx(si, abs=0.0051)
        rows = [
            {"height_m": height_m, "sds_g": 1.25, "sd1_g": 0.6875, "period_x_s": each / 2**0.5}
            for each in periods_s
        ]
        drifts = worst_terms(RULES.flat_rate, rows)["drift_x_pct"]
        assert drifts.to_list() == approx(drifts_pct, abs=0.005 * drifts[0] / periods_s[0] + 0.005)

    def test_the_si_of_the_row_whose_periods_do_not_give_its_drifts(self):
        found = sized(2, 650, 550, 300).results
        assert [found[f"si_{axis}_pct"] for axis in "xy"] == approx((0.42, 0.42), abs=0.0051)

    def test_the_papers_own_columns_with_walls_break_its_limit(self):
        assert line(sized(5, 400, 600, 300, (200, 200)), "Step 1", "Storey height over").passes is False

    @pytest.mark.parametrize(
        "changes",
        [
            {},
            {"columns": {"yield_moment_knm": 150}},
            {"columns": {"yield_moment_knm": [900, 900, 60]}},
            {"base": "pinned"},
            {"walls": [{"from": [0, 0], "to": [1, 0], "thickness_m": 0.2, "yield_moment_knm": 2000}]},
        ],
        ids=["beams", "storey", "top storey", "pinned", "wall"],
    )
    def test_virtual_work_equals_the_pushovers_plateau(self, changes):
        frame = BRIEFS["proportion"] | {
            "storey_heights_m": [4, 3, 3],
            "floor_masses_t": [9, 9, 7],
            "bays_x_m": [4, 6, 5],
        }
        frame.pop("design")
        modelling = GROSS | {"rigid_joints": False, "p_delta": False, "hinges": "elastic-plastic"}
        frame = changed(
            changed(
                frame, columns={"yield_moment_knm": 900}, beams={"yield_moment_knm": 200}, modelling=modelling
            ),
            **changes,
        )
        plateau_kn = push(frame, pattern="triangular").peak_base_shear_kn
        assert weakest_mechanism(nonlinear(frame), 0).base_shear_kn == approx(plateau_kn, rel=0.002)


class TestProportion:
    def test_the_shape_and_option_4s_columns_recomputed_from_the_paper(self):
        found = design("proportion").sheet.results
        assert found["alpha"] == approx(0.25544, abs=5e-6)
        assert found["target_shape"] == approx([0.3312, 0.5779, 0.7615, 0.8982, 1], abs=5e-5)
        assert [round(1000 * side) for side in found["column_sizes_m"][:0:-1]] == [800, 872, 882, 860]

    @pytest.mark.parametrize(
        ("option", "base", "storeys", "bays"),
        [
            *((option, base, 5, [6]) for option in (2, 4) for base in ("fixed", "pinned")),
            (3, "pinned", 5, [6]),
            (2, "fixed", 2, [6, 6]),
            (4, "fixed", 9, [6, 5, 6, 7]),
        ],
    )
    def test_the_written_frames_own_first_mode_is_the_target(self, option, base, storeys, bays):
        heights_m, masses_t = [4.5] + [3.5] * (storeys - 1), [50.0] * (storeys - 1) + [40.0]
        made = design(
            "proportion",
            base=base,
            storey_heights_m=heights_m,
            floor_masses_t=masses_t,
            bays_x_m=bays,
            design={"option": option, "mass_ratio": 0.92},
        )
        modes = natural_modes(ElasticModel(made.building, RULES.standards.stiffness))
        assert modes.mass_ratios[0, 0] == approx(0.92, abs=1e-6)
        shape = target_shape(np.array(heights_m), made.sheet.results["alpha"])
        assert modes.shapes[0] / modes.shapes[0, -1] == approx(shape, abs=1e-6)
        uniform = {2: made.building.beams.depth_m, 3: made.building.columns.size_x_m}.get(option, [0])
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
        result = assessed(system, 4, "4 x 4 of 5 m")
        assert all(sum(shares[3:]) == 0 for kind, shares in result["shares"].items() if kind != "beams")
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
        concrete = Concrete(load_rule("ts500_tbdy2018@1").rule, Materials(concrete_mpa=30, steel_mpa=420))
        assert sway_index(0.008937, 456, 4, 37.28) == approx(0.041, abs=5e-5)
        assert hinge_shear_kn(np.array([86.635, 117.8977]), 3.6) == approx(56.81, abs=0.005)
        assert concrete.cracking_shear_kn(0.16) == approx(132.9, abs=0.05)
        # It rounds fyd to 365 MPa, and Kl to 247.
        assert concrete.beam_steel_m2(108.6383, 0.3, 0.4, 0.04) == approx((865.2e-6, 0), rel=1e-3)
        assert concrete.beam_steel_m2(200.1741, 0.3, 0.4, 0.04)[0] == approx(
            (1547.72 + 44.46) * 1e-6, rel=1e-3
        )
        assert concrete.tie_ratio(136.8, 0.12, with_concrete=True) * 300 == approx(0.3899, rel=3e-3)

    def test_its_forces_from_our_analysis(self):
        sheet = design("members").sheet
        assert line(sheet, "Columns of storey 1", "Largest axial").value == approx(456, rel=1e-3)
        assert line(sheet, "Beams of storey 1", "Sagging").value == approx(108.64, rel=1e-3)
        hogging = [each.value for each in sheet.lines if each.name == "Hogging moment"]
        assert max(hogging) == approx(200.17, rel=1e-3)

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

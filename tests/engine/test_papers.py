"""Linear analysis against published results."""

import json

import numpy as np
import pytest
from pytest import approx

from frames import GROSS, WORKED, analysis, changed, model
from quakesift_engine.modes import natural_modes
from support import SAMPLES, run_cli


def analyse(*arguments):
    return json.loads(
        run_cli("analyse", arguments[0], SAMPLES / "worked_frame.toml", "--json", *arguments[1:]).stdout
    )


class TestWorkedFrame:
    """Expected values are the SAP2000 tables of METU's CE 490 example (2018)."""

    def test_modes(self):
        result = analyse("modal")
        assert result["periods_s"] == approx([0.820782, 0.205198, 0.08692], rel=0.005)
        assert result["mass_ratios"] == approx([0.85709, 0.12317, 0.01974], abs=1e-4)

    def test_displacements_under_its_forces(self):
        response = analysis(WORKED).static(np.array([7.39, 12.94, 18.48]))
        assert response.displacements_m == approx([0.008937, 0.018859, 0.027071], rel=0.005)

    def test_equivalent_lateral_load(self):
        result = analyse("lateral", "--direction", "-x")
        assert result["base_shear_kn"] == approx(39.7, rel=0.01)
        # Its SAP2000 model leaves out the 0.89 kN top force that it calculates.
        assert result["floor_forces_kn"] == approx([-7.39, -12.94, -18.48 - 0.89], rel=0.01)
        assert max(result["displacements_m"]) < 0

    @pytest.mark.parametrize("combination", ["cqc", "srss"])
    def test_response_spectrum(self, combination):
        result = analyse("spectrum", "--combination", combination)
        assert result["base_shear_kn"] == approx(36.413, rel=0.01)
        assert result["displacements_m"] == approx([0.00805, 0.016884, 0.024298], rel=0.005)

    def test_hand_calculation_with_no_beams(self):
        no_beams = {"beam_stiffness_factor": 1e-9, "column_stiffness_factor": 1, "shear_deformation": False}
        periods = natural_modes(model(changed(WORKED, modelling=no_beams))).periods_s
        assert periods == approx([1.414, 0.2166, 0.0761], rel=0.005)


def flat_rate_periods(column_mm, depth_mm, width_mm, concrete_m3, **changes):
    """The five-storey example of Matamoros et al. (2004). It does not give its mass, so 6% is allowed."""
    document = {
        "id": "flat-rate",
        "storey_heights_m": [3.8, 3.5, 3.5, 3.5, 3.5],
        "bays_x_m": [7.5] * 3,
        "bays_y_m": [6.0] * 3,
        "floor_masses_t": [(405 * kpa + 24 * concrete_m3 / 5) / 9.81 for kpa in (6.9, 6.9, 6.9, 6.9, 5.9)],
        "materials": {"concrete_mpa": 28, "steel_mpa": 420},
        "columns": {"size_x_m": column_mm / 1000, "size_y_m": column_mm / 1000},
        "beams": {"width_m": width_mm / 1000, "depth_m": depth_mm / 1000},
        "modelling": GROSS | {"shear_deformation": False, "p_delta": False},
    }
    modes = natural_modes(model(changed(document, **changes)))
    return [modes.periods_s[modes.dominant(axis)] for axis in (0, 1)]


@pytest.mark.parametrize(
    ("column_mm", "depth_mm", "width_mm", "concrete_m3", "printed_s"),
    [
        (650, 550, 250, 208, [0.83, 0.79]),
        (750, 650, 300, 280, [0.65, 0.58]),
        (850, 750, 350, 362, [0.50, 0.45]),
        (900, 800, 400, 421, [0.44, 0.40]),
        (950, 850, 400, 452, [0.41, 0.36]),
        (1050, 950, 450, 550, [0.34, 0.30]),
    ],
)
def test_flat_rate_table_1(column_mm, depth_mm, width_mm, concrete_m3, printed_s):
    assert flat_rate_periods(column_mm, depth_mm, width_mm, concrete_m3) == approx(printed_s, rel=0.06)


@pytest.mark.parametrize(
    ("thickness_m", "concrete_m3", "printed_s"),
    [(0.15, 252, [0.32, 0.38]), (0.20, 276, [0.30, 0.36]), (0.25, 300, [0.29, 0.35])],
)
class TestFlatRateTable2:
    """Its figure was not at hand, so the walls are assumed to fill the middle bay of each facade."""

    @staticmethod
    def periods(thickness_m, concrete_m3, *, with_shear):
        bays = [([1, 0], [2, 0]), ([1, 3], [2, 3]), ([0, 1], [0, 2]), ([3, 1], [3, 2])]
        walls = [{"from": start, "to": end, "thickness_m": thickness_m} for start, end in bays]
        modelling = {"shear_deformation": with_shear}
        return flat_rate_periods(400, 600, 300, concrete_m3, walls=walls, modelling=modelling)

    @pytest.mark.xfail(strict=True, reason="Ours are up to 7.5% longer; the paper's wall model is unknown")
    def test_as_close_as_table_1(self, thickness_m, concrete_m3, printed_s):
        assert self.periods(thickness_m, concrete_m3, with_shear=True) == approx(printed_s, rel=0.06)

    def test_lies_between_ours_without_and_with_shear(self, thickness_m, concrete_m3, printed_s):
        stiff, soft = (self.periods(thickness_m, concrete_m3, with_shear=shear) for shear in (False, True))
        assert all(low < printed < high for low, printed, high in zip(stiff, printed_s, soft, strict=True))

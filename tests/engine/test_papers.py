"""Linear analysis against published results."""

import numpy as np
import pytest
from pytest import approx

from comparisons import matamoros, metu
from comparisons.metu import analyse
from frames import WORKED, changed, model
from quakesift_engine.modes import natural_modes


class TestWorkedFrame:
    """Expected values are the SAP2000 tables of METU's CE 490 example (2018)."""

    def test_modes(self):
        result = analyse("modal")
        assert result["periods_s"] == approx(metu.PERIODS_S, rel=0.005)
        assert result["mass_ratios"] == approx(metu.MASS_RATIOS, abs=1e-4)

    def test_displacements_under_its_forces(self):
        assert metu.displacements_under_its_forces_m() == approx(metu.DISPLACEMENTS_M, rel=0.005)

    def test_equivalent_lateral_load(self):
        result = analyse("lateral", "--direction", "-x")
        assert result["base_shear_kn"] == approx(metu.BASE_SHEAR_KN, rel=0.01)
        # Its SAP2000 model leaves out the 0.89 kN top force that it calculates.
        assert result["floor_forces_kn"] == approx(-np.add(metu.FORCES_KN, [0, 0, 0.89]), rel=0.01)
        assert max(result["displacements_m"]) < 0

    @pytest.mark.parametrize("combination", ["cqc", "srss"])
    def test_response_spectrum(self, combination):
        result = analyse("spectrum", "--combination", combination)
        assert result["base_shear_kn"] == approx(metu.SPECTRUM_SHEAR_KN, rel=0.01)
        assert result["displacements_m"] == approx(metu.SPECTRUM_DISPLACEMENTS_M, rel=0.005)

    def test_hand_calculation_with_no_beams(self):
        no_beams = {"beam_stiffness_factor": 1e-9, "column_stiffness_factor": 1, "shear_deformation": False}
        periods = natural_modes(model(changed(WORKED, modelling=no_beams))).periods_s
        assert periods == approx([1.414, 0.2166, 0.0761], rel=0.005)


@pytest.mark.parametrize("trial", matamoros.TABLE_1)
def test_flat_rate_table_1(trial):
    """The paper does not give its mass, so 6% is allowed."""
    assert matamoros.periods_s(trial) == approx(trial.period_s, rel=0.06)


@pytest.mark.parametrize("trial", matamoros.TABLE_2[:3])
class TestFlatRateTable2:
    @pytest.mark.xfail(strict=True, reason="Ours are up to 7.5% longer; the paper's wall model is unknown")
    def test_as_close_as_table_1(self, trial):
        assert matamoros.periods_s(trial, with_shear=True) == approx(trial.period_s, rel=0.06)

    def test_lies_between_ours_without_and_with_shear(self, trial):
        stiff, soft = (matamoros.periods_s(trial, with_shear=shear) for shear in (False, True))
        assert all(
            low < printed < high for low, printed, high in zip(stiff, trial.period_s, soft, strict=True)
        )

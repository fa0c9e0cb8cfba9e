"""The flat-rate design tool, with its own periods and strengths, against the tables of Matamoros et al."""

from typing import Any

import numpy as np
import polars as pl

from comparisons import matamoros
from comparisons.briefs import design, line
from comparisons.collapse_loads import DESIGN_MECHANISMS, design_mechanism_kn
from comparisons.matamoros import BAYS_M, STOREY_HEIGHTS_M, both_ways, checked
from quakesift_engine.design.limit_analysis import weakest_mechanism
from quakesift_engine.design.sheet import merged
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_schemas.constants import GRAVITY_M_S2
from support import RULES
from validation.context import Context

LEAST_COLUMN_STEEL = 0.01


def measure(context: Context) -> dict[str, Any]:
    frame = design("flat-rate").sheet.results
    walls = design("flat-rate", design={"system": "wall-frame"}).sheet.results
    thinner = checked(matamoros.WITH_WALLS._replace(column_mm=1000 * walls["column_size_m"]))
    return {
        "frame": frame,
        "frame_is_the_papers": all(
            round(frame[name], decimals) == printed
            for name, (printed, decimals) in matamoros.WORKED_DESIGN.items()
        ),
        "walls": walls,
        "printed_walls": matamoros.WITH_WALLS,
        "slenderness": line(checked(matamoros.WITH_WALLS), "Step 1", "Storey height over"),
        "thinner_fails_in": sorted({each.section for each in thinner.failures}),
        "tables": [
            [_trial(trial) for trial in table]
            for table in (matamoros.TABLE_1, matamoros.TABLE_2, matamoros.TABLE_3)
        ],
        "least_steel": LEAST_COLUMN_STEEL,
        "lighter": [_with_least_column_steel(trial.sizes) for trial in matamoros.TABLE_2],
        "table_4": [_wall_design(printed) for printed in matamoros.TABLE_4],
        "mechanisms": [ours / pushed - 1 for ours, pushed in map(design_mechanism_kn, DESIGN_MECHANISMS)],
    }


def _trial(printed: matamoros.Trial) -> dict[str, Any]:
    found = checked(printed.sizes).results
    keys = {
        "period_s": "period_{}_s",
        "drift_pct": "drift_{}_pct",
        "base_shear_ratio": "base_shear_ratio_{}",
        "correction_factor": "correction_factor_{}",
    }
    return {"printed": printed, **{name: tuple(both_ways(found, key)) for name, key in keys.items()}}


def _with_least_column_steel(sizes: matamoros.Sizes) -> dict[str, Any]:
    building = design("flat-rate", **sizes.members, design={"keep": ["columns", "beams", "walls"]}).building
    lighter = merged(building, columns={"steel_ratio": LEAST_COLUMN_STEEL}, modelling={"rigid_joints": True})
    model = NonlinearModel(lighter, RULES.standards)
    weight_kn = GRAVITY_M_S2 * model.frame.floor_masses_t.sum()
    return {
        "ground_storey_steel": np.ravel(np.array(building.columns.steel_ratio))[0],
        "base_shear_ratio": tuple(
            weakest_mechanism(model, axis).base_shear_kn / weight_kn for axis in (0, 1)
        ),
    }


def _wall_design(printed: matamoros.WallDesign) -> dict[str, Any]:
    found = checked(printed.sizes, printed.allowed_drift_pct).results
    effective_m2, walls = found["required_effective_wall_area_m2"], found["required_walls"].values()
    height_m = pl.lit(sum(STOREY_HEIGHTS_M[: printed.sizes.storeys]))
    factors = [pl.select(RULES.flat_rate.wall_efficiency(height_m, pl.lit(bay))).item() for bay in BAYS_M]
    return {
        "printed": printed,
        "agrees": (round(found["cp_pct"], 2), round(effective_m2, 2))
        == (printed.cp_pct, printed.effective_area_m2),
        "areas_m2": [own["area_m2"] for own in walls],
        "thicknesses_mm": [1000 * own["thickness_m"] for own in walls],
        "with_rounded_factors": [
            round(printed.effective_area_m2 * round(1 / factor, 2), 2) for factor in factors
        ],
        "from_printed_areas_mm": [
            1000 * area / (2 * bay) for area, bay in zip(printed.areas_m2, BAYS_M, strict=True)
        ],
    }

"""New walls and jackets have their own concrete, and enter the model as transformed sections.

A model has one concrete and one steel. So a new section is widened by the ratio of the two moduli, and its
bars become the area of old steel that has the same strength. That understates its axial strength.
"""

import math
from dataclasses import replace
from functools import partial

from quakesift_engine.design.plan import wall_table
from quakesift_engine.design.quantities import CONCRETE_KN_M3
from quakesift_engine.design.sheet import merged
from quakesift_engine.grid import Section
from quakesift_engine.retrofit.measures import (
    MAX_RATIOS,
    Measure,
    as_old_steel,
    jacket_ladder,
    wall_ladders,
    with_new_walls,
)
from quakesift_engine.retrofit.work import Job, Work
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.constants import KPA_PER_MPA


def modular_ratio(job: Job) -> float:
    """Return the new concrete's modulus over that of the stiffest old concrete, and at least 1."""
    modulus_mpa = job.standards.stiffness.concrete_modulus_mpa
    modelled_mpa = float(job.frame.moduli_kpa[job.frame.is_vertical].max()) / KPA_PER_MPA
    old_mpa = max(modulus_mpa(job.building.materials.concrete_mpa), modelled_mpa)
    return max(modulus_mpa(job.remedies.concrete_mpa) / old_mpa, 1)


def walls(job: Job) -> dict[str, list[Work | None]]:
    """Return each axis's walls by rising area. The first rung adds none."""

    def work(measure: Measure) -> Work:
        area_m2 = measure.thickness_m * sum(measure.wall_lengths_m)
        heights_m = enumerate(job.building.storey_heights_m, start=1)
        weights_kn = {storey: CONCRETE_KN_M3 * area_m2 * height_m for storey, height_m in heights_m}
        words = measure.words if job.has_real_plan else measure.words.partition(", at ")[0]
        return Work("walls", replace(measure, words=words), partial(_with_walls, job, measure), weights_kn)

    ladders = zip("xy", wall_ladders(job.building, job.rules), strict=True)
    return {axis: [None, *map(work, ladder[1:])] for axis, ladder in ladders}


def _with_walls(job: Job, measure: Measure, building: BuildingFile) -> BuildingFile:
    """The modulus and the shear strength both go with the root of f'c, so one width gives both."""
    ratio, rules = modular_ratio(job), job.rules
    steel = {
        name: as_old_steel(building, rules, name, getattr(rules.walls, name) / ratio) for name in MAX_RATIOS
    }
    tables = [wall_table(bay, ratio * measure.thickness_m, **steel) for bay in measure.bays]
    return with_new_walls(building, measure.bays, tables)


def jackets(job: Job) -> list[Work]:
    """Return the jackets by rising volume."""

    def work(measure: Measure) -> Work:
        weights_kn = {
            storey: CONCRETE_KN_M3
            * job.building.storey_heights_m[storey - 1]
            * sum(
                _jacket_area_m2(column, measure.thickness_m)
                for column in job.grid.columns[storey].values()
                if not column.is_wall
            )
            for storey in range(1, measure.storeys + 1)
        }
        return Work("jackets", measure, partial(_with_jackets, job, measure), weights_kn)

    return list(map(work, jacket_ladder(job.building, job.rules)))


def _jacket_area_m2(column: Section, thickness_m: float) -> float:
    return math.prod(size + 2 * thickness_m for size in column.sizes_m) - math.prod(column.sizes_m)


def _with_jackets(job: Job, measure: Measure, building: BuildingFile) -> BuildingFile:
    changes = [
        {"at": point, "storeys": [storey], **_jacketed(job, column, measure.thickness_m)}
        for storey in range(1, measure.storeys + 1)
        for point, column in job.grid.columns[storey].items()
        if not column.is_wall
    ]
    # Hooks and laps are the whole building's, so they improve only if every column does.
    detailing = {"seismic_hooks": True, "lap_ratio": 1} if measure.storeys == len(building.storeys) else {}
    return merged(building, columns={"members": [*building.columns.members, *changes]}, detailing=detailing)


def _jacketed(job: Job, column: Section, thickness_m: float) -> dict[str, float]:
    """Return the old-concrete column that has 0.9 of the two concretes' stiffness. TBDY 2018, 15.10."""
    rules, share, ratio = job.rules, job.remedies.jacket_share, modular_ratio(job)
    (old_x, old_y), (x, y) = column.sizes_m, (size + 2 * thickness_m for size in column.sizes_m)
    core_share = max(old_y * old_x**3 / (y * x**3), old_x * old_y**3 / (x * y**3))
    scale = (share * (ratio - (ratio - 1) * core_share)) ** 0.25
    old_share = old_x * old_y / (x * y)
    new_bars = as_old_steel(job.building, rules, "steel_ratio", rules.jackets.steel_ratio)
    bars = old_share * (column.steel.steel_ratio or 0) + (1 - old_share) * new_bars
    return {
        "size_x_m": scale * x,
        "size_y_m": scale * y,
        # The bars' moment goes with their area and their lever arm, and the ties' shear with the web's area.
        "steel_ratio": min(share * bars / scale**3, MAX_RATIOS["steel_ratio"]),
        "tie_ratio": as_old_steel(
            job.building, rules, "tie_ratio", share * rules.jackets.tie_ratio / scale**2
        ),
        "tie_spacing_m": rules.jackets.tie_spacing_m,
    }

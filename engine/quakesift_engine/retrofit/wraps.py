"""An FRP wrap enters the model as the close ties that carry the same shear. It weighs next to nothing."""

import math
from functools import partial

import numpy as np

from quakesift_engine.design.sheet import merged
from quakesift_engine.grid import Section
from quakesift_engine.retrofit.measures import MAX_RATIOS, Measure
from quakesift_engine.retrofit.work import Job, NotAllowedError, Work, storeys_in_words
from quakesift_schemas.building_file import BuildingFile, Point
from quakesift_schemas.constants import KPA_PER_MPA

CONTINUOUS_SPACING_M = 0.05
Wrapped = list[tuple[int, Point, Section]]


def wraps(job: Job) -> list[Work]:
    """Return the wraps by rising area of sheet. Each covers the lower half, or all storeys."""
    rule, building = job.remedies.wraps, job.building
    columns = [
        (storey, point, column)
        for storey in building.storeys
        for point, column in job.grid.columns[storey].items()
        if not column.is_wall
    ]
    # The model would credit the wrap with clamping the laps, so it may not be used where TBDY denies that.
    has_short_laps = job.standards.acceptance.lapped_stress_share(building.detailing.lap_ratio or 1) < 1
    if columns and has_short_laps and building.materials.steel_mpa <= rule.max_plain_bar_mpa:
        raise NotAllowedError(
            "Its columns have short laps of plain bars, which TBDY does not let FRP repair."
        )
    max_ratio = rule.max_side_ratio_at_laps if has_short_laps else rule.max_side_ratio
    fit = [each for each in columns if max(each[2].sizes_m) <= max_ratio * min(each[2].sizes_m)]
    if columns and not fit:
        raise NotAllowedError(
            f"Its columns are over {max_ratio:g} times as deep as wide, too flat to confine."
        )

    def work(plies: int, wrapped: Wrapped) -> Work:
        sheet_m2 = sum(
            (2 * plies * sum(column.sizes_m) + rule.overlap_m) * building.storey_heights_m[storey - 1]
            for storey, _, column in wrapped
        )
        storeys = sorted({storey for storey, _, _ in wrapped})
        which = "every column" if len(fit) == len(columns) else "the stocky columns"
        words = f"{plies} plies of carbon FRP around {which} of {storeys_in_words(storeys)}"
        measure = Measure(words, quantities={"frp_m2": sheet_m2})
        return Work("frp", measure, partial(_with_wraps, job, plies, wrapped), dict.fromkeys(storeys, 0))

    tops = sorted({math.ceil(len(building.storeys) / 2), len(building.storeys)})
    extents = [[each for each in fit if each[0] <= top] for top in tops]
    rungs = [work(plies, wrapped) for plies in rule.plies for wrapped in extents if wrapped]
    return sorted(rungs, key=lambda rung: rung.measure.quantities["frp_m2"])


def _with_wraps(job: Job, plies: int, wrapped: Wrapped, building: BuildingFile) -> BuildingFile:
    changes = [
        {
            "at": point,
            "storeys": [storey],
            "tie_ratio": _tie_ratio(job, plies, column),
            "tie_spacing_m": CONTINUOUS_SPACING_M,
        }
        for storey, point, column in wrapped
    ]
    return merged(building, columns={"members": [*building.columns.members, *changes]})


def _tie_ratio(job: Job, plies: int, column: Section) -> float:
    """Return the ties that give Vw + Vf, within Vc + Vw + Vf <= Vmax. TBDY 2018 Annex 15B.

    A column has one ratio for both planes, so this is the lesser of the two.
    """
    rule, materials, steel = job.remedies.wraps, job.building.materials, column.steel
    tie_mpa = materials.tie_steel_mpa or materials.steel_mpa
    depth_m = min(column.sizes_m) - (job.building.detailing.cover_m or 0)
    # Ties that were too far apart to count must not begin to, now that the spacing is the wrap's.
    counted = job.standards.acceptance.effective_ties(np.array((steel.tie_spacing_m or 0) / depth_m))
    old_mpa = float(counted) * (steel.tie_ratio or 0) * tie_mpa
    wrap_mpa = rule.shear_kn(plies, depth_m) / (max(column.sizes_m) * depth_m) / KPA_PER_MPA
    concrete_mpa = job.standards.strength.shear.concrete_per_root_mpa * math.sqrt(materials.concrete_mpa)
    max_mpa = max(rule.max_shear_share * materials.concrete_mpa - concrete_mpa, old_mpa)
    return min(min(old_mpa + wrap_mpa, max_mpa) / tie_mpa, MAX_RATIOS["tie_ratio"])

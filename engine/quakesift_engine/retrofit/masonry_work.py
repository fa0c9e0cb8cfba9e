"""These works strengthen, separate or add infills, or cut the masonry that holds a column captive.

Each returns no work if the building lacks what it treats.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from quakesift_engine.design.sheet import merged, revised
from quakesift_engine.grid import Bay, axis_of, place_name
from quakesift_engine.retrofit.measures import Measure
from quakesift_engine.retrofit.work import Job, NotAllowedError, Work, storeys_in_words
from quakesift_schemas.building_file import BuildingFile, Infill


class Opening(NamedTuple):
    storey: int
    bay: Bay


def _panels(building: BuildingFile) -> dict[Opening, Infill]:
    return {
        Opening(storey, bay): infill
        for infill in building.infills
        for storey in building.storeys
        if infill.is_in(storey)
        for bay in infill.bays
    }


def _with_panels(changes: Mapping[Opening, Infill | None], building: BuildingFile) -> BuildingFile:
    infills = [
        infill.model_dump(by_alias=True) | {"from": bay[0], "to": bay[1], "storeys": [storey]}
        for (storey, bay), infill in (_panels(building) | dict(changes)).items()
        if infill
    ]
    return revised(building, infills=infills)


def _clear_sizes_m(job: Job, opening: Opening) -> tuple[float, float]:
    """Return the length between the columns and the height under the beam, or 0 if a column is missing."""
    storey, bay = opening
    columns = [job.grid.columns[storey].get(point) for point in bay]
    taken_m = sum(column.sizes_m[axis_of(bay)] / 2 if column else math.inf for column in columns)
    height_m = job.building.storey_heights_m[storey - 1] - job.grid.beams[storey][bay].sizes_m[1]
    return max(job.grid.span_m(bay) - taken_m, 0), height_m


def separated_infills(job: Job) -> list[Work]:
    """A gap at its sides and top takes each panel out of the frame. Its weight stays."""
    if not (panels := _panels(job.building)):
        return []
    gap_m = sum(length + 2 * height for length, height in (_clear_sizes_m(job, each) for each in panels))
    storeys = sorted({each.storey for each in panels})
    words = f"every infill of {storeys_in_words(storeys)} parted from the frame, and held against toppling"
    cures = {f"{level}infill_area_{axis}_m2": 0 for level in ("", "upper_") for axis in "xy"}
    build, measure = partial(_with_panels, dict.fromkeys(panels)), Measure(words, quantities={"gap_m": gap_m})
    return [Work("separate_infills", measure, build, dict.fromkeys(storeys, 0), cures)]


def strengthened_infills(job: Job) -> list[Work]:
    """Each panel that is solid and stocky enough gets mesh and plaster on both faces. TBDY 2018 Annex 15C."""
    rule = job.remedies.infills
    if not (panels := _panels(job.building)):
        return []
    if len(job.building.storeys) > rule.max_storeys:
        raise NotAllowedError(f"TBDY allows it only in buildings of up to {rule.max_storeys} storeys.")
    changes, areas_m2 = {}, defaultdict[int, float](float)
    for opening, infill in panels.items():
        sizes_m, thickness_m = _clear_sizes_m(job, opening), infill.thickness_m + 2 * rule.plaster_m
        is_stocky = math.hypot(*sizes_m) < rule.max_diagonal_over_thickness * thickness_m
        if is_stocky and infill.width_factor >= rule.min_solid_share:
            strengths = {
                "masonry_mpa": max(infill.masonry_mpa, rule.strength_mpa),
                "shear_mpa": rule.strengthened_shear_mpa(thickness_m),
            }
            changes[opening] = infill.model_copy(update={"thickness_m": thickness_m, **strengths})
            areas_m2[opening.storey] += math.prod(sizes_m)
    if not changes:
        raise NotAllowedError("Its infills are too slender, or too open, for TBDY to count them.")
    words = f"mesh and plaster on both faces of the infills of {storeys_in_words(list(areas_m2))}"
    measure = Measure(words, quantities={"masonry_m2": sum(areas_m2.values())})
    weights_kn = {storey: 2 * rule.plaster_m * rule.plaster_kn_m3 * m2 for storey, m2 in areas_m2.items()}
    return [Work("strengthen_infills", measure, partial(_with_panels, changes), weights_kn)]


def closed_soft_storey(job: Job) -> list[Work]:
    """The panels above an open storey are carried down through it, along each axis on which it is open."""
    rule, panels = job.remedies.infills, _panels(job.building)
    walled = {
        Opening(storey, bay)
        for wall in job.building.walls
        for bay in wall.bays
        for storey in job.building.storeys
        if wall.is_in(storey)
    }

    def section_m2(opening: Opening) -> float:
        infill = panels.get(opening)
        return infill.thickness_m * infill.width_factor * job.grid.span_m(opening.bay) if infill else 0

    changes = {}
    for storey in reversed(job.building.storeys[:-1]):
        for axis in (0, 1):
            bays = [bay for bay in job.grid.bays if axis_of(bay) == axis]
            pairs = [(Opening(storey, bay), Opening(storey + 1, bay)) for bay in bays]
            own_m2, upper_m2 = (sum(section_m2(pair[side]) for pair in pairs) for side in (0, 1))
            for own, upper in pairs if own_m2 < rule.soft_storey_share * upper_m2 else ():
                if section_m2(own) < section_m2(upper) and own not in walled and _clear_sizes_m(job, own)[0]:
                    changes[own] = panels[own] = panels[upper]
    if not changes:
        return []
    weights_kn, area_m2 = defaultdict[int, float](float), 0.0
    for opening, infill in changes.items():
        area_m2 += (face_m2 := math.prod(_clear_sizes_m(job, opening)))
        weights_kn[opening.storey] += rule.masonry_kn_m3 * infill.thickness_m * face_m2
    words = f"new infills in {storeys_in_words(list(weights_kn))}, under those above"
    if job.has_real_plan:
        words += f", at {', '.join(dict.fromkeys(place_name(*each.bay) for each in changes))}"
    measure, build = Measure(words, quantities={"masonry_m2": area_m2}), partial(_with_panels, changes)
    return [Work("close_soft_storey", measure, build, dict(weights_kn), {"soft_storey": False})]


def freed_columns(job: Job) -> list[Work]:
    """A gap on each side parts a captive column from the parapet that holds its lower part."""
    held_m = {
        (storey, point): job.building.storey_heights_m[storey - 1] - column.clear_height_m
        for storey in job.building.storeys
        for point, column in job.grid.columns[storey].items()
        if column.clear_height_m
    }
    if not held_m:
        return []

    def build(building: BuildingFile) -> BuildingFile:
        members = [change.model_copy(update={"clear_height_m": None}) for change in building.columns.members]
        return merged(building, columns={"members": members})

    storeys = sorted({storey for storey, _ in held_m})
    words = f"gaps beside the captive columns of {storeys_in_words(storeys)}"
    if job.has_real_plan:
        words += f", at {', '.join(dict.fromkeys(place_name(point) for _, point in held_m))}"
    measure = Measure(words, quantities={"gap_m": 2 * sum(held_m.values())})
    cures = {"short_columns": False, "short_column_share": 0, "short_column_height_ratio": None}
    return [Work("free_columns", measure, build, dict.fromkeys(storeys, 0), cures)]

"""This module checks the flat-rate method's limits on member sizes, and its scope."""

import math

import numpy as np

from quakesift_engine.design import plan
from quakesift_engine.design.sheet import Sheet
from quakesift_engine.design.survey_row import Row
from quakesift_engine.grid import Grid
from quakesift_rules.design.sizes import FlatRateSizes
from quakesift_rules.flat_rate import Scope
from quakesift_schemas.building_file import BuildingFile

SCOPE = "Scope"


def check_sizes(building: BuildingFile, sizes: FlatRateSizes, terms: Row, sheet: Sheet) -> None:
    grid, clause = Grid(building), "Additional requirements"
    for name in "xy":
        si_pct = terms[f"si_{name}_pct"]
        sheet.at_least(f"Structural index SI along {name}", si_pct, terms["cp_pct"], "%", "Eqs. 10, 11")
    storeys = zip(building.storey_heights_m, grid.columns.values(), strict=True)
    columns = [(height_m, *sorted(c.sizes_m)) for height_m, storey in storeys for c in storey.values()]
    beams = [(grid.span_m(bay), *b.sizes_m) for storey in grid.beams.values() for bay, b in storey.items()]
    heights_m, short_m, long_m = np.transpose(columns)
    spans_m, widths_m, depths_m = np.transpose(beams)
    slenderness, span_ratios = (heights_m / long_m).max(), spans_m / depths_m
    depth_ratio, width_ratio = depths_m.min() / long_m.max(), (widths_m / depths_m).min()
    sheet.at_least("Least column side", short_m.min(), sizes.min_column_m, "m", clause)
    sheet.at_most("Storey height over column size", slenderness, sizes.max_height_over_column, "", clause)
    sheet.at_most("Column's sides' ratio", (long_m / short_m).max(), sizes.max_column_aspect, "", clause)
    sheet.at_least(
        "Beam depth over column size", depth_ratio, sizes.beam_share_of_column, "", "Girder dimensions"
    )
    sheet.at_least("Least span over beam depth", span_ratios.min(), sizes.span_over_beam[0], "", clause)
    sheet.at_most("Largest span over beam depth", span_ratios.max(), sizes.span_over_beam[1], "", clause)
    sheet.at_least("Beam depth", depths_m.min(), sizes.min_beam_m, "m", clause)
    sheet.at_least("Beam width over depth", width_ratio, sizes.beam_width_shares[0], "", clause)
    if building.walls:
        lengths_m, thicknesses_m = np.transpose(
            [(plan.wall_length_m(grid, w), w.thickness_m) for w in building.walls]
        )
        slenderness, aspect = terms["height_m"] / lengths_m.min(), (lengths_m / thicknesses_m).min()
        sheet.at_least("Wall thickness", thicknesses_m.min(), sizes.min_wall_m, "m", clause)
        sheet.at_most("Wall height over length", slenderness, sizes.max_wall_slenderness, "", clause)
        sheet.at_least("Wall length over thickness", aspect, sizes.min_wall_length_over_thickness, "", clause)
        sheet.results["wall_thicknesses_m"] = thicknesses_m.tolist()


def check_scope(building: BuildingFile, scope: Scope, masses_t: list[float], sheet: Sheet) -> None:
    materials, grid, clause = building.materials, Grid(building), "Limitations"
    sheet.section = SCOPE
    sheet.at_most("Storeys", len(building.storeys), scope.max_storeys, "", clause)
    sheet.at_most("Height", sum(building.storey_heights_m), scope.max_height_m, "m", clause)
    walls_m2 = [plan.wall_area_m2(grid, (w for w in building.walls if w.is_in(s))) for s in building.storeys]
    areas_m2 = np.zeros([len(lines) for lines in grid.lines_m[:2]])
    for point, column in grid.columns[1].items():
        areas_m2[point] = math.prod(column.sizes_m)
    for name, values in [
        ("storey height", building.storey_heights_m),
        ("storey weight", masses_t),
        ("wall area", walls_m2),
        ("column area between frames along x", areas_m2.sum(axis=0).tolist()),
        ("column area between frames along y", areas_m2.sum(axis=1).tolist()),
    ]:
        variation_pct = 100 * (max(values) - min(values)) / max(min(values), 1e-6)
        sheet.at_most(f"Variation of {name}", variation_pct, scope.max_variation_pct, "%", clause)
    sheet.at_least("Concrete", materials.concrete_mpa, scope.concrete_mpa[0], "MPa", clause)
    sheet.at_most("Concrete", materials.concrete_mpa, scope.concrete_mpa[1], "MPa", clause)
    sheet.at_most("Steel", materials.steel_mpa, scope.max_steel_mpa, "MPa", clause)

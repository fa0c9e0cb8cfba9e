"""A measure adds walls or column jackets. It changes the model and the survey row, and has quantities.

Here new work keeps the old concrete and weighs nothing, as `retrofit@1` has it, and its bars are converted to
the area of old steel that has the same strength. `concrete_work` builds the same measures with both counted.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from quakesift_engine.design.plan import wall_places, wall_table
from quakesift_engine.design.quantities import STEEL_T_M3
from quakesift_engine.design.sheet import merged, revised
from quakesift_engine.design.survey_row import Row
from quakesift_engine.grid import Bay, Grid, place_name
from quakesift_rules.risk.retrofit import RetrofitRules
from quakesift_schemas.building_file import BuildingFile

MAX_RATIOS = {"steel_ratio": 0.08, "end_steel_ratio": 0.02, "tie_ratio": 0.04}
"""These are the largest ratios that a building file accepts."""
QUANTITIES = ("concrete_m3", "steel_t", "formwork_m2", "foundation_m")


@dataclass(frozen=True)
class Measure:
    """A measure is one rung of a ladder of ever larger retrofits. A wall ladder's first adds nothing."""

    words: str = ""
    thickness_m: float = 0
    bays: tuple[Bay, ...] = ()
    storeys: int = 0
    """The work covers this many storeys, from the base up."""
    quantities: dict[str, float] = field(default_factory=dict)
    added: dict[str, float] = field(default_factory=dict)
    """These amounts are added to the survey's fields."""
    wall_lengths_m: tuple[float, ...] = ()


def wall_ladders(building: BuildingFile, rules: RetrofitRules) -> list[list[Measure]]:
    """Return each axis's wall measures by rising area. Walls fill whole bays, full height, in pairs."""
    grid, height_m, walls = Grid(building), sum(building.storey_heights_m), rules.walls
    gaps = [point for point in grid.points if any(point not in columns for columns in grid.columns.values())]

    def rung(name: str, bays: tuple[Bay, ...], thickness_m: float) -> Measure:
        lengths_m = tuple(map(grid.span_m, bays))
        area_m2, inertia_m4 = thickness_m * sum(lengths_m), sum(thickness_m * m**3 / 12 for m in lengths_m)
        steel = walls.steel_ratio + 2 * walls.end_steel_ratio + walls.tie_ratio
        amounts = (
            area_m2 * height_m,
            STEEL_T_M3 * steel * area_m2 * height_m,
            2 * sum(lengths_m) * height_m,
            sum(lengths_m),
        )
        places = ", ".join(place_name(*bay) for bay in bays)
        return Measure(
            f"{len(bays)} walls along {name}, {thickness_m:g} m thick and {sum(lengths_m):.1f} m in "
            f"all, at {places}",
            thickness_m,
            bays,
            len(building.storeys),
            dict(zip(QUANTITIES, amounts, strict=True)),
            {f"wall_area_{name}_m2": area_m2, f"wall_inertia_{name}_m4": inertia_m4},
            lengths_m,
        )

    ladders = []
    for name, pairs in zip(
        "xy", wall_places(grid, [*gaps, *(p for wall in building.walls for p in wall.points)]), strict=True
    ):
        rungs = [
            rung(name, tuple(bay for pair in pairs[: count + 1] for bay in pair), thickness_m)
            for count in range(len(pairs))
            for thickness_m in walls.thicknesses_m
        ]
        ladders.append([Measure(), *sorted(rungs, key=lambda each: round(each.quantities["concrete_m3"], 6))])
    return ladders


def jacket_ladder(building: BuildingFile, rules: RetrofitRules) -> list[Measure]:
    """Return the jackets by rising volume. Each covers every column of the lower half or of all storeys."""
    grid, jackets, count = Grid(building), rules.jackets, len(building.storeys)

    def rung(thickness_m: float, top: int) -> Measure:
        amounts, added = defaultdict[str, float](float), defaultdict[str, float](float)
        for storey, height_m in enumerate(building.storey_heights_m[:top], start=1):
            for column in (each for each in grid.columns[storey].values() if not each.is_wall):
                old, (x, y) = column.sizes_m, (size + 2 * thickness_m for size in column.sizes_m)
                area_m2 = x * y - math.prod(old)
                steel_m2 = jackets.steel_ratio * area_m2 + 2 * jackets.tie_ratio * x * y
                amounts["concrete_m3"] += area_m2 * height_m
                amounts["steel_t"] += STEEL_T_M3 * steel_m2 * height_m
                amounts["formwork_m2"] += 2 * (x + y) * height_m
                amounts["foundation_m"] += max(x, y) * (storey == 1)
                if storey == 1:
                    added["column_area_m2"] += area_m2
                    added["column_inertia_x_m4"] += (y * x**3 - old[1] * old[0] ** 3) / 12
                    added["column_inertia_y_m4"] += (x * y**3 - old[0] * old[1] ** 3) / 12
        storeys = "storey 1" if top == 1 else f"storeys 1 to {top}"
        words = f"{thickness_m:g} m jackets on every column of {storeys}"
        return Measure(words, thickness_m, storeys=top, quantities=dict(amounts), added=dict(added))

    rungs = (
        rung(thickness_m, top)
        for thickness_m in jackets.thicknesses_m
        for top in {math.ceil(count / 2), count}
    )
    return sorted((each for each in rungs if each.added), key=lambda each: each.quantities["concrete_m3"])


def with_measures(building: BuildingFile, measures: Sequence[Measure], rules: RetrofitRules) -> BuildingFile:
    """Return the building with the measures built. `building` must have its era's defaults filled."""
    for measure in measures:
        if measure.thickness_m:
            building = (_with_walls if measure.bays else _with_jackets)(building, measure, rules)
    return building


def as_old_steel(building: BuildingFile, rules: RetrofitRules, name: str, ratio: float) -> float:
    materials = building.materials
    old_mpa = (name == "tie_ratio" and materials.tie_steel_mpa) or materials.steel_mpa
    return min(ratio * rules.steel_mpa / old_mpa, MAX_RATIOS[name])


def _with_walls(building: BuildingFile, measure: Measure, rules: RetrofitRules) -> BuildingFile:
    steel = {name: as_old_steel(building, rules, name, getattr(rules.walls, name)) for name in MAX_RATIOS}
    tables = [wall_table(bay, measure.thickness_m, **steel) for bay in measure.bays]
    return with_new_walls(building, measure.bays, tables)


def with_new_walls(building: BuildingFile, bays: Sequence[Bay], tables: Sequence[Row]) -> BuildingFile:
    """Return the building with the walls that the tables describe, in place of the infills in their bays."""
    infills = [
        infill.model_dump(by_alias=True) | {"from": bay[0], "to": bay[1]}
        for infill in building.infills
        for bay in infill.bays
        if bay not in bays
    ]
    walls = [*building.walls, *tables]
    detailing = {} if building.has_walls else {"confined_wall_ends": True}
    return merged(revised(building, walls=walls, infills=infills), detailing=detailing)


def _with_jackets(building: BuildingFile, measure: Measure, rules: RetrofitRules) -> BuildingFile:
    grid, jackets, changes = Grid(building), rules.jackets, []
    for storey in range(1, measure.storeys + 1):
        for point, column in grid.columns[storey].items():
            if column.is_wall:
                continue
            x, y = (size + 2 * measure.thickness_m for size in column.sizes_m)
            old_share = math.prod(column.sizes_m) / (x * y)
            new_ratio = as_old_steel(building, rules, "steel_ratio", jackets.steel_ratio)
            steel = {
                "steel_ratio": old_share * (column.steel.steel_ratio or 0) + (1 - old_share) * new_ratio,
                "tie_ratio": as_old_steel(building, rules, "tie_ratio", jackets.tie_ratio),
                "tie_spacing_m": jackets.tie_spacing_m,
            }
            changes.append({"at": point, "storeys": [storey], "size_x_m": x, "size_y_m": y, **steel})
    # Hooks and laps are the whole building's, so they improve only if every column does.
    detailing = {"seismic_hooks": True, "lap_ratio": 1} if measure.storeys == len(building.storeys) else {}
    return merged(building, columns={"members": [*building.columns.members, *changes]}, detailing=detailing)

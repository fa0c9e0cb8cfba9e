"""An equivalent model is a regular building with a survey row's areas. It lists each assumed value."""

from collections import defaultdict
from typing import Any

from quakesift_engine.assumptions import Assumption
from quakesift_engine.equivalent.plan import Plan
from quakesift_engine.equivalent.row import Row
from quakesift_rules.analysis.eras import Eras, Variant
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError

FIELDS = (
    *("building_id", "storeys", "height_m", "total_floor_area_m2", "floor_area_m2", "year_built"),
    *("storey_height_m", "plan_length_x_m", "plan_length_y_m", "frame_count_x", "frame_count_y"),
    *("column_count", "column_area_m2", "upper_column_area_m2"),
    *("column_inertia_x_m4", "column_inertia_y_m4", "beam_inertia_m4"),
    *("wall_area_x_m2", "wall_area_y_m2", "wall_length_x_m", "wall_length_y_m"),
    *("infill_area_x_m2", "infill_area_y_m2", "upper_infill_area_x_m2", "upper_infill_area_y_m2"),
    *("soft_storey", "short_columns", "short_column_share", "short_column_height_ratio", "torsion"),
    *("concrete_mpa", "steel_mpa", "tie_spacing_m", "dead_load_kn_m2", "live_load_kn_m2", "live_load_share"),
)
"""The equivalent model reads these survey fields."""
SPAN_OVER_DEPTH = 10


def equivalent_building(
    record: dict[str, Any], eras: Eras, variant: Variant | None = None
) -> tuple[BuildingFile, list[Assumption]]:
    """Return the model and its assumptions. Era defaults supply the steel, and the caller the site.

    The default variant is the rule set's first, if it has any.
    """
    variant = variant or next(iter(eras.variants), None)
    row, typical = Row(record, eras, variant), eras.typical
    heights_m = row.storey_heights_m()
    total_m2 = record["total_floor_area_m2"] or (record["floor_area_m2"] or 0) * len(heights_m)
    if not total_m2 or record["column_area_m2"] is None:
        raise InputError("The survey lacks its floor area or its column area.")
    plan = Plan(row, total_m2 / len(heights_m), len(heights_m))

    if inertia_m4 := record["beam_inertia_m4"]:
        depth_m = (12 * inertia_m4 / typical.beam_width_m) ** (1 / 3)
    else:
        depth_m = row.assume("beams.depth_m", max(typical.beam_depth_m, max(plan.spans_m) / SPAN_OVER_DEPTH))
    sizes_m = [plan.sizes_in_m(storey) for storey in range(1, len(heights_m) + 1)]
    columns: dict[str, Any] = {
        "size_x_m": [size[0] for size in sizes_m],
        "size_y_m": [size[1] for size in sizes_m],
        "members": plan.walls + plan.turned_columns + _short_columns(row, plan, heights_m, depth_m),
    }
    columns |= row.column_ties()
    share = typical.mass_offset_shares[row.value("torsion", "none")]
    if share:
        row.assume("mass offset over plan", share)
    document = {
        "id": record["building_id"],
        "year_built": record["year_built"],
        "storey_heights_m": heights_m,
        "bays_x_m": [plan.spans_m[0]] * plan.bays[0],
        "bays_y_m": [plan.spans_m[1]] * plan.bays[1],
        "mass_offset_m": [
            share * span_m * bays for span_m, bays in zip(plan.spans_m, plan.bays, strict=True)
        ],
        "loads": row.loads(),
        "materials": row.materials(),
        "columns": columns,
        "beams": {"width_m": row.assume("beams.width_m", typical.beam_width_m), "depth_m": depth_m},
        "infills": _infills(row, plan, len(heights_m)),
    }
    for name, values in _as_built(row, has_variant=bool(variant), has_walls=bool(plan.walls)).items():
        given = document.get(name, {})
        assumed = {
            key: row.assume(f"{name}.{key}", values[key], row.basis) for key in values if key not in given
        }
        document[name] = given | assumed
    return validate_document(BuildingFile, document, "Its equivalent model is not valid"), row.assumed


def _as_built(row: Row, *, has_variant: bool, has_walls: bool) -> dict[str, dict[str, Any]]:
    """Return the values in which the model departs from the defaults that a building file would get."""
    era, typical, values = row.era, row.eras.typical, defaultdict[str, dict[str, Any]](dict)
    if typical.slab_steel_ratio:
        values["beams"] |= {"top_steel_ratio": era.beam_top_steel_ratio + typical.slab_steel_ratio}
    if typical.beam_stiffness_factor:
        values["modelling"] |= {"beam_stiffness_factor": typical.beam_stiffness_factor}
    if has_variant:
        values["columns"] |= {"tie_ratio": era.column_tie_ratio, "tie_spacing_m": era.tie_spacing_m}
        values["beams"] |= {"tie_ratio": era.beam_tie_ratio, "tie_spacing_m": era.tie_spacing_m}
        details = "seismic_hooks", "lap_ratio", "joint_hoops", *["confined_wall_ends"] * has_walls
        values["detailing"] |= {name: getattr(era, name) for name in details}
    return values


def _short_columns(row: Row, plan: Plan, heights_m: list[float], beam_m: float) -> list[dict[str, Any]]:
    if not row.value("short_columns", False) or not plan.column_points:
        return []
    share, clear_m = row.short_columns(heights_m[0], beam_m)
    count = 2 * max(round(share * len(plan.column_points) / 2), 1)
    storeys = heights_m if row.eras.typical.short_columns_in_every_storey else heights_m[:1]
    return [
        {"at": point, "storeys": [storey], "clear_height_m": min(clear_m, height_m - beam_m * (storey > 1))}
        for storey, height_m in enumerate(storeys, start=1)
        for point in plan.column_points[:count]
    ]


def _infills(row: Row, plan: Plan, storeys: int) -> list[dict[str, Any]]:
    panels, typical = [], row.eras.typical
    for axis, name in enumerate(("infill_area_x_m2", "infill_area_y_m2")):
        ground_m2 = row.value(name, 0.0)
        panels += plan.infills(axis, ground_m2, [1])
        if storeys > 1:
            min_m2 = typical.infill_share_above_soft_storey * plan.floor_m2 * bool(row.record["soft_storey"])
            panels += plan.infills(
                axis, row.value(f"upper_{name}", ground_m2 + min_m2), range(2, storeys + 1)
            )
    if panels:
        row.assume("infills.masonry_mpa", typical.masonry_mpa)
    return panels

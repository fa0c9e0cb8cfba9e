"""Where two values of a field are equally likely, the one that is less favourable to the building counts."""

import polars as pl

from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord

FIELDS = contracts(BuildingRecord)
LESS_IS_WORSE = (
    *(
        f"{kind}_{measure}"
        for kind in ("wall", "infill")
        for measure in ("area_x_m2", "area_y_m2", "inertia_x_m4", "inertia_y_m4")
    ),
    *("column_area_m2", "column_inertia_x_m4", "column_inertia_y_m4", "beam_inertia_m4"),
    *("wall_length_x_m", "wall_length_y_m", "year_built", "vs30_m_s", "concrete_mpa", "steel_mpa"),
    *("foundation_depth_m", "groundwater_depth_m", "short_column_height_ratio", "shortest_span_m"),
    *("base_shear_ratio_x", "base_shear_ratio_y", "overhang_beams", "solid_slabs"),
)
NEITHER_IS_WORSE = (
    *("longitude", "latitude", "plan_length_x_m", "plan_length_y_m", "upper_storey_height_m"),
    *("column_count", "frame_count_x", "frame_count_y", "infill_material"),
)
BEST_TO_WORST = {
    # A building is taken to be there, in use and of concrete, so that it stays on the list.
    "status": ("demolished", "vacated", "retrofitted", "standing"),
    "material": ("timber", "steel", "masonry", "reinforced_concrete"),
    "structural_system": ("frame_wall", "frame", "infilled_frame"),
    "foundation": ("raft_or_piles", "continuous", "isolated"),
    "pounding": ("none", "identical_buildings", "low_beside_high", "end_of_row", "unequal_buildings"),
    # These are in order of the hours that people spend in a square metre.
    "use": (
        *("storage", "factory", "office", "hotel", "shop", "other"),
        *("home", "assembly", "school", "dormitory", "hospital"),
    ),
}
"""The other fields list their choices in this order already."""


def has_worse_value(name: str) -> bool:
    is_text = name not in FIELDS or FIELDS[name].max_length is not None
    return name == "site_class" or not (is_text or name in NEITHER_IS_WORSE)


def badness(name: str) -> pl.Expr:
    """Return a key that sorts a field's values from the most favourable to the least.

    A field with no worse value still gets an order, so that the order of the files never chooses.
    """
    value = pl.col(name)
    if name in FIELDS and (choices := BEST_TO_WORST.get(name, FIELDS[name].choices)):
        return value.cast(pl.Enum(choices))
    if name == "site_class":
        return value.str.to_uppercase()
    return -value.cast(pl.Float64) if name in LESS_IS_WORSE else value

"""This package turns a survey row and its members' positions into a building file with a free plan."""

from collections.abc import Sequence
from typing import Any

from quakesift_engine.assumptions import Assumption
from quakesift_engine.equivalent.row import Row
from quakesift_engine.surveyed.sketch import Sketch
from quakesift_rules.analysis.eras import Eras
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError

AREA_RATIOS = 0.5, 2.0
"""The surveyed floor area must be within these multiples of the area that the members enclose."""


def surveyed_building(
    record: dict[str, Any], members: Sequence[dict[str, Any]], eras: Eras
) -> tuple[BuildingFile, list[Assumption]]:
    """Return the model and its assumptions. The critical storey is the lowest, and the upper one repeats."""
    row, typical = Row(record, eras), eras.typical
    heights_m = row.storey_heights_m()
    critical, upper = ([each for each in members if each["storey"] == name] for name in ("critical", "upper"))
    if not critical:
        raise InputError("The members table does not list its critical storey.")
    above = list(range(2, len(heights_m) + 1))
    if upper and above:
        sketches = [Sketch(row, critical, [1]), Sketch(row, upper, above)]
        row.assume("storeys 2 and above", "as the upper storey", "the members table lists two storeys")
    else:
        sketches = [Sketch(row, critical, [1, *above])]
        row.assume("every storey", "as the critical storey", "the members table lists one storey")
    loads = row.loads()
    enclosed_m2 = sum(sketch.outline.area * len(sketch.storeys) for sketch in sketches)
    total_m2 = record["total_floor_area_m2"] or (record["floor_area_m2"] or 0) * len(heights_m)
    ratio = (total_m2 or enclosed_m2) / enclosed_m2
    if not AREA_RATIOS[0] <= ratio <= AREA_RATIOS[1]:
        raise InputError(
            f"Its members enclose {enclosed_m2:,.0f} m2 of floors, and its survey gives {total_m2:,.0f} m2. "
            "Check that the positions are in m, and that every column is listed."
        )
    row.assume("floor outlines", "round the outer members", "the members table has no outline")
    if ratio > 1:
        row.assume(
            "loads times", ratio, "the surveyed floor area, with its overhangs, over that of the outlines"
        )
        loads |= {name: ratio * loads[name] for name in ("dead_kn_m2", "live_kn_m2")}
    plan: dict[str, Any] = {
        name: [part for sketch in sketches for part in getattr(sketch, name)]
        for name in ("columns", "walls", "beams", "infills")
    }
    # A floor must reach the columns that stand on it, as well as those under it.
    outlines = [sketches[0].corners_m(*sketches[1:]), sketches[-1].corners_m()]
    plan |= {
        "outline_m": outlines[1],
        "floors": [{"storeys": [1], "outline_m": outlines[0]}] * (len(sketches) - 1),
    }
    columns = {"size_x_m": typical.min_column_m, "size_y_m": typical.min_column_m}
    if not all("ties" in column for column in plan["columns"]):
        columns |= row.column_ties()
    document = {
        "id": record["building_id"],
        "year_built": record["year_built"],
        "storey_heights_m": heights_m,
        "loads": loads,
        "materials": row.materials(),
        "columns": columns,
        "beams": {"width_m": typical.beam_width_m, "depth_m": typical.beam_depth_m},
        "plan": plan,
    }
    if row.record["short_columns"]:
        _make_captive(row, plan["columns"], sketches[0], heights_m[0])
    return validate_document(BuildingFile, document, "The model from its members is not valid"), row.assumed


def _make_captive(row: Row, columns: list[dict[str, Any]], ground: Sketch, storey_m: float) -> None:
    """Shorten the outermost columns, because the table does not say which ones the survey found captive."""
    depths_m = (beam.get("depth_m", row.eras.typical.beam_depth_m) for beam in ground.beams)
    share, clear_m = row.short_columns(storey_m, max(depths_m, default=0))
    chosen = ground.outermost_columns()[: max(round(share * len(ground.columns)), 1)]
    if chosen:
        row.assume("captive columns", ", ".join(chosen), "the survey found some; these are the outermost")
    columns += [{"id": name, "storeys": [1], "clear_height_m": clear_m} for name in chosen]

"""Rewrites the sample files: `make samples`. A test checks that the committed ones are current."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from polars import col
from pydantic import BaseModel

import town
from apartment_block import apartment_members
from quakesift_rules.catalogue import ALL_METHODS, select_rules
from quakesift_schemas.contracts import contracts, frame_schema
from quakesift_schemas.records import BuildingRecord, MemberRecord
from quakesift_schemas.vocabulary import field_label
from synthetic import synthetic_districts

FIELDS = list(contracts(BuildingRecord))


def members() -> pl.DataFrame:
    """The first building's members are counted, and the second's have positions."""
    counted, placed = town.buildings().head(town.FROM_MEMBERS).iter_rows(named=True)
    sections = [
        ("column", 0.30, 0.50, counted["column_count"] - 4),
        ("column", 0.40, 0.40, 4),
        ("wall", 2.50, 0.25, 2),
        ("wall", 0.25, 1.80, 1),
        ("wall", 0.25, 3.00, 1),
        ("infill", 3.00, 0.15, 4),
        ("infill", 0.15, 2.60, 4),
    ]
    storeys, schema = ("critical", "upper"), frame_schema(MemberRecord)
    rows = [
        dict(zip(schema, (counted["building_id"], s, *each), strict=False))
        for s in storeys
        for each in sections
    ]
    rows += [row | {"building_id": placed["building_id"]} for s in storeys for row in apartment_members(s)]
    return pl.DataFrame(rows, schema=schema)


def _flat_rate_building(
    name: str, storeys: int, column_m: float, wall_m: float, *results: float
) -> dict[str, Any]:
    analysed = ("period_x_s", "period_y_s", "base_shear_ratio_x", "base_shear_ratio_y")
    walls = {"wall_length_x_m": 7.5, "wall_length_y_m": 6.0} if wall_m else {}
    return {
        "building_id": f"flat-rate-{name}",
        "district": "Matamoros et al. 2004",
        "storeys": storeys,
        "height_m": 3.8 + 3.5 * (storeys - 1),
        "storey_height_m": 3.8,
        "total_floor_area_m2": 405 * storeys,
        "plan_length_x_m": 22.5,
        "plan_length_y_m": 18,
        "column_count": 16,
        "frame_count_x": 4,
        "frame_count_y": 4,
        "column_area_m2": 16 * column_m**2,
        "column_inertia_x_m4": 16 * column_m**4 / 12,
        "column_inertia_y_m4": 16 * column_m**4 / 12,
        "wall_area_x_m2": 2 * 7.5 * wall_m,
        "wall_area_y_m2": 2 * 6.0 * wall_m,
        "infill_area_x_m2": 0,
        "infill_area_y_m2": 0,
        "soft_storey": False,
        "short_columns": False,
        "sds_g": 1.25,
        "sd1_g": 1.25 * 0.55,
        "concrete_mpa": 28,
        "steel_mpa": 420,
        "live_load_kn_m2": 2.5,
        "notes": "The paper's example building, Tables 1 to 3. x is east-west.",
        **walls,
        **dict(zip(analysed, results, strict=True)),
    }


def _p25_building(
    case: int, storeys: int, storey_m: float, x_m: float, y_m: float, **features: str
) -> dict[str, Any]:
    irregularities = ("torsion", "slab_discontinuity", "vertical_discontinuity", "mass_irregularity")
    regular = features.pop("degree") == "none"
    return {
        "building_id": f"p25-case-{case}",
        "district": "Mafi 2013",
        "storeys": storeys,
        "height_m": storeys * storey_m,
        "total_floor_area_m2": storeys * x_m * y_m,
        "plan_length_x_m": x_m,
        "plan_length_y_m": y_m,
        "column_area_m2": 9.66,
        "wall_area_x_m2": 10.92 - 9.66,
        "wall_area_y_m2": 0,
        "infill_area_x_m2": 0,
        "infill_area_y_m2": 0,
        "column_inertia_x_m4": 0.29,
        "column_inertia_y_m4": 0.27,
        "wall_inertia_x_m4": 0,
        "column_count": 16,
        "beam_inertia_m4": (0.29 + 0.27) / 16 / 2 / 0.8 ** (1 / 0.15),
        "tie_spacing_m": 0.10 / 0.9**4,
        **dict.fromkeys(irregularities, "none" if regular else "high"),
        "corrosion": "high",
        "heavy_facade": "none" if regular else "medium",
        "mezzanine_share": 0,
        "unequal_floor_levels": "none",
        "concrete_mpa": 20.6,
        "soil_type": "Z2",
        "foundation": "isolated",
        "foundation_depth_m": 0.9,
        "soft_storey": False,
        "short_columns": True,
        "short_column_share": 0.1,
        "short_column_height_ratio": 0.5,
        "overhang_beams": True,
        "pounding": "identical_buildings",
        "pounding_eccentric": False,
        "pounding_slabs_offset": False,
        "liquefaction": "minor",
        "groundwater_depth_m": 2.5,
        "topography": "hilltop",
        "importance_factor": 1,
        "live_load_share": 0.3,
        "pga_g": 0.4,
        "sds_g": 1.0,
        "notes": "Inputs chosen to give the sums and factors on the thesis's sheet; not measurements.",
        **features,
    }


def paper_buildings() -> pl.DataFrame:
    rows = [
        _flat_rate_building("5-storey-650", 5, 0.65, 0, 0.83, 0.79, 0.21, 0.11),
        _flat_rate_building("5-storey-750", 5, 0.75, 0, 0.65, 0.58, 0.23, 0.17),
        _flat_rate_building("5-storey-950", 5, 0.95, 0, 0.41, 0.36, 0.32, 0.32),
        _flat_rate_building("5-storey-walls-150", 5, 0.40, 0.15, 0.32, 0.38, 0.30, 0.20),
        _flat_rate_building("5-storey-walls-200", 5, 0.40, 0.20, 0.30, 0.36, 0.32, 0.31),
        _flat_rate_building("5-storey-walls-250", 5, 0.40, 0.25, 0.29, 0.35, 0.30, 0.21),
        _flat_rate_building("2-storey-750", 2, 0.75, 0, 0.23, 0.21, 0.70, 0.61),
        _flat_rate_building("2-storey-walls-150", 2, 0.30, 0.15, 0.10, 0.12, 0.82, 0.51),
        _p25_building(1, 3, 2.85, 14.63, 8.1, degree="high", overhangs="one_facade"),
        _p25_building(2, 7, 2.85, 14.6, 17.1, degree="none", overhangs="all_facades"),
        _p25_building(3, 4, 3.2, 8.3, 16.8, degree="high", overhangs="all_facades"),
        _p25_building(4, 3, 3.0, 14.63, 8.1, degree="none", overhangs="all_facades"),
    ]
    frame = pl.DataFrame(rows, infer_schema_length=None)
    return frame.select(name for name in FIELDS if name in frame).with_columns(col(pl.Float64).round(8))


def _guide_table(record: type[BaseModel], readers: dict[str, set[str]]) -> str:
    lines = ["| Column | Meaning | Allowed | Read by |", "|---|---|---|---|"]
    for name, contract in contracts(record).items():
        methods = ", ".join(method for method, fields in readers.items() if name in fields)
        turkish = f"<br>{field_label(name, 'tr')}" if readers else ""
        lines.append(f"| `{name}`{turkish} | {contract.description} | {contract.allowed} | {methods} |")
    return "\n".join(lines if readers else (line.rsplit("|", 2)[0] + "|" for line in lines))


def field_guide() -> str:
    rules = select_rules()
    readers = {method: rules.method(method).calculation().fields for method in ALL_METHODS}
    return f"""# Field guide

Fill in the template of `quakesift init`, or `survey_template.csv`, one row a building.
Only `building_id` is required. **Leave a cell blank if you did not look. Write 0 or no only if you looked and
found none.**

- Measure sections in the critical storey: the weakest one, usually at ground level.
- x and y are the two plan axes. Either may be x, as long as a row is consistent.
- A wall or an infill counts only along its length. Count infill panels that fill their frame.
- Units are in the column names.
- On a second visit give the id, the date and only what is new. Write `(clear)` to remove an earlier value.
- Give each team its own ids. Record the position, the address and the parcel, so that others can find it.
- Record a building of masonry, steel or timber too, with its `material`. It is counted, and not ranked.

`storeys`, the areas, `soft_storey` and `short_columns`, with a hazard and `vs30_m_s` or `site_class`,
give a full ranking. The others narrow the worst and best scores.

## Survey

{_guide_table(BuildingRecord, readers)}

## Members

`members_template.csv` is another way to give the areas, inertias and wall lengths. Pass it with `--members`.
List a storey in full: a kind of member that is not listed counts as absent. With a position for every column
and wall, the building is also analysed on its own plan.

{_guide_table(MemberRecord, {})}
"""


def record(seed: int) -> str:
    """Noise with Kanai and Tajimi's spectrum, less its slowest waves, that swells and dies away."""
    count, step_s, pga_g, ground_hz, ground_damping, lowest_hz = 1200, 0.01, 0.35, 2.2, 0.6, 0.25
    times_s, hz = step_s * np.arange(count), np.fft.rfftfreq(count, step_s)
    envelope = np.interp(times_s, [0, 1.5, 6, 9, 11, 12], [0, 1, 1, 0.25, 0.05, 0])
    noise = np.fft.rfft(np.random.default_rng(seed).normal(size=count))
    damped = 2j * ground_damping * hz / ground_hz
    shaken = envelope * np.fft.irfft(noise * (1 + damped) / (1 - (hz / ground_hz) ** 2 + damped))
    values = np.fft.irfft(np.fft.rfft(shaken) * hz**4 / (hz**4 + lowest_hz**4))
    values *= pga_g / np.abs(values).max()
    rows = "".join(f"{time_s:.2f} {value:.4f}\n" for time_s, value in zip(times_s, values, strict=True))
    return f"# Synthetic noise, and no earthquake's record\n# time_s acceleration_g\n{rows}"


def _csv(frame: pl.DataFrame) -> str:
    return frame.with_columns(col(pl.Boolean).replace_strict({True: "yes", False: "no"})).write_csv()


def sample_files() -> dict[str, str]:
    return {
        "synthetic_inventory.csv": _csv(town.inventory()),
        "synthetic_street_survey.csv": _csv(town.street_survey()),
        "synthetic_town.csv": _csv(town.measured_survey()),
        "synthetic_members.csv": _csv(members()),
        "synthetic_hazard.csv": _csv(town.hazard()),
        "synthetic_districts.geojson": json.dumps(synthetic_districts(reach_degrees=0.009)) + "\n",
        **{
            f"synthetic_{name}.geojson": json.dumps(layer, ensure_ascii=False, separators=(",", ":")) + "\n"
            for name, layer in town.layers().items()
        },
        "paper_buildings.csv": _csv(paper_buildings()),
        "survey_template.csv": ",".join(FIELDS) + "\n",
        "members_template.csv": ",".join(contracts(MemberRecord)) + "\n",
        "field_guide.md": field_guide(),
        **{f"records/synthetic_{seed}.txt": record(seed) for seed in (1, 2, 3)},
    }


if __name__ == "__main__":
    for file_name, content in sample_files().items():
        (Path(__file__).parent / file_name).write_text(content, encoding="utf-8")

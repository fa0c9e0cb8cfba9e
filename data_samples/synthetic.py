"""Synthetic buildings for the samples, tests and benchmarks. They describe no real place."""

from typing import Any

import numpy as np
import polars as pl
from polars import col

from quakesift_schemas.contracts import contracts, frame_schema
from quakesift_schemas.records import BuildingRecord

# The town stands in Lake Tuz, so that no made-up result can be taken for somebody's home.
TOWN_CENTRE = (33.36, 38.80)
DISTRICTS = ("Synthetic Northeast", "Synthetic Northwest", "Synthetic Southeast", "Synthetic Southwest")
BASIC_FIELDS = (
    *("building_id", "longitude", "latitude", "district", "storeys", "height_m", "total_floor_area_m2"),
    *("column_area_m2", "wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"),
    *("soft_storey", "short_columns", "year_built", "occupants", "vs30_m_s"),
)
STREET_FIELDS = (
    "structural_system",
    "visual_quality",
    "vertical_irregularity",
    "plan_irregularity",
    "heavy_overhangs",
    "adjacency",
)


class _Dice:
    def __init__(self, count: int, seed: int) -> None:
        self._count, self._random = count, np.random.default_rng(seed)

    def between(self, low: float, high: float, decimals: int = 2) -> pl.Series:
        return pl.Series(self._random.uniform(low, high, self._count).round(decimals))

    def chance(self, probability: float) -> pl.Series:
        return pl.Series(self._random.random(self._count) < probability)

    def choice(self, options: tuple[str | float, ...], usual: float = 0.0) -> pl.Series:
        """The first option with probability `usual`, and otherwise any of them."""
        index = self._random.integers(len(options), size=self._count) * ~self.chance(usual).to_numpy()
        return pl.Series(options, strict=False).gather(index)


def synthetic_stock(count: int, seed: int, reach_degrees: float = 0.02) -> pl.DataFrame:
    """Every survey column. All that the methods need is filled but the hazard, which a grid gives."""
    dice = _Dice(count, seed)
    frame = pl.select(
        building_id=pl.format("SYN-{}", pl.int_range(1, count + 1).cast(pl.String).str.zfill(4))
    )
    for describe in (_layout, _sections, _features):
        frame = describe(frame, dice)
    x, y = (dice.between(centre - reach_degrees, centre + reach_degrees, 5) for centre in TOWN_CENTRE)
    quarter = (x < TOWN_CENTRE[0]).cast(pl.Int64) + 2 * (y < TOWN_CENTRE[1]).cast(pl.Int64)
    frame = _street(frame, dice).with_columns(
        longitude=x, latitude=y, district=pl.Series(DISTRICTS).gather(quarter)
    )
    return frame.select(
        (col(name) if name in frame else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in frame_schema(BuildingRecord).items()
    ).with_columns(col(pl.Float64).round(5))


def synthetic_grid(reach_degrees: float = 0.02) -> pl.DataFrame:
    """Hazard that rises towards the north-east, on a lattice just wider than the stock."""
    steps = np.linspace(-1.5, 1.5, 7)
    east, north = (axis.ravel() for axis in np.meshgrid(steps, steps))
    ss_g = 0.8 + 0.2 * east + 0.12 * north
    return pl.DataFrame(
        {
            "longitude": TOWN_CENTRE[0] + reach_degrees * east,
            "latitude": TOWN_CENTRE[1] + reach_degrees * north,
            "ss_g": ss_g,
            "s1_g": 0.27 * ss_g,
            "pga_g": 0.42 * ss_g,
        }
    ).select(pl.all().round(4))


def synthetic_districts(reach_degrees: float = 0.02) -> dict[str, Any]:
    """GeoJSON of the town's four quarters."""
    (x, y), features = TOWN_CENTRE, []
    for name, (east, north) in zip(DISTRICTS, [(1, 1), (-1, 1), (1, -1), (-1, -1)], strict=True):
        far_x, far_y = round(x + 1.1 * east * reach_degrees, 6), round(y + 1.1 * north * reach_degrees, 6)
        ring = [[x, y], [far_x, y], [far_x, far_y], [x, far_y], [x, y]][:: east * north]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}


def _layout(frame: pl.DataFrame, dice: _Dice) -> pl.DataFrame:
    return (
        frame.with_columns(
            storeys=dice.choice((3, 1, 2, 2, 3, 4, 4, 5, 5, 6, 7, 8, 10)),
            frame_count_x=dice.choice((3, 4, 5)),
            frame_count_y=dice.choice((3, 4, 5, 6)),
            shortest_span_m=dice.between(3.0, 4.2, 1),
            longest_span_m=dice.between(4.2, 5.5, 1),
            upper_storey_height_m=dice.between(2.8, 3.1, 1),
            year_built=dice.between(1965, 2020, 0),
            soft_storey=dice.chance(0.15),
        )
        .with_columns(
            soft_storey=col("soft_storey") & (col("storeys") > 1),
            plan_length_x_m=(col("frame_count_y") - 1) * col("longest_span_m"),
            plan_length_y_m=(col("frame_count_x") - 1) * col("shortest_span_m"),
            column_count=col("frame_count_x") * col("frame_count_y"),
        )
        .with_columns(
            storey_height_m=col("upper_storey_height_m") + 0.9 * col("soft_storey"),
            floor_area_m2=(col("plan_length_x_m") * col("plan_length_y_m")).floor(),
        )
        .with_columns(
            height_m=col("storey_height_m") + (col("storeys") - 1) * col("upper_storey_height_m"),
            total_floor_area_m2=col("floor_area_m2") * col("storeys"),
            occupants=(col("floor_area_m2") * col("storeys") / 30).round(),
        )
    )


def _sections(frame: pl.DataFrame, dice: _Dice) -> pl.DataFrame:
    depth = {axis: dice.between(0.25, 0.50) for axis in "xy"}
    has_walls = dice.chance(0.4)
    columns = col("column_count") * depth["x"] * depth["y"]
    totals = {"column_area_m2": columns, "upper_column_area_m2": columns}
    for axis in "xy":
        wall_m, panel_m = dice.between(1.5, 3.0, 1), dice.between(2.2, 3.0, 1)
        walls = pl.lit(0.25 * wall_m * dice.choice((2, 2, 4)) * has_walls)
        infills = pl.lit(0.15 * panel_m * dice.choice((2, 4, 6)))
        totals[f"wall_length_{axis}_m"] = pl.when(has_walls).then(wall_m)
        for storey, panels in [("", infills * (1 - 0.75 * col("soft_storey"))), ("upper_", infills)]:
            totals |= {
                f"{storey}column_inertia_{axis}_m4": columns * depth[axis] ** 2 / 12,
                f"{storey}wall_area_{axis}_m2": walls,
                f"{storey}wall_inertia_{axis}_m4": walls * wall_m**2 / 12,
                f"{storey}infill_area_{axis}_m2": panels,
                f"{storey}infill_inertia_{axis}_m4": panels * panel_m**2 / 12,
            }
    return frame.with_columns(**totals).with_columns(
        period_x_s=col("storeys") * (0.11 - 0.05 * has_walls),
        period_y_s=col("storeys") * (0.10 - 0.04 * has_walls),
        base_shear_ratio_x=dice.between(0.08, 0.30) + 0.2 * has_walls,
        base_shear_ratio_y=dice.between(0.08, 0.30) + 0.2 * has_walls,
    )


def _street(frame: pl.DataFrame, dice: _Dice) -> pl.DataFrame:
    places = {"none": "detached", "end_of_row": "row_end"}
    return frame.with_columns(
        structural_system=pl.when(col("wall_area_x_m2") > 0)
        .then(pl.lit("frame_wall"))
        .otherwise(pl.lit("infilled_frame")),
        visual_quality=dice.choice(("good", "medium", "poor")),
        vertical_irregularity=col("vertical_discontinuity").replace({"medium": "moderate", "high": "severe"}),
        plan_irregularity=col("torsion") != "none",
        heavy_overhangs=col("overhangs") != "none",
        adjacency=col("pounding").replace_strict(places, default="row_middle"),
    )


def _features(frame: pl.DataFrame, dice: _Dice) -> pl.DataFrame:
    fields = contracts(BuildingRecord)
    usual = {
        name: 0.88
        for name, field in fields.items()
        if field.choices and name not in ("observed_damage", "use", *STREET_FIELDS)
    }
    usual |= {"foundation": 0.0, "overhangs": 0.5, "liquefaction": 0.92}
    short = dice.chance(0.1)
    return frame.with_columns(
        *(dice.choice(fields[name].choices, share).alias(name) for name, share in usual.items()),
        *(
            dice.chance(0.5).alias(name)
            for name in ("overhang_beams", "pounding_eccentric", "pounding_slabs_offset")
        ),
        short_columns=short,
        short_column_share=dice.between(0.05, 0.4) * short,
        short_column_height_ratio=pl.when(short).then(dice.between(0.3, 0.8)),
        vs30_m_s=dice.between(250, 700, 0),
        concrete_mpa=(10 + (col("year_built") - 1965) * 0.3 + dice.between(0, 6)).round(),
        steel_mpa=pl.when(col("year_built") < 1995).then(220).otherwise(420),
        tie_spacing_m=pl.when(col("year_built") < 2000).then(dice.between(0.15, 0.3)).otherwise(0.1),
        dead_load_kn_m2=dice.between(8, 11, 1),
        live_load_kn_m2=2.0,
        beam_inertia_m4=dice.choice((0.0021, 0.0026, 0.0045)),
        flat_plate_column_area_m2=0.0,
        mezzanine_share=dice.choice((0.0, 0.15, 0.3), 0.9),
        foundation_depth_m=dice.between(0.8, 4.5, 1),
        groundwater_depth_m=dice.between(1, 20, 1),
        importance_factor=dice.choice((1.0, 1.4), 0.9),
        live_load_share=0.3,
        profile_variation_pct=100 * (col("storey_height_m") / col("upper_storey_height_m") - 1),
        plan_variation_pct=0.0,
        near_fault=False,
        cantilever_m=dice.between(0, 1.8, 1),
        solid_slabs=dice.chance(0.8),
    )

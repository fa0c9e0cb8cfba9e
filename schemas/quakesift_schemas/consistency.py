"""These checks find combinations of survey values that are impossible or unlikely."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl
from polars import col

THICKEST_MEMBER_M = 3
SECTIONS = [
    f"{storey}{name}_m2"
    for storey in ("", "upper_")
    for name in ("column_area", "wall_area_x", "wall_area_y", "infill_area_x", "infill_area_y")
]
# Each pair holds the threshold for a warning, then the threshold for a rejection.
SECTION_SHARES_OF_FLOOR = {"column": (0.08, 0.25), "wall": (0.1, 0.3), "infill": (0.2, 0.5)}
LOW_STOREY_M, HIGH_STOREY_M = (2.4, 1.8), (5, 8)
STRONG_CONCRETE_MPA, STRONG_CONCRETE_FROM = 60, 2005
FLOORS_OVER_STOREYS = 0.6, 1.5
IN_CM2 = "Check that it is in m2. If it is in cm2, end the header with (cm2)."
IN_KGF = "Check that it is in MPa. If it is in kgf/cm2, end the header with (kgf/cm2)."
UNIT_HINTS = dict.fromkeys(SECTIONS, IN_CM2) | dict.fromkeys(["concrete_mpa", "steel_mpa"], IN_KGF)
"""A hint is shown when a value is above its field's range."""


@dataclass(frozen=True)
class Conflict:
    column: str
    found: pl.Expr
    problem: str
    remedy: str
    rejects: bool = True
    """If this is true, the value is not used, and a strict reading rejects its row. If not, it is doubted."""
    also: tuple[str, ...] = ()
    """These fields cannot be trusted without `column`, and are dropped with it."""

    @property
    def fields(self) -> tuple[str, ...]:
        return self.column, *self.also


def one_floor_m2() -> pl.Expr:
    return pl.coalesce("floor_area_m2", col("total_floor_area_m2") / col("storeys"))


def building_conflicts(site_classes: Sequence[str]) -> list[Conflict]:
    return [
        *(
            Conflict(
                absent,
                col(absent).is_null() & col(given).is_not_null(),
                f"{given} is given without {absent}",
                "Give both coordinates, or neither.",
                also=(given,),
            )
            for absent, given in [("longitude", "latitude"), ("latitude", "longitude")]
        ),
        Conflict(
            "longitude",
            (col("longitude") == 0) & (col("latitude") == 0),
            "0, 0 is in the ocean, and is what a device with no fix records",
            "Give the coordinates, or leave both blank.",
            also=("latitude",),
        ),
        Conflict(
            "site_class",
            ~col("site_class").str.to_uppercase().is_in(list(site_classes)),
            "not a site class of the chosen spectrum",
            f"Give one of {', '.join(site_classes)}, or choose another spectrum in the config.",
        ),
        Conflict(
            "flat_plate_column_area_m2",
            col("flat_plate_column_area_m2").round(6) > col("column_area_m2").round(6),
            "larger than column_area_m2",
            "Count the columns under flat plates in column_area_m2 as well.",
        ),
        *(
            Conflict(
                name,
                (col("column_count") > 0) & (2 * col(name) > col("column_count")),
                "fewer than two columns to a frame",
                "Check it against column_count.",
            )
            for name in ("frame_count_x", "frame_count_y")
        ),
        Conflict(
            "survey_date",
            col("survey_date").dt.year() < col("year_built"),
            "before the building was built",
            "Check it against year_built.",
            rejects=False,
        ),
        Conflict(
            "material",
            (col("material") == "masonry")
            & (col("structural_system").is_not_null() | (col("column_area_m2") > 0)),
            "masonry, though it has a concrete frame or columns",
            "If only its infill is masonry, give reinforced_concrete, which puts it back on the list.",
            rejects=False,
        ),
        *_nothing_to_stand_on("", pl.lit(True)),
        *_nothing_to_stand_on("upper_", col("storeys") >= 2),
        *_sections_against_the_floor(),
        *_heights(),
        *_floor_areas(),
        *_concrete(),
    ]


def future_conflicts(today: date) -> list[Conflict]:
    """Return the checks against the calendar. They allow a day for time zones, and a year for building."""
    return [
        Conflict(name, is_ahead, "in the future", "Check the year, and the order of day and month.", False)
        for name, is_ahead in [
            ("survey_date", col("survey_date") > today + timedelta(days=1)),
            ("year_built", col("year_built") > today.year + 1),
        ]
    ]


def _nothing_to_stand_on(storey: str, exists: pl.Expr) -> list[Conflict]:
    """Return the checks for the zeros that a formula or a shapefile writes in place of blanks."""
    column, *walls = (f"{storey}{name}_m2" for name in ("column_area", "wall_area_x", "wall_area_y"))
    is_concrete = col("material").fill_null("reinforced_concrete") == "reinforced_concrete"
    no_columns, along_x, along_y = (col(column) == 0) & is_concrete & exists, *map(col, walls)
    is_empty = no_columns & (along_x == 0) & (along_y == 0)
    problem = "no columns and no walls, which no concrete building has"
    remedy = "Measure them, or leave them blank. A formula or a shapefile may have written 0 for a blank."
    infills = (f"{storey}infill_area_{axis}_m2" for axis in "xy")
    return [
        Conflict(column, is_empty, problem, remedy, also=tuple(walls)),
        *(Conflict(name, is_empty & (col(name) == 0), f"0, beside {problem}", remedy) for name in infills),
        Conflict(
            column,
            no_columns & (along_x.fill_null(0) + along_y.fill_null(0) == 0) & (along_x + along_y).is_null(),
            "no columns, and no walls were measured",
            remedy,
            rejects=False,
        ),
    ]


def _sections_against_the_floor() -> list[Conflict]:
    floor = pl.coalesce(one_floor_m2(), "total_floor_area_m2")
    remedy = f"{IN_CM2} Check too that total_floor_area_m2 is of all the floors together."
    return [
        Conflict(name, col(name) > share * floor, f"over {share:.0%} of one floor", remedy, rejects)
        for name in SECTIONS
        for kind, shares in SECTION_SHARES_OF_FLOOR.items()
        if kind in name
        for share, rejects in zip(shares, (False, True), strict=True)
    ]


def _heights() -> list[Conflict]:
    storey_m, remedy = col("height_m") / col("storeys"), "Check it against storeys, and that it is in metres."
    return [
        *(
            Conflict("height_m", storey_m < low, f"under {low:g} m a storey", remedy, rejects)
            for low, rejects in zip(LOW_STOREY_M, (False, True), strict=True)
        ),
        *(
            Conflict(
                "height_m",
                (storey_m > high) & (col("storeys") >= 2),
                f"over {high:g} m a storey",
                remedy,
                rejects,
            )
            for high, rejects in zip(HIGH_STOREY_M, (False, True), strict=True)
        ),
    ]


def _floor_areas() -> list[Conflict]:
    """Return the checks on the total floor area, because too small a total inflates every index."""
    name, floors = "total_floor_area_m2", col("total_floor_area_m2") / col("floor_area_m2")
    remedy = "Give the sum of all the floors above the base of the critical storey."
    is_odd = ~(floors / col("storeys")).is_between(*FLOORS_OVER_STOREYS)
    return [
        Conflict(name, (floors < 1.05) & (col("storeys") >= 2), "no more than one floor's area", remedy),
        Conflict(name, is_odd, "far from floor_area_m2 times storeys", remedy, rejects=False),
    ]


def _concrete() -> list[Conflict]:
    is_strong = col("concrete_mpa") > STRONG_CONCRETE_MPA
    is_old = col("year_built").fill_null(0) < STRONG_CONCRETE_FROM
    problem = f"over {STRONG_CONCRETE_MPA} MPa"
    return [
        Conflict(
            "concrete_mpa",
            is_strong & is_old,
            f"{problem}, and not built since {STRONG_CONCRETE_FROM}",
            IN_KGF,
        ),
        Conflict("concrete_mpa", is_strong, problem, IN_KGF, rejects=False),
    ]


def member_conflicts() -> list[Conflict]:
    return [
        Conflict(
            "size_x_m",
            col("kind").is_in(["wall", "infill"]) & (col("size_x_m") == col("size_y_m")),
            "a square wall or infill has no direction",
            "Give its length and thickness, or list it as a column.",
        ),
        Conflict(
            "size_x_m",
            pl.min_horizontal("size_x_m", "size_y_m") > THICKEST_MEMBER_M,
            f"the member is over {THICKEST_MEMBER_M} m thick",
            "Give its sizes in metres.",
        ),
        Conflict(
            "x_m",
            col("x_m").is_null() != col("y_m").is_null(),
            "only one of x_m and y_m is given",
            "Give both, or neither.",
        ),
        Conflict(
            "count",
            col("x_m").is_not_null() & (col("count") > 1),
            "several members share one position",
            "Give each its own row.",
        ),
        Conflict(
            "kind",
            (col("kind") == "beam") & (col("from_member").is_null() | col("to_member").is_null()),
            "the beam lacks an end",
            "Name a column or wall in from_member and in to_member.",
        ),
        Conflict(
            "size_y_m",
            col("is_round") & (col("size_x_m") != col("size_y_m")),
            "a round column has two sizes",
            "Give its diameter as both.",
        ),
    ]

"""This module measures plan dimensions and adjacency from building outlines."""

import numpy as np
import polars as pl
import shapely
from polars import col

from quakesift_pipelines.config.layers import FootprintLayer
from quakesift_pipelines.geodata.vector import read_vector
from quakesift_pipelines.readers.crs import WGS84, from_wgs84
from quakesift_rules.analysis import Floats
from quakesift_schemas.errors import InputError
from quakesift_schemas.warehouse import FOOTPRINT_FIELDS

DEFAULT_REACH_M = 5
MIN_CONTACT_M = 2
SAME_BUILDING_SHARE, OFF_CENTRE_SHARE = 0.5, 0.25
ZONE_DEGREES, ZONE_MARGIN_DEGREES = 3, 0.05
"""Lengths are measured on a transverse Mercator strip this wide, which is true to 0.04%."""
INPUTS = ["building_id", "longitude", "latitude", "storeys"]


def footprint_values(layer: FootprintLayer, buildings: pl.DataFrame) -> pl.DataFrame:
    """Return each building's `FOOTPRINT_FIELDS` and `geometry`, all null if it has no outline of its own."""
    vector = read_vector(layer, ["building_id"])
    if vector.polygons is None:
        raise InputError(f"{layer.file.name}: footprints must be polygons.")
    polygons = vector.polygons.to_crs(WGS84)
    # A bare "id" is the layer's own numbering, which may equal a survey's ids by chance.
    has_ids = vector.columns.get("building_id", "id").lower() != "id" or "building_id" in layer.columns
    ids = vector.values["building_id"] if has_ids else pl.Series([None] * len(polygons), dtype=pl.String)
    middles = polygons.bounds.to_numpy()[:, ::2].mean(axis=1)
    named = pl.DataFrame({"building_id": ids, "named": np.arange(len(ids)), "middle": middles})
    rows = buildings.with_row_index().join(
        named.unique("building_id", keep="none"), on="building_id", how="left", maintain_order="left"
    )
    rows = rows.with_columns(
        zone=(pl.coalesce("middle", "longitude") / ZONE_DEGREES).round() * ZONE_DEGREES
    ).drop_nulls("zone")
    parts = []
    for (zone,), own in rows.group_by("zone"):
        near = np.flatnonzero(np.abs(middles - zone) <= ZONE_DEGREES / 2 + ZONE_MARGIN_DEGREES)
        if len(near):
            strip = f"+proj=tmerc +lon_0={zone} +datum=WGS84 +type=crs"
            outlines = polygons.iloc[near].to_crs(strip).to_numpy()
            places = own.select(col("longitude", "latitude").fill_null(np.nan)).to_numpy().T
            points = shapely.points(*from_wgs84(strip, *places))
            own = own.with_columns(
                named=col("named").replace_strict(near, np.arange(len(near)), default=None)
            )
            found = _in_one_zone(own, points, outlines, layer)
            shapes = polygons.iloc[near[found["outline"].to_numpy()]].to_wkb().to_list()
            parts.append(found.drop("outline").with_columns(geometry=pl.Series(shapes, dtype=pl.Binary)))
    types = {"index": pl.UInt32, **dict.fromkeys(FOOTPRINT_FIELDS, pl.Null), "geometry": pl.Binary}
    empty = pl.DataFrame(schema=types)
    values, order = pl.concat(parts or [empty]), buildings.with_row_index().select("index")
    return order.join(values, on="index", how="left", maintain_order="left").drop("index")


def _in_one_zone(
    rows: pl.DataFrame, points: np.ndarray, outlines: np.ndarray, layer: FootprintLayer
) -> pl.DataFrame:
    tree, nearest = shapely.STRtree(outlines), np.full(len(points), -1)
    asked = np.flatnonzero(rows["named"].is_null().to_numpy())
    reach_m = DEFAULT_REACH_M if layer.reach_m is None else layer.reach_m
    found, shapes = tree.query_nearest(points[asked], max_distance=reach_m + 1e-6)
    is_only = np.bincount(found, minlength=1)[found] == 1
    nearest[asked[found[is_only]]] = shapes[is_only]
    # An outline that two buildings share is a block's, and says nothing of either.
    rows = rows.with_columns(outline=col("named").fill_null(pl.Series(nearest))).filter(
        col("outline") >= 0, col("outline").is_unique()
    )
    own = outlines[rows["outline"].to_numpy()]
    centres, sides = _rectangles(own)
    lengths_m = np.linalg.norm(sides, axis=2).round(2)
    contacts = _contacts(own, centres, sides, outlines, tree, layer.gap_m).join(
        rows.select(neighbour="outline", neighbour_storeys="storeys"), on="neighbour", how="left"
    )
    rows = rows.with_columns(plan_length_x_m=lengths_m[:, 0], plan_length_y_m=lengths_m[:, 1]).with_row_index(
        "own"
    )
    step = (col("neighbour_storeys") - col("storeys")).abs()
    by_building = (
        contacts.join(rows.select(col("own").cast(pl.Int64), "storeys"), on="own")
        .group_by(col("own").cast(pl.UInt32))
        .agg(
            is_enclosed=pl.any_horizontal(
                ((col("face") == f).any() & (col("face") == f + 1).any()) for f in (0, 2)
            ),
            is_off_centre=col("is_off_centre").any(),
            step=pl.when(step.null_count() == 0).then(step.max()),
        )
    )
    is_touched, is_end = col("is_enclosed").is_not_null(), ~col("is_enclosed")
    return rows.join(by_building, on="own", how="left").select(
        "index",
        "outline",
        *(
            pl.when(col(name).is_between(1, 1000)).then(name)
            for name in ("plan_length_x_m", "plan_length_y_m")
        ),
        adjacency=_first({"detached": ~is_touched, "row_end": is_end}, "row_middle"),
        # With a neighbour's height unknown, it gets the lowest score that a building inside a row can have.
        pounding=_first(
            {
                "none": ~is_touched,
                "end_of_row": is_end,
                "identical_buildings": col("step") == 0,
                "low_beside_high": col("step") >= 2,
            },
            "unequal_buildings",
        ),
        pounding_eccentric="is_off_centre",
    )


def _first(cases: dict[str, pl.Expr], otherwise: str) -> pl.Expr:
    return pl.coalesce(
        *(pl.when(holds).then(pl.lit(word)) for word, holds in cases.items()), pl.lit(otherwise)
    )


def _rectangles(outlines: np.ndarray) -> tuple[Floats, Floats]:
    """Return each outline's smallest rectangle: its centre and two sides, the more east-west one first."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(outlines)).reshape(-1, 5, 2)
    sides = np.diff(corners[:, :3], axis=1)
    is_upright = np.abs(sides[:, 0, 1]) > np.abs(sides[:, 0, 0])
    return corners[:, :4].mean(axis=1), np.where(is_upright[:, None, None], sides[:, ::-1], sides)


def _contacts(
    own: np.ndarray, centres: Floats, sides: Floats, outlines: np.ndarray, tree: shapely.STRtree, gap_m: float
) -> pl.DataFrame:
    """Return a row for each neighbour that touches more than a corner, with the face that it touches."""
    index, neighbours = tree.query(own, "dwithin", gap_m)
    overlaps = shapely.area(shapely.intersection(own[index], outlines[neighbours]))
    is_other = overlaps < SAME_BUILDING_SHARE * np.minimum(
        shapely.area(own[index]), shapely.area(outlines[neighbours])
    )
    index, neighbours = index[is_other], neighbours[is_other]
    widened = shapely.buffer(outlines[neighbours], gap_m + 0.01, join_style="mitre")
    shared = shapely.intersection(shapely.boundary(own[index]), widened)
    # The widened neighbour also takes in a gap's length of the wall round each corner.
    touches = shapely.length(shared) >= MIN_CONTACT_M + 2 * gap_m
    index, neighbours, shared = index[touches], neighbours[touches], shared[touches]

    def in_half_sides(shapes: np.ndarray) -> Floats:
        offsets = shapely.get_coordinates(shapely.centroid(shapes)) - centres[index]
        shares: Floats = 2 * np.einsum("nsd,nd->ns", sides[index], offsets) / (sides[index] ** 2).sum(axis=2)
        return shares

    contact, rows = in_half_sides(shared), np.arange(len(index))
    axis = np.abs(contact).argmax(axis=1)
    return pl.DataFrame(
        {
            "own": index,
            "neighbour": neighbours,
            "face": 2 * axis + (contact[rows, axis] > 0),
            "is_off_centre": np.abs(in_half_sides(outlines[neighbours])[rows, 1 - axis])
            > 2 * OFF_CENTRE_SHARE,
        }
    )

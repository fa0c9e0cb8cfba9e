"""A floor of a free plan is a polygon. It has a mass, and hands its weight to the nearest support."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import shapely

from quakesift_engine.frame import Floats, Floor, Place
from quakesift_engine.member_values import merged
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.errors import InputError
from quakesift_schemas.plan import Plan

EDGE_REACH_M = 0.5
"""A member this near to a floor's outline belongs to that floor."""
MIN_AREA_M2, MAX_WIDTH_M = 1.0, 500.0
CELLS = 5_000
BASEMENT_MASS_SHARE = 1e-4
"""A basement moves with the ground. It keeps this share of its mass, so that every floor has some."""

Segment = tuple[Place, Place]


class Slab:
    """This is the floor at the top of one storey."""

    def __init__(self, building: BuildingFile, plan: Plan, storey: int) -> None:
        self._building, self._is_buried = building, storey <= plan.basement_storeys
        values = merged(
            storey, *filter(None, [building.loads]), plan, *(f for f in plan.floors if f.is_in(storey))
        )
        self.outline_m: Sequence[Place] = values["outline_m"]
        whole, openings = (
            shapely.Polygon(self.outline_m),
            [shapely.Polygon(each) for each in values["openings_m"]],
        )
        if not all(polygon.is_valid for polygon in (whole, *openings)):
            raise InputError(
                f"The outline of the floor above storey {storey}, or of an opening, crosses itself."
            )
        self.polygon = whole.difference(shapely.union_all(openings)) if openings else whole
        if self.polygon.area < MIN_AREA_M2 or np.ptp(self.outline_m, axis=0).max() > MAX_WIDTH_M:
            raise InputError(
                f"The floor above storey {storey} must be at least {MIN_AREA_M2:g} m2 in area and at most "
                f"{MAX_WIDTH_M:g} m across. Its coordinates are in m."
            )
        self._whole, self._openings_m = whole, values["openings_m"]
        if building.floor_masses_t:
            self.weight_kn = GRAVITY_M_S2 * building.floor_masses_t[storey - 1]
        else:
            self.weight_kn = (
                values["dead_kn_m2"] + values["live_share"] * values["live_kn_m2"]
            ) * self.polygon.area
        self.centre_m = np.array(self.polygon.centroid.coords[0]) + building.mass_offset_m
        if not whole.convex_hull.contains(shapely.Point(self.centre_m)):
            raise InputError(
                f"mass_offset_m puts the centre of mass outside the floor above storey {storey}."
            )

    def holds(self, *places: Place) -> bool:
        return bool(shapely.dwithin(self._whole, shapely.points(places), EDGE_REACH_M + 1e-6).all())

    def floor(self, supports_m: Floats) -> Floor:
        """Return the frame's floor. `supports_m` are the places of the columns and walls' ends under it."""
        mass_t = self.weight_kn / GRAVITY_M_S2 * (BASEMENT_MASS_SHARE if self._is_buried else 1)
        (west, south), (east, north) = supports_m.min(axis=0).tolist(), supports_m.max(axis=0).tolist()
        x, y = self.centre_m.tolist()
        return Floor(
            mass_t,
            mass_t * self._gyration_m2,
            (x, y),
            self.outline_m,
            ((west, east), (south, north)),
            self._openings_m,
        )

    @cached_property
    def _gyration_m2(self) -> float:
        """Return the polar second moment of area about the centroid over the area, by Green's theorem."""
        moment_m4 = 0.0
        for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(self.polygon))):
            corners = shapely.get_coordinates(ring) - self.polygon.centroid.coords[0]
            a, b = corners[:-1], corners[1:]
            moment_m4 += (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) @ (a * a + a * b + b * b).sum(axis=1) / 12
        return float(moment_m4 / self.polygon.area)

    def weights_kn(self, supports: Sequence[Segment]) -> Floats:
        """Return the weight on each support. On a rectangular panel, that is the split at 45 degrees."""
        return self.weight_kn * _nearest_shares(self.polygon, tuple(self.outline_m), tuple(supports))


@lru_cache(maxsize=8)
def _nearest_shares(
    polygon: shapely.Geometry, outline_m: tuple[Place, ...], supports: tuple[Segment, ...]
) -> Floats:
    # The cells are laid along the outline's first side, so that turning or moving the plan changes nothing.
    origin = np.array(outline_m[0])
    along = next(side for side in np.array(outline_m) - origin if side.any())
    turn = np.array([along, [-along[1], along[0]]]).T / np.hypot(*along)
    local = shapely.transform(polygon, lambda places: ((places - origin) @ turn).round(6))
    cell_m = math.sqrt(local.area / CELLS)
    cell_m = max(cell_m, math.sqrt(local.envelope.area / (100 * CELLS)))
    lines = [
        np.linspace(low, high, 2 * math.ceil((high - low) / cell_m) + 1)[1::2]
        for low, high in np.reshape(local.bounds, (2, 2)).T
    ]
    cells = np.reshape(np.meshgrid(*lines), (2, -1)).T
    cells = np.vstack([cells[shapely.contains_xy(local, *cells.T)], local.point_on_surface().coords])
    starts, ends = ((np.array(supports) - origin) @ turn).transpose(1, 0, 2)
    runs, shares = ends - starts, np.zeros(len(supports))
    for block in np.array_split(cells, 1 + len(cells) * len(supports) // 500_000):
        x, y = (block[:, None, axis] - starts[:, axis] for axis in (0, 1))
        reach = ((x * runs[:, 0] + y * runs[:, 1]) / (runs**2).sum(axis=1).clip(min=1e-12)).clip(0, 1)
        distances_m = np.hypot(x - reach * runs[:, 0], y - reach * runs[:, 1])
        # A cell that straddles the line between two supports is shared between them.
        claims = (1 - (distances_m - distances_m.min(axis=1, keepdims=True)) / cell_m).clip(min=0)
        shares += (claims / claims.sum(axis=1, keepdims=True)).sum(axis=0)
    return shares / len(cells)

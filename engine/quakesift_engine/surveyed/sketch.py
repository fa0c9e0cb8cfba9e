"""A sketch is one storey of a members table, as the entries of a building file's `[plan]`."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import shapely
from shapely.ops import nearest_points

from quakesift_engine.equivalent.row import Row
from quakesift_engine.frame import Floats, section_corners
from quakesift_schemas.errors import InputError

Member = dict[str, Any]
MAX_MEMBERS = 1_000
MAX_SPAN_M, MAX_SKEW_DEG = 8.0, 20.0
"""A beam is assumed between neighbours that are this near, and this nearly in line with a member's side."""
INFILL_REACH_M = 0.6
"""An infill belongs to the frame if there is a column or wall this near to each of its ends."""
SLAB_EDGE_M, AT_LEAST_OF_HULL = 0.15, 0.6


class Sketch:
    def __init__(self, row: Row, members: Sequence[Member], storeys: list[int]) -> None:
        self._row, self.storeys, self._label = row, storeys, members[0]["storey"]
        if len(members) > MAX_MEMBERS:
            raise InputError(f"Its {self._label} storey lists over {MAX_MEMBERS:,} members.")
        members = [m | {"name": m["member_id"] or f"row {m['source_row']}"} for m in members]
        uprights = [each for each in members if each["kind"] not in ("beam", "infill")]
        self._check(uprights)
        self._uprights = {each["name"]: each for each in uprights}
        self._shapes = {each["name"]: shapely.Polygon(_corners_m(each)) for each in uprights}
        self.columns = [self._column(each) for each in uprights if each["kind"] != "wall"]
        self.walls = [self._wall(each) for each in uprights if each["kind"] == "wall"]
        listed = [self._beam(each) for each in members if each["kind"] == "beam"]
        self.beams = listed or self._assumed_beams()
        self.infills = list(self._infills([each for each in members if each["kind"] == "infill"]))
        self.outline = self._outline()

    def corners_m(self, *others: "Sketch") -> list[list[float]]:
        whole = _one_polygon([self.outline, *(other.outline for other in others)])
        return list(np.round(whole.simplify(0.05).exterior.coords[:-1], 3).tolist())

    def outermost_columns(self) -> list[str]:
        names = [column["id"] for column in self.columns]
        return sorted(names, key=lambda name: round(self.outline.exterior.distance(self._shapes[name]), 1))

    def _check(self, uprights: Sequence[Member]) -> None:
        if not uprights:
            raise InputError(f"Its {self._label} storey lists no column or wall.")
        if unplaced := [each for each in uprights if each["x_m"] is None]:
            raise InputError(
                f"Row {unplaced[0]['source_row']} of the members table has no position, and others have. "
                "Give x_m and y_m for every column and wall of the building, or for none."
            )
        name, count = Counter(each["name"] for each in uprights).most_common(1)[0]
        if count > 1:
            raise InputError(f"Its {self._label} storey has {count} members called {name}.")

    def _entry(self, member: Member, **steel: str) -> Member:
        drawn = {key: member[column] for key, column in steel.items() if member[column]}
        return {"id": member["name"], "storeys": self.storeys, **drawn}

    def _column(self, member: Member) -> Member:
        sizes = {name: member[name] for name in ("size_x_m", "size_y_m")} | {"angle_deg": member["angle_deg"]}
        shape = {"diameter_m": member["size_x_m"]} if member["is_round"] else sizes
        return (
            self._entry(member, bars="bars", ties="ties") | {"at_m": [member["x_m"], member["y_m"]]} | shape
        )

    def _wall(self, member: Member) -> Member:
        line = {
            "points_m": _axis_m(member).tolist(),
            "thickness_m": min(member["size_x_m"], member["size_y_m"]),
        }
        return self._entry(member, web_bars="bars", ties="ties") | line

    def _beam(self, member: Member) -> Member:
        for end in (member["from_member"], member["to_member"]):
            if end not in self._uprights:
                raise InputError(
                    f"The beam in row {member['source_row']} of the members table names {end}, which is no "
                    f"column or wall of the {self._label} storey."
                )
        entry = self._entry(member, top_bars="bars", bottom_bars="bottom_bars", ties="ties")
        sizes = {"id": member["member_id"], "width_m": member["size_x_m"], "depth_m": member["size_y_m"]}
        return entry | sizes | self._between(member["from_member"], member["to_member"])

    def _between(self, start: str, end: str) -> Member:
        """Return the ends of a beam. At a wall, it ends on the nearest point of the centre line."""
        points = nearest_points(
            *(shapely.MultiPoint(_axis_m(self._uprights[n])).convex_hull for n in (start, end))
        )
        ends = (
            np.round(point.coords[0], 3).tolist() if self._uprights[name]["kind"] == "wall" else name
            for name, point in zip((start, end), points, strict=True)
        )
        return dict(zip(("from", "to"), ends, strict=True))

    def _place_m(self, end: str | list[float]) -> list[float]:
        return [self._uprights[end]["x_m"], self._uprights[end]["y_m"]] if isinstance(end, str) else end

    def _assumed_beams(self) -> list[Member]:
        """Join each pair that are one another's nearest neighbours, in line with a side of either."""
        nearest: dict[tuple[str, int], tuple[float, tuple[str, str]]] = {}
        candidates = {}
        for pair in combinations(self._uprights, 2):
            if not SLAB_EDGE_M < self._shapes[pair[0]].distance(self._shapes[pair[1]]) <= MAX_SPAN_M:
                continue
            ends = self._between(*pair)
            east, north = np.subtract(self._place_m(ends["to"]), self._place_m(ends["from"])).tolist()
            bearing = math.degrees(math.atan2(north, east))
            turns = [
                (bearing + 180 * at - (self._uprights[name]["angle_deg"] or 0)) / 90
                for at, name in enumerate(pair)
            ]
            if 90 * min(abs(turn - round(turn)) for turn in turns) <= MAX_SKEW_DEG:
                sides = [(name, round(turn) % 4) for name, turn in zip(pair, turns, strict=True)]
                candidates[pair] = ends, sides
                for side in sides:
                    nearest[side] = min(nearest.get(side, (math.inf, pair)), (math.hypot(east, north), pair))
        beams = [
            ends | {"storeys": self.storeys}
            for pair, (ends, sides) in candidates.items()
            if all(nearest[side][1] == pair or self._uprights[side[0]]["kind"] == "wall" for side in sides)
            and any(nearest[side][1] == pair for side in sides)
        ]
        typical = self._row.eras.typical
        sizes = f"{len(beams)} of {typical.beam_width_m:g} x {typical.beam_depth_m:g} m, between neighbours"
        self._row.assume(f"beams of the {self._label} storey", sizes)
        return beams

    def _infills(self, members: Sequence[Member]) -> Iterator[Member]:
        names, tree = list(self._shapes), shapely.STRtree(list(self._shapes.values()))
        left_out = 0
        for member in members:
            ends = [] if member["x_m"] is None else shapely.points(_axis_m(member))
            near = [tree.query_nearest(end, INFILL_REACH_M, all_matches=False) for end in ends]
            pair = [names[each[0]] for each in near if len(each)]
            if len(set(pair)) < 2:
                left_out += member["count"]
                continue
            masonry = {"thickness_m": min(member["size_x_m"], member["size_y_m"])}
            masonry["masonry_mpa"] = self._row.eras.typical.masonry_mpa
            yield {"id": member["member_id"], "storeys": self.storeys} | masonry | self._between(*pair)
        if members:
            self._row.assume(f"masonry_mpa of the {self._label} storey", self._row.eras.typical.masonry_mpa)
        if left_out:
            basis = "they have no position, or no column or wall at an end"
            self._row.assume(f"infills left out of the {self._label} storey", left_out, basis)

    def _outline(self) -> shapely.Polygon:
        """Return the panels that the beams and walls enclose, or the members' hull if those are in pieces."""
        lines = [
            shapely.LineString([self._place_m(beam[end]) for end in ("from", "to")]) for beam in self.beams
        ]
        edged = shapely.buffer(
            [*lines, *self._shapes.values()], SLAB_EDGE_M, cap_style="square", join_style="mitre"
        )
        outline = _one_polygon(edged)
        # Where beams are missing from the edge, the slab is still there.
        return outline if outline.area > AT_LEAST_OF_HULL * outline.convex_hull.area else outline.convex_hull


def _one_polygon(parts: Sequence[shapely.Geometry]) -> shapely.Polygon:
    whole = shapely.union_all(parts)
    return shapely.Polygon(whole.exterior) if whole.geom_type == "Polygon" else whole.convex_hull


def _corners_m(member: Member) -> Floats:
    sizes_m, angle_rad = (member["size_x_m"], member["size_y_m"]), math.radians(member["angle_deg"] or 0)
    return section_corners(
        (member["x_m"], member["y_m"]), sizes_m, angle_rad, is_round=bool(member["is_round"])
    )


def _axis_m(member: Member) -> Floats:
    """Return the ends of a wall's or an infill's centre line. Both are a column's centre."""
    sizes_m, centre_m = (member["size_x_m"], member["size_y_m"]), np.array([member["x_m"], member["y_m"]])
    angle_rad = math.radians((member["angle_deg"] or 0) + 90 * (sizes_m[1] > sizes_m[0]))
    half_m = max(sizes_m) / 2 * (member["kind"] in ("wall", "infill"))
    return np.asarray(
        centre_m + np.outer([-half_m, half_m], [math.cos(angle_rad), math.sin(angle_rad)])
    ).round(4)

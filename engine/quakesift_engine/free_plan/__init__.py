"""This package builds the frame of a building file that has a free `[plan]`."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np
import shapely

from quakesift_engine.frame import (
    MIN_FLEXIBLE_M,
    Flange,
    Frame,
    Kind,
    Link,
    Member,
    Node,
    Panel,
    Place,
    PointLoad,
)
from quakesift_engine.free_plan.levels import (
    SNAP_M,
    TOUCH_M,
    Level,
    Span,
    Stop,
    place_along,
    stop_on,
    touching,
)
from quakesift_engine.free_plan.storeys import Infill, Storeys, Upright
from quakesift_engine.panels import Side, held_up_to, struts
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.errors import InputError
from quakesift_schemas.plan import Plan

MAX_MEMBERS = 40_000
LINK_STIFFNESS_FACTOR = 100
"""A link is this many times as stiff as a storey of the larger of the two walls that it joins."""


def plan_frame(building: BuildingFile, plan: Plan, rules: StiffnessRules) -> Frame:
    return _Layout(building, plan, rules).frame()


class _Layout:
    def __init__(self, building: BuildingFile, plan: Plan, rules: StiffnessRules) -> None:
        if (count := plan.member_count(len(building.storeys))) > MAX_MEMBERS:
            raise InputError(
                f"Its plan lists {count:,} members over all storeys; a model takes {MAX_MEMBERS:,}."
            )
        self._building, self._rules, self._storeys = building, rules, Storeys(building, plan).storeys
        for number, storey in self._storeys.items():
            if not storey.uprights:
                raise InputError(f"Storey {number} has no column or wall.")
            if number <= plan.basement_storeys and not any(each.is_wall for each in storey.uprights):
                raise InputError(f"Storey {number} is a basement, so it needs its walls in [[plan.walls]].")
        self._heights_m = [0.0, *accumulate(building.storey_heights_m)]
        self._moduli_kpa = {n: rules.modulus_kpa(building.materials.in_storey(n)) for n in building.storeys}
        uprights = [[], *(storey.uprights for storey in self._storeys.values()), []]
        beams = [[], *(storey.beams for storey in self._storeys.values())]
        self._levels = [Level(n, *pair, beams[n]) for n, pair in enumerate(pairwise(uprights))]
        self._nodes: list[Node] = []
        self._node_of = [self._add_nodes(number) for number in range(len(self._levels))]
        self._members: list[Member] = []
        self._point_loads: list[PointLoad] = []

    def frame(self) -> Frame:
        floors = []
        for number, storey in self._storeys.items():
            bays = list(self._bays(number))
            self._add_uprights(number, bays)
            self._add_beams(number)
            for infill, start, end in bays:
                self._members += [] if infill.masonry.height_m else self._struts(number, infill, start, end)
            floors.append(storey.slab.floor(np.vstack([each.axis_m for each in storey.uprights])))
        heights_m = np.array(self._building.storey_heights_m)
        return Frame(
            self._nodes, self._members, self._point_loads, heights_m, floors, links=list(self._links())
        )

    def _add_nodes(self, number: int) -> list[int]:
        """Add a node for each body of the level, and return the node of each part."""
        level, node_of = self._levels[number], dict[int, int]()
        for part, shape in enumerate(level.shapes):
            if (body := level.bodies[part]) not in node_of:
                node_of[body] = len(self._nodes)
                x, y = level.uprights[part].at_m if part < len(level.uprights) else shape.coords[0]
                is_pinned = number == 0 and self._building.base == "pinned"
                is_pinned = is_pinned and not any(
                    level.uprights[p].is_wall for p in level.bodies.subset(part)
                )
                self._nodes.append(Node((x, y, self._heights_m[number]), number, is_pinned))
        return [node_of[level.bodies[part]] for part in range(len(level.shapes))]

    def _parts(self, storey: int, index: int) -> tuple[int, int]:
        """Return an upright's number among the parts of the level at its foot, and of that at its head."""
        return index + (len(self._storeys[storey - 1].uprights) if storey > 1 else 0), index

    def _upright_nodes(self, storey: int, index: int) -> tuple[int, int]:
        foot, head = self._parts(storey, index)
        return self._node_of[storey - 1][foot], self._node_of[storey][head]

    def _links(self) -> Iterator[Link]:
        for number, level in enumerate(self._levels[1:], start=1):
            per_m2 = (
                LINK_STIFFNESS_FACTOR * self._moduli_kpa[number] / self._building.storey_heights_m[number - 1]
            )
            for a, b, place in level.links():
                area_m2 = max(math.prod(level.uprights[part].sizes_m) for part in (a, b))
                nodes = self._node_of[number][a], self._node_of[number][b]
                yield Link(nodes, (*place, self._heights_m[number]), per_m2 * area_m2)

    def _add_uprights(self, storey: int, bays: list[tuple[Infill, Stop, Stop]]) -> None:
        uprights, first = self._storeys[storey].uprights, len(self._members)
        members = [self._upright(storey, index, bays) for index in range(len(uprights))]
        for pair in touching(uprights):
            wall, other = pair if uprights[pair[0]].is_wall else pair[::-1]
            if uprights[other].is_wall:
                for each in pair:
                    members[each] = members[each]._replace(is_joined=True)
            elif members[other].nodes == members[wall].nodes and members[other].host is None:
                members[wall], members[other] = _flanged(
                    members[wall], members[other], uprights[wall], uprights[other]
                )
                members[other] = members[other]._replace(host=first + wall)
        self._members += members

    def _upright(self, storey: int, index: int, bays: list[tuple[Infill, Stop, Stop]]) -> Member:
        upright, (floor_m, head_m) = (
            self._storeys[storey].uprights[index],
            self._heights_m[storey - 1 : storey + 1],
        )
        foot_m, where = floor_m, f"{upright.title} in storey {storey}"
        if self._building.modelling.rigid_joints and not upright.is_wall:
            foot_part, head_part = self._parts(storey, index)
            foot_m += self._levels[storey - 1].beam_depths_m[foot_part] / 2
            head_m -= self._levels[storey].beam_depths_m[head_part] / 2
        if upright.clear_height_m:
            if upright.clear_height_m > head_m - foot_m + 1e-9:
                raise InputError(f"clear_height_m of the {where} is more than the storey has.")
            foot_m = head_m - upright.clear_height_m
        if head_m - foot_m < MIN_FLEXIBLE_M:
            raise InputError(f"The {where} has no length between its joints.")
        foot, head = (*upright.at_m, foot_m), (*upright.at_m, head_m)
        for infill, *stops in () if upright.is_wall else bays:
            if infill.masonry.height_m and index in (stop.part for stop in stops):
                foot = held_up_to(foot, head, floor_m + infill.masonry.height_m, where)
        kind: Kind = "wall" if upright.is_wall else "column"
        nodes, modulus_kpa = self._upright_nodes(storey, index), self._moduli_kpa[storey]
        member = Member(
            upright.title, kind, storey, nodes, (foot, head), upright.sizes_m, modulus_kpa, upright.steel
        )
        return member._replace(angle_rad=upright.angle_rad, is_round=upright.is_round)

    def _add_beams(self, storey: int) -> None:
        """Add the storey's beams, and hand the floor's weight to them, to the walls and to bare columns."""
        level, node_of, height_m = self._levels[storey], self._node_of[storey], self._heights_m[storey]
        uprights, spans = self._storeys[storey].uprights, level.spans
        loaded = {node_of[stop.part] for span in spans for stop in span[1:]}
        loaded |= {node_of[part] for part, each in enumerate(uprights) if each.is_wall}
        direct = [part for part, each in enumerate(uprights) if each.is_wall or node_of[part] not in loaded]
        reaches = [self._reaches_m(level, span) for span in spans]
        lines = [
            (place_along(s.beam.ends_m, r[0]), place_along(s.beam.ends_m, r[3]))
            for s, r in zip(spans, reaches, strict=True)
        ]
        weights_kn = (
            self._storeys[storey].slab.weights_kn(lines + [uprights[part].axis_m for part in direct]).tolist()
        )
        for part, weight_kn in zip(direct, weights_kn[len(spans) :], strict=True):
            self._point_loads.append(PointLoad(node_of[part], (*uprights[part].at_m, height_m), weight_kn))
        counts, seen = Counter(span.beam for span in spans), Counter[object]()
        spread = self._building.modelling.beam_load_share
        for (beam, *stops), (start_m, first_m, last_m, end_m), weight_kn in zip(
            spans, reaches, weights_kn, strict=False
        ):
            nodes, load_kn_m = (
                (node_of[stops[0].part], node_of[stops[1].part]),
                spread * weight_kn / (end_m - start_m),
            )
            for node, centre_m, face_m in zip(nodes, (start_m, end_m), (first_m, last_m), strict=True):
                on_joint = ((centre_m + face_m) / 2, load_kn_m * abs(face_m - centre_m))
                for at_m, load_kn in (on_joint, (centre_m, (1 - spread) * weight_kn / 2)):
                    self._point_loads.append(
                        PointLoad(node, (*place_along(beam.ends_m, at_m), height_m), load_kn)
                    )
            seen[beam] += 1
            name = f"beam {beam.name}" + f".{seen[beam]}" * (counts[beam] > 1)
            ends = (
                (*place_along(beam.ends_m, first_m), height_m),
                (*place_along(beam.ends_m, last_m), height_m),
            )
            modulus_kpa = self._moduli_kpa[storey]
            self._members.append(
                Member(name, "beam", storey, nodes, ends, beam.sizes_m, modulus_kpa, beam.steel, load_kn_m)
            )

    def _reaches_m(self, level: Level, span: Span) -> tuple[float, float, float, float]:
        """Return the distances along the beam of a span's first centre and face, and last face and centre."""
        ends = []
        for stop, face_m in [(span.start, span.start.last_m), (span.end, span.end.first_m)]:
            is_wall = stop.part < len(level.uprights) and level.uprights[stop.part].is_wall
            centre_m = face_m if is_wall else stop.centre_m
            ends.append((centre_m, face_m if self._building.modelling.rigid_joints else centre_m))
        return ends[0][0], ends[0][1], ends[1][1], ends[1][0]

    def _bays(self, number: int) -> Iterator[tuple[Infill, Stop, Stop]]:
        """Yield each infill's panels, between one upright and the next along it."""
        storey, filled = self._storeys[number], set()
        shapes = np.array([each.footprint for each in storey.uprights], object)
        for infill in storey.infills:
            reach_m = infill.masonry.thickness_m / 2 + TOUCH_M
            near = np.flatnonzero(
                shapely.dwithin(shapes, shapely.LineString(infill.ends_m), reach_m)
            ).tolist()
            stops = sorted(stop_on(infill.ends_m, shapes[part], part, reach_m) for part in near)
            if (
                not stops
                or max(stops[0].first_m, math.dist(*infill.ends_m) - max(s.last_m for s in stops)) > SNAP_M
            ):
                raise InputError(
                    f"The infill {infill.name} in storey {number} needs a column or wall at each end."
                )
            before = stops[0]
            for stop in stops[1:]:
                if stop.first_m - before.last_m > SNAP_M:
                    if (bay := frozenset([before.part, stop.part])) in filled:
                        raise InputError(
                            f"The infill {infill.name} fills a bay of storey {number} that has one."
                        )
                    filled.add(bay)
                    yield infill, before, stop
                before = stop if stop.last_m > before.last_m + 1e-6 else before

    def _struts(self, number: int, infill: Infill, start: Stop, end: Stop) -> list[Member]:
        storey, (foot_m, head_m) = self._storeys[number], self._heights_m[number - 1 : number + 1]
        direction = np.subtract(infill.ends_m[1], infill.ends_m[0]) / math.dist(*infill.ends_m)
        sides, inertias_m4 = [], []
        for stop, face_m in [(start, start.last_m), (end, end.first_m)]:
            upright = storey.uprights[stop.part]
            place = place_along(infill.ends_m, face_m if upright.is_wall else stop.centre_m)
            sides.append(
                Side(
                    upright.name, self._upright_nodes(number, stop.part), ((*place, foot_m), (*place, head_m))
                )
            )
            # The strut's width was derived for columns, so a wall counts as a square one of its thickness.
            along_m, across_m = (
                (min(upright.sizes_m),) * 2 if upright.is_wall else upright.sizes_along_m(direction)
            )
            inertias_m4.append(across_m * along_m**3 / 12)
        middle: Place = place_along(infill.ends_m, (start.last_m + end.first_m) / 2)
        lines = shapely.linestrings(np.reshape([beam.ends_m for beam in storey.beams], (-1, 2, 2)))
        over = np.flatnonzero(shapely.dwithin(lines, shapely.Point(middle), SNAP_M)).tolist()
        height_m = head_m - foot_m - max((storey.beams[at].sizes_m[1] for at in over), default=0)
        if height_m <= 0:
            raise InputError(f"The infill {infill.name} in storey {number} has no room under its beam.")
        panel = Panel(infill.masonry, end.first_m - start.last_m, height_m)
        column_knm2 = self._moduli_kpa[number] * sum(inertias_m4) / 2
        return struts(panel, (sides[0], sides[1]), number, column_knm2, self._rules)


def _flanged(wall: Member, column: Member, leg: Upright, upright: Upright) -> tuple[Member, Member]:
    """Return the wall with the column as a flange, and the column turned onto the wall's axes."""
    along_m, across_m = upright.sizes_along_m(leg.along)
    offset_m = float(np.subtract(upright.at_m, leg.at_m) @ leg.along)
    flange = Flange(offset_m, along_m, across_m, along_m * across_m * (column.steel.steel_ratio or 0))
    sizes_m = (across_m, along_m) if leg.sizes_m[1] > leg.sizes_m[0] else (along_m, across_m)
    turned = column._replace(sizes_m=sizes_m, angle_rad=wall.angle_rad, is_round=False)
    return wall._replace(flanges=(*wall.flanges, flange)), turned

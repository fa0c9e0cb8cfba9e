"""This module finds what meets what at one level of a free plan, and so the nodes of that level.

Columns above one another share a node. So do the walls in one line, with the columns that they touch. Walls
that meet at an angle keep their own nodes, and are linked only vertically, which lets a core warp.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from quakesift_engine.frame import MIN_FLEXIBLE_M, Place
from quakesift_engine.free_plan.storeys import Beam, Upright
from quakesift_schemas.errors import InputError

TOUCH_M = 0.0213
SNAP_M = 0.1513
"""A beam is joined to what comes this near. Both are odd figures, so that no drawing lies on the limit."""
PARALLEL_SINE = 0.05


class Stop(NamedTuple):
    """A line is rigid from `first_m` to `last_m` along it, where it passes through a part of the level."""

    first_m: float
    last_m: float
    part: int
    centre_m: float


class Span(NamedTuple):
    """A span is the length of a beam between two nodes."""

    beam: Beam
    start: Stop
    end: Stop


def place_along(ends_m: tuple[Place, Place], distance_m: float) -> Place:
    (x0, y0), (x1, y1), share = *ends_m, distance_m / math.dist(*ends_m)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def stop_on(ends_m: tuple[Place, Place], shape: shapely.Geometry, part: int, reach_m: float) -> Stop:
    """Return where a line passes through a shape, or beside it within `reach_m`."""
    line, length_m = shapely.LineString(ends_m), math.dist(*ends_m)
    inside = line.intersection(shape)
    if inside.length < TOUCH_M and shape.area:
        inside = line.buffer(reach_m, cap_style="square").intersection(shape)
    places = np.vstack([shapely.get_coordinates(shape if inside.is_empty else inside), shape.centroid.coords])
    along_m = ((places - ends_m[0]) @ np.subtract(ends_m[1], ends_m[0]) / length_m).clip(0, length_m)
    first_m, last_m = float(along_m[:-1].min()), float(along_m[:-1].max())
    return Stop(first_m, last_m, part, float(along_m[-1].clip(first_m, last_m)))


def touching(uprights: Sequence[Upright]) -> list[tuple[int, int]]:
    shapes = np.array([each.footprint for each in uprights], object)
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", TOUCH_M).T.tolist()
    return sorted((a, b) for a, b in pairs if a < b)


def are_parallel(a: Upright, b: Upright) -> bool:
    return bool(abs(a.along[0] * b.along[1] - a.along[1] * b.along[0]) < PARALLEL_SINE)


class Level:
    """Its parts are the uprights below it, then those above it, then the points where only beams meet."""

    def __init__(
        self, number: int, below: Sequence[Upright], above: Sequence[Upright], beams: Sequence[Beam]
    ) -> None:
        self._number, self._below, self._beams = number, len(below), beams
        self.uprights = [*below, *above]
        self.shapes = [each.footprint for each in self.uprights]
        self.bodies = _separate(len(self.shapes))
        """The parts in one body share a node."""
        self._touching = touching(self.uprights)
        self._join_uprights()
        self.beam_depths_m = [0.0] * len(self.uprights)
        """This is the depth of the deepest beam at each upright."""
        self.spans = self._spans() if beams else []
        if number:
            self._refuse_what_floats()

    def links(self) -> Iterator[tuple[int, int, Place]]:
        """Yield each pair of parts whose bodies touch through a wall, and the place where they do."""
        linked = set()
        is_wall = [each.is_wall for each in self.uprights]
        for a, b in sorted(self._touching, key=lambda pair: not (is_wall[pair[0]] and is_wall[pair[1]])):
            bodies = frozenset([self.bodies[a], self.bodies[b]])
            if len(bodies) == 2 and bodies not in linked and (is_wall[a] or is_wall[b]):
                linked.add(bodies)
                axes = (shapely.MultiPoint(self.uprights[at].axis_m).convex_hull for at in (a, b))
                x, y = shapely.get_coordinates(shapely.shortest_line(*axes)).mean(axis=0).tolist()
                yield a, b, (x, y)

    def _join_uprights(self) -> None:
        uprights, beside = self.uprights, []
        for a, b in self._touching:
            first, second = uprights[a], uprights[b]
            if first.is_wall != second.is_wall:
                beside.append((a, b) if first.is_wall else (b, a))
            elif not first.is_wall or are_parallel(first, second):
                if b < self._below and (not first.is_wall or _overlap_m(first, second) > SNAP_M):
                    raise InputError(
                        f"The {first.title} and the {second.title} overlap in storey {self._number}."
                    )
                self.bodies.merge(a, b)
        # A column at a corner joins the longer wall only, or it would lock the two walls together.
        for wall, column in sorted(beside, key=lambda pair: -round(max(uprights[pair[0]].sizes_m), 3)):
            if not any(uprights[part].is_wall for part in self.bodies.subset(column)):
                self.bodies.merge(wall, column)

    def _spans(self) -> list[Span]:
        lines = shapely.linestrings([beam.ends_m for beam in self._beams])
        self._add_junctions(lines)
        reaches_m = np.array([max(beam.sizes_m[0] / 2 + TOUCH_M, SNAP_M) for beam in self._beams])
        stops: list[list[Stop]] = [[] for _ in self._beams]
        for index, part in shapely.STRtree(self.shapes).query(lines, "dwithin", reaches_m).T.tolist():
            beam = self._beams[index]
            if part < len(self.uprights):
                self.beam_depths_m[part] = max(self.beam_depths_m[part], beam.sizes_m[1])
                # A beam ends at the face of the column that holds it up, and not of the one above.
                if (
                    part >= self._below
                    and not self.uprights[part].is_wall
                    and min(self.bodies.subset(part)) < self._below
                ):
                    continue
            stops[index].append(stop_on(beam.ends_m, self.shapes[part], part, reaches_m[index]))
        spans = [
            span for beam, own in zip(self._beams, stops, strict=True) for span in self._between(beam, own)
        ]
        # Of beams that lie on one another, the one that is listed last stands.
        by_place = {
            (*sorted([self.bodies[s.start.part], self.bodies[s.end.part]]), *self._rough_middle(s)): s
            for s in spans
        }
        return [
            span for span in by_place.values() if not self.bodies.connected(span.start.part, span.end.part)
        ]

    def _rough_middle(self, span: Span) -> tuple[int, int]:
        """Return the span's middle in odd steps, measured from a part so that it turns with the plan."""
        middle = place_along(span.beam.ends_m, (span.start.last_m + span.end.first_m) / 2)
        first, second = (
            round(math.dist(middle, each.axis_m[0]) / SNAP_M)
            for each in (self.uprights[0], self.uprights[-1])
        )
        return first, second

    def _add_junctions(self, lines: np.ndarray) -> None:
        """Add a part at each beam's end, and where two beams cross, unless another part is there already."""
        first, second = shapely.STRtree(lines).query(lines, "crosses")
        order = np.lexsort([second, first])
        crossings = shapely.centroid(shapely.intersection(lines[first[order]], lines[second[order]]))
        points = np.concatenate(
            [shapely.points([end for beam in self._beams for end in beam.ends_m]), crossings]
        )
        is_free = np.ones(len(points), bool)
        is_free[shapely.STRtree(self.shapes).query(points, "dwithin", SNAP_M)[0]] = False
        for index in np.flatnonzero(is_free).tolist():
            if is_free[index]:
                is_free &= ~shapely.dwithin(points, points[index], SNAP_M)
                self.bodies.add(len(self.shapes))
                self.shapes.append(points[index])

    def _between(self, beam: Beam, stops: list[Stop]) -> Iterator[Span]:
        before, *others = sorted(stops, key=lambda stop: (round(stop.first_m, 6), stop.part))
        for stop in others:
            if stop.first_m - before.last_m >= MIN_FLEXIBLE_M - 1e-6:
                yield Span(beam, before, stop)
            elif any(min(self.bodies.subset(each.part)) >= len(self.uprights) for each in (before, stop)):
                self.bodies.merge(before.part, stop.part)
            before = stop if stop.last_m > before.last_m + 1e-6 else before

    def _refuse_what_floats(self) -> None:
        held = _separate(len(self.shapes))
        pairs = [pair for body in self.bodies.subsets() for pair in pairwise(body)]
        pairs += [(span.start.part, span.end.part) for span in self.spans] + [
            link[:2] for link in self.links()
        ]
        for a, b in pairs:
            held.merge(a, b)
        standing = {held[part] for part in range(self._below)}
        for part in range(self._below, len(self.uprights)):
            if held[part] not in standing:
                raise InputError(
                    f"The {self.uprights[part].title} in storey {self._number + 1} floats: "
                    "it stands on no column, wall or supported beam."
                )
        for span in self.spans:
            if held[span.start.part] not in standing:
                raise InputError(
                    f"The beam {span.beam.name} above storey {self._number} floats: "
                    "it rests on no column, wall or supported beam."
                )


def _overlap_m(a: Upright, b: Upright) -> float:
    """Return the length over which two walls in one line overlap."""
    return float(a.footprint.intersection(b.footprint).area / min(*a.sizes_m, *b.sizes_m))


def _separate(count: int) -> Any:
    """Return a disjoint set in which each number below `count` starts alone."""
    from scipy.cluster.hierarchy import DisjointSet  # slow to import

    return DisjointSet(range(count))

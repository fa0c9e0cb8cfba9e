"""These functions draw a storey's plan as it is modelled, with its members' names or their hinges."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup

from quakesift_engine.frame import Frame, section_corners
from quakesift_engine.pushover.result import Hinge
from quakesift_engine.pushover.states import STATES
from quakesift_pipelines.reports.drawing import Drawing

MAX_PLANS, MAX_NAMES = 4, 60
MARGIN_M = 1.0
HINGE_PLACES = {"start": 0.08, "end": 0.92, "shear": 0.5, "joint": 1.1}
"""A hinge is marked at this share of its member's length."""


def plan(frame: Frame) -> Markup:
    """Draw the plan of the lowest storey, with its grid lines or else its members' names."""
    drawing, (west, south), (east, _) = _storey(frame, 1)
    drawing.mark(*frame.floors[0].centre_m, "centre")
    if frame.grid_lines_m:
        for index, x in enumerate(frame.grid_lines_m[0]):
            drawing.text(x, south, str(index), "middle", (0, 12))
        for index, y in enumerate(frame.grid_lines_m[1]):
            drawing.text(west, y, str(index), "end", (-5, 4))
    else:
        _name_uprights(drawing, frame, 1)
    length_m, width_m = frame.plan_m
    drawing.text((west + east) / 2, south, f"x: {length_m:.1f} m; y: {width_m:.1f} m", "middle", (0, 28))
    return drawing.svg("Plan of the lowest storey")


def damaged_plans(frame: Frame, hinges: Sequence[Hinge]) -> list[tuple[int, Markup]]:
    """Draw the storeys that are damaged most, each with its number. A column shows its worst hinge."""
    by_storey: dict[int, list[Hinge]] = defaultdict(list)
    for hinge in sorted(hinges, key=lambda each: -STATES.index(each.state)):
        by_storey[hinge.storey].append(hinge)
    worst = sorted(by_storey, key=lambda n: [STATES.index(h.state) for h in by_storey[n]], reverse=True)
    plans = []
    for storey in sorted(worst[:MAX_PLANS]):
        marks: dict[tuple[float, float], str] = {}
        for hinge in by_storey[storey]:
            start, end = frame.ends_m[hinge.member]
            x, y, _ = (start + HINGE_PLACES[hinge.place] * (end - start)).round(3).tolist()
            marks.setdefault((x, y), hinge.state)
        plans.append((storey, marked_plan(frame, storey, marks)))
    return plans


def marked_plan(frame: Frame, storey: int, marks: Mapping[tuple[float, float], str]) -> Markup:
    drawing = _storey(frame, storey, below=6)[0]
    _name_uprights(drawing, frame, storey)
    for (x, y), shape in marks.items():
        drawing.mark(x, y, shape)
    return drawing.svg(f"Plan of storey {storey} and its damage")


def _storey(frame: Frame, storey: int, below: int = 34) -> tuple[Drawing, list[float], list[float]]:
    """Return the drawing and two of its corners. Every storey of a building has the same scale."""
    corners = np.vstack([floor.outline_m for floor in frame.floors])
    low, high = corners.min(axis=0) - MARGIN_M, corners.max(axis=0) + MARGIN_M
    width, height = min(np.array([280, 200 if frame.grid_lines_m else 260]) / (high - low)) * (high - low)
    drawing = Drawing((low[0], high[0]), (low[1], high[1]), (width, height), (22, 14, 14, below))
    drawing.polygon(frame.floors[storey - 1].outline_m, "floor")
    for opening in frame.floors[storey - 1].openings_m:
        drawing.polygon(opening, "opening")
    members = [member for member in frame.members if member.storey == storey]
    for member in members:
        if member.kind in ("beam", "strut"):
            drawing.line([end[:2] for end in member.ends_m], "infill" if member.panel else "beam")
    for kind in ("wall", "column"):
        for m in (member for member in members if member.kind == kind):
            drawing.polygon(section_corners(m.ends_m[0], m.sizes_m, m.angle_rad, is_round=m.is_round), kind)
    return drawing, low.tolist(), high.tolist()


def _name_uprights(drawing: Drawing, frame: Frame, storey: int) -> None:
    uprights = np.flatnonzero(frame.is_vertical & (frame.storeys == storey)).tolist()
    for member in (frame.members[index] for index in uprights if len(uprights) <= MAX_NAMES):
        x, y, _ = member.ends_m[0]
        drawing.text(x, y, member.name.partition(" ")[2], "name", (5, -5))

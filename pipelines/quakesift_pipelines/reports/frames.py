"""These functions draw the plan, and the frames with their hinges."""

from collections import defaultdict

import numpy as np
from markupsafe import Markup

from quakesift_engine.frame import Frame, Member
from quakesift_engine.pushover.result import Hinge, PushResult
from quakesift_engine.pushover.states import STATES
from quakesift_pipelines.reports.drawing import Drawing

MAX_FRAMES = 4
HINGE_PLACES = {"start": 0.08, "end": 0.92, "shear": 0.5, "joint": 1.1}


def plan(frame: Frame) -> Markup:
    """Draw the plan of the ground storey."""
    ground = [member for member in frame.members if member.storey == 1]
    length_m, width_m = frame.plan_m
    scale = min(280 / (length_m + 2), 200 / (width_m + 2))
    drawing = Drawing(
        (-1, length_m + 1),
        (-1, width_m + 1),
        (scale * (length_m + 2), scale * (width_m + 2)),
        (22, 14, 14, 34),
    )
    for member in ground:
        if member.kind in ("beam", "strut"):
            drawing.line([end[:2] for end in member.ends_m], "infill" if member.panel else "beam")
    for member in ground:
        if member.kind in ("column", "wall"):
            (x, y, _), (size_x, size_y) = member.ends_m[0], member.sizes_m
            drawing.box((x - size_x / 2, x + size_x / 2), (y - size_y / 2, y + size_y / 2), member.kind)
    drawing.mark(*frame.floors[0].centre_m, "centre")
    for index, x in enumerate(frame.grid_lines_m[0]):
        drawing.text(x, -1, str(index), "middle", (0, 12))
    for index, y in enumerate(frame.grid_lines_m[1]):
        drawing.text(-1, y, str(index), "end", (-5, 4))
    drawing.text(length_m / 2, -1, f"x: {length_m:.1f} m; y: {width_m:.1f} m", "middle", (0, 28))
    return drawing.svg("Plan of the ground storey")


def elevations(frame: Frame, push: PushResult) -> list[tuple[int, Markup]]:
    """Draw the frames along the push that are damaged most, each with the number of its grid line."""
    axis = "xy".index(push.direction[1])
    lines_m = np.array(frame.grid_lines_m[1 - axis])
    on_line: dict[int, list[int]] = defaultdict(list)
    across_m = frame.ends_m[:, :, 1 - axis]
    nearest = np.abs(across_m[:, :1] - lines_m).argmin(axis=1)
    for index in np.flatnonzero(across_m[:, 0] == across_m[:, 1]).tolist():
        on_line[int(nearest[index])].append(index)
    hinges: dict[int, list[Hinge]] = defaultdict(list)
    for hinge in push.hinges:
        hinges[hinge.member].append(hinge)

    def damage(line: int) -> list[int]:
        return sorted((STATES.index(h.state) for index in on_line[line] for h in hinges[index]), reverse=True)

    shown = sorted(sorted(on_line, key=damage, reverse=True)[:MAX_FRAMES])
    return [
        (line, _elevation(frame, axis, [(frame.members[index], hinges[index]) for index in on_line[line]]))
        for line in shown
    ]


def _elevation(frame: Frame, axis: int, members: list[tuple[Member, list[Hinge]]]) -> Markup:
    length_m, height_m = float(frame.plan_m[axis]), float(frame.storey_heights_m.sum())
    scale = min(300 / (length_m + 2), 340 / height_m)
    drawing = Drawing(
        (-1, length_m + 1), (0, height_m), (scale * (length_m + 2), scale * height_m), (12, 10, 12, 20)
    )
    for member, _ in members:
        ends = [(end[axis], end[2]) for end in member.ends_m]
        if member.kind == "wall" and member.sizes_m[axis] == max(member.sizes_m):
            (x, foot), (_, head), half_m = *ends, member.sizes_m[axis] / 2
            drawing.box((x - half_m, x + half_m), (foot, head), "wall")
        elif member.kind == "strut":
            drawing.line(ends, "strut")
        elif member.kind == "beam":
            drawing.line([(x + reach, z) for (x, z), reach in zip(ends, (-0.2, 0.2), strict=True)], "member")
        else:
            levels = [frame.nodes[node].position_m[2] for node in member.nodes]
            drawing.line([(ends[0][0], level) for level in levels], "member")
    drawing.line([(-1, 0), (length_m + 1, 0)], "member")
    for index, x in enumerate(frame.grid_lines_m[axis]):
        drawing.text(x, 0, str(index), "middle", (0, 16))
    for member, hinges in members:
        start, end = np.array(member.ends_m)
        for hinge in hinges:
            at = start + HINGE_PLACES[hinge.place] * (end - start)
            drawing.mark(at[axis], at[2], hinge.state)
    return drawing.svg("A frame and its hinges")

"""These functions draw a grid's frames with their hinges."""

from collections import defaultdict

import numpy as np
from markupsafe import Markup

from quakesift_engine.frame import Frame, Member
from quakesift_engine.pushover.result import Hinge, PushResult
from quakesift_engine.pushover.states import STATES
from quakesift_pipelines.reports.drawing import Drawing
from quakesift_pipelines.reports.plans import HINGE_PLACES

MAX_FRAMES = 4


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

"""An infill that fills its bay becomes two struts, and one of part height holds the columns beside it."""

from typing import NamedTuple

from quakesift_engine.frame import Member, Panel, Position
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_schemas.constants import KPA_PER_MPA
from quakesift_schemas.errors import InputError

MIN_CAPTIVE_M = 0.2


class Side(NamedTuple):
    """This is one side of a panel: its nodes and their positions, at the storey's foot and then its head."""

    name: str
    nodes: tuple[int, int]
    ends_m: tuple[Position, Position]


def struts(
    panel: Panel, sides: tuple[Side, Side], storey: int, column_knm2: float, rules: StiffnessRules
) -> list[Member]:
    """Return the panel's two diagonals. `column_knm2` is the mean EI of its columns, in its plane."""
    infill, storey_m = panel.infill, sides[0].ends_m[1][2] - sides[0].ends_m[0][2]
    modulus_kpa = KPA_PER_MPA * rules.masonry_modulus_ratio * infill.masonry_mpa
    clear_m, masonry_kn_m = (panel.length_m, panel.height_m), modulus_kpa * infill.thickness_m
    sizes_m = (
        infill.thickness_m,
        infill.width_factor * rules.strut_width_m(clear_m, storey_m, masonry_kn_m, column_knm2),
    )
    return [
        Member(
            f"strut {foot.name}-{head.name}",
            "strut",
            storey,
            (foot.nodes[0], head.nodes[1]),
            (foot.ends_m[0], head.ends_m[1]),
            sizes_m,
            modulus_kpa,
            panel=panel,
        )
        for foot, head in (sides, sides[::-1])
    ]


def held_up_to(foot: Position, head: Position, top_m: float, where: str) -> Position:
    """Return where a column's flexible length starts, beside an infill whose top is at `top_m`."""
    if head[2] - top_m < MIN_CAPTIVE_M:
        raise InputError(
            f"The infill beside {where} leaves under {MIN_CAPTIVE_M} m of the column free. "
            "Leave height_m out for an infill that reaches the beam."
        )
    return foot[0], foot[1], max(foot[2], top_m)

"""This module takes off a frame's concrete and steel, without slabs, foundations, laps or hooks."""

import numpy as np

from quakesift_engine.frame import Floats, Frame, Member
from quakesift_engine.layout import build_frame
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_schemas.building_file import BuildingFile

CONCRETE_KN_M3, STEEL_T_M3 = 24, 7.85
KINDS = ("beam", "column", "wall")


def _clear_frame(building: BuildingFile, rules: StiffnessRules) -> Frame:
    modelling = building.modelling.model_copy(update={"rigid_joints": True})
    return build_frame(building.model_copy(update={"modelling": modelling}), rules)


def _volumes_m3(frame: Frame) -> Floats:
    """Return each member's volume. A beam runs between column faces, and a column through the joints."""
    lengths_m = np.where(frame.is_vertical, frame.storey_heights_m[frame.storeys - 1], frame.lengths_m)
    volumes: Floats = frame.sizes_m.prod(axis=1) * lengths_m * (frame.kinds != "strut")
    return volumes


def storey_weights_kn(building: BuildingFile, rules: StiffnessRules) -> Floats:
    frame = _clear_frame(building, rules)
    return np.asarray(CONCRETE_KN_M3 * np.bincount(frame.storeys - 1, _volumes_m3(frame)))


def _steel_share(member: Member) -> float:
    steel = {name: value or 0 for name, value in member.steel._asdict().items()}
    if member.kind == "beam":
        width_m, depth_m = member.sizes_m
        hoops = steel["tie_ratio"] * (width_m + depth_m) / depth_m
        return float(steel["top_steel_ratio"] + steel["bottom_steel_ratio"] + hoops)
    directions = 1 if member.kind == "wall" else 2
    return float(steel["steel_ratio"] + 2 * steel["end_steel_ratio"] + directions * steel["tie_ratio"])


def quantities(building: BuildingFile, rules: StiffnessRules) -> dict[str, dict[str, float]]:
    """Return the concrete and steel by kind. End-zone steel counts over whole members, so it is high."""
    frame = _clear_frame(building, rules)
    concrete_m3 = _volumes_m3(frame)
    steel_t = STEEL_T_M3 * concrete_m3 * np.array([_steel_share(member) for member in frame.members])
    return {
        name: {f"{kind}s": float(amounts[frame.kinds == kind].sum()) for kind in KINDS}
        | {"total": float(amounts.sum())}
        for name, amounts in [("concrete_m3", concrete_m3), ("steel_t", steel_t)]
    }

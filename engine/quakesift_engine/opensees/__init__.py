"""This package writes a nonlinear model as an OpenSeesPy script that needs nothing from Quakesift."""

import json
import math
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from quakesift_engine.history.shaking import TOLERANCE_FACTOR, Shaking
from quakesift_engine.kernels.members import retained_share
from quakesift_engine.kernels.plasticity import AXIAL, TWIST, Y_END, Y_SHEAR, Y_START, Z_END, Z_SHEAR, Z_START
from quakesift_engine.member_stiffness import rigidities
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Direction, Pattern, sign_and_axis
from quakesift_engine.pushover.push import load_pattern
from quakesift_engine.pushover.stepper import tolerance_kn
from quakesift_schemas.constants import GRAVITY_M_S2

UNREACHED_DEFORMATION = 10.0
"""No analysis reaches a plastic deformation this large."""
SHORTEST_PLATEAU = 1e-5
"""OpenSees refuses a backbone that falls straight from its yield point."""
POINTS = (
    {"Mz": (Z_START, -1), "My": (Y_START, -1)},
    {"P": (AXIAL, 1), "T": (TWIST, 1), "Vy": (Z_SHEAR, 1), "Vz": (Y_SHEAR, 1)},
    {"Mz": (Z_END, 1), "My": (Y_END, 1)},
)
"""Each integration point maps OpenSees' section forces to our hinges, with the sign between them."""


def pushover_script(model: NonlinearModel, direction: Direction, pattern: Pattern, roof_m: float) -> str:
    sign, axis = sign_and_axis(direction, is_plane=model.frame.is_plane)
    loading = {
        "sign": sign,
        "axis": axis,
        "pattern": load_pattern(model, axis, pattern),
        "roof_m": roof_m,
        "legs": _legs(model),
        "tolerance_kn": tolerance_kn(model.frame),
    }
    return _script(model, "pushover", loading)


def history_script(shaking: Shaking) -> str:
    loading = {
        "step_s": shaking.step_s,
        "ground_m_s2": GRAVITY_M_S2 * shaking.whole_ground_g.T[:2],
        "rayleigh": shaking.damping,
        "collapse_slips_m": shaking.limits.slips_m,
        "unloading_exponent": shaking.rules.unloading_exponent,
        "tolerance_kn": TOLERANCE_FACTOR * tolerance_kn(shaking.model.frame),
    }
    return _script(shaking.model, "history", loading)


def _script(model: NonlinearModel, analysis: str, loading: dict[str, Any]) -> str:
    frame = model.frame
    description = loading | {
        "id": model.building.id,
        "is_plane": frame.is_plane,
        "p_delta": model.building.modelling.p_delta,
        "masses_t": frame.floor_masses_t,
        "inertias_t_m2": frame.floor_inertias_t_m2,
        "mass_centres_m": frame.floor_centres_m,
        "nodes": frame.nodes,
        "point_loads": frame.point_loads,
        "members": _members(model),
        "links": frame.links,
        "joints": _joints(model),
    }
    parts = (files(__package__).joinpath(f"{name}.py.in").read_text("utf-8") for name in ("model", analysis))
    # The model goes in as one quoted string, so that a building's id can never become code.
    text = repr(json.dumps(description, default=np.ndarray.tolist))
    return Template("\n\n".join(parts)).substitute(model=text)


def _members(model: NonlinearModel) -> list[dict[str, Any]]:
    frame = model.frame
    section = rigidities(frame, model.elastic.bending_factors, model.elastic.rules)
    by_code = dict(zip(("P", "Mz", "My", "Vy", "Vz", "T"), section, strict=True))
    if not model.building.modelling.shear_deformation:
        by_code |= {code: 1e3 * by_code[code] for code in ("Vy", "Vz")}
    return [
        {
            "name": f"{member.name}, storey {member.storey}",
            "kind": member.kind,
            "nodes": member.nodes,
            "ends_m": member.ends_m,
            "local_z": [*frame.plane_directions[index, 1], 0] if frame.is_vertical[index] else [0, 0, 1],
            "load_kn_m": member.load_kn_m,
            "rigidities": {code: values[index] for code, values in by_code.items()},
            "hinges": [
                {
                    code: [_side(model, index, hinge, side) for side in (0, 1)][::sign]
                    for code, (hinge, sign) in point.items()
                    if math.isfinite(model.members.strength[index, hinge, 0])
                }
                for point in POINTS
            ],
        }
        for index, member in enumerate(frame.members)
    ]


def _legs(model: NonlinearModel) -> dict[int, dict[str, Any]]:
    """Return the interaction curves of the joined walls' legs, by the number of their element."""
    members = model.members
    return {
        index + 1: {
            "axial_kn": members.strength[index, AXIAL] * [-1, 1],
            **dict(zip(("Mz", "My"), members.interaction[members.section[index]], strict=True)),
        }
        for index in np.flatnonzero(model.frame.is_joined & (model.strengths.section >= 0)).tolist()
    }


def _joints(model: NonlinearModel) -> list[dict[str, Any]]:
    """Return each node that has a hinged joint, with its column's local y and the hinge in each plane."""
    joints, by_node = model.joints, dict[int, dict[str, Any]]()
    for row, (at, stiffness) in enumerate(zip(joints.hinged, joints.stiffness_knm, strict=True)):
        (node, plane, _), directions = (
            joints.joints[at].scissors,
            model.frame.plane_directions[joints.columns[at]],
        )
        joint = by_node.setdefault(
            node, {"node": node, "directions": directions, "stiffness": stiffness, "hinges": [None, None]}
        )
        joint["hinges"][plane] = [
            _side(model, model.joint_rows.start + row, Y_START, side) for side in (0, 1)
        ]
    return list(by_node.values())


def _side(
    model: NonlinearModel, member: int, hinge: int, sign: int
) -> tuple[float, list[tuple[float, float]]]:
    """Return a hinge's strength and backbone corners. A shear hinge is converted to force and slip."""
    backbone = model.members.backbone[member, hinge, sign].copy()
    backbone[:2] = backbone[:2].clip(min=SHORTEST_PLATEAU)
    a, b, _, width = backbone
    corners = sorted(
        {
            0.0,
            UNREACHED_DEFORMATION,
            *(float(corner) for corner in (a, a + width, b, b + width) if corner < UNREACHED_DEFORMATION),
        }
    )
    length_m = model.frame.lengths_m[member] if hinge >= Z_SHEAR else 1
    shares = [(corner * length_m, retained_share(backbone, corner)) for corner in corners]
    return model.members.strength[member, hinge, sign] / length_m, shares

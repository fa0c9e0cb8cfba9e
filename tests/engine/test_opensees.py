"""The 3D model against OpenSees, given the same nodes, sections and loads."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from frames import BLOCK, analysis, changed, model
from opensees import PACKAGE, environment
from quakesift_engine.member_stiffness import rigidities

pytestmark = pytest.mark.skipif(PACKAGE is None, reason="OpenSeesPy is installed only on x86-64 Linux")

FIRST_ORDER = changed(BLOCK, modelling={"p_delta": False})
BARE = changed(FIRST_ORDER, walls=[], infills=[])
TALL = {"storey_heights_m": [4.0] + [3.0] * 7, "columns": {"size_x_m": 0.5, "size_y_m": 0.45, "members": []}}
CROSS_WALL = {"from": [1, 2], "to": [3, 2], "thickness_m": 0.2, "storeys": [2, 3]}
# OpenSees leans a column over its flexible length, so its P-delta equals ours only without rigid joints.
SECOND_ORDER = {"p_delta": True, "rigid_joints": False}
BUILDINGS = {
    "wall, infills, open storey, short column, eccentric mass": FIRST_ORDER,
    "bare frame": BARE,
    "pinned": changed(FIRST_ORDER, base="pinned"),
    "a second wall that stops short of both ends": changed(FIRST_ORDER, walls=[*BLOCK["walls"], CROSS_WALL]),
    "a column that rests on beams": changed(
        BARE, columns={"members": [{"at": [1, 1], "storeys": [1], "absent": True}]}
    ),
    "two storeys": changed(BARE, storey_heights_m=[3.0, 3.0], columns={"size_x_m": 0.3}),
    "eight storeys with P-delta": changed(BARE, **TALL, modelling=SECOND_ORDER),
    "eight storeys with P-delta and a wall": changed(BLOCK, **TALL, infills=[], modelling=SECOND_ORDER),
}
# Its local end forces, in the order of FORCE_NAMES, and their signs.
THEIR_FORCES, THEIR_SIGNS = [6, 5, 11, 4, 10, 9, 7, 2, 8], [1, 1, 1, 1, 1, 1, 1, -1, 1]


def opensees(document, forces_kn, axis, folder):
    ours = model(document)
    frame = ours.frame
    description = {
        "nodes": [{"position": n.position_m, "level": n.level, "pinned": n.is_pinned} for n in frame.nodes],
        "members": [
            {
                "kind": m.kind,
                "nodes": m.nodes,
                "ends": m.ends_m,
                "rigidities": section,
                "load": m.load_kn_m,
            }
            for m, *section in zip(
                frame.members, *rigidities(frame, ours.bending_factors, ours.rules), strict=True
            )
        ],
        "point_loads": [(load.node, load.position_m, load.weight_kn) for load in frame.point_loads],
        "masses": frame.floor_masses_t,
        "inertias": frame.floor_inertias_t_m2,
        "centre": frame.mass_centre_m,
        "p_delta": document["modelling"]["p_delta"],
        "forces": forces_kn,
        "axis": axis,
    }
    subprocess.run(
        [sys.executable, Path(__file__).with_name("opensees_elastic.py"), folder / "results.json"],
        input=json.dumps(description, default=np.ndarray.tolist).encode(),
        env=environment(),
        check=True,
    )
    return ours, json.loads((folder / "results.json").read_text())


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("name", BUILDINGS)
def test_periods_displacements_and_member_forces(name, axis, tmp_path):
    document = BUILDINGS[name]
    linear = analysis(document, axis)
    # Small, because its P-delta also follows the axial forces that the lateral load adds.
    forces_kn = linear.lateral_forces_kn() / 1000
    ours, theirs = opensees(document, forces_kn, axis, tmp_path)
    response = linear.static(forces_kn)
    is_second_order = document["modelling"]["p_delta"]
    tolerance = 1e-4 if is_second_order else 1e-6
    assert linear.modes.periods_s[:3] == approx(theirs["periods"], rel=tolerance)
    assert response.displacements_m == approx(theirs["displacements"], rel=tolerance)
    if not is_second_order:
        solid = [member.kind != "strut" for member in ours.frame.members]
        for case, forces in [("gravity", ours.gravity_forces), ("lateral", response.member_forces)]:
            expected = np.array(theirs[case])[:, THEIR_FORCES] * THEIR_SIGNS
            assert forces[solid] == approx(expected, abs=1e-6 * np.abs(expected).max())

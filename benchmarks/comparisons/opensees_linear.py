"""The 3D model against OpenSees, given the same nodes, sections and loads."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from frames import BLOCK, analysis, changed, model
from opensees import environment
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.member_stiffness import rigidities

SCRIPT = Path(__file__).with_name("opensees_elastic_script.py")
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


def _solved(ours: ElasticModel, forces_kn: Floats, axis: int, *, p_delta: bool) -> Any:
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
        "centre": frame.floor_centres_m[0],
        "p_delta": p_delta,
        "forces": forces_kn,
        "axis": axis,
    }
    with TemporaryDirectory() as folder:
        results = Path(folder, "results.json")
        done = subprocess.run(
            [sys.executable, SCRIPT, results],
            input=json.dumps(description, default=np.ndarray.tolist).encode(),
            env=environment(),
            capture_output=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr.decode()
        return json.loads(results.read_text())


def is_second_order(document: dict[str, Any]) -> bool:
    return bool(document["modelling"]["p_delta"])


def largest_difference(document: dict[str, Any], axis: int) -> float:
    """In three periods and the displacements and, without P-delta, in member forces over the largest."""
    ours, linear = model(document), analysis(document, axis)
    # Small, because its P-delta also follows the axial forces that the lateral load adds.
    forces_kn = linear.lateral_forces_kn() / 1000
    theirs = _solved(ours, forces_kn, axis, p_delta=is_second_order(document))
    response = linear.static(forces_kn)
    differences = [
        linear.modes.periods_s[:3] / theirs["periods"] - 1,
        response.displacements_m / theirs["displacements"] - 1,
    ]
    if not is_second_order(document):
        solid = [member.kind != "strut" for member in ours.frame.members]
        for case, forces in [("gravity", ours.gravity_forces), ("lateral", response.member_forces)]:
            expected = np.array(theirs[case])[:, THEIR_FORCES] * THEIR_SIGNS
            differences.append((forces[solid] - expected).ravel() / np.abs(expected).max())
    return float(np.abs(np.concatenate(differences)).max())

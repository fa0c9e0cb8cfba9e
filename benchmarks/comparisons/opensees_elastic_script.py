"""Solves a frame, given as JSON on standard input, in OpenSees. Run as a script, never imported."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import openseespy.opensees as ops

frame = json.load(sys.stdin)
MASTER = 100_000
floors = range(1, len(frame["masses"]) + 1)


def add_member(tag: int, member: dict[str, Any]) -> None:
    first, second = (node + 1 for node in member["nodes"])
    offsets = [
        p - n
        for point, node in zip(member["ends"], (first, second), strict=True)
        for p, n in zip(point, ops.nodeCoord(node), strict=True)
    ]
    is_vertical = member["kind"] in ("column", "wall")
    geometry = "PDelta" if is_vertical and frame["p_delta"] else "Linear"
    ops.geomTransf(geometry, tag, *([0, 1, 0] if is_vertical else [0, 0, 1]), "-jntOffset", *offsets)
    axial, bending_z, bending_y, shear_y, shear_z, torsion = member["rigidities"]
    if member["kind"] == "strut":
        ops.element("elasticBeamColumn", tag, first, second, axial / 2, 1.0, 1.0, 1e-8, 1e-8, 1e-8, tag)
        return
    ops.section(
        "Elastic", tag, 1.0, axial, bending_z, bending_y, 1.0, torsion, shear_y / axial, shear_z / axial
    )
    ops.beamIntegration("Lobatto", tag, tag, 4)
    ops.element("forceBeamColumn", tag, first, second, tag, tag)


def build(*, with_struts: bool) -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for tag, node in enumerate(frame["nodes"], start=1):
        ops.node(tag, *node["position"])
        if node["level"] == 0:
            ops.fix(tag, 1, 1, 1, *[int(not node["pinned"])] * 2, 1)
    for floor, mass, inertia in zip(floors, frame["masses"], frame["inertias"], strict=True):
        tags = [tag for tag, node in enumerate(frame["nodes"], start=1) if node["level"] == floor]
        ops.node(MASTER + floor, *frame["centre"], ops.nodeCoord(tags[0], 3))
        ops.fix(MASTER + floor, 0, 0, 1, 1, 1, 0)
        ops.mass(MASTER + floor, mass, mass, 0, 0, 0, inertia)
        ops.rigidDiaphragm(3, MASTER + floor, *tags)
    for tag, member in enumerate(frame["members"], start=1):
        if with_struts or member["kind"] != "strut":
            add_member(tag, member)
    ops.timeSeries("Constant", 1)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-12, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def solve() -> list[list[float]]:
    assert ops.analyze(1) == 0
    tags = range(1, len(frame["members"]) + 1)
    solid = [tag for tag, member in zip(tags, frame["members"], strict=True) if member["kind"] != "strut"]
    return [ops.eleResponse(tag, "localForce") for tag in solid]


def gravity() -> list[list[float]]:
    ops.pattern("Plain", 1, 1)
    for tag, member in enumerate(frame["members"], start=1):
        if member["load"]:
            ops.eleLoad("-ele", tag, "-type", "-beamUniform", 0.0, -member["load"])
    for node, (x, y, _), weight in frame["point_loads"]:
        node_x, node_y, _ = ops.nodeCoord(node + 1)
        ops.load(node + 1, 0, 0, -weight, -weight * (y - node_y), weight * (x - node_x), 0)
    return solve()


def floor_movements() -> list[float]:
    return [ops.nodeDisp(MASTER + floor, frame["axis"] + 1) for floor in floors]


build(with_struts=False)
results: dict[str, Any] = {"gravity": gravity()}
if not frame["p_delta"]:
    build(with_struts=True)
results["periods"] = [2 * math.pi / math.sqrt(value) for value in ops.eigen(3)]
before = floor_movements()
ops.pattern("Plain", 2, 1)
for floor, force in zip(floors, frame["forces"], strict=True):
    ops.load(MASTER + floor, force * (1 - frame["axis"]), force * frame["axis"], 0, 0, 0, 0)
results["lateral"] = solve()
results["displacements"] = [after - start for after, start in zip(floor_movements(), before, strict=True)]
Path(sys.argv[1]).write_text(json.dumps(results))

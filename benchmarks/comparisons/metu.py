"""The TBDY 2018 frame of METU's CE 490 example (2018): its SAP2000 tables and its member design."""

import json
from typing import Any

import numpy as np

from comparisons.briefs import line
from frames import WORKED, analysis
from quakesift_engine.design.sheet import Sheet
from quakesift_rules.catalogue import load_rule
from quakesift_rules.design.concrete import Concrete, ConcreteCode, hinge_shear_kn, sway_index
from quakesift_schemas.building_file import Materials
from support import SAMPLES, run_cli

PERIODS_S, MASS_RATIOS = [0.820782, 0.205198, 0.08692], [0.85709, 0.12317, 0.01974]
FORCES_KN, DISPLACEMENTS_M, BASE_SHEAR_KN = [7.39, 12.94, 18.48], [0.008937, 0.018859, 0.027071], 39.7
SPECTRUM_SHEAR_KN, SPECTRUM_DISPLACEMENTS_M = 36.413, [0.00805, 0.016884, 0.024298]
MEMBER_FORCES = {"axial_kn": 456, "sagging_knm": 108.64, "hogging_knm": 200.17}
MEMBER_FIGURES = {"sway": 0.041, "ve_kn": 56.81, "vcr_kn": 132.9, "steel_mm2": 865.2}


def analyse(kind: str, *options: str) -> Any:
    return json.loads(run_cli("analyse", kind, SAMPLES / "worked_frame.toml", "--json", *options).stdout)


def displacements_under_its_forces_m() -> list[float]:
    return list(analysis(WORKED).static(np.array(FORCES_KN)).displacements_m)


def concrete() -> Concrete:
    code = load_rule("ts500_tbdy2018@1").rule
    assert isinstance(code, ConcreteCode)
    return Concrete(code, Materials(concrete_mpa=30, steel_mpa=420))


def figures_from_its_inputs() -> dict[str, float]:
    """It takes the whole depth of 400 mm as effective."""
    return {
        "sway": sway_index(DISPLACEMENTS_M[0], MEMBER_FORCES["axial_kn"], 4, 37.28),
        "ve_kn": float(hinge_shear_kn(np.array([86.635, 117.8977]), np.array(3.6))),
        "vcr_kn": concrete().cracking_shear_kn(0.16),
        "steel_mm2": 1e6 * concrete().beam_steel_m2(108.6383, 0.3, 0.4, 0.04)[0],
    }


def member_forces(sheet: Sheet) -> dict[str, float]:
    return {
        "axial_kn": float(line(sheet, "Columns of storey 1", "Largest axial").value),
        "sagging_knm": float(line(sheet, "Beams of storey 1", "Sagging").value),
        "hogging_knm": max(float(each.value) for each in sheet.lines if each.name == "Hogging moment"),
    }

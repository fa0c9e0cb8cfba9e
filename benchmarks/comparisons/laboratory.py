"""Predicted over measured strength of laboratory columns and frames, each pushed as a building file."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.constants import GRAVITY_M_S2

M_PER_INCH, MPA_PER_PSI, KN_PER_KIP = 0.0254, 0.00689476, 4.44822
STANDARDS = select_rules().standards
FIRST_RULES = select_rules(
    {"acceptance": "asce41_17_acceptance@1", "strength": "member_strength@1"}
).standards
RIBBED = {"plain_bars": False, "joint_hoops": True}
"""Neither database records the bars' surface or the joints' hoops. Specimens are taken to have both."""
UNSTRENGTHENED = ("none", "no retrofit", "not applicable")
"""How the database's free text begins for a specimen that is taken as not strengthened."""


STOPPED_SHORT_DRIFT, STILL_RISING = 0.01, 0.95
"""A test stopped before its peak if it ended under this drift, with its peak past this share of the end."""
CONTRADICTORY = "its peak is recorded past the end of the test"
DEFAULT_INFILLS = "infilled frames, default shear strength"
DEGRADED_SHEAR_SHARE, FLEXURE_SHEAR_RATIO = 0.7, 0.6


class Specimen(NamedTuple):
    group: str
    ratio: float | None
    """Predicted over measured. None if it was left out, and then `group` says why."""
    database_ratio: float | None = None
    """The smaller of the database's own Vp and Vo, over measured."""
    measured_kn: float | None = None
    study: str = ""
    document: dict[str, Any] | None = None
    fails_in_shear: dict[str, bool] | None = None
    """Whether a column fails in shear, before or after yielding: by our push, and by two labels."""


def pushed(document: dict[str, Any], standards: Standards = STANDARDS) -> PushResult | None:
    """None if the specimen is outside what a building file takes."""
    try:
        building = BuildingFile.model_validate({"id": "specimen", "bays_y_m": [], **document})
    except ValidationError:
        return None
    return run_pushover(NonlinearModel(building, standards), Procedure(), "+x").governing


def peak_kn(document: dict[str, Any], standards: Standards = STANDARDS) -> float | None:
    result = pushed(document, standards)
    return result.peak_base_shear_kn if result else None


def columns(folder: Path, standards: Standards = STANDARDS) -> Iterator[Specimen]:
    """Two of each column hold up a rigid beam, and so bend in double curvature over twice the span a."""
    with (folder / "aci369_rectangular_columns.csv").open(encoding="latin-1", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:

        def number(start: str, row: dict[str, str] = row) -> float:
            return float(next(value for name, value in row.items() if name.startswith(start)))

        depth_m, measured = number("Section depth") * M_PER_INCH, number("Maximum lateral load (primary)")
        if not (measured and number("fy (trans") and number("Spacing of")):
            yield Specimen("left out: a value is missing", None)
            continue
        result = pushed(
            {
                "storey_heights_m": [2 * number("a [") * M_PER_INCH + 1.5],
                "bays_x_m": [30],
                "floor_masses_t": [max(2 * number("Axial load(P)") * KN_PER_KIP / GRAVITY_M_S2, 0.01)],
                "materials": {
                    "concrete_mpa": number("f'c") * MPA_PER_PSI,
                    "steel_mpa": number("fy (longi") * MPA_PER_PSI,
                    "tie_steel_mpa": number("fy (trans") * MPA_PER_PSI,
                },
                "columns": {
                    "size_x_m": depth_m,
                    "size_y_m": number("Section width") * M_PER_INCH,
                    "steel_ratio": number("pL"),
                    "tie_ratio": number("pv"),
                    "tie_spacing_m": number("Spacing of") * M_PER_INCH,
                },
                "beams": {"width_m": 3, "depth_m": 3, "yield_moment_knm": 1e6},
                "detailing": {"cover_m": depth_m - number("d1") * M_PER_INCH, "lap_ratio": 1} | RIBBED,
                "modelling": {"p_delta": False, "beam_load_share": 0, "beam_stiffness_factor": 1},
            },
            standards,
        )
        if result is None or (predicted_kn := result.peak_base_shear_kn) is None:
            yield Specimen("left out: beyond a building file's limits", None)
            continue
        group = "columns, shear-critical" if number("Vp1/Vo1") > 1 else "columns, flexure first"
        own = min(number("Vp1 ("), number("Vo1 (")) / measured
        fails_in_shear = {
            "ours": result.shear["columns"].failures > 0,
            "by_strengths": number("Vp1/Vo1") > FLEXURE_SHEAR_RATIO,
            "by_peak": measured > DEGRADED_SHEAR_SHARE * number("Vo1 ("),
        }
        measured_kn = measured * KN_PER_KIP
        yield Specimen(group, predicted_kn / 2 / measured_kn, own, measured_kn, fails_in_shear=fails_in_shear)


def _bars_m2(*groups: str) -> float:
    """From the database's count#diameter."""
    counts = (re.match(r"(\d*)#([\d.]+)", group) for group in groups)
    return sum(int(m[1] or 1) * math.pi * (float(m[2]) / 1000) ** 2 / 4 for m in counts if m)


def _ties(row: dict[str, str], member: str, end: str, width_m: float) -> dict[str, float]:
    """Hoops have two legs. A count before the # is read as the number of legs."""
    for text in (row[f"{member}_trans_crit_{end}_reinf"], row[f"{member}_trans_mid_reinf"]):
        count, diameter, spacing = re.split("[#@]", text)
        if float(spacing):
            area_m2 = max(int(count or 2), 2) * _bars_m2(f"#{diameter}")
            return {
                "tie_ratio": area_m2 / (width_m * float(spacing) / 1000),
                "tie_spacing_m": float(spacing) / 1000,
            }
    return {"tie_ratio": 0, "tie_spacing_m": 1}


def _frame(row: dict[str, str]) -> dict[str, Any]:
    height_m, length_m, depth_m, width_m, beam_m, beam_width_m, cover_m = (
        float(row[name]) / 1000 for name in ("frm_h", "frm_l", "col_h", "col_d", "bm_h", "bm_t", "col_cover")
    )
    span_m, on_columns_kn = length_m - depth_m, 2 * float(row["inp_column_vertical_load"])
    on_beam_kn = max(float(row["inp_beam_vertical_load"]), 24 * beam_m * beam_width_m) * span_m
    cover_m += float(row["col_long_reinf_corner"].partition("#")[2]) / 2000
    bars_m2 = _bars_m2(*(row[f"col_long_reinf_{place}"] for place in ("corner", "top", "mid", "bot")))
    top, bottom = (
        (_bars_m2(row["bm_long_reinf_corner"]) / 2 + _bars_m2(row[f"bm_long_reinf_{face}"]))
        / beam_width_m
        / (beam_m - cover_m)
        for face in ("top", "bot")
    )
    return {
        "storey_heights_m": [height_m - beam_m / 2],
        "bays_x_m": [span_m],
        "floor_masses_t": [(on_columns_kn + on_beam_kn) / GRAVITY_M_S2],
        "materials": {"concrete_mpa": float(row["fc"]), "steel_mpa": float(row["fy"])},
        "columns": {"size_x_m": depth_m, "size_y_m": width_m, "steel_ratio": bars_m2 / depth_m / width_m}
        | _ties(row, "col", "top", width_m),
        "beams": {
            "width_m": beam_width_m,
            "depth_m": beam_m,
            "top_steel_ratio": top,
            "bottom_steel_ratio": bottom,
        }
        | _ties(row, "bm", "left", beam_width_m),
        "detailing": {"cover_m": cover_m, "lap_ratio": 1} | RIBBED,
        "modelling": {"p_delta": False, "beam_load_share": on_beam_kn / (on_columns_kn + on_beam_kn)},
    }


def frames(folder: Path, standards: Standards = STANDARDS) -> Iterator[Specimen]:
    with (folder / "fresco_frames.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))[1:]
    for row in rows:
        measured_kn, is_bare = float(row["glb_peak_lateral_load"]), row["inf_type"] == "none"
        masonry_mpa, diagonal_mpa = (
            float(row[f"inf_assembly_compressive_strength_{way}"]) for way in ("height", "diagonal")
        )
        at_peak, at_end = float(row["glb_drift_at_peak_lateral_load"]), float(row["glb_peak_lateral_drift"])
        reasons = {
            "strengthened or repaired": not row["retrofit_techniques"].lower().startswith(UNSTRENGTHENED),
            "loaded out of plane": row["oop_loading_protocol"] != "none",
            "openings or two leaves": not is_bare
            and (row["inf_opn_type"], row["inf_type"]) != ("none", "one_wythe"),
            "a value is missing": not measured_kn or not (is_bare or masonry_mpa),
            "stopped before its peak": 0 < at_end < STOPPED_SHORT_DRIFT and at_peak >= STILL_RISING * at_end,
        }
        if reason := next((reason for reason, applies in reasons.items() if applies), None):
            yield Specimen(f"left out: {reason}", None)
            continue
        infill = {
            "from": [0, 0],
            "to": [1, 0],
            "thickness_m": float(row["inf_ut"]) / 1000,
            "masonry_mpa": masonry_mpa,
        }
        cases: dict[str, list[Any]] = {"bare frames": []} if is_bare else {DEFAULT_INFILLS: [infill]}
        if diagonal_mpa and not is_bare:
            cases["infilled frames, measured shear strength"] = [infill | {"shear_mpa": diagonal_mpa}]
        for group, infills in cases.items():
            predicted_kn = peak_kn(document := _frame(row) | {"infills": infills}, standards)
            group = CONTRADICTORY if 0 < at_end < at_peak else group
            yield (
                Specimen(group, predicted_kn / measured_kn, None, measured_kn, row["authors"][:10], document)
                if predicted_kn
                else Specimen("left out: beyond a building file's limits", None)
            )


def scatter(ratios: list[float]) -> tuple[float, float]:
    """The median, and the coefficient of variation."""
    return float(np.median(ratios)), float(np.std(ratios, ddof=1) / np.mean(ratios))

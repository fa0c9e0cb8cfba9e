"""This runs one linear analysis of a building file, and gives its results as plain data."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from quakesift.usecases.pushover import naming
from quakesift_engine.elastic import FORCE_NAMES, ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.linear import Combination, LinearAnalysis, Response
from quakesift_engine.modes import natural_modes
from quakesift_engine.pushover.options import Direction, sign_and_axis
from quakesift_pipelines.config import Config
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.catalogue import Rules, select_rules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import load_document
from quakesift_schemas.errors import InputError

FREEDOMS = ("x", "y", "twist")


def analysis_rules(config: Path | None, standard: str | None) -> Rules:
    choices = load_document(Config, config).rules if config else {}
    if standard and standard != "tbdy2018":  # that is a second assessment, beside the configured one
        choices = choices | {"acceptance": f"{standard.replace('-', '_')}_acceptance@2"}
    return select_rules(choices, config.parent if config else Path())


def analyse(
    kind: str, path: Path, rules: Rules, direction: Direction, combination: Combination
) -> dict[str, Any]:
    building = load_document(BuildingFile, path)
    with naming(path):
        sign, axis = sign_and_axis(direction, is_plane=building.is_plane)
        model = ElasticModel(building, rules.standards.stiffness)
        loaded = partial(_loaded, kind, rules.standards, model, sign, axis, combination)
        results = _modal(model, axis) if kind == "modal" else loaded()
    used = ["stiffness"] if kind == "modal" else ["stiffness", "linear_analysis"]
    return {
        "id": building.id,
        "analysis": kind,
        "direction": direction,
        "rule_sets": rules.hashes(*used),
        "modelling": building.modelling.model_dump(exclude={"hinges"}),
        **results,
    }


def _modal(model: ElasticModel, axis: int) -> dict[str, Any]:
    modes = natural_modes(model)
    shapes = []
    for shape, ratios in zip(modes.shapes, modes.mass_ratios, strict=True):
        by_freedom = shape.reshape(-1, len(ratios)).T
        leading = by_freedom[ratios.argmax()]
        shapes.append(
            dict(zip(FREEDOMS, (by_freedom / leading[np.abs(leading).argmax()]).tolist(), strict=False))
        )
    return {
        "periods_s": modes.periods_s.tolist(),
        "mass_ratios": modes.mass_ratios[:, axis].tolist(),
        "mass_ratios_by_freedom": dict(zip(FREEDOMS, modes.mass_ratios.T.tolist(), strict=False)),
        "shapes": shapes,
    }


def _loaded(
    kind: str, standards: Standards, model: ElasticModel, sign: int, axis: int, combination: Combination
) -> dict[str, Any]:
    building, rules = model.building, standards.linear_analysis
    if (site := building.site) is None:
        raise InputError(f"A {kind} analysis needs a [site] table.")
    analysis = LinearAnalysis(model, axis, site, standards.spectrum_shape, rules)
    forces_kn, mode = sign * analysis.lateral_forces_kn(), analysis.modes.dominant(axis)
    response = analysis.static(forces_kn) if kind == "lateral" else analysis.spectrum(combination)
    capped_s = min(analysis.period_s, rules.longest_design_period_s(sum(building.storey_heights_m)))
    higher_modes = analysis.higher_mode_ratio()
    return {
        "site": site.model_dump(),
        "period_s": analysis.period_s,
        "capped_period_s": capped_s,
        "capped_base_shear_kn": analysis.base_shear_kn(capped_s),
        "reduction_factor": float(analysis.reductions[mode]),
        "base_shear_kn": abs(float(response.storey_shears_kn[0])),
        **({"floor_forces_kn": forces_kn.tolist()} if kind == "lateral" else {"combination": combination}),
        "storey_shears_kn": response.storey_shears_kn.tolist(),
        "displacements_m": response.displacements_m.tolist(),
        "drift_ratios": response.drift_ratios.tolist(),
        "largest_drift_ratios": np.abs(response.edge_drift_ratios).max(axis=1).tolist(),
        "eta": response.eta,
        "eta_accidental": analysis.accidental_eta(),
        "higher_mode_ratio": higher_modes,
        "higher_modes_matter": higher_modes > rules.higher_mode_limit,
        "members": _members(model, response),
    }


def _members(model: ElasticModel, response: Response) -> list[dict[str, Any]]:
    def named(forces: Floats) -> dict[str, float]:
        return dict(zip(FORCE_NAMES, forces.tolist(), strict=True))

    rows = zip(
        model.frame.members, model.bending_factors, model.gravity_forces, response.member_forces, strict=True
    )
    return [
        {
            "name": member.name,
            "kind": member.kind,
            "storey": member.storey,
            "stiffness_factor": None if member.kind == "strut" else factor,
            "gravity": named(gravity),
            "earthquake": named(earthquake),
        }
        for member, factor, gravity, earthquake in rows
    ]

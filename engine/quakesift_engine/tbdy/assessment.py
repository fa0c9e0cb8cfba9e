"""This module builds TBDY 2018's model of a building, pushes it every way, and finds its level."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from quakesift_engine.assumptions import Assumption
from quakesift_engine.frame import Floats
from quakesift_engine.pushover.assessment import with_step_at
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import DIRECTIONS
from quakesift_engine.pushover.push import NUMERICAL, STOP_REASONS, Push
from quakesift_engine.tbdy.members import Sections
from quakesift_engine.tbdy.result import MemberResult, StoreyResult, TbdyPush, TbdyResult
from quakesift_engine.tbdy.zones import Zones, primary_beams
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.target.problem import Capacity, Demand
from quakesift_rules.target.rules import TargetMethod
from quakesift_rules.tbdy import TbdyAssessment
from quakesift_rules.tbdy.storeys import TBDY_LEVELS, ZONES, TbdyLevel
from quakesift_rules.tbdy.target import annex_5b_target
from quakesift_schemas.building_file import BuildingFile, KnowledgeLevel
from quakesift_schemas.errors import InputError

ORDINARY_USE = 3


class _Push(Push):
    def target_m(self, demand: Demand, method: TargetMethod, capacity: Capacity | None = None) -> float:
        return annex_5b_target(capacity or self.capacity(), demand).roof_m


def assess_by_tbdy(building: BuildingFile, standards: Standards, rules: TbdyAssessment) -> TbdyResult:
    """Assess the building by chapter 15. Its `[site]` is taken to be the DD-2 earthquake."""
    if (site := building.site) is None:
        raise InputError("An assessment by TBDY 2018 needs a [site] table.")
    knowledge, use_class = building.tbdy.knowledge or "limited", building.tbdy.use_class
    if knowledge == "limited" and use_class != ORDINARY_USE:
        raise InputError(
            f'TBDY 2018 needs tbdy.knowledge = "comprehensive" for a building of use class {use_class}.'
        )
    factor = rules.knowledge.capacity_factors[knowledge]
    existing, standards = (
        _as_the_code_models_it(building, knowledge, rules),
        _with_its_sections(standards, rules),
    )
    # Stiffness follows from strength, so a first model gives the sections and their gravity loads.
    sections = Sections(first := NonlinearModel(existing, standards), rules)
    model = NonlinearModel(existing, standards, sections.stiffness_factors(), factor)
    demand, beams = Demand(site, standards.spectrum_shape), primary_beams(model.frame)
    pushes = [
        _pushed(_Push(model, direction, "modal"), demand, sections, beams, factor, rules)
        for direction in DIRECTIONS[: 2 if model.frame.is_plane else 4]
    ]
    barred_by = list(dict.fromkeys(_bars_to_the_method(building, pushes, site.sds_g, rules)))
    indicative = _worst(push.level for push in pushes)
    level, design_class = None if barred_by else indicative, rules.scope.design_class(site.sds_g)
    needs_two_earthquakes = use_class == 1 and design_class <= 2
    assumed = [] if building.tbdy.knowledge else [Assumption("tbdy.knowledge", knowledge, "the lower level")]
    return TbdyResult(
        level=level,
        indicative_level=indicative,
        level_if_brittle_strengthened=_worst(push.level_if_brittle_strengthened for push in pushes),
        barred_by=barred_by,
        design_class=f"{design_class}{'a' * (use_class == 1)}",
        required="SH at DD-3 and KH at DD-1" if needs_two_earthquakes else "KH at DD-2",
        meets_requirement=None if level is None or needs_two_earthquakes else level in TBDY_LEVELS[:2],
        knowledge=knowledge,
        capacity_factor=factor,
        concrete_mpa=existing.materials.concrete_mpa,
        both_ends_limit=building.tbdy.both_ends_limit,
        pushes=pushes,
        assumptions=assumed + first.assumptions,
        notes=_notes(building, knowledge, rules, needs_two_earthquakes=needs_two_earthquakes),
    )


def _as_the_code_models_it(
    building: BuildingFile, knowledge: KnowledgeLevel, rules: TbdyAssessment
) -> BuildingFile:
    """Return the building with its cores' strength, hinges that never weaken, and no infill struts."""
    materials = building.materials
    if cores_mpa := building.tbdy.cores_mpa:
        materials = materials.model_copy(
            update={"concrete_mpa": rules.knowledge.concrete_mpa(cores_mpa, knowledge)}
        )
    # The effective stiffness already holds the shear strain.
    modelling = building.modelling.model_copy(
        update={"hinges": "elastic-plastic", "shear_deformation": False}
    )
    parapets = {"infills": tuple(infill for infill in building.masonry if infill.height_m)}
    layout = {"plan": building.plan.model_copy(update=parapets)} if building.plan else parapets
    return building.model_copy(update={"materials": materials, "modelling": modelling, **layout})


def _with_its_sections(standards: Standards, rules: TbdyAssessment) -> Standards:
    """Return the standards with the code's crushing strain, and its rule for short laps. TBDY 2018, 15.4."""
    block = standards.strength.flexure.model_copy(
        update={"crushing_strain": rules.concrete.strength_strains[0]}
    )
    return replace(
        standards,
        strength=standards.strength.model_copy(update={"flexure": block}),
        acceptance=standards.acceptance.model_copy(update={"lap_factor": 1, "lap_exponent": 1}),
    )


def _worst(levels: Iterable[TbdyLevel | None]) -> TbdyLevel | None:
    """Return the worst level. A missing one hides every level but collapse, so that no pass stands for it."""
    return max(levels, key=lambda level: TBDY_LEVELS.index(level) if level else len(TBDY_LEVELS) - 1.5)


def _torsion_ratios(push: Push) -> Floats:
    """Return each storey's larger edge drift over the mean of the two, under the elastic push. Table 3.6."""
    edges = push.model.frame.drifts(push.elastic_floors_m_kn, push.axis)[1]
    return np.asarray(np.abs(edges).max(axis=1) / np.abs(edges.mean(axis=1)).clip(min=1e-30))


def _pushed(
    push: Push,
    demand: Demand,
    sections: Sections,
    beams: list[list[int]],
    factor: float,
    rules: TbdyAssessment,
) -> TbdyPush:
    model, frame, torsion = push.model, push.model.frame, _torsion_ratios(push)
    basements = model.building.plan.basement_storeys if model.building.plan else 0
    stop_reason, mass_ratio = push.run(demand, "asce41"), float(model.modes.mass_ratios[:, push.axis].max())
    result = TbdyPush(push.direction, stop_reason, mass_ratio, float(torsion[basements:].max()))
    if stop_reason in NUMERICAL:
        return result
    if len(push.steps) < 2 or (capacity := push.capacity()).shear_kn.max() <= 0:
        return replace(result, stop_reason="gravity_failure")
    target = annex_5b_target(capacity, demand)
    steps, at = with_step_at(push, target.roof_m)
    zones, collapses = (
        Zones(model, sections, steps[: at + 1], factor, rules),
        bool(target.roof_m > capacity.roof_m[-1]),
    )
    drifts, storeys = push.sign * frame.drifts(steps[at].floors, push.axis)[0], []
    as_built, mended = (zones.by_storey(push.axis, beams, with_brittle=each) for each in (True, False))
    for index, storey in enumerate(model.building.storeys):
        is_top = storey == len(drifts)
        level, reason = rules.storeys.level(as_built[index], is_top=is_top)
        if_mended = rules.storeys.level(mended[index], is_top=is_top)[0]
        storeys.append(
            StoreyResult(
                storey, level, reason, if_mended, float(drifts[index]), float(torsion[index]), as_built[index]
            )
        )
    return replace(
        result,
        level="collapse" if collapses else _worst(each.level for each in storeys),
        level_if_brittle_strengthened="collapse"
        if collapses
        else _worst(each.level_if_brittle_strengthened for each in storeys),
        target=target,
        peak_base_shear_kn=float(capacity.shear_kn.max()),
        collapses_before_target=collapses,
        storeys=storeys,
        members=_damaged_members(model, zones),
    )


def _damaged_members(model: NonlinearModel, zones: Zones) -> list[MemberResult]:
    rotations = np.abs(zones.rotation_usage).max(axis=1)
    worst_first = np.lexsort([-rotations, -zones.zones, ~zones.is_brittle, ~model.frame.is_vertical]).tolist()
    return [
        MemberResult(
            model.frame.members[m].name,
            model.frame.members[m].storey,
            "brittle" if zones.is_brittle[m] else ZONES[zones.zones[m]],
            float(rotations[m]),
            float(zones.shear_usage[m]),
            float(zones.joint_usage[m]) or None,
        )
        for m in worst_first
        if zones.zones[m] or zones.is_brittle[m]
    ]


def _bars_to_the_method(
    building: BuildingFile, pushes: list[TbdyPush], sds_g: float, rules: TbdyAssessment
) -> Iterator[str]:
    """Yield each reason why a single-mode pushover may not decide. TBDY 2018, 5.5.2 and 5.6.2."""
    scope = rules.scope
    height_m = sum(building.storey_heights_m[building.plan.basement_storeys if building.plan else 0 :])
    if height_m > scope.max_height_m(sds_g):
        yield f"It is {height_m:.1f} m tall, and the method holds to {scope.max_height_m(sds_g):g} m here."
    for push in pushes:
        along = push.direction[1]
        if (torsion := push.torsion_ratio) >= scope.max_torsion_ratio:
            yield f"Its torsion ratio along {along} is {torsion:.2f}, not under {scope.max_torsion_ratio:g}."
        if (mass := push.mass_ratio) < scope.min_mass_ratio:
            yield f"Its main mode along {along} has {mass:.0%} of the mass, under {scope.min_mass_ratio:.0%}."
        if push.level is None:
            yield f"The push along {push.direction} gave no result. {STOP_REASONS[push.stop_reason]}"


def _notes(
    building: BuildingFile, knowledge: KnowledgeLevel, rules: TbdyAssessment, *, needs_two_earthquakes: bool
) -> list[str]:
    cores, needed = (
        len(building.tbdy.cores_mpa or ()),
        rules.knowledge.min_cores(knowledge, len(building.storeys)),
    )
    notes = {
        "The file gives no cores, so its concrete_mpa is taken as the existing strength.": not cores,
        f"The file gives {cores} cores, and {knowledge} knowledge needs at least {needed}.": 0
        < cores
        < needed,
        "The storeys in materials.by_storey keep their own concrete, whatever the cores give.": cores > 0
        and any(each.concrete_mpa for each in building.materials.by_storey),
        "Full-height infills are left out, as the code leaves them. They can make a storey soft.": any(
            not infill.height_m for infill in building.masonry
        ),
        "The file is one plane frame, so the other direction and torsion are not checked.": building.is_plane,
        "The file leaves P-delta out.": not building.modelling.p_delta,
        "Its use class is assessed at two earthquakes. Give each in [site] in turn.": needs_two_earthquakes,
    }
    return [note for note, applies in notes.items() if applies]

"""A worker runs one building's pushover here, from its job to its outcome."""

from dataclasses import asdict

from quakesift_engine.assumptions import Assumption
from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.equivalent.variants import pushed_variants
from quakesift_engine.fragility import AnalysedFragility, pushover_fragility
from quakesift_engine.pushover.damage import ACCEPTANCE_RANGES
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.pushover.push import STOP_REASONS
from quakesift_engine.pushover.result import PushResult
from quakesift_engine.retrofit.capacity import pushed_to_failure
from quakesift_engine.tbdy.assessment import assess_by_tbdy
from quakesift_engine.tbdy.wording import verdict
from quakesift_pipelines.compute.jobs import Building, Outcome, PushoverJob, Row
from quakesift_pipelines.reports.building import report_page
from quakesift_pipelines.reports.tbdy import tbdy_section
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.catalogue import Rules
from quakesift_rules.tbdy.storeys import ADVANCED, ZONES
from quakesift_schemas.building_file import SITE_CLASSES, BuildingFile, Site, as_toml
from quakesift_schemas.documents import parse_toml, validate_document
from quakesift_schemas.errors import InputError
from quakesift_schemas.pushover_tables import HINGE_COUNTS, PUSHES, TBDY_STOREYS, VARIANTS


def analyse(job: PushoverJob, rules: Rules, procedure: Procedure) -> Outcome:
    file, standards = job.building.file, rules.standards
    try:
        building, assumed = building_of(job.building, standards)
        model = NonlinearModel(building, standards)
    except InputError as error:
        return {"result": {"status": "not_modelled", "message": str(error)}}
    pushover, assumed = run_pushover(model, procedure), assumed + model.assumptions
    doubts = pushover.doubts + _doubts_of_the_file(building, file.surveyed_storeys if file else None)
    to_failure = pushed_to_failure(building, standards, procedure) if job.needs_fragility else None
    tbdy, storeys, section = _by_tbdy(building, rules) if job.needs_tbdy else ({}, [], "")
    variants = [] if file else pushed_variants(job.building.record, pushover, procedure)
    page = report_page(pushover, assumed, doubts, is_equivalent=file is None, tbdy=section, variants=variants)
    return {
        "variants": [_variant_row(*each) for each in variants],
        "tbdy_storeys": storeys,
        "damage": damage_rows(pushover_fragility(to_failure, rules.capacity_fragility)) if to_failure else [],
        "result": _result(pushover, len(assumed), doubts) | tbdy,
        "pushes": [_push_row(push) for push in pushover.pushes],
        "curves": [_curve_columns(push) for push in pushover.pushes if push.curve],
        "assumptions": [{"name": a.name, "value": a.shown, "basis": a.basis} for a in assumed],
        "report": page,
        "building_file": (file.toml if file.assumed else None) if file else _as_toml(building),
    }


def _by_tbdy(building: BuildingFile, rules: Rules) -> tuple[Row, list[Row], str]:
    """Return the result's TBDY columns, the rows of its storeys, and its section of the report."""
    try:
        result = assess_by_tbdy(building, rules.standards, rules.tbdy_assessment)
    except InputError as error:
        return {"tbdy_verdict": str(error)}, [], ""
    storeys = [
        {"direction": push.direction, **vars(storey), **vars(storey.damage)}
        | {f"beams_{zone}": count for zone, count in zip(ZONES, storey.damage.beams, strict=True)}
        | {f"verticals_{zone}": count for zone, count in zip(ZONES, storey.damage.verticals, strict=True)}
        | {"advanced_shear_share": storey.damage.shear_shares[ADVANCED]}
        for push in result.pushes
        for storey in push.storeys
    ]
    return (
        {"tbdy_level": result.level, "tbdy_verdict": " ".join([*verdict(result), *result.notes])},
        [{name: row[name] for name in TBDY_STOREYS.column_names[1:]} for row in storeys],
        tbdy_section(result, rules.tbdy_assessment),
    )


def damage_rows(fragility: AnalysedFragility) -> list[Row]:
    """Return no row for a model that shows no capacity at all. Its building stands, so the model is wrong."""
    is_usable = "collapse" not in fragility.unmeasured
    return [asdict(fragility) | {"doubts": " ".join(fragility.doubts) or None}] * is_usable


def building_of(given: Building, standards: Standards) -> tuple[BuildingFile, list[Assumption]]:
    assumed: list[Assumption]
    if given.file and given.file.problem:
        raise InputError(given.file.problem)
    if given.file:
        name, text = given.file.name, given.file.toml
        building = validate_document(BuildingFile, parse_toml(text.encode(), name), name)
        assumed = [Assumption(*each) for each in given.file.assumed]
    else:
        building, assumed = equivalent_building(given.record, standards.eras)
    sds_g, sd1_g, site_class = given.site.sds_g, given.site.sd1_g, given.site.site_class
    if sds_g is None:
        if building.site is None:
            raise InputError("The shaking at its site is unknown.")
        return building, assumed
    if sd1_g is None:
        sd1_g = sds_g * standards.eras.typical.corner_period_s
        assumed.append(
            Assumption("sd1_g", sd1_g, f"not given; the corner period of {standards.eras.identity}")
        )
    # The run's hazard wins over the file's, so that the result is for the shaking that the list shows.
    site: Row = {"code": "tbdy2018", "sds_g": sds_g, "sd1_g": sd1_g}
    site["site_class"] = site_class if site_class in SITE_CLASSES else None
    return building.model_copy(update={"site": validate_document(Site, site, "Its site")}), assumed


def _doubts_of_the_file(building: BuildingFile, surveyed_storeys: float | None) -> list[str]:
    storeys = len(building.storeys)
    differs = abs((surveyed_storeys or storeys) - storeys) >= 1
    doubts = {
        f"The file has {storeys} storeys, and the survey another number.": differs,
        "The file is one plane frame, so the other direction is not checked.": building.is_plane,
        "The file leaves P-delta out.": not building.modelling.p_delta,
    }
    return [doubt for doubt, applies in doubts.items() if applies]


def _as_toml(building: BuildingFile) -> str:
    """Write it without the era's reinforcement, so that whoever edits it is still told what is assumed."""
    return "# An equivalent model from a survey row, not the building's real layout.\n" + as_toml(building)


def _result(pushover: Pushover, assumed: int, doubts: list[str]) -> Row:
    worst, pushes = pushover.governing, pushover.pushes
    ratios = [push.capacity_over_target for push in pushes if push.capacity_over_target is not None]
    return _push_row(worst) | {
        "status": "analysed" if worst.performance_level else "failed",
        "message": None if worst.performance_level else STOP_REASONS[worst.stop_reason],
        "capacity_over_target": min(ratios, default=None) if worst.performance_level else None,
        "shear_failures": max(_push_row(push)["shear_failures"] for push in pushes),
        "assumed_values": assumed,
        "doubts": " ".join(doubts) or None,
    }


def _variant_row(name: str, push: PushResult) -> Row:
    row = _push_row(push) | {"variant": name}
    return {column: row[column] for column in VARIANTS.column_names[1:]}


def _push_row(push: PushResult) -> Row:
    derived = {
        "governed_by": ", ".join(push.governed_by) or None,
        "mechanism": push.mechanism and push.mechanism.kind,
        "mechanism_storey": push.mechanism and push.mechanism.storey,
        "largest_drift_ratio": max(push.largest_storey_drifts, default=None),
        "shear_failures": sum(check.failures for check in push.shear.values()),
        "doubts": " ".join(push.doubts) or None,
        **{f"target_{method}_m": target_m for method, target_m in push.targets_m.items()},
        **{f"{name}_shear_ratio": check.least_capacity_over_demand for name, check in push.shear.items()},
        **{f"{level.lower()}_displacement_m": kept_m for level, kept_m in push.level_displacements_m.items()},
    }
    values = vars(push) | derived
    return {name: values.get(name) for name in PUSHES.column_names[1:]}


def _curve_columns(push: PushResult) -> Row:
    steps, counts = len(push.curve["base_shear_kn"]), push.hinge_counts.get("acceptance", {})
    return {
        "direction": [push.direction] * steps,
        "pattern": [push.pattern] * steps,
        "step": list(range(steps)),
        **push.curve,
        **{
            column: counts.get(name, [None] * steps)
            for column, name in zip(HINGE_COUNTS, ACCEPTANCE_RANGES, strict=True)
        },
    }

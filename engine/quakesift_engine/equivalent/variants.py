"""This module pushes an assumed model at each quality of construction, to show the range of its result."""

from typing import Any, NamedTuple

from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_schemas.errors import InputError


class VariantPush(NamedTuple):
    name: str
    push: PushResult


def pushed_variants(record: dict[str, Any], pushover: Pushover, procedure: Procedure) -> list[VariantPush]:
    """Return a push for each variant, in the way that governs the first, whose pushover is given."""
    standards, worst = pushover.model.standards, pushover.governing
    if not standards.eras.variants:
        return []
    first, *others = standards.eras.variants
    pushes, procedure = (
        [VariantPush(first.name, worst)],
        procedure.model_copy(update={"patterns": (worst.pattern,)}),
    )
    for variant in others:
        try:
            building = equivalent_building(record, standards.eras, variant)[0]
            model = NonlinearModel(
                building.model_copy(update={"site": pushover.model.building.site}), standards
            )
            push = run_pushover(model, procedure, worst.direction).governing
        except InputError:  # the first variant made a model, so this one's materials are too weak to stand
            push = PushResult(worst.direction, worst.pattern, "gravity_failure", worst.target_method)
        pushes.append(VariantPush(variant.name, push))
    return sorted(pushes, key=lambda each: -(each.push.capacity_over_target or 0))

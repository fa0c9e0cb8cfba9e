"""Time histories of synthetic buildings, here and in OpenSees."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from frames import WORKED, changed, nonlinear
from opensees import run_script
from quakesift_engine.frame import Floats
from quakesift_engine.history.motion import Motion
from quakesift_engine.history.scaling import Scaling
from quakesift_engine.history.setup import first_period_s
from quakesift_engine.history.shaking import Loading, Shaking
from quakesift_engine.kernels.members import FALL_OVER, STRUT
from quakesift_engine.opensees import history_script
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.target.problem import Demand
from support import RULES
from varied_buildings import NEW, OLD, storeys

SMALL_PLAN = {"bays_x_m": [5.0, 4.0], "bays_y_m": [4.5]}
SIDES = [
    {"from": [0, y], "to": [2, y], "thickness_m": 0.15, "masonry_mpa": 3, "storeys": [2, 3]} for y in (0, 1)
]
BUILDINGS: dict[str, dict[str, Any]] = {
    "3 storeys, METU's plane frame": WORKED,
    "3 old storeys, infills over a soft storey": changed(
        changed(OLD, **storeys(3, 0.35)), **SMALL_PLAN, infills=SIDES
    ),
    "6 new storeys": changed(
        changed(NEW, **storeys(6, 0.45)), **SMALL_PLAN, site={"sds_g": 1.5, "sd1_g": 0.75}
    ),
}
OVERLOADED = changed(
    NEW,
    bays_x_m=[5.0, 4.0],
    bays_y_m=[],
    loads=None,
    floor_masses_t=[40.0] * 4,
    site={"sds_g": 2.25, "sd1_g": 1.125},
)
"""A plane frame, shaken hard enough to lose strength."""


def far_field(reference_data: Path) -> list[Motion]:
    """Seven of FEMA P695's far-field records, cut as an IDA cuts them."""
    return [motion.strong_part() for motion in read_suite([reference_data / "ground_motions/p695"], "g")]


def as_in_the_script(document: dict[str, Any], falls_over_rad: float | None = None) -> NonlinearModel:
    """Its columns keep the strength that they have under gravity, whatever their infills do."""
    model: NonlinearModel = nonlinear(document)
    model.members.section[:], model.members.thrust[:] = -1, 0
    if falls_over_rad:
        model.members.backbone[model.members.behaviour != STRUT, ..., FALL_OVER] = falls_over_rad
    return model


def at_the_site(model: NonlinearModel, motion: Motion) -> Loading:
    """Scaled to the site's spectrum at the first period."""
    assert model.building.site
    period_s = first_period_s(model, 0)
    sa_g = float(Demand(model.building.site, model.standards.spectrum_shape).acceleration_g(period_s))
    return Loading(motion, Scaling(sa=sa_g).factor(motion, period_s, None)[0])


@dataclass(frozen=True)
class BothPrograms:
    """Drifts go by step and storey, as far as both programs went."""

    shaking: Shaking
    ours: Floats
    theirs: Floats
    their_stop: str

    @property
    def differences(self) -> Floats:
        """Of each storey's peak drift."""
        return np.asarray(np.abs(self.ours).max(axis=0) / np.abs(self.theirs).max(axis=0) - 1)


def in_both(model: NonlinearModel, loading: Loading, steps: int | None = None) -> BothPrograms:
    shaking = Shaking(model, loading, RULES.history)
    theirs = run_script(history_script(shaking), "--steps", min(steps or np.inf, len(shaking.movements) - 1))
    their_m = np.array(theirs["movements"])
    drifts = (
        np.diff(floors[: len(their_m), :, shaking.axes[0]], axis=1, prepend=0) / model.frame.storey_heights_m
        for floors in (shaking.movements, their_m)
    )
    return BothPrograms(shaking, next(drifts), next(drifts), theirs["stop_reason"])

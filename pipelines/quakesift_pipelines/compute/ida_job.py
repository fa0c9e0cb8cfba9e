"""A worker traces one IDA curve here: one record, on one building, in one direction."""

from base64 import b64decode, b64encode
from dataclasses import asdict

import numpy as np

from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.motion import Component, Motion
from quakesift_engine.history.wording import model_doubts
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_pipelines.compute.jobs import IdaJob, Outcome, PackedMotion
from quakesift_pipelines.compute.pushover_job import building_of
from quakesift_rules.catalogue import Rules
from quakesift_schemas.errors import InputError

SAMPLE = "<f8"
ASSUMED = (
    "Its model is assumed from a survey row. Such models are too hopeful, so a low chance clears nothing."
)


def packed(motion: Motion) -> PackedMotion:
    components = [
        (each.step_s, b64encode(each.acceleration_g.astype(SAMPLE).tobytes()).decode())
        for each in motion.components
    ]
    return PackedMotion(name=motion.name, components=components)


def trace(job: IdaJob, rules: Rules) -> Outcome:
    name, standards = job.motion.name, rules.standards
    components = tuple(
        Component(name, step_s, np.frombuffer(b64decode(text), SAMPLE))
        for step_s, text in job.motion.components
    )
    try:
        building, _ = building_of(job.building, standards)
        if building.is_plane and job.direction == "+y":
            return {"curves": [], "doubts": ["The file is one plane frame, so y is not checked."]}
        model = NonlinearModel(building, standards)
        curve = trace_curve(model, Motion(name, components), job.direction, rules.history)
    except InputError as error:
        return {"result": {"status": "failed", "message": str(error)}}
    return {"curves": [asdict(curve)], "doubts": [ASSUMED] * (not job.building.file) + model_doubts(building)}

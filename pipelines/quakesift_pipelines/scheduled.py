"""A deployment's Dagster daemon and webserver load this: the job, with its schedule and sensors."""

import os
from pathlib import Path

import dagster as dg

from quakesift_pipelines import definitions
from quakesift_pipelines.defs.automation import Automation
from quakesift_schemas.errors import InputError


@dg.definitions
def defs() -> dg.Definitions:
    if unset := [name for name in ("QUAKESIFT_CONFIG", "QUAKESIFT_OUT") if not os.environ.get(name)]:
        raise InputError(f"Set {' and '.join(unset)}: the config file, and the output folder.")
    config, out = (Path(os.environ[f"QUAKESIFT_{name}"]).absolute() for name in ("CONFIG", "OUT"))
    automation = Automation(config, out, definitions.job)
    added = dg.Definitions(schedules=automation.schedules(), sensors=automation.sensors())
    return dg.Definitions.merge(definitions.defs, added)

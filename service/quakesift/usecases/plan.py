"""`quakesift plan` chooses a programme for any budget, from a published run."""

import hashlib
import shutil
from contextlib import closing
from pathlib import Path
from typing import Any

from quakesift_pipelines.config import load_config
from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.programme.planning import Planner
from quakesift_pipelines.reports.programme import write_programme
from quakesift_pipelines.storage.published import Database, Manifest, read_manifest, require_latest
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError

PLANS_FOLDER = "plans"


def planner_of(database: Database, manifest: Manifest, settings: ProgrammeSettings | None = None) -> Planner:
    if not manifest.get("retrofit"):
        raise InputError(
            "This run sized no retrofit. Screen with the pushover, and with [retrofit.prices] in the config."
        )
    retrofit = RetrofitSettings.model_validate(manifest["retrofit"])
    return Planner(
        database.cursor, database.rules(), retrofit, settings or ProgrammeSettings(**manifest["programme"])
    )


def plan_run(out: Path, budget: float, years: int | None, config: Path | None) -> dict[str, Any]:
    manifest = read_manifest(run := require_latest(out))
    given = load_config(config).programme.model_dump() if config else manifest.get("programme", {})
    given |= {"budget": budget} | ({} if years is None else {"years": years})
    settings = validate_document(ProgrammeSettings, given, "The programme")
    with closing(Database(run)) as database:
        programme = planner_of(database, manifest, settings).plan(budget, settings.years)
    tag = hashlib.sha256(settings.model_dump_json().encode()).hexdigest()[:6]
    folder = out / PLANS_FOLDER / f"{run.name}-{budget:.0f}-{tag}"
    folder.parent.mkdir(exist_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    write_programme(programme.summary, programme.buildings, programme.curve, folder, run.name)
    return {"run_id": manifest["run_id"], "folder": str(folder), **programme.as_dict()}

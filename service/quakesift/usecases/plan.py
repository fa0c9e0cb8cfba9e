"""`quakesift plan` chooses a programme for any budget, from a published run."""

import hashlib
import shutil
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.config import load_config
from quakesift_pipelines.config.layers import Layers
from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.config.settings import require_file
from quakesift_pipelines.programme.planners import AnyPlanner, planner_for, write_programme
from quakesift_pipelines.programme.quote_file import read_quotes
from quakesift_pipelines.readers.mapping import SurveyMapping, load_mapping, mapping_path
from quakesift_pipelines.storage.published import Database, Manifest, read_manifest, require_latest
from quakesift_pipelines.storage.stored_inputs import stored_layers
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError
from quakesift_schemas.language import speaking

PLANS_FOLDER = "plans"


def planner_of(
    database: Database,
    manifest: Manifest,
    settings: ProgrammeSettings | None = None,
    quotes: pl.DataFrame | None = None,
) -> AnyPlanner:
    retrofit, settings = _retrofit_of(manifest), settings or ProgrammeSettings(**manifest["programme"])
    return planner_for(database.cursor, database.rules(), retrofit, settings, quotes)


def layers_of(run: Path, manifest: Manifest) -> Layers:
    return stored_layers(run, manifest) if "layers" in manifest else Layers()


def _retrofit_of(manifest: Manifest) -> RetrofitSettings:
    if not manifest.get("retrofit"):
        raise InputError(
            "This run sized no retrofit. Screen with [retrofit.prices] in the config, and in edition 1 with "
            "the pushover."
        )
    return RetrofitSettings.model_validate(manifest["retrofit"])


def plan_run(
    out: Path,
    budget: float | None,
    years: int | None,
    config: Path | None,
    yearly_budgets: Sequence[float] = (),
    quotes: Path | None = None,
) -> dict[str, Any]:
    manifest, document = read_manifest(run := require_latest(out)), load_config(config)
    currency = _retrofit_of(manifest).prices.currency
    configured = document.programme if config else ProgrammeSettings(**manifest.get("programme", {}))
    settings = _with_money(configured, budget, years, yearly_budgets)
    if settings.budget is None:
        raise InputError("There is no budget. Give --budget, or put one in the config's [programme].")
    quoted = None
    if quotes:
        require_file("quotes", quotes)
        name = document.inputs.mapping
        mapping = load_mapping(mapping_path(name, config.parent)) if config and name else SurveyMapping()
        quoted = read_quotes(quotes, currency, mapping)
    with closing(Database(run)) as database:
        programme = planner_of(database, manifest, settings, quoted).plan(settings.budget, settings.years)
    asked = settings.model_dump_json() + ("" if quoted is None else quoted.write_json())
    folder = (
        out
        / PLANS_FOLDER
        / f"{run.name}-{settings.budget:.0f}-{hashlib.sha256(asked.encode()).hexdigest()[:6]}"
    )
    folder.parent.mkdir(exist_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with speaking(manifest.get("language", "en")):
        write_programme(programme, folder, run.name, layers_of(run, manifest), manifest.get("excel_csv"))
    return {"run_id": manifest["run_id"], "folder": str(folder), **programme.as_dict()}


def _with_money(
    configured: ProgrammeSettings, budget: float | None, years: int | None, yearly_budgets: Sequence[float]
) -> ProgrammeSettings:
    """Return the settings with the arguments in place of their own budget and years."""
    given = {name: value for name, value in {"budget": budget, "years": years}.items() if value is not None}
    if yearly_budgets:
        others = configured.model_dump(exclude={"budget", "years"})
        return validate_document(
            ProgrammeSettings, others | given | {"yearly_budgets": yearly_budgets}, "The programme"
        )
    settings = validate_document(
        ProgrammeSettings, configured.model_dump(exclude={"yearly_budgets"}) | given, "The programme"
    )
    return settings.model_copy(update={"yearly_budgets": configured.yearly_budgets})

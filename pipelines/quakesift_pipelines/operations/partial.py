"""A partial run keeps the latest run's tables for the stages that nothing has made stale."""

import hashlib
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace

from pydantic_core import to_json

from quakesift_pipelines.config.settings import Settings, building_files_in
from quakesift_pipelines.stages.order import MAKER, STAGES
from quakesift_pipelines.stages.stage import Stage
from quakesift_pipelines.storage.context import RunContext, software_version
from quakesift_pipelines.storage.published import Database, is_reusable, read_manifest
from quakesift_pipelines.storage.stored_inputs import BUILDINGS_FOLDER, InputFile, sha256_of, stored_layers
from quakesift_pipelines.storage.translations import without_english
from quakesift_pipelines.storage.uploads import Uploads
from quakesift_pipelines.storage.warehouse import stored_table
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import View


def settings_hash(stage: Stage, settings: Settings) -> str:
    read = {name: getattr(settings, name) for name in stage.settings}
    if "record_files" in read:
        read["record_files"] = list(map(sha256_of, settings.record_files))
    return hashlib.sha256(
        to_json([software_version(), settings.rules.hashes(*stage.rules), read])
    ).hexdigest()


def stages_to_keep(run: RunContext, selected: Collection[str]) -> list[Stage]:
    """A stage is stale if it is selected, if its settings have changed, or if one that it reads is stale."""
    if run.previous is None or run.upload or STAGES[0].name in selected or not is_reusable(run.previous):
        return []
    with closing(Database(run.previous)) as database:
        hashes = dict(database.query("SELECT stage, settings_sha256 FROM run_stages").iter_rows())
    stale = set(selected)
    for stage in STAGES:
        has_changed = hashes.get(stage.name) != settings_hash(stage, run.settings)
        if has_changed or any(
            MAKER[asset].name in stale and not MAKER[asset].is_per_run for asset in stage.reads
        ):
            stale.add(stage.name)
    return [stage for stage in STAGES if stage.name not in stale and not stage.is_per_run]


def keep_stages(run: RunContext, kept: Sequence[Stage]) -> tuple[RunContext, list[InputFile]]:
    """Copy their tables. Return the context as those stages had it, and the files they read."""
    assert run.previous
    names, manifest = [stage.name for stage in kept], read_manifest(run.previous)
    with closing(Database(run.previous)) as database, database.cursor() as cursor:
        for table in (table for stage in kept for table in stage.tables):
            if isinstance(table, View):
                run.warehouse.define(table)
            else:
                run.warehouse.copy(cursor, without_english(stored_table(cursor, table.name)))
        for table in (tables.RUN_WARNINGS, tables.RUN_COUNTS, tables.RUN_STAGES):
            run.warehouse.write(table, [database.query(f"FROM {table.name} WHERE stage IN ?", names)])
    settings = run.settings
    if "layers" in names:
        settings = replace(settings, layers=stored_layers(run.previous, manifest))
    if "pushover" in names:
        settings = replace(settings, building_files=building_files_in(run.previous / BUILDINGS_FOLDER))
    read = {upload["id"] for upload in manifest["uploads"]}
    uploads = [upload for upload in Uploads(run.out).all() if upload.id in read]
    roles = {role for stage in kept for role in stage.inputs}
    inputs = [InputFile(**file) for file in manifest["inputs"] if file["role"] in roles]
    return replace(run, settings=settings, uploads=uploads), inputs

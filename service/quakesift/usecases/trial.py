"""A trial ranks a published run's own data under other rule sets, and publishes nothing."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from quakesift_pipelines.config.analysis import PushoverSettings
from quakesift_pipelines.config.settings import Settings, building_files_in
from quakesift_pipelines.operations.progress import Progress, Watcher, watched
from quakesift_pipelines.stages.order import SCORING
from quakesift_pipelines.stages.stage import run_stage
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.published import Database
from quakesift_pipelines.storage.stored_inputs import BUILDINGS_FOLDER, stored_layers
from quakesift_pipelines.storage.warehouse import DATABASE_FILE, Warehouse
from quakesift_rules.acceptance import Acceptance
from quakesift_rules.catalogue import RuleFile, Rules, load_rule
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError
from quakesift_schemas.register_tables import EVENTS, SET_ASIDE
from quakesift_schemas.risk_tables import IDA_DAMAGE

CARRIED_OVER = (
    tables.BUILDINGS,
    tables.MEMBERS,
    tables.REJECTED,
    tables.HAZARD_VALUES,
    *tables.DERIVED_TABLES,
    SET_ASIDE,
    EVENTS,
    IDA_DAMAGE,
)
"""An IDA takes too long to repeat for a trial."""
REPEATED = [stage for stage in SCORING if stage.name != "ida"]


def with_rule_sets(rules: Rules, references: Sequence[str]) -> Rules:
    tried: dict[str, RuleFile] = {}
    for file in map(load_rule, references):
        if tried.setdefault(file.role, file) is not file:
            raise InputError(f"--rule: two rule sets are given for {file.role}. Try one at a time.")

    def stiffness_of(acceptance: RuleFile) -> str:
        return cast(Acceptance, acceptance.rule).stiffness

    if "acceptance" in tried and rules.files["stiffness"].rule.identity == stiffness_of(
        rules.files["acceptance"]
    ):
        tried.setdefault("stiffness", load_rule(stiffness_of(tried["acceptance"])))
    changed = Rules({**rules.files, **tried})
    old, new = (
        (s.site_classes, s.mapped_fields, s.exceedance_pct) for s in (rules.spectrum, changed.spectrum)
    )
    if old != new:
        raise InputError(
            f"{changed.spectrum.identity} reads other site classes or hazard values than the run holds. "
            "Screen with it into another folder, and give diff the two runs' folders."
        )
    return changed


@contextmanager
def trial_run(database: Database, rules: Rules, watch: Watcher) -> Iterator[RunContext]:
    folder, manifest = database.folder, database.manifest
    settings = Settings(
        rules=rules,
        exceedance_pct=manifest["hazard_exceedance_pct"],
        pushover=manifest["pushover"] and PushoverSettings.model_validate(manifest["pushover"]["settings"]),
        layers=stored_layers(folder, manifest),
        replacement_price_per_m2=manifest.get("replacement_price_per_m2"),
        building_files=building_files_in(folder / BUILDINGS_FOLDER),
    )
    with TemporaryDirectory() as scratch, closing(Warehouse(Path(scratch, DATABASE_FILE))) as warehouse:
        # The output folder lends its cache of pushovers.
        run = RunContext("trial", "", settings, folder.parents[1], Path(scratch), None, warehouse)
        with database.cursor() as cursor:
            for table in CARRIED_OVER:
                warehouse.copy(cursor, table)
        for table in (tables.RUN_WARNINGS, tables.RUN_COUNTS):
            warehouse.create(table)
        for done, stage in enumerate(REPEATED):
            step = Progress(stage.name, stage.title, done, len(REPEATED))
            run_stage(replace(run, report=watched(step, watch)), stage)
        yield run

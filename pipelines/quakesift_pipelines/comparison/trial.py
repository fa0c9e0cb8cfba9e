"""Ranks a published run's own data under other rule sets, and publishes nothing."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import polars as pl

from quakesift_pipelines import scoring
from quakesift_pipelines.published import Database, read_manifest
from quakesift_pipelines.pushover.analysis import analyse_flagged
from quakesift_pipelines.run import Run
from quakesift_pipelines.settings import PushoverSettings, Settings, building_files_in
from quakesift_pipelines.stored_inputs import BUILDINGS_FOLDER
from quakesift_pipelines.warehouse import BATCH_ROWS, DATABASE_FILE, Warehouse
from quakesift_rules.acceptance import Acceptance
from quakesift_rules.catalogue import VOTING_METHODS, RuleFile, Rules, load_rule
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError

CARRIED_OVER = (tables.BUILDINGS, tables.REJECTED, tables.HAZARD_VALUES, *tables.DERIVED_TABLES)


def with_rule_sets(rules: Rules, references: Sequence[str]) -> Rules:
    tried: dict[str, RuleFile] = {}
    for file in map(load_rule, references):
        if tried.setdefault(file.role, file) is not file:
            raise InputError(f"--rule: two rule sets are given for {file.role}. Try one at a time.")

    def own_stiffness(acceptance: RuleFile) -> str:
        return cast(Acceptance, acceptance.rule).stiffness

    if "acceptance" in tried and rules.files["stiffness"].rule.identity == own_stiffness(
        rules.files["acceptance"]
    ):
        tried.setdefault("stiffness", load_rule(own_stiffness(tried["acceptance"])))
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
def trial_run(folder: Path, database: Database, rules: Rules, report: Callable[[str], None]) -> Iterator[Run]:
    manifest = read_manifest(folder)
    settings = Settings(
        rules=rules,
        exceedance_pct=manifest["hazard_exceedance_pct"],
        pushover=manifest["pushover"] and PushoverSettings.model_validate(manifest["pushover"]["settings"]),
        building_files=building_files_in(folder / BUILDINGS_FOLDER),
    )
    with TemporaryDirectory() as scratch, closing(Warehouse(Path(scratch, DATABASE_FILE))) as warehouse:
        # The output folder lends its cache of pushovers.
        run = Run("trial", "", settings, folder.parents[1], Path(scratch), None, warehouse, {})
        for table in CARRIED_OVER:
            with database.cursor() as cursor:
                warehouse.write(
                    table, map(pl.DataFrame, cursor.table(table.name).to_arrow_reader(BATCH_ROWS))
                )
        report("Scoring")
        scoring.locate_sites(run)
        for method in VOTING_METHODS:
            scoring.score_method(run, method)
        scoring.screen_buildings(run)
        analyse_flagged(run, report)
        scoring.rank_buildings(run)
        yield run

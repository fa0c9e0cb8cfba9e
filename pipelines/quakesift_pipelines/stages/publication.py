"""The last step records what a run was made from, and publishes it."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import BaseModel

from quakesift_pipelines.exports.lists import LIST_FILE, class_counts
from quakesift_pipelines.stages.methods import method_statuses
from quakesift_pipelines.stages.receipts import write_receipt
from quakesift_pipelines.stages.surveys import row_counts
from quakesift_pipelines.storage.context import RunContext, software_version
from quakesift_pipelines.storage.published import MANIFEST_FILE, read_manifest
from quakesift_pipelines.storage.run_folders import publish
from quakesift_pipelines.storage.stored_inputs import InputFile, sha256_of, store_inputs
from quakesift_pipelines.storage.translations import manifest_in_both
from quakesift_pipelines.storage.uploads import Uploads
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.catalogue import ALL_METHODS
from quakesift_rules.priority.pushover import FINDING
from quakesift_schemas import ida_tables, pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.documents import former_name
from quakesift_schemas.register_tables import EVENTS, SET_ASIDE
from quakesift_schemas.risk_tables import RISK, RISK_TOTALS


def publish_run(run: RunContext, inputs: Sequence[InputFile]) -> Path:
    layers, files = store_inputs(run), run.settings.rules.files.values()
    for file in inputs:
        file.require_unchanged()
    identity = {
        "format_version": tables.FORMAT_VERSION,
        "quakesift_version": software_version(),
        "run_id": run.run_id,
        "started_at": run.started_at,
    }
    read = [{"role": file.role, "file": file.file, "sha256": file.sha256} for file in inputs]
    rule_sets = [file.description | {"toml": file.content.decode("utf-8-sig")} for file in files]
    for table, rows in [(tables.INPUT_FILES, read), (tables.RULE_SETS, rule_sets)]:
        run.warehouse.write(table, [pl.DataFrame(rows, table.frame_schema)])
    run.warehouse.write(tables.META, [pl.DataFrame([identity])])
    columns: dict[str, dict[str, str]] = {}
    for layer, field, header in run.warehouse.read(tables.LAYER_COLUMNS).iter_rows():
        columns.setdefault(layer, {})[field] = header
    manifest = identity | {
        "previous_run_id": run.previous.name if run.previous else None,
        "inputs": read,
        "uploads": [upload.model_dump(include={"id", "name", "sender"}) for upload in run.uploads],
        "edition": run.settings.edition,
        "language": run.settings.language,
        "layers": layers,
        "replacement_price_per_m2": run.settings.replacement_price_per_m2,
        "hazard_exceedance_pct": run.settings.exceedance_pct,
        "layer_columns": columns,
        "rule_sets": [file.description for file in files],
        **_counts(run),
        "retrofit": run.settings.retrofit and _as_released(run.settings.retrofit),
        "programme": _as_released(run.settings.programme),
        "priority_list_sha256": sha256_of(run.folder / LIST_FILE),
        "top_rows": run.settings.top_rows,
        "excel_csv": run.settings.excel_csv,
        "warnings": run.warnings(),
        "caveat": tables.CAVEAT,
    }
    manifest = manifest_in_both(manifest, run.warehouse)
    receipt = write_receipt(run, run.upload) if run.upload else {}
    run.warehouse.seal()
    # A DuckDB file that is newer than its manifest has been written to since it was published.
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (run.folder / MANIFEST_FILE).write_text(text + "\n", encoding="utf-8")
    folder = publish(run.folder, run.out, run.run_id)
    if run.upload:
        Uploads(run.out).advance(run.upload.id, **receipt)
    return folder


def edited_rules(run: RunContext) -> Iterator[str]:
    earlier = read_manifest(run.previous)["rule_sets"] if run.previous else []
    hashes = {row["rule_set"]: row["sha256"] for row in earlier}
    for file in run.settings.rules.files.values():
        if hashes.get(file.rule.identity, file.sha256) != file.sha256:
            yield f"{file.rule.identity} changed since the last run but kept its version. Give it a new one."


def _as_released(settings: BaseModel) -> dict[str, Any]:
    """Programs read the manifest, so its keys keep the spellings that they were released with."""
    return {former_name(key): value for key, value in settings.model_dump(exclude={"records"}).items()}


def _pushover(run: RunContext) -> dict[str, Any] | None:
    if run.settings.pushover is None:
        return None
    levels, counts = run.warehouse.tally(pushover_tables.RESULTS, "performance_level"), run.counts("pushover")
    moved = run.warehouse.query("SELECT count(*) FROM priority_list WHERE decided_by = ?", [FINDING]).item()
    return {
        **{name: counts.get(name, 0) for name in ("analysed", "not_modelled", "failed", "from_cache")},
        "levels": {level: levels.get(level, 0) for level in LEVELS},
        "classes_changed": moved,
        "settings": _as_released(run.settings.pushover),
    }


def _ida(run: RunContext) -> dict[str, Any] | None:
    if run.settings.ida is None:
        return None
    statuses = run.warehouse.tally(ida_tables.RESULTS, "status")
    curves = Counter(run.counts("ida")) + Counter(run.counts("retrofit"))
    return {
        **{status: statuses.get(status, 0) for status in ("fitted", "failed")},
        "records": len(run.suite),
        "curves": {name: curves[name] for name in ("analysed", "from_cache")},
        "settings": _as_released(run.settings.ida),
    }


def _risk(run: RunContext) -> dict[str, Any]:
    totals = run.warehouse.read(RISK_TOTALS, rows=1).drop("grouping", "name").row(0, named=True)
    top = run.warehouse.read(
        tables.PRIORITY_LIST, ["annual_deaths"], rows=math.ceil(totals["buildings"] / 10)
    )
    return totals | {
        "share_in_top_tenth": top.sum().item() / totals["annual_deaths"] if totals["annual_deaths"] else None,
        "bases": run.warehouse.tally(RISK, "risk_basis"),
        "assumed_hazard_curves": run.warehouse.query(
            "SELECT count(*) FROM risk WHERE hazard_curve_assumed AND annual_deaths NOTNULL"
        ).item(),
    }


def _risk_removed(run: RunContext) -> dict[str, Any]:
    return run.warehouse.query(
        """SELECT count(*) AS buildings, coalesce(fsum(annual_deaths_removed), 0) AS annual_deaths,
                  count(*) FILTER (annual_deaths_removed ISNULL) AS buildings_without_risk
           FROM risk_removed"""
    ).row(0, named=True)


def _counts(run: RunContext) -> dict[str, Any]:
    listed = run.warehouse.read(tables.PRIORITY_LIST, ["priority_class", "class_could_change"])
    return {
        "rows": row_counts(run),
        "classes": listed.select(class_counts()).drop("buildings").row(0, named=True),
        "class_could_change": listed["class_could_change"].sum(),
        "changes": dict.fromkeys(tables.CHANGES, 0) | run.warehouse.tally(tables.CLASS_CHANGES, "change"),
        "hazard": run.warehouse.tally(tables.SITES, "hazard_status"),
        "methods": {method: method_statuses(run, method) for method in ALL_METHODS},
        "pushover": _pushover(run),
        "ida": _ida(run),
        "risk": _risk(run),
        "set_aside": run.warehouse.tally(SET_ASIDE, "set_aside_as"),
        "events": run.warehouse.count(EVENTS),
        "risk_removed": _risk_removed(run),
    }

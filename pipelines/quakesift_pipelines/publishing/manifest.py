"""Records what a run was made from, and publishes it."""

import hashlib
import json
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.operations.receipts import write_receipt
from quakesift_pipelines.operations.uploads import Uploads
from quakesift_pipelines.published import MANIFEST_FILE, read_manifest
from quakesift_pipelines.publishing.lists import LIST_FILE
from quakesift_pipelines.run import Run, software_version
from quakesift_pipelines.run_folders import publish, stamp
from quakesift_pipelines.scoring import class_counts, method_tables
from quakesift_pipelines.stored_inputs import store_inputs
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.catalogue import ALL_METHODS
from quakesift_rules.priority.pushover import FINDING
from quakesift_schemas import ida_tables, pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError


def publish_run(run: Run) -> Path:
    layers = store_inputs(run)  # before the inputs are checked for changes
    inputs, rule_sets = _inputs(run), _rule_sets(run)
    _warn_of_edited_rules(run, rule_sets)
    identity = {
        "format_version": tables.FORMAT_VERSION,
        "quakesift_version": software_version(),
        "run_id": run.run_id,
        "started_at": run.started_at,
    }
    for table, rows in [
        (tables.META, [identity]),
        (tables.INPUT_FILES, inputs),
        (tables.RULE_SETS, rule_sets),
    ]:
        run.warehouse.write(table, [pl.DataFrame(rows)])
    manifest = identity | {
        "previous_run_id": run.previous.name if run.previous else None,
        "inputs": inputs,
        "uploads": [upload.model_dump(include={"id", "name", "sender"}) for upload in run.uploads],
        "layers": layers,
        "hazard_exceedance_pct": run.settings.exceedance_pct,
        "layer_columns": run.layer_columns,
        "rule_sets": [{key: value for key, value in row.items() if key != "toml"} for row in rule_sets],
        **_counts(run),
        "retrofit": run.settings.retrofit and run.settings.retrofit.model_dump(),
        "programme": run.settings.programme.model_dump(),
        "priority_list_sha256": _sha256(run.folder / LIST_FILE),
        "top_rows": run.settings.top_rows,
        "warnings": run.warnings,
        "caveat": tables.CAVEAT,
    }
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (run.folder / MANIFEST_FILE).write_text(text + "\n", encoding="utf-8")
    receipt = write_receipt(run, run.upload) if run.upload else {}
    run.warehouse.seal()
    folder = publish(run.folder, run.out, run.run_id)
    if run.upload:
        Uploads(run.out).advance(run.upload.id, **receipt)
    return folder


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _inputs(run: Run) -> list[dict[str, Any]]:
    inputs = []
    for role, path in run.settings.input_files():
        digest = _sha256(path) if path.exists() else None
        if digest is None or stamp(path) != run.input_stamps[path]:
            raise InputError(f"{path}: it changed during the run, so nothing was published. Run again.")
        inputs.append({"role": role, "file": path.name, "sha256": digest})
    return inputs


def _rule_sets(run: Run) -> list[dict[str, Any]]:
    files = run.settings.rules.files.values()
    return [file.description | {"toml": file.content.decode("utf-8-sig")} for file in files]


def _warn_of_edited_rules(run: Run, rule_sets: list[dict[str, Any]]) -> None:
    earlier = read_manifest(run.previous)["rule_sets"] if run.previous else []
    hashes = {row["rule_set"]: row["sha256"] for row in earlier}
    for row in rule_sets:
        if hashes.get(row["rule_set"], row["sha256"]) != row["sha256"]:
            run.warn(f"{row['rule_set']} changed since the last run but kept its version. Give it a new one.")


def _pushover(run: Run) -> dict[str, Any] | None:
    if run.settings.pushover is None:
        return None
    levels = run.warehouse.tally(pushover_tables.RESULTS, "performance_level")
    counts = {
        name: run.pushover_counts.get(name, 0)
        for name in ("analysed", "not_modelled", "failed", "from_cache")
    }
    moved = run.warehouse.query("SELECT count(*) FROM priority_list WHERE decided_by = ?", [FINDING]).item()
    return counts | {
        "levels": {level: levels.get(level, 0) for level in LEVELS},
        "classes_changed": moved,
        "settings": run.settings.pushover.model_dump(),
    }


def _ida(run: Run) -> dict[str, Any] | None:
    if run.settings.ida is None:
        return None
    statuses = run.warehouse.tally(ida_tables.RESULTS, "status")
    return {
        **{status: statuses.get(status, 0) for status in ("fitted", "failed")},
        "records": len(run.suite),
        "curves": {name: run.ida_counts[name] for name in ("analysed", "from_cache")},
        "settings": run.settings.ida.model_dump(exclude={"records"}),
    }


def _counts(run: Run) -> dict[str, Any]:
    warehouse = run.warehouse
    listed = warehouse.read(tables.PRIORITY_LIST, ["priority_class", "class_could_change"])
    classes = listed.select(class_counts()).row(0, named=True)
    statuses = {
        method: warehouse.tally(method_tables(run.settings.rules, method)[0], "status")
        for method in ALL_METHODS
    }
    return {
        "rows": {
            "read": run.rows_read,
            "ranked": classes.pop("buildings"),
            "rejected": warehouse.count(tables.REJECTED),
            "superseded": warehouse.count(tables.SUPERSEDED),
        },
        "classes": classes,
        "class_could_change": listed["class_could_change"].sum(),
        "changes": dict.fromkeys(tables.CHANGES, 0) | warehouse.tally(tables.CLASS_CHANGES, "change"),
        "hazard": warehouse.tally(tables.SITES, "hazard_status"),
        "methods": statuses,
        "pushover": _pushover(run),
        "ida": _ida(run),
    }

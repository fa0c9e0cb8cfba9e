"""`quakesift diff` says which buildings changed class between two runs, or would under other rule sets."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import polars as pl

from quakesift.usecases.trial import trial_run, with_rule_sets
from quakesift_pipelines.comparison.causes import changed_rules
from quakesift_pipelines.comparison.changes import class_changes
from quakesift_pipelines.comparison.events import new_events
from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.exports.lists import write_csv
from quakesift_pipelines.operations.progress import Watcher
from quakesift_pipelines.storage.published import MANIFEST_FILE, Database, read_manifest, require_latest
from quakesift_pipelines.storage.run_folders import LATEST, RUNS, latest_run
from quakesift_schemas.errors import InputError
from quakesift_schemas.warehouse import CHANGES, CLASS_CHANGES, PRIORITY_LIST


def compare_runs(
    out: Path | None, runs: Sequence[str], rules: Sequence[str], csv: Path | None, watch: Watcher
) -> dict[str, Any]:
    if len(runs) > (1 if rules else 2):
        raise InputError("Name at most two runs, or one with --rule.")
    if csv and (csv.exists() or not csv.parent.is_dir()):
        raise InputError(f"{csv}: {'it exists already' if csv.exists() else 'its folder does not exist'}.")
    folders = [_folder(out, name) for name in runs]
    if len(folders) < (1 if rules else 2):
        folders.append(_folder(out, LATEST))
    if not runs and not rules:
        if (previous := read_manifest(folders[0])["previous_run_id"]) is None:
            raise InputError(f"{out}: it has only one run. To try a rule set on it, give --rule.")
        folders.insert(0, _folder(out, previous))
    with ExitStack() as stack:
        databases = [stack.enter_context(closing(Database(folder))) for folder in folders]
        manifests = [database.manifest for database in databases]
        sides, warnings = list(map(Side.published, databases)), []
        if rules:
            tried = with_rule_sets(sides[0].rules, rules)
            trial = stack.enter_context(trial_run(databases[0], tried, watch))
            sides.append(Side.unpublished(trial))
            warnings = trial.warnings()
        changes = pl.concat([pl.DataFrame(schema=CLASS_CHANGES.frame_schema), *class_changes(*sides)])
        top, events = _top_of_the_list(*sides), new_events(*sides)
    if csv:
        write_csv([changes], csv, CLASS_CHANGES)
    return {
        "before": manifests[0]["run_id"],
        "after": None if rules else manifests[1]["run_id"],
        "rule_sets": changed_rules(*(side.rules for side in sides)),
        "counts": dict.fromkeys(CHANGES, 0) | Counter(changes["change"]),
        "causes": dict(Counter(changes["causes"]).most_common()),
        "top": top,
        "events": events.to_dicts(),
        "warnings": warnings,
        "changes": changes.to_dicts(),
    }


def _top_of_the_list(before: Side, after: Side) -> dict[str, Any]:
    """Say who enters and leaves the top tenth, since ranks can move where no class does."""
    old, new = (
        side.read(PRIORITY_LIST, ["building_id", "rank", "annual_deaths"]) for side in (before, after)
    )
    both = old.join(new, on="building_id", how="full", coalesce=True, suffix="_after")
    size = math.ceil(new.height / 10)
    was, now = ((pl.col(name) <= size).fill_null(False) for name in ("rank", "rank_after"))
    ranks, deaths = (
        both.select("building_id", rank_before="rank", rank_after="rank_after"),
        pl.col("annual_deaths_after"),
    )

    def share(is_top: pl.Expr) -> float | None:
        return both.select((deaths.filter(is_top).sum() / deaths.sum()).fill_nan(None)).item()  # type: ignore[no-any-return]

    return {
        "buildings": size,
        "entered": ranks.filter(both.select(now & ~was).to_series()).sort("rank_after").to_dicts(),
        "left": ranks.filter(both.select(was & ~now).to_series()).sort("rank_before").to_dicts(),
        "share_of_deaths_before": share(was),
        "share_of_deaths_after": share(now),
    }


def _folder(out: Path | None, name: str) -> Path:
    """Find a run by its id in `out`, or by the path of any run or output folder."""
    if out and name == LATEST:
        return require_latest(out)
    if out and (out / RUNS / name / MANIFEST_FILE).exists():
        return (out / RUNS / name).resolve()
    if (Path(name) / MANIFEST_FILE).exists():
        return Path(name).resolve()
    if folder := latest_run(Path(name)):
        return folder
    if out is None:
        raise InputError("Give --out DIR, or the paths of two runs' folders.")
    raise InputError(f"There is no run '{name}' in {out / RUNS}. It may have been pruned.")

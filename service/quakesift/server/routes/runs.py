"""These routes give the runs, their files, their changes and their rule sets."""

from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse, PlainTextResponse

from quakesift.server.context import CurrentServer, answer, run_header
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import OfRun, Paged
from quakesift.server.query.snapshots import Snapshot
from quakesift_pipelines.exports.districts import LISTS_FOLDER, list_path
from quakesift_pipelines.storage.published import published_runs
from quakesift_rules.catalogue import RuleFile, built_in

LISTED = ("run_id", "started_at", "previous_run_id", "rows", "classes", "changes")
COUNTS = (*LISTED, "edition", "rule_sets", "retrofit", "caveat")
"""These keys of a manifest name no building, so a token for some districts sees them too."""
router = APIRouter(tags=["Runs"])


class Changes(Paged):
    change: Literal["raised", "removed", "lowered", "added"] | None = None


@router.get("/runs")
def runs(server: CurrentServer) -> list[dict[str, Any]]:
    """List the runs, newest first. In the routes below, `latest` stands for a run's id."""
    manifests = published_runs(server.snapshots.out).values()
    return [{name: manifest.get(name) for name in LISTED} for manifest in manifests]


def _files(snapshot: Snapshot) -> dict[str, Path]:
    paths = sorted([*snapshot.folder.glob("*.*"), *snapshot.folder.glob(f"{LISTS_FOLDER}/*.csv")])
    files = {path.relative_to(snapshot.folder).as_posix(): path for path in paths}
    if snapshot.caller is None:
        return files
    own = {list_path(each.feature["id"]) for each in snapshot.districts}
    return {name: path for name, path in files.items() if name in own}


@router.get("/runs/{run}")
def manifest(run: str, server: CurrentServer) -> Response:
    """Return a run's manifest, and the size in bytes of each of its `files`."""
    snapshot = server.snapshot(run)
    sizes = {name: path.stat().st_size for name, path in _files(snapshot).items()}
    shown = {
        name: value for name, value in snapshot.manifest.items() if not snapshot.caller or name in COUNTS
    }
    return answer(snapshot, shown | {"files": sizes})


@router.get("/runs/{run}/files/{name:path}", tags=["Downloads"], response_class=FileResponse)
def download(run: str, name: str, server: CurrentServer) -> Response:
    snapshot = server.snapshot(run)
    if (path := _files(snapshot).get(name)) is None:
        raise Refusal.of("name", f"the run has no file '{name}'. /runs/{snapshot.run_id} lists them", 404)
    return FileResponse(path, filename=path.name, headers=run_header(snapshot))


@router.get("/runs/{run}/changes")
def changes(run: str, query: Annotated[Changes, Query()], server: CurrentServer) -> Response:
    """Return the buildings whose class differs from the run before it, and why."""
    snapshot = server.snapshot(run)
    counts, table = snapshot.manifest["changes"], "class_changes"
    parameters: list[Any] = []
    if snapshot.caller:
        names = snapshot.database.query("SELECT DISTINCT district FROM class_changes").to_series()
        parameters = [list(filter(snapshot.sees, names))]
        table = "(FROM class_changes WHERE list_contains(?::VARCHAR[], district))"
        own = snapshot.database.query(f"SELECT change, count(*) FROM {table} GROUP BY 1", *parameters)
        counts = dict.fromkeys(counts, 0) | dict(own.iter_rows())
    sql = f"FROM {table} WHERE change = coalesce(?, change) LIMIT ? OFFSET ?"
    rows = snapshot.database.query(sql, *parameters, query.change, query.limit, query.offset)
    content = {
        "previous_run_id": snapshot.manifest["previous_run_id"],
        "counts": counts,
        "matched": counts[query.change] if query.change else sum(counts.values()),
        "changes": rows.to_dicts(),
    }
    return answer(snapshot, content)


def _rule_sets(snapshot: Snapshot) -> tuple[dict[str, RuleFile], set[str]]:
    used = {file.rule.identity: file for file in snapshot.database.rules().files.values()}
    return {**built_in(), **used}, set(used)


@router.get("/rule-sets")
def rule_sets(query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    """List the rule sets that made the run, and the other built-in ones."""
    snapshot = server.snapshot(query.run)
    files, used = _rule_sets(snapshot)
    return answer(snapshot, [file.description | {"in_use": name in used} for name, file in files.items()])


@router.get("/rule-sets/{name}", response_class=PlainTextResponse)
def rule_set(name: str, query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    """Return the TOML file of `name@version`."""
    snapshot = server.snapshot(query.run)
    if (file := _rule_sets(snapshot)[0].get(name)) is None:
        raise Refusal.of("name", f"there is no rule set '{name}'", 404)
    return PlainTextResponse(file.content, headers=run_header(snapshot))

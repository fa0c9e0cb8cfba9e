"""Reads published runs."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
from fsspec.implementations.local import LocalFileSystem

from quakesift_pipelines.run_folders import LATEST, RUNS, latest_run
from quakesift_pipelines.warehouse import DATABASE_FILE, OFFLINE, VIEWS, quiet
from quakesift_rules.catalogue import Rules, parse_rule
from quakesift_schemas.errors import InputError
from quakesift_schemas.tables import literal
from quakesift_schemas.warehouse import FORMAT_VERSION

MANIFEST_FILE = "manifest.json"
Manifest = dict[str, Any]


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    try:
        manifest: Manifest = json.loads(path.read_bytes())
        is_newer = manifest["format_version"] > FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: it is missing or damaged. Restore it, or remove the '{LATEST}' link to start afresh."
        ) from error
    if is_newer:
        raise InputError(
            f"{folder}: a newer Quakesift wrote it (format {manifest['format_version']}). Upgrade."
        )
    return manifest


def published_runs(out: Path) -> dict[Path, Manifest]:
    """Newest first. A folder that is no readable run is left out."""
    runs = {}
    for folder in (out / RUNS).glob("[!.]*"):
        with suppress(InputError):
            runs[folder] = read_manifest(folder)
    return dict(sorted(runs.items(), key=lambda run: run[1]["started_at"], reverse=True))


def require_latest(out: Path) -> Path:
    if (folder := latest_run(out)) is None:
        raise InputError(f"{out}: no run is published there. Run 'quakesift screen' with this --out first.")
    return folder


class _Unlocked(LocalFileSystem):  # type: ignore[misc]
    """DuckDB locks a file that it opens itself, against and by any analyst who opens it for writing."""

    protocol = "unlocked"

    @classmethod
    def _strip_protocol(cls, path: str) -> str:
        return str(super()._strip_protocol(path.removeprefix(f"{cls.protocol}://")))


class Database:
    """A published run's DuckDB file. It takes no lock and heeds none, and threads may share it."""

    def __init__(self, folder: Path) -> None:
        read_manifest(folder)
        self._connection = quiet(
            duckdb.connect(config=OFFLINE | VIEWS | {"memory_limit": "500MB", "temp_directory": ""})
        )
        self._connection.register_filesystem(_Unlocked())
        address = f"{_Unlocked.protocol}://{(folder / DATABASE_FILE).absolute()}"
        try:
            self._connection.execute(f"ATTACH {literal(address)} AS run (READ_ONLY)")
        except (duckdb.Error, OSError) as error:
            raise InputError(f"{folder / DATABASE_FILE}: it cannot be read: {error}") from error

    def close(self) -> None:
        self._connection.close()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        return quiet(self._connection.cursor()).execute("USE run")

    def query(self, sql: str, *parameters: Any) -> pl.DataFrame:
        with self.cursor() as cursor:
            return pl.DataFrame(cursor.sql(sql, params=parameters).to_arrow_table())

    def rules(self) -> Rules:
        """Those that made the run, whatever has happened to their files since."""
        stored = self.query("SELECT role, rule_set, toml FROM rule_sets")
        return Rules({role: parse_rule(text.encode(), name) for role, name, text in stored.iter_rows()})


@contextmanager
def open_latest(out: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    with closing(Database(require_latest(out))) as database, database.cursor() as cursor:
        yield cursor

"""This module reads published runs."""

import json
import shutil
import threading
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import polars as pl

from quakesift_pipelines.storage.migration import pad_tables
from quakesift_pipelines.storage.run_folders import LATEST, RUNS, latest_run, stamp
from quakesift_pipelines.storage.translations import manifest_in_english, show_in_english
from quakesift_pipelines.storage.warehouse import DATABASE_FILE, OFFLINE, VIEWS, quiet
from quakesift_rules.catalogue import Rules, parse_rule
from quakesift_schemas.errors import InputError
from quakesift_schemas.tables import literal
from quakesift_schemas.warehouse import FORMAT_VERSION

MANIFEST_FILE = "manifest.json"
Manifest = dict[str, Any]
READING: dict[str, Any] = {"memory_limit": "800MB", "temp_directory": ""}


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
    return manifest_in_english(manifest)


def published_runs(out: Path) -> dict[Path, Manifest]:
    """Return the runs, newest first. A folder that is no readable run is left out."""
    runs = {}
    for folder in (out / RUNS).glob("[!.]*"):
        with suppress(InputError):
            runs[folder] = read_manifest(folder)
    return dict(sorted(runs.items(), key=lambda run: run[1]["started_at"], reverse=True))


def is_reusable(folder: Path) -> bool:
    """An earlier format lacks tables, and an analyst may have altered those of a file that is too new."""
    try:
        database, manifest = ((folder / name).stat().st_mtime_ns for name in (DATABASE_FILE, MANIFEST_FILE))
    except OSError:
        return False
    return bool(read_manifest(folder)["format_version"] == FORMAT_VERSION and database <= manifest)


def require_latest(out: Path) -> Path:
    if (folder := latest_run(out)) is None:
        raise InputError(f"{out}: no run is published there. Run 'quakesift screen' with this --out first.")
    return folder


def _attached(path: Path) -> duckdb.DuckDBPyConnection:
    connection = quiet(duckdb.connect(config=OFFLINE | VIEWS | READING))
    return connection.execute(f"ATTACH {literal(str(path.absolute()))} AS run (READ_ONLY)")


class Database:
    """This reads a published DuckDB file from any thread. It neither waits for an analyst nor blocks one."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.manifest = folder, read_manifest(folder)
        self._path, self._lock = folder / DATABASE_FILE, threading.Lock()
        self._open()

    def _open(self) -> None:
        try:
            self._stamp = stamp(self._path)
            try:
                self._connection = _attached(self._path)
                # Closing any descriptor of a file drops this process's lock on it.
                self._path.open("rb").close()
            except duckdb.Error:
                # A client that opens the file for writing, as most do by default, locks out all readers.
                with TemporaryDirectory() as scratch:
                    self._connection = _attached(Path(shutil.copy(self._path, scratch)))
            if self.manifest["format_version"] < FORMAT_VERSION:
                pad_tables(self._connection)
            if self.manifest.get("language", "en") != "en":
                show_in_english(self._connection)
        except (duckdb.Error, OSError) as error:
            raise InputError(f"{self._path}: it cannot be read: {error}") from error

    def close(self) -> None:
        self._connection.close()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        with self._lock:
            if self._path.exists() and stamp(self._path) != self._stamp:  # an analyst has written to it
                self._open()
            return quiet(self._connection.cursor()).execute("SET search_path = 'memory.main,run.main'")

    def query(self, sql: str, *parameters: Any) -> pl.DataFrame:
        with self.cursor() as cursor:
            return pl.DataFrame(cursor.sql(sql, params=parameters).to_arrow_table())

    def rules(self) -> Rules:
        """Return the rule sets that made the run, whatever has happened to their files since."""
        stored = self.query("SELECT role, rule_set, toml FROM rule_sets")
        return Rules({role: parse_rule(text.encode(), name) for role, name, text in stored.iter_rows()})


def open_latest(out: Path) -> closing[Database]:
    return closing(Database(require_latest(out)))

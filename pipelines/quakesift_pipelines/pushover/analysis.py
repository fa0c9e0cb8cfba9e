"""Analyses the flagged buildings, most urgent first, and fills the pushover tables and reports/."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_engine.equivalent import FIELDS
from quakesift_pipelines.publishing.names import file_stem
from quakesift_pipelines.pushover.building_files import file_job, files_by_id
from quakesift_pipelines.pushover.dispatch import PROGRESS, outcomes_of
from quakesift_pipelines.pushover.pool import worker_setup
from quakesift_pipelines.pushover.workers import Plain
from quakesift_pipelines.run import Run
from quakesift_pipelines.stored_inputs import share_with_previous
from quakesift_schemas.pushover_tables import ASSUMPTIONS, CURVES, PUSHES, RESULTS, TABLES
from quakesift_schemas.tables import Table
from quakesift_schemas.warehouse import FOOTPRINT_FIELDS

REPORTS_FOLDER = "reports"
READ_BATCH, WRITE_BATCH = 5_000, 100
SITE_FIELDS = ("sds_g", "sd1_g", "site_class")


def analyse_flagged(run: Run, report: Callable[[str], None]) -> None:
    for table in TABLES:
        run.warehouse.create(table)
    if (chosen := run.settings.pushover) is None:
        return
    files = files_by_id(run.settings.building_files, run.warn)
    ids = _chosen_ids(run, files, chosen.most_buildings)
    counts = Counter[str]()

    def filed(building_id: str, answered: tuple[Plain, Plain]) -> Plain:
        job, outcome = answered
        outcome["result"] |= {
            "building_id": building_id,
            "model": "building_file" if "file" in job else "equivalent",
            "report": _write_report(run, building_id, outcome),
            "content_sha256": outcome["key"],
        }
        counts.update([outcome["result"]["status"], *["from_cache"] * ("was_cached" in outcome)])
        return outcome

    def progress(done: int) -> None:
        report(f"{PROGRESS[0]} {done:,} of {len(ids):,}")

    setup = worker_setup(run.settings.rules, chosen)
    with closing(outcomes_of(pushover_jobs(run, ids, files), setup, chosen, run.out, progress)) as answers:
        outcomes = map(filed, ids, answers)
        while batch := list(islice(outcomes, WRITE_BATCH)):
            _store(run, batch)
    run.warehouse.finish(*TABLES)
    run.pushover_counts = dict(counts)


def _chosen_ids(run: Run, files: dict[str, Path], most: int | None) -> pl.Series:
    """A building with its own file is analysed even if it is not flagged, and past the limit too."""
    ranked = run.screened.select("building_id", "screening_rank", "priority_class").sort("screening_rank")
    if strays := sorted(
        files.keys() - set(ranked["building_id"].filter(ranked["building_id"].is_in(list(files))))
    ):
        names = ", ".join(files[stray].name for stray in strays[:3])
        run.warn(f"Building files whose id is in no accepted survey row: {len(strays):,}, such as {names}.")
    is_flagged = pl.col("priority_class").is_in(run.settings.rules.policy.pushover.flagged_classes)
    has_file, within = (
        pl.col("building_id").is_in(list(files)),
        is_flagged.cum_sum() <= (most or ranked.height),
    )
    if left := ranked.filter(is_flagged & ~within & ~has_file).height:
        run.warn(f"Flagged buildings past pushover.most_buildings, and so not analysed: {left:,}.")
    return ranked.filter(has_file | (is_flagged & within))["building_id"]


def pushover_jobs(run: Run, ids: pl.Series, files: dict[str, Path]) -> Iterator[Plain]:
    columns = ", ".join(
        [
            *(
                f"coalesce(b.{name}, f.{name}) AS {name}" if name in FOOTPRINT_FIELDS else f"b.{name}"
                for name in FIELDS
            ),
            *(f"s.{name}" for name in SITE_FIELDS),
        ]
    )
    for start in range(0, len(ids), READ_BATCH):
        wanted = ids.slice(start, READ_BATCH).to_list()
        rows = run.warehouse.query(
            f"SELECT {columns} FROM buildings b JOIN sites s USING (building_id) "
            "LEFT JOIN footprint_values f USING (building_id) WHERE building_id IN (SELECT unnest(?))",
            [wanted],
        )
        for record in (
            pl.DataFrame({"building_id": wanted})
            .join(rows, "building_id", maintain_order="left")
            .iter_rows(named=True)
        ):
            job = {"site": {name: record.pop(name) for name in SITE_FIELDS}}
            if path := files.get(record["building_id"]):
                yield job | file_job(path) | {"storeys": record["storeys"]}
            else:
                yield job | {"record": record}


def _write_report(run: Run, building_id: str, outcome: Plain) -> str | None:
    if "report" not in outcome:
        return None
    stem = f"{REPORTS_FOLDER}/{file_stem(building_id)}"
    (run.folder / REPORTS_FOLDER).mkdir(exist_ok=True)
    for name, part in [(f"{stem}.html", "report"), (f"{stem}.toml", "building_file")]:
        if text := outcome.pop(part):
            (run.folder / name).write_text(text, encoding="utf-8")
            share_with_previous(run, name)
    return f"{stem}.html"


def filled(page: str, sections: dict[str, str]) -> str:
    """Each section takes the place of its mark."""
    for mark, section in sections.items():
        page = page.replace(mark, section)
    return page


def fill_report(run: Run, page: str, sections: dict[str, str]) -> None:
    path = run.folder / page
    text = filled(path.read_text(encoding="utf-8"), sections)
    path.unlink()  # an earlier run may share the file
    path.write_text(text, encoding="utf-8")
    share_with_previous(run, page)


def _store(run: Run, outcomes: list[Plain]) -> None:
    def rows(part: str) -> list[Plain]:
        return [
            {"building_id": o["result"]["building_id"], **row} for o in outcomes for row in o.get(part, ())
        ]

    curves = {
        name: [value for curve in rows("curves") for value in curve[name]] for name in CURVES.column_names[1:]
    }
    curves["building_id"] = [curve["building_id"] for curve in rows("curves") for _ in curve["step"]]
    parts: list[tuple[Table, Any]] = [
        (RESULTS, [outcome["result"] for outcome in outcomes]),
        (PUSHES, rows("pushes")),
        (ASSUMPTIONS, rows("assumptions")),
        (CURVES, curves),
    ]
    for table, data in parts:
        run.warehouse.append(table, pl.DataFrame(data, schema=table.frame_schema))

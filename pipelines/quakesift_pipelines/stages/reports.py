"""This stage finishes each building's report. One that has not changed is linked to the last run's."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing

import polars as pl
from polars import col

from quakesift_pipelines.compute.jobs import Row
from quakesift_pipelines.programme.assumptions import option_assumptions
from quakesift_pipelines.programme.listed_risk import assumptions
from quakesift_pipelines.reports import sections
from quakesift_pipelines.reports.retrofit import remedies_section, retrofit_section
from quakesift_pipelines.reports.risk import SHOWN, risk_section
from quakesift_pipelines.stages.stage import Output, Stage
from quakesift_pipelines.storage.carried import LastRun, input_hashes, row_hashes
from quakesift_pipelines.storage.context import Count, RunContext
from quakesift_pipelines.storage.stored_inputs import share_with_previous
from quakesift_schemas.pushover_tables import PUSHOVER_HASHES, REPORT_HASHES
from quakesift_schemas.records import ADDRESS_FIELDS

READ_BATCH = 500
PAGES = f"""
    SELECT building_id, report, model, p.content_sha256, status_note, {", ".join(ADDRESS_FIELDS)},
           {", ".join(f"r.{name}" for name in SHOWN)}, h.inputs_sha256 AS options_sha256,
           building_id IN (SELECT building_id FROM ida_results) AS has_ida
    FROM pushover_results p JOIN buildings USING (building_id) JOIN risk r USING (building_id)
    LEFT JOIN retrofit_hashes h USING (building_id) WHERE report NOTNULL ORDER BY p.rowid"""
OWN_ROWS = "FROM {} t SEMI JOIN wanted USING ({}) ORDER BY t.rowid"


def finish_reports(run: RunContext) -> Output:
    pages = _with_options_hashed(run, run.warehouse.query(PAGES))
    if pages.is_empty():
        return
    rules, retrofit = run.settings.rules, run.settings.retrofit
    hashes = input_hashes(run, pages, rules.hashes(*rules.files), retrofit)
    with closing(LastRun(run)) as last:
        unchanged = last.unchanged(REPORT_HASHES, hashes)
        same_model = last.unchanged(PUSHOVER_HASHES, run.warehouse.read(PUSHOVER_HASHES))
    written = pl.Series(list(sections.report_files(run.folder)), dtype=pl.String).implode()
    is_linked = col("building_id").is_in(unchanged.implode()) & ~col("report").is_in(written)
    pages = pages.with_columns(model_file=col("report").str.replace("html$", "toml"))
    models = pages.filter(col("building_id").is_in(same_model.implode()), ~col("model_file").is_in(written))
    _link(run, [*pages.filter(is_linked)["report"], *models["model_file"]])
    pages = pages.filter(~is_linked)
    for start in range(0, pages.height, READ_BATCH):
        part = pages.slice(start, READ_BATCH)
        for row, remedies in zip(part.to_dicts(), _retrofit_sections(run, part), strict=True):
            history = {} if row["has_ida"] else {sections.HISTORY_LEAD_MARK: "", sections.HISTORY_MARK: ""}
            sections.fill_report(run, row["report"], risk_section(row, rules) | history | remedies)
            for name in (row["report"], row["model_file"]):
                share_with_previous(run, name)
        run.report(Count("Reports: page", start + part.height, pages.height))
    yield REPORT_HASHES, hashes


def _link(run: RunContext, names: list[str]) -> None:
    """A building with a file of its own has no model's file to link, and some file systems have no links."""
    (run.folder / sections.REPORTS_FOLDER).mkdir(exist_ok=True)
    source, target = f"{run.previous}/", f"{run.folder}/"
    for name in names:
        try:
            os.link(source + name, target + name)
        except FileNotFoundError:
            continue
        except OSError:
            shutil.copyfile(source + name, target + name)


def _with_options_hashed(run: RunContext, pages: pl.DataFrame) -> pl.DataFrame:
    """Hash the options themselves, where the retrofit stage has not hashed what they came from."""
    wanted = pages.filter(col("options_sha256").is_null()).select("building_id")
    for table in ("retrofit_results", "retrofit_options") if wanted.height and run.settings.retrofit else ():
        rows = run.warehouse.query(OWN_ROWS.format(table, "building_id"), wanted=wanted)
        hashes = rows.select("building_id").with_columns(row_hashes(rows).alias(table))
        joined = hashes.group_by("building_id").agg(col(table).str.join())
        pages = pages.join(joined, on="building_id", how="left", maintain_order="left")
    return pages


def _retrofit_sections(run: RunContext, pages: pl.DataFrame) -> Iterator[dict[str, str]]:
    def rows(table: str, wanted: pl.DataFrame) -> pl.DataFrame:
        return run.warehouse.query(OWN_ROWS.format(table, *wanted.columns), wanted=wanted)

    rules, settings, ids = run.settings.rules, run.settings.retrofit, pages.select("building_id")
    found = rows("retrofit_results", ids)
    results: dict[str, Row] = {row["building_id"]: row for row in found.to_dicts()}
    options = rows("retrofit_options", ids).rows_by_key("building_id", named=True, include_key=True)
    curves = rows("sizing_curves", found.select("content_sha256")).partition_by(
        "content_sha256", as_dict=True
    )
    for name in ids.to_series():
        if settings is None or name not in results:
            yield {sections.RETROFIT_MARK: ""}
            continue
        own = results[name], options.get(name, []), curves.get((results[name]["content_sha256"],))
        if rules.retrofit.remedies:
            yield remedies_section(option_assumptions(rules, settings), settings, *own)
        else:
            yield retrofit_section(assumptions(rules), settings, *own)


REPORTS = Stage(
    name="reports",
    title="Writing the reports",
    group="retrofit",
    make=finish_reports,
    reads=("pushover", "risk", "ida_results", "retrofit_results", "retrofit_options"),
    tables=[REPORT_HASHES],
    is_per_run=True,
)

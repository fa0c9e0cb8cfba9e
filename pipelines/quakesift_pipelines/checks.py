"""What the asset checks test."""

import dagster as dg
import pyogrio
from pyarrow import parquet

from quakesift_pipelines.published import read_manifest
from quakesift_pipelines.publishing.gis import GEOPACKAGE_FILE, GEOPARQUET_FILE
from quakesift_pipelines.run import Run
from quakesift_pipelines.scoring import method_tables
from quakesift_rules.priority.findings import HAZARD_GAPS
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError


def rows_balance(run: Run) -> dg.AssetCheckResult:
    accepted, rejected = run.warehouse.count(tables.BUILDINGS), run.warehouse.count(tables.REJECTED)
    superseded = run.warehouse.count(tables.SUPERSEDED)
    return dg.AssetCheckResult(
        passed=run.rows_read == accepted + rejected + superseded,
        metadata={
            "read": run.rows_read,
            "accepted": accepted,
            "rejected": rejected,
            "superseded": superseded,
        },
    )


def hazard_coverage(run: Run) -> dg.AssetCheckResult:
    statuses = run.warehouse.tally(tables.SITES, "hazard_status")
    assumed = run.settings.rules.policy.order.sds_if_unknown_g
    gaps = [status for status in statuses if status in HAZARD_GAPS]
    for status in gaps:
        examples = run.warehouse.query(
            "SELECT building_id FROM sites WHERE hazard_status = ? ORDER BY 1 LIMIT 3", [status]
        ).to_series()
        run.warn(
            f"Buildings with no hazard value: {statuses[status]:,}, such as {', '.join(examples)}. "
            f"Each is ranked as if SDS were {assumed:g} g, because {HAZARD_GAPS[status]}."
        )
    if count := statuses.get("worst_site_class"):
        run.warn(f"Buildings with no site class, given the largest demand of any class: {count:,}.")
    return dg.AssetCheckResult(passed=not gaps, severity=dg.AssetCheckSeverity.WARN, metadata=statuses)


def no_failures(run: Run, method: str) -> dg.AssetCheckResult:
    statuses = run.warehouse.tally(method_tables(run.settings.rules, method)[0], "status")
    if failed := statuses.get("failed"):
        run.warn(f"Buildings for which {method} gave no finite score: {failed:,}. Check its rule set.")
    return dg.AssetCheckResult(passed=not failed, severity=dg.AssetCheckSeverity.WARN, metadata=statuses)


def pushovers_gave_levels(run: Run) -> dg.AssetCheckResult:
    gaps = run.warehouse.query(
        """SELECT status, count(*), min(building_id), arg_min(message, building_id)
           FROM pushover_results WHERE status <> 'analysed' GROUP BY 1 ORDER BY 1"""
    )
    for status, count, example, message in gaps.iter_rows():
        problem = "whose pushover failed" if status == "failed" else "that could not be modelled"
        run.warn(
            f"Buildings {problem}, which keep their screening class: {count:,}. One is {example}: {message}"
        )
    return dg.AssetCheckResult(
        passed=gaps.is_empty(), severity=dg.AssetCheckSeverity.WARN, metadata=run.pushover_counts
    )


def ranks_are_complete(run: Run) -> dg.AssetCheckResult:
    counts = run.warehouse.query(
        """SELECT count(*) AS listed, count(DISTINCT building_id) AS ids, count(reason) AS reasons,
                  count(priority_class) AS classes, count(*) FILTER (rank = rowid + 1) AS in_order
           FROM priority_list"""
    ).row(0, named=True)
    return dg.AssetCheckResult(
        passed=set(counts.values()) == {run.warehouse.count(tables.BUILDINGS)}, metadata=counts
    )


def few_are_lost(run: Run) -> dg.AssetCheckResult:
    """A cut-off file or an unmounted share must not shorten the list while nobody is watching."""
    before = read_manifest(run.previous)["rows"]["ranked"] if run.previous else 0
    removed = run.warehouse.tally(tables.CLASS_CHANGES, "change").get("removed", 0)
    lost, limit = max(removed, before - run.warehouse.count(tables.BUILDINGS)), run.settings.most_lost_pct
    is_meant = run.upload is not None and run.upload.action == "withdraw"
    if limit is not None and not is_meant and 100 * lost > limit * before:
        rejected = run.warehouse.query(
            "SELECT * FROM rejected SEMI JOIN class_changes USING (building_id) LIMIT 1"
        )
        example = "".join(
            f" One is in {tables.REJECTION_IN_WORDS.format(**row)}" for row in rejected.to_dicts()
        )
        raise InputError(
            f"{lost:,} of the {before:,} ranked buildings would leave the list, which is over "
            f"service.most_lost_pct ({limit:g}%), so nothing was published.{example}"
        )
    return dg.AssetCheckResult(passed=True, metadata={"before": before, "lost": lost})


def gis_files_are_whole(run: Run) -> dg.AssetCheckResult:
    counts = {
        GEOPACKAGE_FILE: int(pyogrio.read_info(run.folder / GEOPACKAGE_FILE)["features"]),
        GEOPARQUET_FILE: parquet.read_metadata(run.folder / GEOPARQUET_FILE).num_rows,
    }
    return dg.AssetCheckResult(
        passed=set(counts.values()) == {run.warehouse.count(tables.PRIORITY_LIST)}, metadata=counts
    )

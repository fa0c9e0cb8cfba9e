"""This lays out the closing summary of `quakesift screen`."""

from pathlib import Path
from typing import Any

import polars as pl

from quakesift.text.page import Page
from quakesift_pipelines.exports.gis import GEOPARQUET_FILE
from quakesift_pipelines.storage.published import read_manifest
from quakesift_schemas.errors import some
from quakesift_schemas.figures import significant
from quakesift_schemas.language import translate
from quakesift_schemas.risk_tables import RISK_CAVEAT

STATUSES = ("scored", "outside_scope", "insufficient_data", "failed")
MAX_URGENT_SHOWN = 3


def summary(folder: Path, latest: Path) -> str:
    manifest, page = read_manifest(folder), Page()
    rows = manifest["rows"]
    page.line(f"Rows read: {rows['read']:,}. Ranked: {rows['ranked']:,}. Rejected: {rows['rejected']:,}.")
    if rows["superseded"]:
        page.line(f"Earlier surveys, superseded and kept: {rows['superseded']:,}.")
    set_aside_line(page, manifest["set_aside"], " set_aside.csv lists them.")
    page.line(
        "Classes: " + ", ".join(f"{name} {count:,}" for name, count in manifest["classes"].items()) + "."
    )
    page.line(
        f"Buildings whose class a fuller survey could change: {manifest['class_could_change']:,}; see "
        "survey_next.csv."
    )
    _risk(page, manifest["risk"])
    _risk_removed(page, manifest["risk_removed"])
    if manifest["edition"] is None:
        page.line("This run is edition 1. Put `edition = 2` in the config to rank by the lives at risk.")
    if uploads := manifest["uploads"]:
        page.line(f"Uploaded surveys, read with the others: {some([upload['name'] for upload in uploads])}.")
    if any(manifest["changes"].values()):
        changes = ", ".join(f"{name} {count:,}" for name, count in manifest["changes"].items())
        page.line(f"Since the last run: {changes}; see class_changes.csv.")
    page.line()
    page.table(
        ["method", *STATUSES],
        [[name, *(f"{tally.get(s, 0):,}" for s in STATUSES)] for name, tally in manifest["methods"].items()],
    )
    if any("insufficient_data" in tally for tally in manifest["methods"].values()):
        page.line("With insufficient data a method still gives its worst and best score where it can.")
    if pushover := manifest["pushover"]:
        page.line()
        page.line(
            "Pushover: analysed {analysed:,}, not modelled {not_modelled:,}, failed {failed:,}; "
            "{from_cache:,} came from the cache. Classes changed: {classes_changed:,}.".format(**pushover)
        )
        page.line(
            "Levels: " + ", ".join(f"{name} {count:,}" for name, count in pushover["levels"].items()) + "."
        )
    if ida := manifest["ida"]:
        page.line(
            "IDA, on {records} records: fitted {fitted:,}, failed {failed:,}. Curves: {curves[analysed]:,} "
            "analysed, {curves[from_cache]:,} from the cache.".format(**ida)
        )
    page.line()
    top = pl.scan_parquet(folder / GEOPARQUET_FILE, glob=False).head(MAX_URGENT_SHOWN)
    top = top.select("rank", "building_id", "priority_class", "reason")
    page.table(["rank", "building", "class", "reason"], top.collect().rows())
    page.line()
    for warning in manifest["warnings"]:
        page.line(f"Warning: {warning}")
    if rows["rejected"]:
        page.line("Warning: rejected rows are not ranked. rejected.csv says how to put each right.")
    if rows["ranked"] > manifest["top_rows"]:
        page.line(
            f"The workbook and the map hold the top {manifest['top_rows']:,} buildings, and area totals."
        )
    page.line(manifest["caveat"])
    # Not through the page, which would break a long path across lines.
    names = ("map.html", "programme.html", "priority_list.xlsx")
    pages = [latest / name for name in names if (folder / name).exists()]
    closing = f"Published: {latest}", "Open " + f" {translate('or')} ".join(map(str, pages))
    return "\n".join([f"{page}\n", *map(translate, closing)])


def set_aside_line(page: Page, counts: dict[str, int], ending: str = "") -> None:
    if counts:
        line = (
            "Set aside, and not ranked: "
            + ", ".join(f"{why} {count:,}" for why, count in counts.items())
            + "."
        )
        if counts.keys() - {"demolished"}:
            line += " The methods cover only reinforced concrete. Other buildings may be dangerous too."
        page.line(line + ending)


def _risk_removed(page: Page, removed: dict[str, Any]) -> None:
    if removed["buildings"]:
        unknown = removed["buildings_without_risk"]
        page.line(
            f"Buildings demolished, vacated or retrofitted so far: {removed['buildings']:,}. Expected deaths "
            f"a year that this removed: {significant(removed['annual_deaths'])}"
            + (f", without {unknown:,} whose earlier risk is unknown." if unknown else ".")
        )


def _risk(page: Page, risk: dict[str, Any]) -> None:
    if risk["annual_deaths"]:
        deaths, low, high = (significant(risk[f"annual_deaths{end}"]) for end in ("", "_low", "_high"))
        page.line(
            f"Expected deaths a year: {deaths} ({low} to {high}). By the model's own figures, the top "
            f"tenth of the list holds {risk['share_in_top_tenth']:.0%} of them. {RISK_CAVEAT}"
        )
    if count := risk["assumed_hazard_curves"]:
        page.line(
            f"Buildings whose hazard curve has an assumed shape, for want of several levels: {count:,}."
        )
    if count := risk["buildings_without_risk"]:
        page.line(f"Buildings with no known hazard, and so in no total of risk: {count:,}.")

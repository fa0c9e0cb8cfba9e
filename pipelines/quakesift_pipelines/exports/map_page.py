"""The map page is one file that needs no network."""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import jinja2
import polars as pl
from polars import col

from quakesift_pipelines.exports import districts
from quakesift_pipelines.exports.lists import class_counts
from quakesift_pipelines.exports.palette import CLASS_COLOURS, CLASS_LABELS
from quakesift_rules.acceptance import ASSUMED_VERDICTS, VERDICTS
from quakesift_rules.priority import by_risk, pushover
from quakesift_rules.priority.findings import CLASSES, findings
from quakesift_rules.priority.policy import PriorityPolicy
from quakesift_rules.street import ryteie
from quakesift_schemas import warehouse as tables
from quakesift_schemas.risk_tables import RISK_CAVEAT

MAP_FILE = "map.html"
ASSETS = Path(__file__).parent / "map_assets"
CELL_SIZES_DEGREES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
MAX_CELLS = 3_000
LEFT_OUT = ("decided_by", "screening_rank")


def write_map(
    path: Path,
    top: pl.DataFrame,
    everything: pl.DataFrame,
    totals: pl.DataFrame,
    outlines: dict[str, Any] | None,
    policy: PriorityPolicy,
    **about_the_run: Any,
) -> None:
    """`top` is the head of the list, and `everything` has each building's place and class."""
    counts = everything.select(class_counts()).row(0, named=True)
    is_partial = top.height < everything.height
    data = {
        "buildings": top.drop(LEFT_OUT)
        .with_columns(col(pl.Float64).round_sig_figs(9))
        .to_dict(as_series=False),
        "classes": [
            {"name": name, "label": CLASS_LABELS[name], "colour": CLASS_COLOURS[name]} for name in CLASSES
        ],
        "flags": {finding.name: finding.label for finding in findings(policy)}
        | {each.FINDING: each.LABEL for each in (pushover, by_risk)},
        "levels": VERDICTS,
        "assumed_levels": ASSUMED_VERDICTS,
        "areas": _area_totals(everything) if is_partial and not outlines else None,
        "districts": outlines,
        "risk_caveat": RISK_CAVEAT,
        "street_limit": ryteie.LIMIT,
    }
    page = render_page(
        data=data,
        counts=counts,
        shown=top.height,
        is_partial=is_partial,
        unplaced=top["longitude"].null_count(),
        districts=totals.head(districts.MAX_LISTS).to_dicts(),
        district_count=totals.height,
        list_path=districts.list_path if totals.height <= districts.MAX_LISTS else None,
        **about_the_run,
        caveat=tables.CAVEAT,
    )
    path.write_text(page, encoding="utf-8")


def maplibre_folder() -> Path:
    return Path(str(distribution("maplibre").locate_file("maplibre/srcjs")))


def render_page(**values: Any) -> str:
    library = maplibre_folder()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    compact = {"ensure_ascii": False, "separators": (",", ":"), "allow_nan": False}
    environment.policies["json.dumps_kwargs"] = compact
    environment.filters["thousands"] = "{:,}".format
    return environment.get_template("page.html.j2").render(
        styles=_contents(library / "maplibre-gl.css", ASSETS / "page.css"),
        scripts=_contents(
            library / "maplibre-gl.js", *(ASSETS / f"{n}.js" for n in ("shared", "detail", "map", "list"))
        ),
        **values,
    )


def _contents(*paths: Path) -> list[str]:
    return [path.read_text(encoding="utf-8") for path in paths]


def _area_totals(buildings: pl.DataFrame) -> dict[str, Any]:
    """Count all buildings in square cells, of the smallest size that keeps the page light."""
    placed = buildings.drop_nulls("longitude")
    for size in CELL_SIZES_DEGREES:
        cell = [(col("longitude") / size).floor().alias("x"), (col("latitude") / size).floor().alias("y")]
        if placed.select(cell).n_unique() <= MAX_CELLS:
            break
    return {"size": size, "cells": placed.group_by(cell).agg(class_counts()).sort("x", "y").to_dicts()}

"""This module gathers what map.html shows: the top of the list, and the server's answers about it."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any, get_args

import orjson
import polars as pl
from polars import col

from quakesift_pipelines.exports import districts, map_page, map_shapes, overview, worklist
from quakesift_pipelines.stages.surveys import row_counts
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.translations import ENGLISH_SUFFIX, in_english
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError
from quakesift_schemas.language import speaking
from quakesift_schemas.language.columns import translate_content
from quakesift_schemas.map_tables import NEIGHBOURHOODS, ROADS
from quakesift_schemas.risk_tables import RISK_TOTALS
from quakesift_schemas.vocabulary import Language

MAX_TILE_BYTES, MAX_CURVES, MAX_RUNS = 6_000_000, 200, 5
SIGNIFICANT_FIGURES = 9
NOT_SHOWN = (
    *(
        "sd1_g",
        "demand_over_capacity",
        "p25_key_missing_field",
        "screening_rank",
        "other_columns",
        "risk_rank",
    ),
    *("p_severe", "p_collapse", "annual_injuries", "annual_homeless", "annual_loss", "pushover_ems98_grade"),
)
RANGE = "deaths, deaths_low, deaths_high"
DETAILS = {
    "survey_next": ("survey_next", "best_class, worst_class, measurements"),
    "risk": ("risk", "next_measurement"),
    "events": ("events", "event_id, changes, who, entered_at, why"),
    "warnings": ("survey_warnings", "\"column\", value, COLUMNS('^problem')"),
    "programme": ("programme", "year, option, cost"),
    "pushover": (
        "pushover_results",
        "model, performance_level, direction, pattern, target_displacement_m, doubts NOTNULL AS doubts, "
        "COLUMNS('^message')",
    ),
    "retrofit": (
        "retrofit_results",
        f"status, dealt_with, rebuilding_cost, referral NOTNULL AS referral, {RANGE}",
    ),
    "options": (
        "retrofit_options",
        "option, is_enough, cost, basis, is_quoted, favours_rebuilding, share_of_rebuilding, annual_deaths, "
        f"screening_class, {RANGE}",
    ),
}
"""Each part of a building's details has its table, and the columns that the page shows."""
HISTORY = f"""
    SELECT building_id, started_at, rank, priority_class FROM rank_history SEMI JOIN top USING (building_id)
    QUALIFY row_number() OVER (PARTITION BY building_id ORDER BY started_at DESC) <= {MAX_RUNS}
    ORDER BY started_at DESC, rank"""
CURVES = """
    SELECT building_id, direction, pattern,
           list(round(roof_displacement_m, 5) ORDER BY step) AS roof_displacement_m,
           list(round(base_shear_kn) ORDER BY step) AS base_shear_kn
    FROM (SELECT building_id, content_sha256 FROM pushover_results SEMI JOIN top USING (building_id))
    JOIN analysis_curves USING (content_sha256) GROUP BY ALL ORDER BY 1, 2, 3"""


def write_map_file(run: RunContext, outlines: Mapping[str, Any], base_map: Mapping[str, Any]) -> None:
    warehouse, language = run.warehouse, run.settings.language
    remedies, totals = warehouse.query(worklist.REMEDIES), warehouse.read(tables.DISTRICT_TOTALS)
    names = dict.fromkeys(["building_id", *overview.READ_COLUMNS, *map_shapes.AREA_COLUMNS])
    listed = warehouse.read(tables.PRIORITY_LIST, list(names))
    listed = listed.join(
        remedies.drop_nulls("programme_year"), on="building_id", how="left", maintain_order="left"
    )
    english = ["reason" + ENGLISH_SUFFIX] * (language != "en")
    shown = [name for name in tables.PRIORITY_LIST.column_names if name not in NOT_SHOWN] + english
    top = worklist.with_work(
        warehouse.read(tables.PRIORITY_LIST, shown, rows=run.settings.top_rows), remedies
    )
    areas = map_shapes.areas(listed, outlines, warehouse.read(NEIGHBOURHOODS))
    if top.height < listed.height and not any(area["geometry"] for area in areas):
        areas += map_shapes.cells(listed)
    ranked = top.select("building_id", "rank")
    footprints = warehouse.query(
        "SELECT rank, geometry FROM footprints JOIN top USING (building_id) ORDER BY 1", top=ranked
    )
    answers = _by_language(run) | {
        "dashboard/overview": overview.overview(
            listed, warehouse.query(overview.REMOVED), warehouse.read(RISK_TOTALS, rows=1).row(0, named=True)
        ),
        "dashboard/areas": {"features": areas},
        "dashboard/roads": map_shapes.drawn_roads(warehouse.read(ROADS)),
        "collections/districts/items": {
            "numberMatched": totals.height,
            "features": [{"properties": row} for row in totals.head(districts.MAX_LISTS).to_dicts()],
        },
    }
    tabs = ["overview", "list", "districts", *["programme"] * ("programme" in answers)]
    with_lists = totals["district"].drop_nulls() if totals.height <= districts.MAX_LISTS else ()
    data = {
        "answers": answers
        | {"session": map_page.LOOK | {"tabs": tabs, "local_basemap": base_map.get("about")}},
        "tables": {name: _by_column(rows) for name, rows in _tables(run, top).items()},
        "footprints": dict(
            zip(
                footprints["rank"].cast(pl.String),
                map_shapes.geometries(map_shapes.shapes_in(footprints)),
                strict=True,
            )
        ),
        "tiles": base_map.get("tiles", {}),
        "bbox": _box(listed),
        "district_lists": {name: districts.list_path(name) for name in with_lists},
    }
    map_page.write_map(run.folder / map_page.MAP_FILE, data, language)


def base_map_extract(run: RunContext) -> dict[str, Any]:
    """Return as much of the base map around the buildings as the file has room for."""
    if (path := run.settings.map.pmtiles) is None:
        return {}
    from quakesift_pipelines.geodata.base_map import BaseMap

    base_map = BaseMap(path)
    if (box := _box(run.warehouse.read(tables.PRIORITY_LIST, ["longitude", "latitude"]))) is None:
        return {}
    tiles, max_zoom = base_map.extract(box, MAX_TILE_BYTES)
    if not tiles:
        raise InputError(f"{path}: the base map has no tile for these buildings that fits into map.html.")
    encoded = {name: b64encode(tile).decode() for name, tile in tiles.items()}
    return {"about": base_map.description | {"max_zoom": max_zoom}, "tiles": encoded}


def _box(listed: pl.DataFrame) -> tuple[float, ...] | None:
    place = col("longitude", "latitude")
    box = listed.select(place.min().name.prefix("min_"), place.max()).row(0)
    return None if None in box else box


def _by_language(run: RunContext) -> dict[str, Any]:
    """Return the words, the run's description and its programme in each language."""
    warehouse, retrofit = run.warehouse, run.settings.retrofit
    english: dict[str, Any] = {
        "runs/latest": {
            "run_id": run.run_id,
            "started_at": run.started_at,
            "rows": row_counts(run),
            "warnings": in_english(warehouse.query("FROM run_warnings"))["message"].to_list(),
            "retrofit": retrofit and {"prices": {"currency": retrofit.prices.currency}},
            "programme": None,
        }
    }
    if (path := run.folder / "programme.json").exists():
        parts = {"buildings": "programme", "curve": "programme_curve", "left_out": "programme_left_out"}
        english["programme"] = orjson.loads(path.read_bytes()) | {
            part: in_english(warehouse.query(f"FROM {table} LIMIT ?", [run.settings.top_rows])).to_dicts()
            for part, table in parts.items()
        }
        english["runs/latest"]["programme"] = run.settings.programme.model_dump(include={"budget", "years"})
    answers = english | {f"static/words/{each}.json": map_page.words(each) for each in get_args(Language)}
    if (language := run.settings.language) != "en":
        with speaking(language):
            answers |= {f"{path} {language}": translate_content(each) for path, each in english.items()}
    return answers


def _tables(run: RunContext, top: pl.DataFrame) -> dict[str, pl.DataFrame]:
    ids, query = top.select("building_id"), run.warehouse.query
    own = "SELECT building_id, {1} FROM {0} t SEMI JOIN top USING (building_id) ORDER BY t.rowid"
    analysed = top.drop_nulls("pushover_report").select("building_id").head(MAX_CURVES)
    return {name: query(own.format(*source), top=ids) for name, source in DETAILS.items()} | {
        "buildings": top,
        "history": query(HISTORY, top=ids),
        "curves": query(CURVES, top=analysed),
    }


def _by_column(rows: pl.DataFrame) -> orjson.Fragment:
    measures = pl.selectors.float() - pl.selectors.by_name("longitude", "latitude", "cost", require_all=False)
    columns = rows.with_columns(measures.round_sig_figs(SIGNIFICANT_FIGURES)).select(pl.all().implode())
    return orjson.Fragment(columns.write_ndjson())

"""Each building goes to a worker as its own file, as one made from its members, or as its survey record."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import polars as pl
from pydantic_core import to_json

from quakesift_engine.equivalent import FIELDS
from quakesift_engine.surveyed import surveyed_building
from quakesift_pipelines.compute.jobs import ANY_ID, Building, BuildingText, Row, Shaking
from quakesift_pipelines.storage.carried import in_order, row_hashes
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.analysis.eras import Eras
from quakesift_schemas.building_file import as_toml
from quakesift_schemas.documents import parse_toml, read_document
from quakesift_schemas.errors import InputError
from quakesift_schemas.warehouse import FOOTPRINT_FIELDS

READ_BATCH = 5_000
POSITIONED = "SELECT DISTINCT building_id FROM members WHERE x_m NOTNULL AND kind NOT IN ('beam', 'infill')"
"""These buildings have a column or wall with a position, and so get a model of their own layout."""
MEMBERS_HASHES = f"""
    SELECT building_id, sha256(string_agg(member, '' ORDER BY member)) AS own_model
    FROM (SELECT building_id, m::VARCHAR AS member
          FROM (SELECT * EXCLUDE (source_file, source_row) FROM members) m
          WHERE building_id IN ({POSITIONED})) GROUP BY 1"""


def files_by_id(paths: Sequence[Path], warn: Callable[[str], None] = lambda _: None) -> dict[str, Path]:
    """A file whose id cannot be read goes by its name, so that it fails its own building and no other."""
    found: dict[str, Path] = {}
    for path in paths:
        try:
            building_id = parse_toml(read_document(path), path.name).get("id")
        except InputError as error:
            building_id = None
            warn(str(error))
        building_id = building_id if isinstance(building_id, str) else path.stem
        if building_id in found:
            raise InputError(f"{path}: {found[building_id].name} describes the building '{building_id}' too.")
        found[building_id] = path
    return found


def model_inputs(run: RunContext, ids: pl.Series) -> pl.DataFrame:
    """Return, in order, all that each building's model is made from. `own_model` is null if it is assumed."""
    surveyed = (
        f"coalesce(b.{name}, f.{name}) AS {name}" if name in FOOTPRINT_FIELDS else f"b.{name}"
        for name in FIELDS
    )
    records = run.warehouse.query(
        f"""SELECT {", ".join(surveyed)}, s.sds_g, s.sd1_g, s.site_class, m.own_model
            FROM buildings b JOIN sites s USING (building_id) LEFT JOIN footprint_values f USING (building_id)
            LEFT JOIN ({MEMBERS_HASHES}) m USING (building_id) SEMI JOIN wanted USING (building_id)""",
        wanted=ids.to_frame("building_id"),
    )
    files = {name: _file_hash(path) for name, path in files_by_id(run.settings.building_files).items()}
    own_file = pl.col("building_id").replace_strict(files, default=None, return_dtype=pl.String)
    return in_order(ids, records).with_columns(own_model=pl.coalesce(own_file, "own_model"))


def can_be_modelled() -> pl.Expr:
    """Say of `model_inputs` whether they are enough to try a model with."""
    known = {name: pl.col(name).is_not_null() for name in (*FIELDS, "sds_g", "own_model")}
    has_size = (known["storeys"] | known["height_m"]) & (
        known["total_floor_area_m2"] | known["floor_area_m2"]
    )
    return known["own_model"] | (has_size & known["column_area_m2"] & known["sds_g"])


def _file_hash(path: Path) -> str:
    text = _text_of(path, None)
    return hashlib.sha256(
        to_json([text.name, text.problem or parse_toml(text.toml.encode(), "")])
    ).hexdigest()


def buildings_to_model(run: RunContext, inputs: pl.DataFrame) -> Iterator[Building]:
    files = files_by_id(run.settings.building_files)
    for wanted in inputs.iter_slices(READ_BATCH):
        # By their values, so that the order of the table's rows cannot change a result.
        members = run.warehouse.query(
            "FROM members SEMI JOIN wanted USING (building_id) ORDER BY ALL",
            wanted=wanted.drop_nulls("own_model").select("building_id"),
        ).rows_by_key("building_id", named=True)
        for record in wanted.select(*FIELDS, *Shaking.model_fields).iter_rows(named=True):
            site = Shaking(**{name: record.pop(name) for name in Shaking.model_fields})
            if path := files.get(record["building_id"]):
                yield Building(site=site, file=_text_of(path, record["storeys"]))
            elif own := members.get(record["building_id"]):
                yield Building(site=site, file=_from_members(record, own, run.settings.rules.standards.eras))
            else:
                yield Building(site=site, record=record | {"building_id": ANY_ID})


def analysis_keys(inputs: pl.DataFrame, *terms: object) -> pl.Series:
    """Return each building's key in the cache. Only a model of its own makes its id a part of that."""
    own_id = pl.when(pl.col("own_model").is_not_null()).then("building_id")
    return row_hashes(inputs.with_columns(own_id), terms).alias("content_sha256")


def _from_members(record: Row, members: list[Row], eras: Eras) -> BuildingText:
    name = "the members table"
    try:
        building, assumed = surveyed_building(record, members, eras)
    except InputError as error:
        return BuildingText(name=name, problem=str(error))
    header = "# Made from a survey row and its members' positions. The report lists what was assumed.\n"
    return BuildingText(name=name, toml=header + as_toml(building), assumed=[*assumed])


def _text_of(path: Path, storeys: float | None) -> BuildingText:
    try:
        parse_toml(content := read_document(path), path.name)
    except InputError as error:
        return BuildingText(name=path.name, problem=str(error))
    return BuildingText(name=path.name, toml=content.decode("utf-8-sig"), surveyed_storeys=storeys)

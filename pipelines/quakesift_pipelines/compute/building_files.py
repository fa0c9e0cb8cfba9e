"""Each building goes to a worker as its own file, as one made from its members, or as its survey record."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import polars as pl

from quakesift_engine.equivalent import FIELDS
from quakesift_engine.surveyed import surveyed_building
from quakesift_pipelines.compute.jobs import Building, BuildingText, Row, Shaking
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.analysis.eras import Eras
from quakesift_schemas.building_file import as_toml
from quakesift_schemas.documents import parse_toml, read_document
from quakesift_schemas.errors import InputError
from quakesift_schemas.warehouse import FOOTPRINT_FIELDS

READ_BATCH = 5_000
POSITIONED = "SELECT DISTINCT building_id FROM members WHERE x_m NOTNULL AND kind NOT IN ('beam', 'infill')"
"""These buildings have a column or wall with a position, and so get a model of their own layout."""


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


def buildings_to_model(run: RunContext, ids: pl.Series) -> Iterator[Building]:
    files = files_by_id(run.settings.building_files)
    surveyed = (
        f"coalesce(b.{name}, f.{name}) AS {name}" if name in FOOTPRINT_FIELDS else f"b.{name}"
        for name in FIELDS
    )
    sql = (
        f"SELECT {', '.join(surveyed)}, s.sds_g, s.sd1_g, s.site_class "
        "FROM buildings b JOIN sites s USING (building_id) LEFT JOIN footprint_values f USING (building_id) "
        "WHERE building_id IN (SELECT unnest(?))"
    )
    for wanted in ids.to_frame("building_id").iter_slices(READ_BATCH):
        rows = run.warehouse.query(sql, [wanted.to_series().to_list()])
        # By their values, so that the order of the table's rows cannot change a result.
        members = run.warehouse.query(
            f"SELECT * FROM members WHERE building_id IN ({POSITIONED} INTERSECT SELECT unnest(?)) "
            "ORDER BY ALL",
            [wanted.to_series().to_list()],
        ).rows_by_key("building_id", named=True)
        for record in wanted.join(rows, "building_id", maintain_order="left").iter_rows(named=True):
            site = Shaking(**{name: record.pop(name) for name in Shaking.model_fields})
            if path := files.get(record["building_id"]):
                yield Building(site=site, file=_text_of(path, record["storeys"]))
            elif own := members.get(record["building_id"]):
                yield Building(site=site, file=_from_members(record, own, run.settings.rules.standards.eras))
            else:
                yield Building(site=site, record=record)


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

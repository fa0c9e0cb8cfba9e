"""Each building goes to a worker as its own file, or else as its survey record."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import polars as pl

from quakesift_engine.equivalent import FIELDS
from quakesift_pipelines.compute.jobs import Building, BuildingText, Shaking
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas.documents import parse_toml, read_document
from quakesift_schemas.errors import InputError
from quakesift_schemas.warehouse import FOOTPRINT_FIELDS

READ_BATCH = 5_000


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
        for record in wanted.join(rows, "building_id", maintain_order="left").iter_rows(named=True):
            site = Shaking(**{name: record.pop(name) for name in Shaking.model_fields})
            if path := files.get(record["building_id"]):
                yield Building(site=site, file=_text_of(path, record["storeys"]))
            else:
                yield Building(site=site, record=record)


def _text_of(path: Path, storeys: float | None) -> BuildingText:
    try:
        parse_toml(content := read_document(path), path.name)
    except InputError as error:
        return BuildingText(name=path.name, problem=str(error))
    return BuildingText(name=path.name, toml=content.decode("utf-8-sig"), surveyed_storeys=storeys)

"""A column may have an id's header and yet hold row numbers, door numbers or kinds of building."""

import polars as pl

from quakesift_pipelines.readers.headers import Located
from quakesift_pipelines.readers.table import SourceTable
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import plain

DOOR_NUMBER = ("binano", "binanumarasi", "buildingno")
STREETS = ("sokak", "sokakadi", "cadde", "caddesokak", "sokakcadde", "csbm", "street", "streetname")
FEWEST_ROWS = 3
REMEDY = 'Name the column of ids in a mapping\'s [columns], or number the rows with ids = "row".'


def doubt_ids(table: SourceTable, located: Located) -> None:
    """Rows of one id are merged, so a column that cannot be ids is refused, and a doubtful one noted."""
    if "building_id" not in located.recognised:
        return
    position = located.sources["building_id"][1][0]
    header, is_weak = table.headers[position].strip(), "building_id" in located.weak
    if is_weak:
        _doubt_weak_header(table, located, header, table.sampled(position).drop_nulls())
    elif plain(header) in DOOR_NUMBER:
        _doubt_door_numbers(table, located, header, position)


def _doubt_weak_header(table: SourceTable, located: Located, header: str, ids: pl.Series) -> None:
    if len(ids) < FEWEST_ROWS:
        return
    if ids.n_unique() <= len(ids) / 2:
        found = (
            f"'{header}' repeats values such as '{ids.mode().sort()[0]}', and so may not be a building's id."
        )
        if "survey_date" not in located.sources:
            raise InputError(f"{table.label}: {found} {REMEDY}")
        located.notes.append(f"{found} Rows that share one are taken for one building. {REMEDY}")
    elif ids[0] in ("0", "1") and ids.to_list() == [str(int(ids[0]) + row) for row in range(len(ids))]:
        located.notes.append(
            f"'{header}' was read as building_id, but only counts the rows. In another file, or after a "
            "sort, the same number may be another building. If a column has lasting ids, name it in a "
            "mapping's [columns]."
        )


def _doubt_door_numbers(table: SourceTable, located: Located, header: str, position: int) -> None:
    """In a Turkish address, 'bina no' is the number on the door."""
    streets = [index for index, other in enumerate(table.headers) if plain(other) in STREETS]
    if not streets:
        return
    rows = pl.DataFrame({"id": table.sampled(position), "street": table.sampled(streets[0])}).drop_nulls()
    places = {(number, plain(street)) for number, street in rows.rows()}
    if not (shared := len(places) - rows["id"].n_unique()):
        return
    found = f"'{header}' has the same value in different streets, and so may be a door number."
    if shared > len(places) / 10 and "survey_date" not in located.sources:
        raise InputError(f"{table.label}: {found} {REMEDY}")
    located.notes.append(f"{found} Rows that share one are taken for one building. {REMEDY}")

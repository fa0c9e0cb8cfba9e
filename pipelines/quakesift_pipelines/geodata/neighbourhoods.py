"""This module reads neighbourhood boundaries, and names them as the list does."""

import re
from collections import defaultdict

import polars as pl
import shapely
from polars import col

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.polygons import holding
from quakesift_pipelines.geodata.vector import likeliest, read_vector
from quakesift_pipelines.readers.crs import WGS84
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.map_tables import NEIGHBOURHOODS
from quakesift_schemas.vocabulary import plain

NAME_HEADERS = ("neighbourhood", "mahalle", "mahalleadi", "name", "ad", "adi", "shapename", "name3")
INPUTS = ["building_id", "longitude", "latitude", "district", "neighbourhood"]


def bare_name(name: str) -> str:
    """Return a name's plain form, without the Mahallesi, Mah. or Mh. that may follow it."""
    return plain(re.sub(r"\s+(mahalles[iİı]|mah|mh)\.?\s*$", "", name, flags=re.IGNORECASE))


def neighbourhood_outlines(layer: Layer, buildings: pl.DataFrame) -> pl.DataFrame:
    """Many districts have a neighbourhood of one name, so the buildings inside tell each one's district."""
    vector = read_vector(layer, ["neighbourhood"], likeliest({"neighbourhood": NAME_HEADERS}))
    if vector.polygons is None or "neighbourhood" not in vector.values:
        raise InputError(
            f"{layer.file.name}: neighbourhoods must be polygons with a name. Say which of its columns "
            f'({some(vector.headers)}) has it, as in columns = {{ neighbourhood = "NAME" }}.'
        )
    names, polygons = vector.values["neighbourhood"], vector.polygons.to_crs(WGS84).to_numpy()
    if names.has_nulls():
        raise InputError(f"{layer.file.name}: {names.null_count()} of its neighbourhoods have no name.")
    placed = buildings.drop_nulls("longitude")
    points, held_by = holding(polygons, placed["longitude"].to_numpy(), placed["latitude"].to_numpy())
    inside = placed[points].with_columns(polygon=pl.Series(held_by))
    commonest = col("district").drop_nulls().mode().min()
    districts = dict(inside.group_by("polygon").agg(commonest).iter_rows())
    counted = buildings.drop_nulls("neighbourhood").group_by("district", "neighbourhood").len()
    spellings = {
        (district, bare_name(name)): name
        for district, name, _ in counted.sort("len", "neighbourhood").iter_rows()
    }
    parts = defaultdict(list)
    for index, name in enumerate(names):
        key = districts.get(index), bare_name(name)
        parts[key[0], spellings.setdefault(key, name)].append(polygons[index])
    rows = [(*key, shapely.union_all(own).wkb) for key, own in parts.items()]
    return pl.DataFrame(rows, NEIGHBOURHOODS.frame_schema, orient="row")

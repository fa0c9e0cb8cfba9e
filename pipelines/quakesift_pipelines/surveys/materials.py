"""Surveyors write masonry or steel where the form asks for the kind of concrete frame."""

import re
from collections.abc import Callable

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.vocabulary import choice_words, plain

WORDS = {plain(word): name for word, name in choice_words(contracts(BuildingRecord)["material"]).items()}
STEMS = {
    "masonry": r"yigma|kar?gir|kerpic|masonry|adobe",
    "steel": r"celik|steel",
    "timber": r"ahsap|timber|wood",
}
MAY_BE_CONCRETE = (
    r"beton|concrete|karma|mixed|kompozit|composite|dolgu|infill|perde|degil|\b(ba|rc|not|non)\b"
)


def named_material(text: str) -> str | None:
    """Return the material that the text names. A building that may be partly of concrete names none."""
    if "?" in text:
        return None
    if plain(text) in WORDS:
        return WORDS[plain(text)]
    words = " ".join(map(plain, re.split(r"[\s/,+()-]+", text)))
    if re.search(MAY_BE_CONCRETE, words):
        return None
    found = [name for name, stems in STEMS.items() if re.search(stems, words)]
    # A frame with masonry in it is a concrete frame, unless it is said to be of something else.
    is_infilled = found == ["masonry"] and re.search("frame|cerceve|karkas", words)
    return found[0] if found and not is_infilled else None


def with_named_materials(rows: pl.DataFrame, columns_of: Callable[[str], list[str]]) -> pl.DataFrame:
    """Take the material from an unreadable material or structural system that names one."""
    for name in ("material", "structural_system"):
        if (columns := columns_of(name)) and rows[f"bad:{name}"].any():
            unread = rows.select(pl.when(f"bad:{name}").then(columns[0])).to_series()
            named = pl.lit(by_distinct(unread, named_material, pl.String()))
            is_taken = (col("material").fill_null(named) == named).fill_null(False)
            rows = rows.with_columns(col("material").fill_null(named), col(f"bad:{name}") & ~is_taken)
    return rows

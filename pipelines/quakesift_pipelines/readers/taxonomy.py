"""This module turns the GEM taxonomy and the occupants of an OpenQuake exposure into survey columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from quakesift_pipelines.readers.table import DERIVED, TYPED, SourceTable
from quakesift_schemas.vocabulary import plain

CODES: dict[str, dict[str, str]] = {
    "material": {"CR": "reinforced_concrete", "S": "steel", "W": "timber"}
    | dict.fromkeys(["M", "M99", "MUR", "MCF", "MR"], "masonry"),
    "structural_system": {
        "LFM": "frame",
        "LFINF": "infilled_frame",
        "LDUAL": "frame_wall",
        "LWAL": "frame_wall",
    },
    "use": {
        "RES": "home",
        "COM": "shop",
        "IND": "factory",
        "GOV": "office",
        "EDU": "school",
        "ASS": "assembly",
    },
    "adjacency": {"BPD": "detached", "BP1": "row_end", "BP2": "row_middle"},
    "soft_storey": {"SOS": "yes"},
    "short_columns": {"SHC": "yes"},
    "plan_irregularity": {"TOR": "yes", "REC": "yes"},
}
"""A code that is absent leaves its field blank: the taxonomy does not say that a feature was looked for."""
STOREYS = re.compile(r"H(?:EX|BET|APP)?:?(\d+)(?:[-,](\d+))?")
YEAR = re.compile(r"Y(?:EX|BET|APP)?:(\d{4})(?:[-,](\d{4}))?")
FIELDS = (*CODES, "storeys", "year_built")
COUNTS, PEOPLE = (
    ("number", "buildings"),
    ("night", "occupantsperassetnight", "residents", "occupantsperasset"),
)


def taxonomy_fields(taxonomy: str) -> dict[str, str]:
    """A range of storeys counts as its tallest, and one of years as its earliest."""
    # Brackets hold the infill's material, which is not the building's.
    codes = re.split(r"[/+_]|[-:](?=[A-Z])", re.sub(r"\([^()]*\)", "", taxonomy.strip().upper()))
    found = {}
    for name, meanings in CODES.items():
        own = {meanings[code] for code in codes if code in meanings}
        # The two directions, or the parts of a hybrid, may differ.
        if len(own) == 1:
            found[name] = own.pop()
    # Load-bearing walls of masonry are not the concrete walls that the survey means.
    if found.get("material", "reinforced_concrete") != "reinforced_concrete":
        found.pop("structural_system", None)
    for code in codes:
        if storeys := STOREYS.fullmatch(code):
            found["storeys"] = str(max(int(each) for each in storeys.groups() if each))
        elif year := YEAR.fullmatch(code):
            found["year_built"] = min(filter(None, year.groups()))
    return found


def with_taxonomy(table: SourceTable) -> SourceTable:
    """Return an exposure with a column for each field that it implies, and any other table as it is."""
    positions = {plain(header): str(index) for index, header in enumerate(table.headers)}
    if "taxonomy" not in positions:
        return table
    taxonomy = positions["taxonomy"]
    count, people = (
        next((positions[n] for n in names if n in positions), None) for names in (COUNTS, PEOPLE)
    )
    names = [*FIELDS, *["occupants"] * (people is not None)]
    notes = [
        *table.notes,
        "Its taxonomy gives the fields that have no column. A range counts as its tallest or its earliest.",
    ]

    def number(position: str | None) -> pl.Expr:
        text = pl.lit("1") if position is None else pl.col(position)
        return text.str.strip_prefix(TYPED).str.strip_chars().cast(pl.Float64, strict=False)

    def extended(cells: pl.DataFrame) -> pl.DataFrame:
        known = {each: taxonomy_fields(each) for each in cells[taxonomy].drop_nulls().unique()}
        columns = [
            pl.col(taxonomy).replace_strict(
                {each: fields.get(name) for each, fields in known.items()},
                default=None,
                return_dtype=pl.String,
            )
            for name in FIELDS
        ]
        if people is not None:
            each = (number(people) / number(count).fill_null(1).clip(1)).ceil().cast(pl.Int64, strict=False)
            columns.append(pl.coalesce(each.cast(pl.String), people))
        note = (
            "Some assets stand for several buildings. Each is ranked as one building, with one building's "
            "share of the occupants, so the totals are too low."
        )
        if note not in notes and cells.select((number(count) > 1).any()).item():
            notes.append(note)
        return cells.with_columns(
            column.alias(str(i)) for i, column in enumerate(columns, len(table.headers))
        )

    def batches() -> Iterator[pl.DataFrame]:
        return map(extended, table.batches())

    return replace(
        table,
        headers=[*table.headers, *(name + DERIVED for name in names)],
        batches=batches,
        first_batches=lambda: map(extended, (table.first_batches or table.batches)()),
        notes=notes,
    )

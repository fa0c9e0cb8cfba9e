"""Each district and province has one spelling, and a district whose name others bear has its province too."""

from collections.abc import Iterable

import polars as pl
from polars import col

from quakesift_pipelines.geodata.districts import Districts, shared_names, with_province
from quakesift_pipelines.readers.cells import by_distinct
from quakesift_schemas.vocabulary import plain

AREAS = ("district", "province")


class AreaNames:
    def __init__(self, rows: pl.DataFrame, boundaries: Districts | None) -> None:
        pairs = rows.select(AREAS).unique()
        self._spellings = {name: _best_spellings(pairs[name].drop_nulls()) for name in AREAS}
        self._shared = shared_names(pairs.drop_nulls().iter_rows())
        self._bounded = boundaries.by_plain_name if boundaries else {}

    def spelt(self, rows: pl.DataFrame) -> pl.DataFrame:
        def best(name: str) -> pl.Series:
            spellings = self._spellings[name]
            return by_distinct(rows[name], lambda text: spellings.get(plain(text), text), pl.String())

        return rows.with_columns(best(name) for name in AREAS if rows[name].count())

    def in_full(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with their spellings, and with names such as `Merkez (Düzce)`."""
        rows = self.spelt(rows)
        needing = [
            (district, province, name)
            for district, province in rows.select(AREAS).drop_nulls().unique().iter_rows()
            if plain(name := with_province(district, province)) in self._bounded
            or plain(district) in self._shared
        ]
        if not needing:
            return rows
        names = pl.DataFrame(needing, [*AREAS, "in_full"], orient="row")
        in_full = rows.select(AREAS).join(names, on=AREAS, how="left", maintain_order="left")["in_full"]
        return rows.with_columns(district=pl.coalesce(in_full, "district"))

    def unplaced(self, rows: pl.DataFrame) -> list[str]:
        """Return the shared names that some row gives with no province."""
        names = self.spelt(rows.select(AREAS).filter(col("province").is_null()).unique())["district"]
        return sorted({name for name in names.drop_nulls() if plain(name) in self._shared})


def _best_spellings(names: Iterable[str]) -> dict[str, str]:
    """Prefer mixed case, then Turkish letters. Counts play no part, or each file could change the name."""

    def merit(name: str) -> tuple[bool, int, int, str]:
        return name[0].isupper() and not name.isupper(), sum(not c.isascii() for c in name), -len(name), name

    return {plain(name): name for name in sorted(set(names), key=merit)}

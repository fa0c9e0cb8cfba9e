"""Repeated ids are known only after the last row, so the rows wait on the disk, not in memory."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from pathlib import Path

import polars as pl


class Spool:
    def __init__(self, folder: Path) -> None:
        self._folder, self._count = folder, 0
        self._files = defaultdict[Hashable, list[tuple[Path, pl.Schema]]](list)

    def put(self, key: Hashable, rows: pl.DataFrame, is_packed: bool = False) -> None:
        if rows.height:
            self._count += 1
            self._files[key].append((path := self._folder / f"{self._count}.arrow", rows.schema))
            filled = pl.DataFrame([column for column in rows if column.null_count() < rows.height])
            filled.write_ipc(path, compression="lz4" if is_packed else "uncompressed")

    def get(self, key: Hashable, is_wanted: bool = True) -> Iterator[pl.DataFrame]:
        """Yield the frames of a key. If their rows are not wanted, they come empty and cost no reading."""
        for path, schema in self._files.get(key, ()):
            # Polars would take a path for a glob.
            rows = pl.read_ipc(path.read_bytes()) if is_wanted else pl.DataFrame()
            stored = {column.name: column for column in rows}
            blanks = {dtype: pl.Series(dtype=dtype).clear(rows.height) for dtype in set(schema.dtypes())}
            yield pl.DataFrame({name: stored.get(name, blanks[dtype]) for name, dtype in schema.items()})

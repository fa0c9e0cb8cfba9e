"""This model checks the `[map]` of a config."""

from pathlib import Path
from typing import Self

from quakesift_schemas.documents import Strict


class MapSettings(Strict):
    pmtiles: Path | None = None

    def under(self, folder: Path) -> Self:
        return self.model_copy(update={"pmtiles": self.pmtiles and folder / self.pmtiles})

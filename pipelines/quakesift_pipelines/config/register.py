"""These keys of [inputs] say how the rows of all surveys become one current row for each building."""

from typing import Literal

from pydantic import PositiveFloat

from quakesift_schemas.documents import Strict


class RegisterSettings(Strict):
    strict: bool = False
    merge: Literal["fields", "rows"] = "fields"
    same_building_m: PositiveFloat = 150
    carry: tuple[str, ...] = ()

"""The sample briefs of the design tools, which are the papers' examples."""

import tomllib
from typing import Any

from frames import changed
from quakesift.usecases.design import designed
from quakesift_engine.design.sheet import Design, Line, Sheet
from quakesift_schemas.design_brief import read_brief
from support import SAMPLES

BRIEFS = {
    name: tomllib.loads((SAMPLES / f"design/{name.replace('-', '_')}.toml").read_text())
    for name in ("flat-rate", "preliminary", "proportion", "members")
}


def design(method: str, **changes: Any) -> Design:
    return designed(method, read_brief(changed(BRIEFS[method], **changes), "brief"))


def line(sheet: Sheet, section: str, name: str) -> Line:
    return next(each for each in sheet.lines if section in each.section and each.name.startswith(name))

"""These modules draw the pages for one building and for a programme."""

from functools import cache
from pathlib import Path

import jinja2

from quakesift_schemas.figures import odds, significant


@cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["figure"] = lambda value, decimals, scale=1: (
        "–" if value is None else f"{value * scale:,.{decimals}f}"
    )
    environment.filters |= {"significant": significant, "odds": odds}
    return environment.get_template(name)

"""One front end serves the dashboard and map.html. The file carries its scripts and its run inside it."""

import json
import re
from base64 import b64encode
from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, get_args

import orjson

from quakesift_pipelines.exports import palette
from quakesift_rules.street import ryteie
from quakesift_schemas.contracts import contracts
from quakesift_schemas.language import catalogue, speaking, translate
from quakesift_schemas.records import BuildingRecord, Use
from quakesift_schemas.vocabulary import HEADERS, Language, choice_label, choices_of, field_label

MAP_FILE = "map.html"
FRONT_END = Path(__file__).parent / "front_end"
ASSETS = re.compile(r"(?s)<!-- assets -->.*<!-- end of assets -->")
POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data: blob:; "
    "worker-src blob:"
)
LOOK = {
    "colours": palette.CLASS_COLOURS,
    "palette": {
        "ramp": palette.RAMP,
        "limits": palette.LIMITS,
        "years": palette.YEARS,
        "unknown": palette.UNKNOWN,
        "unplanned": palette.UNPLANNED,
        "shade": (palette.PURPLES[0], palette.PURPLES[-1]),
    },
    "uses": get_args(Use),
}
"""This is the part of a session that the server and the file share."""


def maplibre_folder() -> Path:
    return Path(str(distribution("maplibre").locate_file("maplibre/srcjs")))


def words(language: Language) -> dict[str, str]:
    """Return the front end's words by key. Their English is in words.json, and the rest in the catalogue."""
    english = json.loads((FRONT_END / "words.json").read_bytes())
    with speaking(language):
        street_limit = translate(ryteie.LIMIT)
    choices = {choice for contract in contracts(BuildingRecord).values() for choice in choices_of(contract)}
    return {
        **{f"field.{name}": field_label(name, language) for name in HEADERS},
        **{f"choice.{choice}": choice_label(choice, language) for choice in sorted(choices)},
        **{key: catalogue(language).get(text, text) for key, text in english.items()},
        "street_limit": street_limit,
    }


def page_in(language: Language) -> str:
    return _text(FRONT_END / "index.html").replace('<html lang="en">', f'<html lang="{language}">')


def write_map(path: Path, data: Mapping[str, Any], language: Language) -> None:
    library = maplibre_folder()
    styles = "".join(
        map(_text, [library / "maplibre-gl.css", FRONT_END / "page.css", FRONT_END / "print.css"])
    )
    # A page that is opened from a disk may import no file, so each module is an address that holds its text.
    modules = {
        script.name: "data:text/javascript;base64,"
        + b64encode(re.sub(r'(?m)^(import .*")\./', r"\1", _text(script)).encode()).decode()
        for script in sorted(FRONT_END.glob("*.js"))
    }
    head = f"""<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<style>{styles}</style>
<script>{_text(library / "maplibre-gl.js")}</script>
<script type="importmap">{json.dumps({"imports": modules})}</script>
<script type="module">import "main.js";</script>
<script id="data" type="application/json">"""
    before, after = ASSETS.split(page_in(language))
    with path.open("wb") as stream:
        stream.write((before + head).encode())
        stream.write(orjson.dumps(data).replace(b"<", rb"\u003c"))  # Users' text must not end the script.
        stream.write(f"</script>{after}".encode())


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")

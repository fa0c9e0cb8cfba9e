"""An OpenQuake exposure's XML file either holds its assets or names the CSV files that do."""

from dataclasses import dataclass, field
from pathlib import Path

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.xml_stream import elements
from quakesift_schemas.errors import InputError


@dataclass
class Exposure:
    assets: list[dict[str, str | None]] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)
    """Each of the CSV files' own headers maps to OpenQuake's name for it."""


def read_exposure(path: Path, label: str) -> Exposure:
    limits.require_at_most(label, path.stat().st_size, limits.MAX_WHOLE_BYTES, "bytes of XML")
    exposure = Exposure()
    with path.open("rb") as stream:
        for element, _ in elements(stream, label, ("asset", "assets", "field")):
            if element.tag == "field":
                exposure.renamed[element.get("input", "")] = element.get("oq", "")
            elif element.tag == "assets":
                exposure.files += [_beside(path, label, name) for name in (element.text or "").split()]
            else:
                asset: dict[str, str | None] = dict(element.attrib)
                for part in (*element.iter("location"), *element.iter("tags")):
                    asset |= part.attrib
                asset |= {each.get("period", ""): each.get("occupants") for each in element.iter("occupancy")}
                exposure.assets.append(asset)
    if not exposure.assets and not exposure.files:
        raise InputError(f"{label}: it is an OpenQuake file, but no exposure: it has no assets.")
    return exposure


def _beside(path: Path, label: str, name: str) -> Path:
    """An upload is never named .xml, so it cannot reach the files around it. Nothing reaches above."""
    file = path.parent / name
    if path.suffix.lower() != ".xml" or not file.resolve().is_relative_to(path.parent.resolve()):
        raise InputError(f"{label}: its assets are in {name}. Give that file itself.")
    if not file.is_file():
        raise InputError(f"{label}: its assets are in {name}, which is not beside it.")
    return file

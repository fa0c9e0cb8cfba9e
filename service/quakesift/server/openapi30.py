"""FastAPI describes itself in OpenAPI 3.1, and OGC clients read only 3.0."""

from typing import Any

from quakesift.server.context import GEOJSON
from quakesift.server.query.filters import MAX_PAGE, Paged

MEDIA_TYPE = "application/vnd.oai.openapi+json;version=3.0"
NULL = {"type": "null"}


def as_openapi_30(document: dict[str, Any]) -> dict[str, Any]:
    older: dict[str, Any] = _converted(document)
    for path, item in older["paths"].items():
        if path.startswith("/collections/") and "/items" in path:
            _as_ogc_requires(item["get"])
    return older | {"openapi": "3.0.3"}


def _as_ogc_requires(operation: dict[str, Any]) -> None:
    """OGC API Features, part 1, fixes the form of these three parameters, and the type of the answer."""
    operation["responses"]["200"]["content"] = {GEOJSON: {"schema": {"type": "object"}}}
    schemas = {
        "bbox": {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
        "limit": {"type": "integer", "minimum": 1, "maximum": MAX_PAGE, "default": Paged().limit},
        "datetime": {"type": "string"},
    }
    for parameter in operation["parameters"]:
        if schema := schemas.get(parameter["name"]):
            parameter |= {"schema": schema, "style": "form", "explode": False}


def _converted(node: Any) -> Any:
    if isinstance(node, list):
        return [_converted(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _converted(value) for key, value in node.items()}
    if NULL in node.get("anyOf", ()):
        kinds = [choice | {"nullable": True} for choice in node.pop("anyOf") if choice != NULL]
        node = (kinds[0] if len(kinds) == 1 else {"anyOf": kinds}) | node
    if "prefixItems" in node:
        node["items"] = node.pop("prefixItems")[0]
    if isinstance(node.get("examples"), list):
        node["example"] = node.pop("examples")[0]
    if isinstance(node.get("exclusiveMinimum"), float | int) and "minimum" not in node:
        node |= {"minimum": node["exclusiveMinimum"], "exclusiveMinimum": True}
    if "const" in node:
        node["enum"] = [node.pop("const")]
    if node.pop("contentMediaType", None):
        node["format"] = "binary"
    return node

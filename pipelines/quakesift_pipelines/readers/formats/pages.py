"""A server gives a long export a page at a time, and one page must not pass for the whole."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from quakesift_schemas.errors import InputError

# These are the keys of Kobo, ODK's OData, OGC API Features, GeoServer and ArcGIS.
TOTALS = ("count", "@odata.count", "numberMatched", "totalFeatures", "total", "totalCount")
MORE = ("next", "previous", "@odata.nextLink", "exceededTransferLimit")


@dataclass(frozen=True)
class Page:
    label: str
    records: int
    total: int | None
    content: int
    """This hash tells a second page from a second copy of the first."""


def page_of(label: str, document: dict[str, Any], records: list[Any]) -> Page | None:
    """Return None unless the document says that there are records which it does not hold."""
    properties, links = document.get("properties"), document.get("links")
    marks = (properties if isinstance(properties, dict) else {}) | document
    if isinstance(links, list):
        marks |= {link["rel"]: True for link in links if isinstance(link, dict) and link.get("rel") in MORE}
    total = next((int(marks[key]) for key in TOTALS if str(marks.get(key)).isdecimal()), None)
    if total is not None and total > len(records):
        return Page(label, len(records), total, hash(repr(records)))
    # A link with a total that the records reach leads to an empty page.
    is_linked = any(marks.get(key) for key in MORE)
    return Page(label, len(records), None, 0) if is_linked and total is None else None


def require_all_pages(pages: Iterable[Page]) -> None:
    """Pages that give one total are taken for one export."""
    exports = defaultdict[int | None, dict[int, Page]](dict)
    for page in pages:
        exports[page.total].setdefault(page.content, page)
    for total, distinct in exports.items():
        first, *others = distinct.values()
        held = sum(page.records for page in distinct.values())
        if total is None:
            raise InputError(
                f"{first.label}: it is one page of a longer export, with {held:,} submissions and a link to "
                "more. Export the whole survey as CSV or xlsx, or join the pages' records into one list."
            )
        if held < total:
            subject = "it and the other pages given hold" if others else "it is one page, and holds"
            raise InputError(
                f"{first.label}: {subject} {held:,} of {total:,} submissions. Give every page, or export "
                "the whole survey as CSV or xlsx."
            )

"""This module decides which column holds each field, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from quakesift_pipelines.readers.mapping import Source
from quakesift_pipelines.readers.table import SourceTable
from quakesift_pipelines.readers.units import stem_of, unit_spellings
from quakesift_schemas.contracts import Contract
from quakesift_schemas.errors import InputError, suggestion
from quakesift_schemas.vocabulary import GROUP_LABELS, HEADERS, WEAK_HEADERS, plain

GEOPOINT, REVIEW = "(geopoint)", "(review)"
FORM_COLUMNS = {
    **dict.fromkeys(["location", "konum", "geopoint", "gps"], GEOPOINT),
    **dict.fromkeys(["reviewstate", "validationstatus"], REVIEW),
}
FORM_PARTS = re.compile(
    r"(?:.*[/-])?_?(?:location|konum|geopoint|gps)[/_-](latitude|longitude)", re.IGNORECASE
)
FORM_METADATA = re.compile(
    r"_.*|meta[/-].*|.*[/_-](altitude|accuracy|precision)|start|end|today|deviceid|formhub/uuid|submissiondate|key"
    r"|submitter(id|name)|attachments(present|expected)|status|edits|formversion|fid|objectid|shape_(leng|area)",
    re.IGNORECASE,
)
"""ODK, Kobo and GIS programs add these columns to an export."""
SURE, GROUPED, WEAK = range(3)
SHORT_NAME = 10
OUR_GROUPS = {plain(label) for labels in GROUP_LABELS.values() for label in labels}


@dataclass
class Located:
    sources: dict[str, tuple[Source, list[int]]] = field(default_factory=dict)
    """Each field that the table gives maps to the positions of its columns."""
    form_columns: dict[str, int] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    """Each comes with the header that it may be a misspelling of."""
    notes: list[str] = field(default_factory=list)


class Headers:
    def __init__(
        self,
        fields: Mapping[str, Contract],
        mapped: Mapping[str, Source],
        aliases: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._fields, self._mapped = fields, mapped
        self._known: dict[str, tuple[int, str, str | None]] = {}
        self._spelt: dict[str, str] = {}
        for name in fields:
            for spelling in (name, *(aliases or {}).get(name, ())):
                self._known[plain(spelling)], self._spelt[plain(spelling)] = (SURE, name, None), spelling
            labels = [stem_of(name), *HEADERS.get(name, ())]
            for certainty, spellings in [(SURE, labels), (WEAK, WEAK_HEADERS.get(name, []))]:
                for spelling in spellings:
                    self._spelt.setdefault(plain(spelling), spelling)
                    for ending, unit in unit_spellings(name).items():
                        self._known.setdefault(plain(spelling) + ending, (certainty, name, unit))
        self._in_mapping = {
            plain(f"{header} {unit}")
            for source in mapped.values()
            for header in source.headers
            for unit in ("", source.unit or "")
        }

    def score(self, row: Sequence[str]) -> int:
        return sum(
            plain(cell) in self._in_mapping or self._recognise(cell) is not None
            for cell in row[:1001]
            if cell.strip()
        )

    def _recognise(self, header: str) -> tuple[int, str, str | None] | None:
        if part := FORM_PARTS.fullmatch(header.strip()):
            return self._known.get(part[1].lower())
        if header.startswith("_"):
            return None
        # A unit in brackets overrules the one in a field's own name. height_m (m) is not height (mm).
        name, unit = (part.strip().lower() for part in re.split(r"[(\[]", f"{header}(", maxsplit=1))
        if name in self._fields and plain(unit) in (endings := unit_spellings(name)):
            return SURE, name, endings[plain(unit)]
        if found := self._known.get(plain(header)):
            return found
        # ODK and Kobo put a question's groups before its name, or our form's group before its label.
        group, _, label = header.partition("/")
        last = re.split(r"[/-]", header)[-1].strip()
        inner = last if last in self._fields else label if plain(group) in OUR_GROUPS else ""
        found = self._known.get(plain(inner))
        return (GROUPED, *found[1:]) if found else None

    def locate(self, table: SourceTable) -> Located:
        located = Located(self._by_mapping(table))
        taken = {index for _, positions in located.sources.values() for index in positions}
        headers = self._lengthened(table, taken, located) if table.has_short_names else table.headers
        candidates: dict[str, list[tuple[int, int, str | None]]] = defaultdict(list)
        for index, header in enumerate(headers):
            if index not in taken and (found := self._recognise(header)) and found[1] not in located.sources:
                candidates[found[1]].append((found[0], index, found[2]))
        for name, own in candidates.items():
            (certainty, index, unit), *others = sorted(own, key=lambda candidate: candidate[:2])
            if rivals := [table.headers[other[1]] for other in others if other[0] == certainty]:
                raise InputError(
                    f"{table.label}: '{table.headers[index]}' and '{rivals[0]}' could both be {name}. "
                    "Keep one, or choose in a mapping's [columns]."
                )
            located.sources[name] = Source.model_validate({"from": name, "unit": unit}), [index]
            taken.add(index)
        spare = [
            spelling for key, spelling in self._spelt.items() if self._known[key][1] not in located.sources
        ]
        for index, header in enumerate(table.headers):
            if index in taken or not header.strip():
                continue
            if kind := FORM_COLUMNS.get(plain(re.split(r"[/-]", header)[-1])):
                located.form_columns[kind] = index
            elif not FORM_METADATA.fullmatch(header):
                located.unread.append(f"'{header}'{suggestion(header, spare, key=plain)}")
        located.sources = {name: located.sources[name] for name in self._fields if name in located.sources}
        return located

    def _by_mapping(self, table: SourceTable) -> dict[str, tuple[Source, list[int]]]:
        located, spellings = {}, [plain(header) for header in table.headers]
        for name, source in self._mapped.items():
            positions = []
            for header in source.headers:
                wanted = {plain(header), plain(f"{header} {source.unit or ''}")}
                found = [index for index, spelling in enumerate(spellings) if spelling in wanted]
                if len(found) > 1:
                    raise InputError(
                        f"{table.label}: the column '{header}' appears {len(found)} times. Keep one."
                    )
                if not found and not source.optional:
                    raise InputError(
                        f"{table.label}: the mapping reads {name} from the column '{header}', which "
                        "this file "
                        f"lacks{suggestion(header, table.headers, key=plain)}."
                    )
                positions += found
            if len(positions) == len(source.headers):
                located[name] = source, positions
        return located

    def _lengthened(self, table: SourceTable, taken: set[int], located: Located) -> list[str]:
        """A shapefile keeps ten letters of a name, and eight and a number of the next that starts alike."""
        headers, groups = list(table.headers), defaultdict[str, list[int]](list)
        for index, header in enumerate(header.lower() for header in table.headers):
            if len(header) == SHORT_NAME and index not in taken:
                earlier = [start for start in groups if start[:8] == header[:8]]
                groups[earlier[-1] if earlier and re.fullmatch(r".{8}_\d", header) else header].append(index)
        for start, indices in groups.items():
            names = [name for name in self._fields if name.startswith(start) and name not in self._mapped]
            # Read as the wrong field, a yes or no would be rejected, and so could not mislead.
            if (
                len(indices) == 1
                and names
                and (names[0] == start or self._fields[names[0]].kind == "boolean")
            ):
                names = names[:1]
            if names and len(names) != len(indices):
                raise InputError(
                    f"{table.label}: a shapefile cuts its headers short, and "
                    f"'{table.headers[indices[0]]}' could be "
                    f"{' or '.join(names)}. Choose in a mapping's [columns], or save it as a GeoPackage."
                )
            for index, name in zip(indices, names, strict=False):
                headers[index] = name
            if len(names) > 1:
                cut = " and ".join(f"'{table.headers[index]}'" for index in indices)
                located.notes.append(
                    f"Its shortened headers {cut} were read as {' and '.join(names)}, in that order."
                )
        return headers

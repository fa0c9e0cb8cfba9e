"""This module decides which column holds each field, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from quakesift_pipelines.readers.cells.points import read_points
from quakesift_pipelines.readers.mapping import Source
from quakesift_pipelines.readers.meanings import other_meaning
from quakesift_pipelines.readers.short_headers import cut_groups, labelled, looks_cut, x_then_y
from quakesift_pipelines.readers.table import DERIVED, PLACEMARK_NAME, SourceTable
from quakesift_pipelines.readers.units import stem_of, unit_spellings
from quakesift_schemas.contracts import Contract
from quakesift_schemas.errors import InputError, suggestion
from quakesift_schemas.vocabulary import GROUP_LABELS, HEADERS, WEAK_HEADERS, plain

GEOPOINT, REVIEW = "(geopoint)", "(review)"
FORM_COLUMNS = {
    **dict.fromkeys(["location", "konum", "geopoint", "gps"], GEOPOINT),
    **dict.fromkeys(["reviewstate", "validationstatus"], REVIEW),
}
POSITION_HEADERS = (
    *("koordinat", "koordinatlar", "coordinates", "coordinate", "position", "gpskonumu", "gpskoordinati"),
    *("enlemboylam", "latlon", "latlng", "latlong", "latitudelongitude", "wkt", "geometry", "geom"),
    *("haritalinki", "konumlinki", "maplink"),
)
"""These give a whole position as a form's geopoint does, if the file has no other."""
BARE_PAIR = r"^\(?-?[\d.,]+[ ,;/]+-?[\d.,]+\)?$"
FORM_PARTS = re.compile(
    r"(?:.*[/-])?_?(?:location|konum|geopoint|gps)[/_-](latitude|longitude)", re.IGNORECASE
)
FORM_METADATA = re.compile(
    r"_.*|meta[/-].*|.*[/_-](altitude|accuracy|precision)|start|end|today|deviceid|formhub/uuid|submissiondate|key"
    r"|submitter(id|name)|attachments(present|expected)|status|edits|formversion|fid|objectid|shape_(leng|area)",
    re.IGNORECASE,
)
"""ODK, Kobo and GIS programs add these columns to an export."""
SURE, GROUPED, WEAK, ADDED = range(4)
OUR_GROUPS = {plain(label) for labels in GROUP_LABELS.values() for label in labels}


@dataclass
class Located:
    sources: dict[str, tuple[Source, list[int]]] = field(default_factory=dict)
    """Each field that the table gives maps to the positions of its columns."""
    form_columns: dict[str, int] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    """Each comes with the header that it may be a misspelling of."""
    notes: list[str] = field(default_factory=list)
    recognised: set[str] = field(default_factory=set)
    """These fields were found by their header, and not by a mapping."""
    weak: set[str] = field(default_factory=set)
    """These were found by a header that may mean something else, such as 'Id' or 'X'."""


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

    def has_id(self, row: Sequence[str]) -> bool:
        """A weak header does not count, because a table of anything may have an 'Id'."""
        mapped = self._mapped["building_id"].headers if "building_id" in self._mapped else ()
        found = filter(None, map(self._recognise, row))
        return any(each[1] == "building_id" and each[0] < WEAK for each in found) or bool(
            {*map(plain, mapped)} & {*map(plain, row)}
        )

    def _recognise(self, header: str) -> tuple[int, str, str | None] | None:
        if header == PLACEMARK_NAME or header.endswith(DERIVED):
            name = "building_id" if header == PLACEMARK_NAME else header.removesuffix(DERIVED)
            return (ADDED, name, None) if name in self._fields else None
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
        # A layer is refused for one bad cell, so none of its columns is taken on a guess.
        is_survey = "building_id" in self._fields
        if is_survey and (table.has_short_names or looks_cut(table.headers)):
            headers = self._lengthened_labels(headers, taken, located)
        candidates: dict[str, list[tuple[int, int, str | None]]] = defaultdict(list)
        for index, header in enumerate(headers):
            if index not in taken and (found := self._recognise(header)):
                candidates[found[1]].append((found[0], index, found[2]))
        if is_survey:
            taken |= self._by_values(table, candidates, located)
        for name, own in candidates.items():
            if name in located.sources or not own:
                continue
            (certainty, index, unit), *others = sorted(own, key=lambda candidate: candidate[:2])
            # A bare X outranks the likes of POINT_X, which a GIS adds beside it.
            if bare := [each for each in own if each[0] == certainty and len(plain(headers[each[1]])) == 1]:
                (certainty, index, unit), *others = bare
            if rivals := [table.headers[other[1]] for other in others if other[0] == certainty]:
                # These columns are then listed as not read. A row cannot be placed without the others.
                if certainty == WEAK and name not in ("building_id", "survey_date", "longitude", "latitude"):
                    continue
                raise InputError(
                    f"{table.label}: '{table.headers[index]}' and '{rivals[0]}' could both be {name}. "
                    "Keep one, or choose in a mapping's [columns]."
                )
            located.sources[name] = Source.model_validate({"from": name, "unit": unit}), [index]
            located.recognised.add(name)
            located.weak.update([name] if certainty >= WEAK else [])
            taken.add(index)
        if is_survey and (position := _position_column(table, taken, located)) is not None:
            located.form_columns[GEOPOINT] = position
            taken.add(position)
        spare = [
            spelling for key, spelling in self._spelt.items() if self._known[key][1] not in located.sources
        ]
        for index, header in enumerate(table.headers):
            if index in taken or not header.strip() or header == PLACEMARK_NAME or header.endswith(DERIVED):
                continue
            if plain(header) == "taxonomy" and table.headers[-1].endswith(DERIVED):
                continue
            if (kind := FORM_COLUMNS.get(_last_part(header))) and kind != GEOPOINT:
                located.form_columns[kind] = index
            elif not FORM_METADATA.fullmatch(header):
                located.unread.append(f"'{header}'{suggestion(header, spare, key=plain)}")
        located.sources = {name: located.sources[name] for name in self._fields if name in located.sources}
        return located

    def _by_values(
        self, table: SourceTable, candidates: dict[str, list[tuple[int, int, str | None]]], located: Located
    ) -> set[int]:
        """Move each column whose values show another meaning, and return those that are no field."""
        storeys = located.sources["storeys"][1][0] if "storeys" in located.sources else None
        if storeys is None and candidates["storeys"]:
            storeys = min(candidates["storeys"], key=lambda candidate: candidate[:2])[1]
        moves = [
            (name, candidate, meaning)
            for name, own in candidates.items()
            for candidate in own
            if name not in located.sources
            and (meaning := other_meaning(table, name, candidate[1], storeys, self._fields))
        ]
        for name, candidate, _ in moves:
            candidates[name].remove(candidate)
        dropped = set()
        for name, (certainty, index, unit), (other, reason) in moves:
            header = table.headers[index].strip()
            if other and not candidates[other] and other not in located.sources:
                candidates[other].append((certainty, index, unit))
                located.notes.append(f"'{header}' was read as {other}, not {name}, because {reason}.")
            else:
                dropped.add(index)
                located.notes.append(
                    f"'{header}' was not read as {name}, because {reason}. "
                    "Name its field in a mapping's [columns]."
                )
        return dropped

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
        """Return the headers with each field's name that a shapefile cut short made whole again."""
        headers = list(table.headers)
        for start, indices in cut_groups(headers, taken).items():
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

    def _lengthened_labels(self, headers: list[str], taken: set[int], located: Located) -> list[str]:
        """Labels begin alike far more often than names do, so one that fits several fields is left unread."""
        known = {
            index: found[1] for index, header in enumerate(headers) if (found := self._recognise(header))
        }
        free = [name for name in self._fields if name not in known.values() and name not in self._mapped]
        whole, read = list(headers), []
        for start, indices in cut_groups(headers, {*taken, *known}).items():
            names = labelled(start, free)
            if len(indices) == 2 and x_then_y(names):
                names = names[:2]
            if len(names) == len(indices):
                for index, name in zip(indices, names, strict=True):
                    whole[index] = name
                    read.append(f"'{headers[index]}' as {name}")
                    free.remove(name)
            elif names:
                located.notes.append(
                    f"Its shortened header '{headers[indices[0]]}' could be {' or '.join(names[:4])}, and "
                    "was not read. Choose in a mapping's [columns]."
                )
        if read:
            located.notes.append(f"Its shortened headers were taken thus: {', '.join(read)}.")
        return whole


def _last_part(header: str) -> str:
    return plain(re.split(r"[/-]", header)[-1])


def _position_column(table: SourceTable, taken: set[int], located: Located) -> int | None:
    """Return the column with whole positions. 'Location' may as well hold an address, or 'corner'."""
    free = {index: header for index, header in enumerate(table.headers) if index not in taken}
    columns = [index for index in reversed(free) if FORM_COLUMNS.get(_last_part(free[index])) == GEOPOINT]
    has_other = table.has_geometry or "longitude" in located.sources
    if not has_other:
        columns += [index for index in free if plain(free[index]) in POSITION_HEADERS]
    for index in columns:
        cells = table.sampled(index).drop_nulls()
        if cells.is_empty() or read_points(cells)["latitude"].is_finite().any():
            if (
                not has_other
                and not plain(free[index]).startswith(("lat", "enlem"))
                and cells.str.contains(BARE_PAIR).any()
            ):
                located.notes.append(
                    f"In '{free[index]}', the first of two numbers was read as the latitude."
                )
            return index
    return None

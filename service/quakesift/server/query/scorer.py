"""The scorer scores posted records as a run would, with its own rule sets and layers."""

import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.geodata.hazard import HazardLayers
from quakesift_pipelines.geodata.layers import open_ground
from quakesift_pipelines.geodata.values import district_at, ground_at, hazard_at
from quakesift_pipelines.storage.published import Database, Manifest
from quakesift_pipelines.storage.stored_inputs import stored_layers
from quakesift_pipelines.surveys.swaps import position_conflicts
from quakesift_rules.annual_risk.assessment import assess_one
from quakesift_rules.annual_risk.columns import Row as OneBuilding
from quakesift_rules.catalogue import ALL_METHODS
from quakesift_rules.priority import by_risk
from quakesift_rules.priority.findings import findings
from quakesift_rules.priority.ranking import rank_keys
from quakesift_rules.screening import LISTED, SITES, screen_rows
from quakesift_rules.tracing import OneRow, Untraceable, compile_for_one_row
from quakesift_schemas.consistency import Conflict, building_conflicts
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.risk_tables import RISK

Row = dict[str, Any]
Scored = dict[str, Row]
"""This holds a row of each frame of `screen_rows`, of the risk, of each rank's keys and of `CONFLICTS`."""
HAZARD, CONFLICTS = "hazard", "conflicts"
SCHEMA = frame_schema(BuildingRecord)
BUILDINGS_CHECKED = 60
log = logging.getLogger(__name__)


class Scorer:
    def __init__(self, folder: Path, manifest: Manifest, database: Database) -> None:
        self._basis, self.rules = self._basis_of(manifest), database.rules().with_defaults()
        self._price_per_m2 = manifest.get("replacement_price_per_m2")
        layers, spectrum = stored_layers(folder, manifest), self.rules.spectrum
        self._hazard = HazardLayers.stored(folder, manifest, self.rules)
        self._ground = [open_ground(layer) for layer in layers.ground]
        self._districts = layers.districts and Districts(layers.districts)
        self._conflicts = building_conflicts(spectrum.site_classes)
        self.labels = {finding.name: finding.label for finding in findings(self.rules.policy)}
        self.labels[by_risk.FINDING] = by_risk.LABEL
        self.equations = {
            method: {term.name: term.meaning for term in self.rules.method(method).calculation().terms}
            for method in ALL_METHODS
        }
        step = max(manifest["rows"]["ranked"] // BUILDINGS_CHECKED, 1)
        known = (
            database.query("FROM buildings WHERE hash(building_id) % ? = 0", step)
            .select(SCHEMA.names())
            .to_dicts()
        )
        self._traced = self._checked_trace([*known, BuildingRecord(building_id="blank").model_dump()])

    @staticmethod
    def _basis_of(manifest: Manifest) -> Any:
        """Runs with the same basis score alike."""
        layers = [file for file in manifest["inputs"] if file["role"] in ("hazard", "ground", "districts")]
        return [
            layers,
            *map(manifest.get, ("rule_sets", "layers", "hazard_exceedance_pct", "replacement_price_per_m2")),
        ]

    def serves(self, manifest: Manifest) -> bool:
        """Say whether another run can use it. A raster is read as needed, from a run that may be pruned."""
        is_in_memory = not any(sampler.reads_its_file for sampler in (*self._hazard.samplers, *self._ground))
        return is_in_memory and self._basis == self._basis_of(manifest)

    @property
    def is_traced(self) -> bool:
        return self._traced is not None

    def score(self, records: Sequence[Row]) -> list[Scored]:
        return [self._traced(record) for record in records] if self._traced else self._with_polars(records)

    def conflicts(self, record: Row, scored: Scored) -> list[Conflict]:
        """Return the checks that a survey's row would fail."""
        found = [self._conflicts[int(index)] for index, is_found in scored[CONFLICTS].items() if is_found]
        return found + (position_conflicts(record, self._districts) if self._districts else [])

    def _frames(self, buildings: pl.DataFrame) -> dict[str, pl.DataFrame]:
        conflicts = buildings.select(check.found.alias(str(n)) for n, check in enumerate(self._conflicts))
        spectrum = self.rules.spectrum
        hazard = hazard_at(self._hazard.samplers, buildings, spectrum.mapped_fields)
        if self._ground:
            buildings = buildings.with_columns(*ground_at(self._ground, buildings, spectrum.site_classes))
        if self._districts:
            buildings = buildings.with_columns(*district_at(self._districts, buildings))
        frames = screen_rows(self.rules, buildings, hazard)
        return frames | {HAZARD: hazard, CONFLICTS: conflicts}

    def _risk(self, record: Mapping[str, Any], scored: Scored) -> Row:
        curves = self._hazard.curves_at(OneBuilding(record), OneBuilding(scored[HAZARD]))
        return assess_one(
            self.rules, record, scored[SITES], curves, replacement_price_per_m2=self._price_per_m2
        )

    def _ranked(self, classified: pl.DataFrame, risk: pl.DataFrame) -> dict[str, pl.DataFrame]:
        policy = self.rules.policy
        listed = by_risk.with_risk(policy, classified, risk)
        risk_keys = listed.select(**by_risk.risk_rank_keys(policy))
        return {
            LISTED: listed,
            "rank": risk_keys if policy.risk else listed.select(**rank_keys()),
            "risk_rank": risk_keys,
        }

    def _with_polars(self, records: Sequence[Row]) -> list[Scored]:
        frames = self._frames(pl.DataFrame(records, schema=SCHEMA))
        frames[RISK.name] = pl.DataFrame(map(self._risk, records, _rows(frames)), RISK.frame_schema)
        return _rows(frames | self._ranked(frames[LISTED], frames[RISK.name]))

    def _trace(self) -> OneRow:
        """The risk is worked in NumPy, between two traces."""
        screen = compile_for_one_row(self._frames, SCHEMA.names())
        columns = list(screen(BuildingRecord(building_id="blank").model_dump())[LISTED])
        rank = compile_for_one_row(
            lambda row: self._ranked(row.select(columns), row), [*columns, *by_risk.READ_COLUMNS]
        )

        def score(record: Mapping[str, Any]) -> Scored:
            risk = self._risk(record, scored := screen(record))
            return scored | {RISK.name: risk} | rank(scored[LISTED] | risk)

        return score

    def _checked_trace(self, records: Sequence[Row]) -> OneRow | None:
        """Another version of polars could change an operation, so the trace must first agree with it."""
        try:
            traced = self._trace()
            if not agree(list(map(traced, records)), self._with_polars(records)):
                raise Untraceable("it gave other results than polars")
        except (Untraceable, AssertionError, TypeError) as error:
            log.warning("POST /screen will be slow, because the rules could not be traced: %r", error)
            return None
        return traced


def _rows(frames: dict[str, pl.DataFrame]) -> list[Scored]:
    rows = zip(*(frame.to_dicts() for frame in frames.values()), strict=True)
    return [dict(zip(frames, parts, strict=True)) for parts in rows]


def agree(first: Any, second: Any) -> bool:
    """Say whether they are equal, but for the last of the nine decimals that scores are rounded to."""
    if isinstance(first, dict):
        return first.keys() == second.keys() and all(agree(first[key], second[key]) for key in first)
    if isinstance(first, list):
        return len(first) == len(second) and all(map(agree, first, second))
    if isinstance(first, float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-12, abs_tol=1.5e-9) or (
            first != first and second != second
        )
    return bool(first == second)

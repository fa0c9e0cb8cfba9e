"""This module updates a survey row for a retrofit, and checks its area indices against the objective."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from polars import col

from quakesift_engine.design.survey_row import Row, one_wall_length_m, worst_terms
from quakesift_engine.retrofit.measures import Measure
from quakesift_rules.expressions import settled
from quakesift_rules.flat_rate import FlatRate
from quakesift_rules.rule_set import ScoringRuleSet

OUTDATED = ("period_x_s", "period_y_s", "base_shear_ratio_x", "base_shear_ratio_y")


@dataclass(frozen=True)
class Indices:
    row: Row
    scale: float
    """This is the real floor area over the model's."""
    hassan_sozen: ScoringRuleSet
    flat_rate: FlatRate
    max_demand_over_capacity: float

    def changes(self, measures: Sequence[Measure]) -> Row:
        """Return the survey fields that the measures change. A blank wall area counts as 0, its worst."""
        row, changes = self.row, dict.fromkeys(OUTDATED)
        for measure in measures:
            for name, amount in measure.added.items():
                for field in (name, *[f"upper_{name}"] * (measure.storeys > 1)):
                    if row.get(field) is not None or (field == name and "area" in name):
                        changes[field] = (row.get(field) or 0) + self.scale * amount
            if measure.bays and row["height_m"]:
                axis = "x" if "wall_area_x_m2" in measure.added else "y"
                length = f"wall_length_{axis}_m"
                old = row[f"wall_area_{axis}_m2"] or 0, row[length] or self.flat_rate.bounds.wall_length_m[0]
                new = [(self.scale * measure.thickness_m * m, m) for m in measure.wall_lengths_m]
                changes[length] = one_wall_length_m(self.flat_rate, row["height_m"], [old, *new])
        return changes

    def are_met(self, ladder: Sequence[Measure], axes: str) -> list[bool]:
        """Return, for each measure, whether SDS/PI is within the limit and SI reaches Cp, where known."""
        return self._are_met([self.row | self.changes([measure]) for measure in ladder], axes)

    def are_met_by(self, measures: Sequence[Measure], cures: Row) -> bool:
        """Return whether the measures together meet both indices along both axes."""
        return self._are_met([self.row | self.changes(measures) | cures], "xy")[0]

    def _are_met(self, rows: list[Row], axes: str) -> list[bool]:
        terms = worst_terms(self.hassan_sozen, rows).select("ci_pct", "wi_x_pct", "wi_y_pct")
        terms = terms.hstack(worst_terms(self.flat_rate, rows).select("si_x_pct", "si_y_pct", "cp_pct"))
        checks = (
            (
                settled(self.row["sds_g"] / (col("ci_pct") + col(f"wi_{axis}_pct")))
                <= self.max_demand_over_capacity
            ).fill_null(False)
            & (settled(col(f"si_{axis}_pct") / col("cp_pct")) >= 1).fill_null(True)
            for axis in axes
        )
        return terms.select(pl.all_horizontal(checks)).to_series().to_list()

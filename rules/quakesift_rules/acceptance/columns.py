"""Each edition of the standard derives a column's hinge parameters in its own way."""

from typing import Literal

import numpy as np
from pydantic import PositiveFloat

from quakesift_rules.acceptance.demands import Demands, Ties
from quakesift_rules.acceptance.tables import CP, IO, LS, HingeTable, either
from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange
from quakesift_schemas.documents import Strict


class ByConformance(Strict):
    """A column's hinge parameters depend on whether its ties conform. FEMA 356 Table 6-8."""

    form: Literal["conformance"]
    conforming: HingeTable
    nonconforming: HingeTable
    splice_close_ties: HingeTable
    splice_wide_ties: HingeTable
    max_axial_ratio: PositiveFloat

    def flexure(self, demands: Demands, ties: Ties) -> Floats:
        inputs, conform = demands.table_inputs, ties.conform(demands)
        figures = either(conform, self.conforming.at(**inputs), self.nonconforming.at(**inputs))
        if demands.has_short_laps:
            close, wide = self.splice_close_ties.at(**inputs), self.splice_wide_ties.at(**inputs)
            figures = np.minimum(figures, either(ties.are_close(demands), close, wide))
        return either(conform | (demands.axial_ratio <= self.max_axial_ratio), figures, 0 * figures)

    def shear(self, demands: Demands) -> Floats:
        """Return zeros, because FEMA 356 treats column shear as force-controlled."""
        return np.zeros((len(demands.axial_ratio), 6))


class ByCondition(Strict):
    """Columns follow ASCE 41-13 Tables 10-8 and 10-11. Ties with no seismic hooks count as closed hoops."""

    form: Literal["conditions"]
    shear_ratios: PositiveRange
    min_tie_ratio_for_i: PositiveFloat
    i: HingeTable
    ii: HingeTable
    iii: HingeTable
    iv: HingeTable

    def flexure(self, demands: Demands, ties: Ties) -> Floats:
        inputs, (low, high) = demands.table_inputs, self.shear_ratios
        if demands.has_short_laps:
            return self.iv.at(**inputs)
        is_ductile = (
            demands.has_seismic_hooks
            & (demands.shear_ratio <= low)
            & (demands.tie_ratio >= self.min_tie_ratio_for_i)
            & ties.are_close(demands)
        )
        others = either(demands.shear_ratio <= high, self.ii.at(**inputs), self.iii.at(**inputs))
        return either(is_ductile, self.i.at(**inputs), others)

    def shear(self, demands: Demands) -> Floats:
        return self.iii.at(**demands.table_inputs)


class SpliceEquations(Strict):
    a_divisor: PositiveFloat
    max_a: PositiveFloat
    b: tuple[float, float, float]
    max_b: PositiveFloat
    c: tuple[float, float]
    max_c: PositiveFloat


class ByEquation(Strict):
    """A column's hinge parameters come from the equations of ASCE 41-17 Table 10-8."""

    form: Literal["equations"]
    tie_ratios: PositiveRange
    max_poorly_anchored_tie_ratio: PositiveFloat
    min_shear_ratio: PositiveFloat
    min_axial_ratio_for_limits: PositiveFloat
    b_fades_over_axial_ratios: PositiveRange
    a: tuple[float, float, float, float]
    b: tuple[float, float, float, float]
    c: tuple[float, float]
    io_share_of_a: PositiveFloat
    max_io: PositiveFloat
    ls_cp_shares_of_b: PositiveRange
    splice: SpliceEquations

    def flexure(self, demands: Demands, ties: Ties) -> Floats:
        return self._figures(demands, demands.shear_ratio.clip(min=self.min_shear_ratio))

    def shear(self, demands: Demands) -> Floats:
        return self._figures(demands, demands.shear_ratio.clip(min=1))

    def _figures(self, demands: Demands, shear_ratio: Floats) -> Floats:
        a, b, c = self._backbone(demands, demands.axial_ratio.clip(min=0), shear_ratio)
        floored = demands.axial_ratio.clip(min=self.min_axial_ratio_for_limits)
        limits = np.outer(self._backbone(demands, floored, shear_ratio)[1], self.ls_cp_shares_of_b)
        io = np.minimum(self.io_share_of_a * a, self.max_io) * (not demands.has_short_laps)
        figures = np.column_stack([a, b, c, io, limits])
        figures[:, IO] = figures[:, [IO, LS, CP]].min(axis=1)
        # The equations do not hold for fewer ties, so such a column is given no ductility.
        return either(demands.tie_ratio >= self.tie_ratios[0], figures, 0 * figures)

    def _backbone(self, demands: Demands, n: Floats, shear_ratio: Floats) -> tuple[Floats, Floats, Floats]:
        most = self.tie_ratios[1] if demands.has_seismic_hooks else self.max_poorly_anchored_tie_ratio
        ties = (demands.confining_share * demands.tie_ratio).clip(self.tie_ratios[0], most)
        a = (self.a[0] + self.a[1] * n + self.a[2] * ties + self.a[3] * shear_ratio).clip(min=0)
        fading = self.b_fades_over_axial_ratios
        crushing = n.clip(max=fading[0]) / self.b[2] * demands.concrete_mpa / demands.tie_steel_mpa / ties
        b = np.maximum((self.b[0] / (self.b[1] + crushing) + self.b[3]) * np.interp(n, fading, [1, 0]), a)
        c = (self.c[0] + self.c[1] * n).clip(min=0)
        if not demands.has_short_laps:
            return a, b, c
        # A tie clamps a lap at its corners whatever its hooks are, so here all the ties count.
        splice = self.splice
        ties = demands.tie_ratio.clip(self.tie_ratios[0], self.max_poorly_anchored_tie_ratio)
        clamping = ties * demands.tie_steel_mpa / (demands.steel_ratio * demands.steel_mpa)
        lap_a = (clamping / splice.a_divisor).clip(max=splice.max_a)
        lap_b = (splice.b[0] + splice.b[1] * n + splice.b[2] * ties).clip(lap_a, splice.max_b)
        lap_c = (splice.c[0] + splice.c[1] * ties).clip(max=splice.max_c)
        return np.minimum(a, lap_a), np.minimum(b, lap_b), np.minimum(c, lap_c)

"""This module runs the equivalent lateral load and response spectrum analyses of TBDY 2018, chapter 4."""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
import polars as pl
from scipy.linalg import solve

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.kinematics import TWIST
from quakesift_engine.modes import natural_modes
from quakesift_rules.analysis.linear import LinearRules
from quakesift_rules.spectra.two_period import TwoPeriodSpectrum
from quakesift_schemas.building_file import Site
from quakesift_schemas.constants import GRAVITY_M_S2

Combination = Literal["cqc", "srss"]


@dataclass(frozen=True)
class Response:
    """Values are along the loaded axis, from the lowest storey up. The edges are the plan's two sides."""

    storey_shears_kn: Floats
    displacements_m: Floats
    drift_ratios: Floats
    edge_displacements_m: Floats
    edge_drift_ratios: Floats
    member_forces: Floats

    @property
    def eta(self) -> float:
        return torsion_factor(self.edge_displacements_m)


def torsion_factor(edges_m: Floats) -> float:
    """Return eta, the largest ratio of a floor's edge displacement to the mean of its two edges."""
    return float((np.abs(edges_m).max(axis=1) / np.abs(edges_m.mean(axis=1))).max())


class LinearAnalysis:
    def __init__(
        self, model: ElasticModel, axis: int, site: Site, spectrum: TwoPeriodSpectrum, rules: LinearRules
    ) -> None:
        self._model, self._axis, self._site, self._rules = model, axis, site, rules
        self.modes = natural_modes(model)
        self._spectrum = spectrum
        self._elastic_m_s2 = self._accelerations_m_s2(self.modes.periods_s)
        self.reductions = np.array([rules.reduction(site, period) for period in self.modes.periods_s])
        self.period_s = float(self.modes.periods_s[self.modes.dominant(axis)])

    def _accelerations_m_s2(self, periods_s: Floats) -> Floats:
        shape = self._spectrum.shape_g(pl.col("period_s"), pl.lit(self._site.sds_g), pl.lit(self._site.sd1_g))
        return pl.DataFrame({"period_s": periods_s}).select(GRAVITY_M_S2 * shape).to_series().to_numpy()

    def base_shear_kn(self, period_s: float) -> float:
        site, rules = self._site, self._rules
        reduced = self._accelerations_m_s2(np.array([period_s]))[0] / rules.reduction(site, period_s)
        least = rules.min_base_shear_share * site.importance_factor * site.sds_g * GRAVITY_M_S2
        return float(self._model.frame.floor_masses_t.sum() * max(reduced, least))

    def lateral_forces_kn(self) -> Floats:
        """Return each floor's equivalent lateral load, with the top force, in kN. TBDY 2018 section 4.7."""
        frame, rules, base_shear = self._model.frame, self._rules, self.base_shear_kn(self.period_s)
        top_force = rules.top_force_per_storey * len(frame.floor_masses_t) * base_shear
        moments = frame.floor_masses_t * frame.storey_heights_m.cumsum()
        forces: Floats = (base_shear - top_force) * moments / moments.sum()
        forces[-1] += top_force
        return forces

    def static(self, forces_kn: Floats, eccentricity: float = 0.0) -> Response:
        """Return the response to floor forces, offset by `eccentricity` times the plan's width."""
        loads = np.zeros(self._model.floor_masses.shape).reshape(len(forces_kn), -1)
        loads[:, self._axis] = forces_kn
        if not self._model.frame.is_plane:
            loads[:, TWIST] = (
                forces_kn * eccentricity * np.ptp(self._model.frame.floor_sides_m[:, 1 - self._axis], axis=1)
            )
        return self._response(solve(self._model.floor_stiffness, loads.ravel()))

    def accidental_eta(self) -> float:
        forces, shift = self.lateral_forces_kn(), self._rules.accidental_eccentricity
        return max(self.static(forces, side * shift).eta for side in (-1, 1))

    def spectrum(self, combination: Combination) -> Response:
        """Return the response in all modes. Each quantity is combined from its own modal values."""
        responses = [
            self._response(shape) for shape in self._peak_shapes(self._elastic_m_s2 / self.reductions)
        ]
        correlation = self._correlation() if combination == "cqc" else np.eye(len(responses))
        return Response(
            *(
                _combine(np.array([getattr(r, f.name) for r in responses]), correlation)
                for f in fields(Response)
            )
        )

    def higher_mode_ratio(self) -> float:
        """Return the largest ratio of storey shear with higher modes to that without. ASCE 41-13's test."""
        dominant = self.modes.dominant(self._axis)
        reached = np.searchsorted(
            self.modes.mass_ratios[:, self._axis].cumsum(), self._rules.higher_mode_mass_share
        )
        count = max(int(reached), dominant) + 1
        shears = np.array(
            [self._storey_shears(shape) for shape in self._peak_shapes(self._elastic_m_s2)[:count]]
        )
        return float((_combine(shears, self._correlation()[:count, :count]) / np.abs(shears[dominant])).max())

    def _peak_shapes(self, accelerations_m_s2: Floats) -> Floats:
        peaks_m = accelerations_m_s2 * (self.modes.periods_s / (2 * np.pi)) ** 2
        shapes: Floats = (peaks_m * self.modes.participation[:, self._axis])[:, None] * self.modes.shapes
        return shapes

    def _correlation(self) -> Floats:
        """Return Der Kiureghian's CQC correlation coefficients for equal modal damping."""
        r, z = np.divide.outer(self.modes.periods_s, self.modes.periods_s), self._rules.damping
        correlation: Floats = 8 * z**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * z**2 * r * (1 + r) ** 2)
        return correlation

    def _storey_shears(self, movements: Floats) -> Floats:
        forces = (self._model.floor_stiffness @ movements).reshape(len(self._model.frame.floor_masses_t), -1)
        return forces[::-1, self._axis].cumsum()[::-1]

    def _response(self, movements: Floats) -> Response:
        frame = self._model.frame
        floors = movements.reshape(len(frame.floor_masses_t), -1)
        centre, edges = floors[:, self._axis], frame.edge_movements(floors, self._axis)
        drifts, edge_drifts = frame.drifts(floors, self._axis)
        return Response(
            storey_shears_kn=self._storey_shears(movements),
            displacements_m=centre,
            drift_ratios=drifts,
            edge_displacements_m=edges,
            edge_drift_ratios=edge_drifts,
            member_forces=self._model.member_forces(movements),
        )


def _combine(modal_values: Floats, correlation: Floats) -> Floats:
    squared = (modal_values * np.tensordot(correlation, modal_values, axes=1)).sum(axis=0)
    combined: Floats = np.sqrt(squared.clip(min=0))
    return combined

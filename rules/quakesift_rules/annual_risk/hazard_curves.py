"""Builds each building's hazard curve, in the measure of its fragility, from the best source that it has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import (
    Flags,
    Indices,
    Rows,
    first_known,
    numbers,
    positive,
    word_indices,
)
from quakesift_rules.annual_risk.design_values import design_share, design_values
from quakesift_rules.annual_risk.hazard_inputs import Hazard, TabulatedCurves, period_of
from quakesift_rules.annual_risk.hazard_rules import HazardCurveRules, map_rate
from quakesift_rules.annual_risk.integral import Curves
from quakesift_rules.spectra.base import Spectrum

SITE_COLUMNS = ("building_id", "site_class", "sds_g", "sd1_g", "sds_source", "sd1_source", "hazard_status")
SOURCES = ("tabulated", "tabulated_other_measure", "levels", "levels_and_typical_shape", "typical_shape")
SURVEY_SOURCES = ("survey_design_values", "survey_mapped_values")
MIN_ANNUAL_RATE = 1e-12
"""This stands for a tabulated rate of zero, which has no logarithm."""


@dataclass(frozen=True)
class CurveGroup:
    """The curves of the buildings in `rows`, which share a source and so a number of points."""

    rows: Indices
    curves: Curves
    source: str | None
    """One of `SOURCES`, or None for the stand-in curve of a building with no hazard."""
    given_points: tuple[int, int]
    """The first and last points that were given rather than assumed."""
    is_assumed: Flags


def curve_groups(
    rules: HazardCurveRules, spectrum: Spectrum, sites: Rows, hazard: Hazard, period_s: Floats
) -> Iterator[CurveGroup]:
    """Yield groups that hold each building once: by tabulated curves, else levels, else the row's values."""
    hazard.check_rows(sites.height)
    share, rate = design_share(spectrum), map_rate(hazard.exceedance_pct or spectrum.exceedance_pct)
    sds_g, sd1_g = (positive(numbers(sites, name)) for name in ("sds_g", "sd1_g"))
    row_log_g = np.log(rules.acceleration_g(period_s, sds_g, sd1_g) / share)
    lacks_sd1, is_left = np.isnan(sd1_g), np.ones(sites.height, dtype=bool)

    def through_row(group: CurveGroup, applies: Flags) -> CurveGroup:
        """Keep the curve's shape, and pass it through the row's own value."""
        shift = np.where(applies, row_log_g[group.rows] - group.curves.log_g_at(rate), np.nan)
        # The sites table rounds its values, so a row that came from this curve misses it by a hair.
        shift[np.abs(shift) < 1e-6] = 0
        return replace(
            group,
            curves=replace(group.curves, log_g=group.curves.log_g + first_known(shift, 0)[:, None]),
            is_assumed=group.is_assumed | (~np.isnan(shift) & lacks_sd1[group.rows]),
        )

    if hazard.curves:
        sds_surveyed, sd1_surveyed = (
            word_indices(sites, name, SURVEY_SOURCES) >= 0 for name in ("sds_source", "sd1_source")
        )
        is_surveyed = np.where(
            sds_g * period_s <= sd1_g, sds_surveyed, sd1_surveyed | lacks_sd1 & sds_surveyed
        )
        for group in _from_tables(rules, hazard, period_s):
            is_left[group.rows] = False
            yield through_row(group, is_surveyed[group.rows])
    if hazard.levels:
        for group in _from_levels(rules, spectrum, sites, hazard, period_s, is_left.copy()):
            is_left[group.rows] = False
            group = through_row(group, np.asarray(True))
            mended = rules.within_steepest_slope(group.curves)
            is_mended = (mended.log_g > group.curves.log_g + 1e-9).any(axis=1)
            yield replace(group, curves=mended, is_assumed=group.is_assumed | is_mended)

    is_unknown = np.isnan(row_log_g)
    if len(rows := np.flatnonzero(is_left & ~is_unknown)):
        yield _from_points(rules, rows, row_log_g[rows, None], np.log([rate]), np.asarray(True))
    if len(rows := np.flatnonzero(is_left & is_unknown)):
        stand_in_g = rules.sds_if_unknown_g / share * rules.typical_spectrum(period_s[rows, None])
        log_rate = np.log([map_rate(spectrum.exceedance_pct)])
        yield replace(_from_points(rules, rows, np.log(stand_in_g), log_rate, np.asarray(True)), source=None)


def _from_points(
    rules: HazardCurveRules, rows: Indices, log_g: Floats, log_rate: Floats, is_assumed: Flags
) -> CurveGroup:
    given = len(log_rate)
    log_g, log_rate, added = rules.with_typical_points(np.maximum.accumulate(log_g, axis=1), log_rate)
    is_whole = len(log_rate) == given
    return CurveGroup(
        rows,
        rules.extended(log_g, log_rate),
        "levels" if is_whole else "typical_shape" if given == 1 else "levels_and_typical_shape",
        (added + 1, added + given),
        is_assumed | np.full(len(rows), not is_whole),
    )


def _from_levels(
    rules: HazardCurveRules,
    spectrum: Spectrum,
    sites: Rows,
    hazard: Hazard,
    period_s: Floats,
    is_wanted: Flags,
) -> Iterator[CurveGroup]:
    levels = sorted(hazard.levels, key=lambda level: -level.exceedance_pct)
    log_rate = np.log([map_rate(level.exceedance_pct) for level in levels])
    sds_g, sd1_g = design_values(levels, sites, spectrum)
    log_g = np.log(rules.acceleration_g(period_s[:, None], sds_g, sd1_g) / design_share(spectrum))
    # A level with an assumed SD1 would put a kink among levels that have their own.
    is_given = ~np.isnan(log_g) & (~np.isnan(sd1_g) | np.isnan(sd1_g).all(axis=1, keepdims=True))
    is_left = is_wanted & is_given.any(axis=1)
    while is_left.any():
        given = is_given[is_left.argmax()]
        rows = np.flatnonzero(is_left & (is_given == given).all(axis=1))
        is_left[rows] = False
        lacks_sd1 = np.isnan(sd1_g[rows, given.argmax()])
        yield _from_points(rules, rows, log_g[rows][:, given], log_rate[given], lacks_sd1)


def _from_tables(rules: HazardCurveRules, hazard: Hazard, period_s: Floats) -> Iterator[CurveGroup]:
    """Use the table in the wanted measure, or else scale the nearest in period by the typical spectrum."""
    for wanted_s in np.unique(period_s):
        is_left = period_s == wanted_s
        # The offset keeps PGA, whose period is zero, at a finite distance.
        distances = [
            abs(np.log((period_of(each.measure) + 0.05) / (wanted_s + 0.05))) for each in hazard.curves
        ]
        for index in np.argsort(distances, kind="stable"):
            table = hazard.curves[index]
            if len(rows := np.flatnonzero(is_left & ~np.isnan(table.annual_rates).any(axis=1))):
                is_left[rows] = False
                yield _from_table(rules, table, rows, wanted_s)


def _from_table(
    rules: HazardCurveRules, table: TabulatedCurves, rows: Indices, wanted_s: float
) -> CurveGroup:
    given_s = period_of(table.measure)
    scale = rules.typical_spectrum(wanted_s) / rules.typical_spectrum(given_s)
    # A rate out of order is mended upwards: weaker shaking is at least as frequent as stronger.
    rates = np.maximum.accumulate(np.maximum(table.annual_rates[rows], MIN_ANNUAL_RATE)[:, ::-1], axis=1)[
        :, ::-1
    ]
    curves = rules.extended(np.broadcast_to(np.log(table.intensities_g * scale), rates.shape), np.log(rates))
    is_other = given_s != wanted_s
    source = "tabulated_other_measure" if is_other else "tabulated"
    return CurveGroup(rows, curves, source, (1, rates.shape[1]), np.full(len(rows), is_other))


def design_values_of_curves(
    rules: HazardCurveRules, spectrum: Spectrum, hazard: Hazard, buildings: int
) -> pl.DataFrame:
    """Return sds_g and sd1_g from the tabulated curves, so that a file of curves can serve as a layer."""
    hazard.check_rows(buildings)
    rate, values = map_rate(hazard.exceedance_pct or spectrum.exceedance_pct), {}
    for name, period_s in [("sds_g", 0.2), ("sd1_g", 1.0)]:
        values[name] = np.full(buildings, np.nan)
        for group in _from_tables(rules, hazard, np.full(buildings, period_s)):
            values[name][group.rows] = design_share(spectrum) * np.exp(group.curves.log_g_at(rate))
    return pl.DataFrame(values, nan_to_null=True)

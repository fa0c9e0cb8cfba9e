"""The design values at one hazard level, with the site factors of that level's own shaking."""

import numpy as np
import polars as pl

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import (
    BLANK,
    Indices,
    Row,
    Rows,
    first_known,
    numbers,
    positive,
    word_indices,
)
from quakesift_rules.annual_risk.hazard_inputs import HazardLevel
from quakesift_rules.spectra.base import Spectrum
from quakesift_rules.spectra.is1893 import Is1893Spectrum
from quakesift_rules.spectra.two_period import SiteFactors, TwoPeriodSpectrum


def design_share(spectrum: Spectrum) -> float:
    """Return the share of the mapped shaking that the code designs for, such as two thirds in ASCE 7.

    A hazard curve needs the shaking itself, so design values are divided by this.
    """
    if isinstance(spectrum, TwoPeriodSpectrum):
        return spectrum.design_share[0] / spectrum.design_share[1]
    return spectrum.design_share if isinstance(spectrum, Is1893Spectrum) else 1.0


def design_values(levels: list[HazardLevel], sites: Rows, spectrum: Spectrum) -> tuple[Floats, Floats]:
    """Return SDS and SD1 as (buildings, levels), by the same rules as `site_demand`.

    A layer's design values come before its mapped ones, and a blank site class takes the worst class.
    """

    def given(name: str) -> Floats:
        blank = np.full(sites.height, np.nan)
        columns = [numbers(each.values, name) if name in each.values else blank for each in levels]
        return positive(np.array(columns).T)

    if isinstance(spectrum, TwoPeriodSpectrum):
        classes, share = word_indices(sites, "site_class", spectrum.site_classes), design_share(spectrum)
        sds_g = share * _at_surface(given("ss_g"), classes, spectrum.short, spectrum)
        sd1_g = share * _at_surface(given("s1_g"), classes, spectrum.one_second, spectrum)
    else:
        # The other codes' spectra are proportional to the mapped acceleration.
        site_class = pl.Series(
            [sites["site_class"]] if isinstance(sites, Row) else sites["site_class"], dtype=pl.String
        )
        unit = (
            site_class.to_frame("site_class")
            .with_columns(pga_g=1.0)
            .select(
                sds=spectrum.for_class(pl.col("site_class"), spectrum.sds_g),
                sd1=spectrum.for_class(pl.col("site_class"), spectrum.sd1_g),
            )
        )
        sds_g, sd1_g = (given("pga_g") * numbers(unit, name)[:, None] for name in unit.columns)
    return first_known(given("sds_g"), sds_g), first_known(given("sd1_g"), sd1_g)


def _at_surface(mapped_g: Floats, classes: Indices, table: SiteFactors, spectrum: Spectrum) -> Floats:
    """Apply `SiteFactors.factor` in NumPy, which is many times as quick for one building."""
    surface_g, is_blank = np.full(mapped_g.shape, np.nan), classes == BLANK
    for index, name in enumerate(spectrum.tabled_classes):
        if (rows := is_blank | (classes == index)).any():
            factors, on_rock = table.factors[name], mapped_g[rows]
            beyond = factors[-1] if len(factors) == len(table.mapped_g) else np.nan
            factor = np.interp(on_rock, table.mapped_g[: len(factors)], factors, right=beyond)
            surface_g[rows] = np.fmax(surface_g[rows], on_rock * factor)
    return surface_g

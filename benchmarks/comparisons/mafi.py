"""What Mafi (2013) prints: the four P25 sheets, and the 2007 code's spectrum."""

from typing import Any

import polars as pl

from quakesift_rules.catalogue import load_rule
from quakesift_rules.spectra.base import Spectrum
from support import RULES, calculate, paper_building

CASE_1_INDICES = {"c_a_x": 9214.96, "c_a_y": 8151.69, "c_i_x": 16883.88, "c_i_y": 21084.78}
CASE_1_SCORES, CASE_1_FINAL = [70.16, 50, 100, 90, 75, 45, 100], {"p_w": 70.03, "beta": 1, "score": 31.5}
SHEETS = [(1, 2.85, 70.16), (2, 2.85, 117.43), (3, 3.2, 52.62), (4, 3.0, 221.29)]
"""Each case, its storey's height and its printed P1."""
TABLE_13 = {0: 1, 0.05: 1.5, 0.15: 2.5, 0.6: 2.5, 0.65: 2.344932, 1: 1.661350, 2: 0.954195, 4.6: 0.490066}
"""The spectrum coefficient on Z3, at some of its periods."""


def by_the_equations(case: int, **changes: float) -> Any:
    return calculate("p25", paper_building(f"p25-case-{case}") | changes)


def p1_with_the_sheets_mistakes(case: int, storey_m: float) -> float:
    """They drop two square roots, divide by 10,000, and take one storey's height for the building's."""
    result = by_the_equations(case, height_m=storey_m)
    unrooted = result["c_a_ef"] ** 2 + result["c_i_ef"] ** 2
    return float(unrooted / 10_000 * result["factor_product"] / result["h0"])


def final(scores: list[float], alpha: float = 1.0) -> dict[str, float]:
    """The last terms, from P1 to P7."""
    frame = pl.DataFrame({f"p{n}": [float(score)] for n, score in enumerate(scores, 1)} | {"alpha": [alpha]})
    for term in RULES.method("p25").final_terms():
        frame = frame.with_columns(term.worst.alias(term.name))
    return frame.row(0, named=True)


def table_13() -> list[float]:
    spectrum = load_rule("tsc2007@1").rule
    assert isinstance(spectrum, Spectrum)
    frame = pl.DataFrame({"period": [float(period) for period in TABLE_13], "pga_g": 1.0})
    return frame.select(spectrum.acceleration_g(pl.col("period"), "Z3")).to_series().to_list()

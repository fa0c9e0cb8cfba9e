"""What must never raise a risk, and what must never lower one, over a seeded stock with blanks."""

from typing import get_args

import numpy as np
import polars as pl
import pytest
from polars import col

from quakesift_rules.annual_risk.assessment import assess_one, assess_risk
from quakesift_rules.annual_risk.columns import Row
from quakesift_rules.annual_risk.fragility import WALL_FIELDS
from quakesift_rules.annual_risk.hazard_inputs import Hazard, HazardLevel
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.records import Use
from risk_support import AREAS, OLD_FRAME, RULES, SHAKING, records, risk, risks, sites_of

COUNT = 2000
RANDOM = np.random.default_rng(14)
FIGURES = [
    "p_severe",
    "p_collapse",
    "annual_severe_rate",
    "annual_collapse_rate",
    "individual_risk",
    "annual_deaths",
]
DEFECTS = ["soft_storey", "short_columns", "heavy_overhangs", "plan_irregularity"]


def _stock():
    storeys = RANDOM.integers(1, 20, COUNT)
    floor_m2 = RANDOM.uniform(60, 600, COUNT)
    values = {
        "storeys": storeys,
        "total_floor_area_m2": storeys * floor_m2,
        "column_area_m2": floor_m2 * RANDOM.uniform(0, 0.03, COUNT),
        **{name: floor_m2 * RANDOM.uniform(0, 0.01, COUNT) for name in WALL_FIELDS},
        **{name: RANDOM.random(COUNT) < 0.3 for name in DEFECTS},
        "year_built": RANDOM.integers(1950, 2025, COUNT),
        "occupants": RANDOM.integers(0, 300, COUNT),
        "use": RANDOM.choice(get_args(Use), COUNT),
        "site_class": RANDOM.choice(["ZA", "ZB", "ZC", "ZD", "ZE"], COUNT),
    }
    blanked = (
        pl.when(pl.Series(RANDOM.random(COUNT) > 0.2)).then(pl.Series(each)).alias(name)
        for name, each in values.items()
    )
    blank = records(*[{}] * COUNT)
    return blank.with_columns(blanked).cast(blank.schema)


STOCK = _stock()
S1_G = RANDOM.uniform(0.04, 0.55, (COUNT, 1)) * RANDOM.uniform(
    [1.65, 1, 0.3, 0.2], [2.4, 1, 0.45, 0.29], (COUNT, 4)
)
SS_G = S1_G * RANDOM.uniform(2.5, 4.5, (COUNT, 1))
ANALYSED = STOCK.select("building_id", model=pl.lit("building_file"), method=pl.lit("ida")).with_columns(
    period_s=RANDOM.uniform(0.1, 2, COUNT),
    severe_median_g=RANDOM.uniform(0.1, 1, COUNT),
    collapse_median_g=RANDOM.uniform(0.3, 3, COUNT),
    dispersion=RANDOM.uniform(0.3, 0.7, COUNT),
)
RISING_SDS = col("site_class").replace("ZE", "ZD")
"""On ZE, TBDY's own SDS falls slightly as Ss rises from 1.19 to 1.25, so more Ss can be less hazard."""


def assessed(*changes, scale=1.0, analysed=None, chances=(2, 10, 50, 68)):
    frame = STOCK.with_columns(*changes)
    levels = [
        HazardLevel(pct, pl.DataFrame({"ss_g": (scale * SS_G)[:, n], "s1_g": (scale * S1_G)[:, n]}))
        for n, pct in enumerate((2, 10, 50, 68))
        if pct in chances
    ]
    return assess_risk(RULES, frame, sites_of(frame, Hazard(levels)), Hazard(levels), analysed)


def assert_no_higher(lower, higher, figures=FIGURES):
    lower, higher = lower.select(figures).to_numpy(), higher.select(figures).to_numpy()
    assert (lower <= higher * (1 + 1e-9)).all()
    assert (lower < higher).any()


@pytest.mark.parametrize("analysed", [None, ANALYSED], ids=["surveyed", "analysed"])
def test_every_figure_is_in_order(analysed):
    result = assessed(analysed=analysed)
    for lower, higher in [
        ("p_collapse", "p_severe"),
        ("annual_collapse_rate", "annual_severe_rate"),
        ("annual_deaths_low", "annual_deaths"),
        ("annual_deaths", "annual_deaths_high"),
    ]:
        assert (result[lower].to_numpy() <= result[higher].to_numpy()).all()
    assert (result["annual_collapse_rate"].to_numpy() > 0).all()


@pytest.mark.parametrize("spectrum", ["tbdy2018@1", "eurocode8_type1@1"])
def test_one_building_gets_the_row_that_it_gets_in_a_batch(spectrum):
    rules, frame = select_rules({"spectrum": spectrum}), STOCK.head(40)
    shaking = {pct: {"ss_g": 3 * g, "s1_g": g, "pga_g": g} for pct, g in [(2, 0.6), (10, 0.3), (50, 0.1)]}
    hazard = Hazard([HazardLevel(pct, pl.DataFrame([values] * 40)) for pct, values in shaking.items()])
    own, sites = (
        Hazard([HazardLevel(pct, Row(values)) for pct, values in shaking.items()]),
        sites_of(frame, hazard, rules),
    )
    together = assess_risk(rules, frame, sites, hazard)
    for building, site, expected in zip(frame.to_dicts(), sites.to_dicts(), together.to_dicts(), strict=True):
        assert assess_one(rules, building, site, own) == pytest.approx(expected)


@pytest.mark.parametrize("field", ["column_area_m2", *WALL_FIELDS])
def test_more_column_or_wall_never_raises_risk(field):
    assert_no_higher(assessed(col(field) + 0.5), assessed())


@pytest.mark.parametrize(
    "medians", [["collapse_median_g"], ["severe_median_g", "collapse_median_g"]], ids=str
)
def test_more_ductility_or_strength_never_raises_risk(medians):
    assert_no_higher(
        assessed(analysed=ANALYSED.with_columns(col(medians) * 1.1)), assessed(analysed=ANALYSED)
    )


def test_a_later_year_never_raises_risk():
    assert_no_higher(assessed(col("year_built").fill_null(1980) + 15), assessed())


@pytest.mark.parametrize("defect", DEFECTS)
def test_a_blank_lies_between_a_defect_and_its_absence(defect):
    absent, blank, present = (
        assessed(pl.lit(value, pl.Boolean).alias(defect)) for value in (False, None, True)
    )
    assert_no_higher(absent, blank)
    assert_no_higher(blank, present)


@pytest.mark.parametrize("chances", [(2, 10, 50, 68), (2, 10), (10,)], ids=str)
@pytest.mark.parametrize("scale", [1.02, 1.5])
def test_more_hazard_never_lowers_risk(scale, chances):
    assert_no_higher(
        assessed(RISING_SDS, chances=chances), assessed(RISING_SDS, scale=scale, chances=chances)
    )


@pytest.mark.parametrize("level", range(4))
def test_raising_any_one_level_never_lowers_risk(level):
    assert_no_higher(assessed(RISING_SDS), assessed(RISING_SDS, scale=1 + 0.05 * np.eye(4)[level]))


def test_more_people_never_lowers_risk():
    assert_no_higher(assessed(), assessed(col("occupants") + 1))


def test_a_taller_building_is_no_less_deadly_at_the_same_damage():
    result = risks(*({"storeys": storeys, "occupants": 10, **SHAKING} for storeys in np.arange(1, 60, 0.5)))
    assert (np.diff(result["design_deaths"] / result["p_collapse"]) > -1e-12).all()


def test_no_blank_looks_safer_than_the_typical_value():
    typical = OLD_FRAME | AREAS | dict.fromkeys(DEFECTS, False) | {"use": "home", "ss_g": 1.0, "s1_g": 0.3}
    known = risk(typical)
    for blanks in [*([name] for name in typical if name not in ("ss_g", "s1_g")), list(typical)[:-2]]:
        result = risk(typical | dict.fromkeys(blanks))
        assert all(result[name] >= known[name] * (1 - 1e-9) for name in [*FIGURES, "annual_deaths_high"]), (
            blanks
        )

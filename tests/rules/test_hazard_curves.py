"""How a building's hazard curve is made from levels, tables or one value."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.annual_risk.design_values import design_values
from quakesift_rules.annual_risk.hazard_curves import design_values_of_curves
from quakesift_rules.annual_risk.hazard_inputs import Hazard, HazardLevel, TabulatedCurves
from quakesift_rules.annual_risk.integral import openquake_rate
from quakesift_rules.annual_risk.workings import EXPORT_INTENSITIES_G, integral_steps, tabulate_hazard
from quakesift_rules.catalogue import built_in, select_rules
from quakesift_schemas.errors import InputError
from risk_support import ISTANBUL, OLD_FRAME, RULES, SHAKING, mapped, records, risk, sites_of

MAP_RATES = [2.278869e-2, 1.386294e-2, 2.10721e-3, 4.0405e-4]
"""These are -ln(1 - p)/50 for 68, 50, 10 and 2%."""
LEVELS_G = np.geomspace(0.01, 100, 25)


def worked(function, row, hazard, *more, rules=RULES):
    frame = records(row)
    sites = sites_of(frame, hazard, rules)
    return function(rules, assess_risk(rules, frame, sites, hazard), sites, hazard, *more)


def rates_at(intensities_g, row, hazard, **options):
    return worked(tabulate_hazard, row, hazard, np.array(intensities_g), **options)[0]


def power_law(measure, scale=1.0):
    return TabulatedCurves(measure, LEVELS_G, 1e-4 * (LEVELS_G[None, :] / scale) ** -2)


def test_each_level_has_its_own_site_factor():
    """SD1 on ZD is S1 times 2.4, 2.344, 1.934 and 1.7, by TBDY 2018 Table 2.2."""
    assert rates_at([0.1848, 0.3000, 0.7078, 1.122], OLD_FRAME, mapped()) == approx(MAP_RATES, rel=1e-3)
    result = risk(OLD_FRAME, mapped())
    assert (result["hazard_curve_source"], result["hazard_curve_assumed"]) == ("levels", False)


@pytest.mark.parametrize("spectrum", [name for name, file in built_in().items() if file.role == "spectrum"])
def test_a_level_has_the_design_values_of_site_demand(spectrum):
    rules, random = select_rules({"spectrum": spectrum}), np.random.default_rng(0)
    frame = records(*({"site_class": name} for name in [*rules.spectrum.site_classes, None] * 8))
    values = pl.DataFrame(random.uniform(0.02, [2.5, 0.9, 1], (frame.height, 3)), ["ss_g", "s1_g", "pga_g"])
    level = HazardLevel(rules.spectrum.exceedance_pct, values)
    sites = sites_of(frame, Hazard([level]), rules)
    ours = np.hstack(design_values([level], sites, rules.spectrum))
    assert ours == approx(sites.select("sds_g", "sd1_g").to_numpy(), abs=1e-8, nan_ok=True)


def test_one_level_takes_the_typical_shape_and_says_so():
    row = {"storeys": 5, **SHAKING}
    assert rates_at(0.6 * np.array([0.273, 0.388, 1, 1.93]), row, Hazard()) == approx(MAP_RATES, rel=1e-4)
    assert rates_at([0.6], row, Hazard(exceedance_pct=2)) == approx(MAP_RATES[-1:], rel=1e-4)
    assert (risk(row)["hazard_curve_source"], risk(row)["hazard_curve_assumed"]) == ("typical_shape", True)


def test_asce_7s_design_values_are_two_thirds_of_the_shaking():
    rules = select_rules({"spectrum": "asce7_16@1"})
    assert rates_at([0.9], {"storeys": 5, **SHAKING}, Hazard(), rules=rules) == approx(
        MAP_RATES[-1:], rel=1e-4
    )


def test_two_rare_levels_are_not_extended_down_as_one_line():
    """That line would give several times the rate of severe damage that all four levels give."""
    two, four = risk(OLD_FRAME, mapped({pct: ISTANBUL[pct] for pct in (2, 10)})), risk(OLD_FRAME, mapped())
    assert two["hazard_curve_source"] == "levels_and_typical_shape"
    assert two["annual_severe_rate"] == approx(four["annual_severe_rate"], rel=0.2)


def test_the_surveys_own_values_move_the_layers_curve():
    doubled = OLD_FRAME | {"sds_g": 2.71, "sd1_g": 2 * 0.7078}
    assert rates_at(2 * np.array([0.1848, 0.3000, 0.7078, 1.122]), doubled, mapped()) == approx(
        MAP_RATES, rel=1e-3
    )
    assert rates_at([0.6], {"storeys": 5, **SHAKING}, Hazard(curves=[power_law("SA(1.0)")])) == approx(
        MAP_RATES[2:3], rel=1e-4
    )


def test_a_level_out_of_order_is_raised_and_flagged():
    mended = risk(OLD_FRAME, mapped(ISTANBUL | {2: (0.2, 0.06)}))
    assert mended["hazard_curve_assumed"]
    assert mended["annual_collapse_rate"] == approx(
        risk(OLD_FRAME, mapped())["annual_collapse_rate"], rel=0.2
    )


def test_a_table_gives_the_first_order_closed_form():
    """Cornell et al. (2002) give H(median) exp(k^2 beta^2/2) under a power law."""
    result = risk(OLD_FRAME, Hazard(curves=[power_law("PGA"), power_law("SA(1.0)")]))
    assert result["annual_collapse_rate"] == approx(1e-4 * 0.9**-2 * np.exp(2 * 0.6**2), rel=1e-4)
    assert (result["hazard_curve_source"], result["hazard_curve_assumed"]) == ("tabulated", False)
    assert result["design_intensity_g"] == approx((1e-4 / MAP_RATES[2]) ** 0.5, rel=1e-4)


def test_a_missing_measure_is_scaled_from_the_nearest_and_flagged():
    """PGA is 0.4 SDS and Sa(1.0 s) is 0.6 SDS in the typical spectrum."""
    scaled, own = (
        risk(OLD_FRAME, Hazard(curves=[each])) for each in (power_law("PGA"), power_law("SA(1)", 1.5))
    )
    assert scaled["annual_collapse_rate"] == approx(own["annual_collapse_rate"], rel=1e-4)
    assert (scaled["hazard_curve_source"], scaled["hazard_curve_assumed"]) == (
        "tabulated_other_measure",
        True,
    )


def test_probabilities_of_one_and_zero_are_usable():
    poes = np.array([[1, 1, 0.5, 0.01, 0, 0], [np.nan] * 6])
    table = TabulatedCurves.from_probabilities("SA(1.0)", np.array([0.001, 0.01, 0.1, 1, 3, 5]), poes, 50)
    hazard = Hazard(curves=[table])
    assert 1e-4 < risk(OLD_FRAME, hazard.take(np.array([0])))["annual_collapse_rate"] < 1e-3
    assert risk(OLD_FRAME, hazard.take(np.array([1])))["annual_collapse_rate"] is None
    assert design_values_of_curves(RULES.hazard_curve, RULES.spectrum, hazard, 2).null_count().row(0) == (
        1,
        1,
    )


def test_each_building_gets_the_curve_that_it_would_get_alone():
    rows = [OLD_FRAME, OLD_FRAME | {"storeys": 2}, OLD_FRAME, SHAKING, {}, OLD_FRAME | {"site_class": "ZF"}]
    reached = {2: [1, 0, 1, 0, 0, 1], 10: [1, 1, 1, 0, 0, 1], 50: [1, 1, 1, 0, 0, 1]}
    levels = [
        HazardLevel(
            pct,
            pl.DataFrame(
                [ISTANBUL[pct] if at else (None, None) for at in where], ["ss_g", "s1_g"], orient="row"
            ),
        )
        for pct, where in reached.items()
    ]
    table = power_law("SA(1.0)").annual_rates * np.array([[np.nan, np.nan, 1, np.nan, np.nan, np.nan]]).T
    frame, hazard = records(*rows), Hazard(levels, [TabulatedCurves("SA(1.0)", LEVELS_G, table)])
    together = assess_risk(RULES, frame, sites_of(frame, hazard), hazard)
    partial = "levels_and_typical_shape"
    assert together["hazard_curve_source"].to_list() == [
        partial,
        partial,
        "tabulated",
        "typical_shape",
        None,
        None,
    ]
    for n, row in enumerate(rows):
        assert risk(row | {"building_id": f"B{n}"}, hazard.take(np.array([n]))) == approx(
            together.row(n, named=True)
        )


@pytest.mark.parametrize("scale", [0.1, 1, 2])
@pytest.mark.parametrize("storeys", [1, 3, 15])
def test_openquakes_steps_on_the_exported_curve_give_our_rates(scale, storeys):
    row = {"storeys": storeys, "column_area_m2": 0.1, "total_floor_area_m2": 1000}
    hazard = mapped({pct: (scale * ss, scale * s1) for pct, (ss, s1) in ISTANBUL.items()})
    result, curve = risk(row, hazard), worked(tabulate_hazard, row, hazard)[0]
    for state in ("severe", "collapse"):
        theirs = openquake_rate(
            EXPORT_INTENSITIES_G, curve, result[f"{state}_median_g"], result["dispersion"]
        )
        assert theirs == approx(result[f"annual_{state}_rate"], rel=0.03)


def test_the_steps_add_up_to_the_rates():
    steps, result = worked(integral_steps, OLD_FRAME, mapped()), risk(OLD_FRAME, mapped())
    assert steps["is_given"].to_list() == [False, True, True, True, True]
    assert steps["collapse_rate"].sum() == approx(result["annual_collapse_rate"])
    assert steps["severe_rate"].sum() == approx(result["annual_severe_rate"])
    assert worked(integral_steps, OLD_FRAME, Hazard()).is_empty()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: power_law("AvgSA"), "Give PGA, or SA"),
        (lambda: TabulatedCurves("PGA", LEVELS_G[::-1], np.ones((1, 25))), "rising order"),
        (lambda: TabulatedCurves("PGA", LEVELS_G, -np.ones((1, 25))), "zero or more"),
        (
            lambda: TabulatedCurves.from_probabilities("PGA", LEVELS_G, np.full((1, 25), 10), 50),
            "from 0 to 1",
        ),
        (lambda: HazardLevel(475, pl.DataFrame()), "between 0 and 100%"),
        (lambda: Hazard(mapped().levels * 2), "Give each one once"),
    ],
)
def test_a_faulty_hazard_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()

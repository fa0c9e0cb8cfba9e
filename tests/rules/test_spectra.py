"""Expected values are the codes' tables and closed forms, unless a test names another source."""

import polars as pl
import pytest
from pytest import approx

from comparisons import mafi
from quakesift_pipelines.geodata.values import hazard_at
from quakesift_rules.catalogue import load_rule
from quakesift_rules.spectra.site import site_demand, with_demand
from support import buildings, own_rule


def spectrum(name):
    return load_rule(name if name.endswith(".toml") else f"{name}@1").rule


def accelerations(name, site_class, periods, **mapped):
    frame = pl.DataFrame({"period": [float(period) for period in periods]}).with_columns(**mapped)
    return frame.select(spectrum(name).acceleration_g(pl.col("period"), site_class)).to_series().to_list()


def sites(name, *rows):
    return site_demand(frame := buildings(*rows), hazard_at([], frame, []), spectrum(name))


@pytest.mark.parametrize(
    ("site_class", "fs", "f1"),
    [
        ("ZA", [0.8] * 6, [0.8] * 6),
        ("ZB", [0.9] * 6, [0.8] * 6),
        ("ZC", [1.3, 1.3, 1.2, 1.2, 1.2, 1.2], [1.5, 1.5, 1.5, 1.5, 1.5, 1.4]),
        ("ZD", [1.6, 1.4, 1.2, 1.1, 1.0, 1.0], [2.4, 2.2, 2.0, 1.9, 1.8, 1.7]),
        ("ZE", [2.4, 1.7, 1.3, 1.1, 0.9, 0.8], [4.2, 3.3, 2.8, 2.4, 2.2, 2.0]),
    ],
)
def test_tbdy_site_factors_are_interpolated_inside_and_held_outside(site_class, fs, f1):
    steps = [0.2, 1, 2, 3, 4, 5, 6, 9, 1.5]
    result = sites(
        "tbdy2018", *({"ss_g": 0.25 * n, "s1_g": 0.1 * n, "site_class": site_class} for n in steps)
    )
    for column, row in [("sds_factor", fs), ("sd1_factor", f1)]:
        assert result[column].to_list() == approx([row[0], *row, row[-1], (row[0] + row[1]) / 2])


def test_tbdy_shape():
    periods = [0, 0.05, 0.1, 0.5, 0.625, 6, 8]  # on ZA: SDS 0.8, SD1 0.4
    expected = [0.32, 0.56, 0.8, 0.8, 0.64, 0.4 / 6, 0.4 * 6 / 64]
    assert accelerations("tbdy2018", "ZA", periods, ss_g=1.0, s1_g=0.5) == approx(expected)


def test_tbdy_shape_against_the_worked_frame():
    # The METU worked example (2018) reads 5.23854 m/s2 at 1.40 s, from SD1 rounded to 0.747.
    value = spectrum("tbdy2018").shape_g(pl.lit(1.40), pl.lit(1.477), pl.lit(0.747))
    assert pl.select(value).item() * 9.81 == approx(5.23854, rel=1e-3)


def test_asce7_takes_two_thirds():
    row = sites("asce7_16", {"ss_g": 1.5, "s1_g": 0.6, "site_class": "D"}).row(0, named=True)
    assert (row["sds_g"], row["sd1_g"]) == approx((1.0, 0.68))


def test_asce7_class_e_ends_in_a_site_study():
    result = sites(
        "asce7_16", *({"ss_g": ss, "s1_g": s1, "site_class": "E"} for ss, s1 in [(0.75, 0.1), (0.76, 0.11)])
    )
    assert result.select("sds_g", "sd1_g", "hazard_status").rows() == [
        (approx(0.65), approx(0.28), "known"),
        (None, None, "needs_site_study"),
    ]


def test_tsc2007_against_table_13_of_mafi():
    assert mafi.table_13() == approx(list(mafi.TABLE_13.values()), abs=5e-7)


@pytest.mark.parametrize(
    ("site_class", "start", "end"), [("Z1", 0.1, 0.3), ("Z2", 0.15, 0.4), ("Z4", 0.2, 0.9)]
)
def test_tsc2007_corners(site_class, start, end):
    assert accelerations("tsc2007", site_class, [start / 2, end, 2 * end], pga_g=0.4) == approx(
        [0.7, 1, 0.5**0.8]
    )


@pytest.mark.parametrize(
    ("kind", "ground", "s", "tb", "tc"),
    [
        *[
            (1, "A", 1, 0.15, 0.4),
            (1, "B", 1.2, 0.15, 0.5),
            (1, "C", 1.15, 0.2, 0.6),
            (1, "D", 1.35, 0.2, 0.8),
        ],
        *[
            (1, "E", 1.4, 0.15, 0.5),
            (2, "A", 1, 0.05, 0.25),
            (2, "B", 1.35, 0.05, 0.25),
            (2, "C", 1.5, 0.1, 0.25),
        ],
        *[(2, "D", 1.8, 0.1, 0.3), (2, "E", 1.6, 0.05, 0.25)],
    ],
)
def test_eurocode8(kind, ground, s, tb, tc):
    td = 2.0 if kind == 1 else 1.2
    shape = [1, 1.75, 2.5, 2.5, 2.5 * tc / td, 2.5 * tc / td / 4]
    result = accelerations(f"eurocode8_type{kind}", ground, [0, tb / 2, tb, tc, td, 2 * td], pga_g=0.3)
    assert result == approx([0.3 * s * value for value in shape])


@pytest.mark.parametrize(("damping", "eta"), [(15, 0.5**0.5), (28, (10 / 33) ** 0.5), (29, 0.55)])
def test_eurocode8_damping(tmp_path, damping, eta):
    path = own_rule(tmp_path, "eurocode8_type1@1", ("damping_pct = 5", f"damping_pct = {damping}"))
    assert accelerations(path, "A", [0.3], pga_g=1.0) == approx([2.5 * eta])


@pytest.mark.parametrize(
    ("soil", "corner", "k", "tail"),
    [("I", 0.4, 1.0, 0.25), ("II", 0.55, 1.36, 0.34), ("III", 0.67, 1.67, 0.42)],
)
def test_is1893(soil, corner, k, tail):
    shape = [1, 1.75, 2.5, k / (corner + 0.01), k / 4, tail]
    result = accelerations("is1893_2016", soil, [0, 0.05, corner, corner + 0.01, 4, 4.1], pga_g=0.36)
    assert result == approx([0.18 * value for value in shape])


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        (
            "tbdy2018",
            {179: "ZE", 180: "ZD", 360: "ZD", 361: "ZC", 760: "ZC", 761: "ZB", 1500: "ZB", 1501: "ZA"},
        ),
        ("asce7_16", {179: "E", 180: "D", 360: "D", 361: "C", 760: "C", 761: "B", 1500: "B", 1501: "A"}),
        ("eurocode8_type1", {179: "D", 180: "C", 360: "C", 361: "B", 800: "B", 801: "A"}),
        ("tsc2007", {400: None}),
    ],
)
def test_site_class_from_vs30(name, classes):
    assert sites(name, *({"vs30_m_s": vs30} for vs30 in classes))["site_class"].to_list() == list(
        classes.values()
    )


def test_surveyed_values_win_and_each_says_where_it_came_from():
    rows = buildings(
        {"sds_g": 0.7, "ss_g": 1.0, "site_class": "ZF"},
        {"ss_g": 1.0, "site_class": "zb", "vs30_m_s": 200},
        {"vs30_m_s": 500},
        {},
        {"site_class": "ZF"},
    )
    grid = hazard_at([], rows, []).with_columns(ss_g=0.5, s1_g=0.1, gap=None)
    result = site_demand(rows, grid, spectrum("tbdy2018"))
    assert result.select("sds_g", "sds_source", "site_class_source", "hazard_status").rows() == [
        (0.7, "survey_design_values", "survey", "known"),
        (approx(0.9), "survey_mapped_values", "survey", "known"),
        (approx(0.65), "layer_mapped_values", "vs30", "known"),
        (approx(0.85), "layer_mapped_values", None, "worst_site_class"),
        (None, "layer_mapped_values", "survey", "needs_site_study"),
    ]


def test_the_worst_class_is_not_always_the_softest():
    assert sites("tbdy2018", {"ss_g": 1.5, "s1_g": 0.4}).select("sds_g", "sd1_g").row(0) == approx(
        (1.8, 0.96)
    )


def test_a_2007_site_class_is_p25s_soil_type():
    row = {"pga_g": 0.4, "site_class": "Z3"}
    assert with_demand(buildings(row), sites("tsc2007", row))["soil_type"].item() == "Z3"

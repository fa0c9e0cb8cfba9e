"""The traced rules against polars itself, which is the reference for every value here."""

from itertools import product
from math import inf, nan

import numpy as np
import polars as pl
import pytest
from polars import col

from quakesift.server.query.scorer import agree
from quakesift_pipelines.geodata.values import hazard_at
from quakesift_rules.catalogue import built_in, select_rules
from quakesift_rules.screening import screen_rows
from quakesift_rules.tracing import Untraceable, compile_for_one_row
from support import PLAIN, buildings
from synthetic import synthetic_stock

AWKWARD = [None, nan, inf, -inf, 0.0, -0.0, 1.0, -2.5, 0.5, 2.675, 1e300]
a, b, p, q, s = map(col, "abpqs")
OPERATIONS = [
    *(a + b, a - b, a * b, a / b, -a, a.abs(), a**b, a.sqrt(), a.floor(), a.round(2), a.round(9)),
    a.round_sig_figs(2),
    *(a == b, a != b, a > b, a < b, a >= b, a <= b, a.ne_missing(b), a.is_finite(), a.is_null()),
    *(a.clip(0, 1), a.clip(upper_bound=1), a.is_between(0, 1), a.is_between(0, 1, "right"), a.fill_null(b)),
    *(pl.min_horizontal(a, b), pl.max_horizontal(a, b), pl.mean_horizontal(p, q), pl.sum_horizontal(p, q)),
    *(pl.sum_horizontal(a, b, ignore_nulls=False), pl.when(p).then(a).otherwise(b)),
    *(p & q, p | q, ~p, pl.all_horizontal(p, q), pl.any_horizontal(p, q), p.cast(pl.Float64)),
    *(s.is_in(["x"]), s.str.to_uppercase(), s.replace_strict({"x": "y"}, default=None), s.replace("", None)),
    *(pl.format("é–{} {}ü", s, a.clip(-9, 9)), pl.concat_str(s, s, separator="; ", ignore_nulls=True)),
]


def assert_same(function, frame):
    traced, frames = compile_for_one_row(function, frame.columns), function(frame)
    answers = [traced(row) for row in frame.iter_rows(named=True)]
    for name, expected in frames.items():
        for row, answer, wanted in zip(frame.to_dicts(), answers, expected.to_dicts(), strict=True):
            wrong = {
                key: (answer[name][key], wanted[key])
                for key in wanted
                if not agree(answer[name][key], wanted[key])
            }
            assert not wrong, row


def test_each_operation_on_nulls_nans_and_infinities():
    truths = [None, True, False]
    rows = [
        (*pair, truths[n % 3], truths[n // 3 % 3], [None, "", "x", "é"][n % 4])
        for n, pair in enumerate(product(AWKWARD, repeat=2))
    ]
    frame = pl.DataFrame(rows, schema=list("abpqs"), orient="row")
    assert_same(lambda f: {"all": f.select(**{f"{n} {e}": e for n, e in enumerate(OPERATIONS)})}, frame)


@pytest.mark.parametrize("spectrum", [name for name, file in built_in().items() if file.role == "spectrum"])
@pytest.mark.slow
def test_the_whole_chain_with_any_share_of_blanks(spectrum):
    rules = select_rules(
        {"spectrum": spectrum, "asce41_tier1": f"asce41_{13 if '8' in spectrum else 17}_tier1@1"}
    )
    random, count = np.random.default_rng(len(spectrum)), 150
    shaking = pl.Series(random.uniform(0.05, 2, count))
    stock = synthetic_stock(count, len(spectrum)).with_columns(
        ss_g=shaking,
        s1_g=0.3 * shaking,
        pga_g=0.4 * shaking,
        site_class=random.choice(rules.spectrum.site_classes, count),
    )
    share = random.choice([0, 0.03, 0.3, 0.8], count)
    stock = stock.with_columns(
        pl.when(pl.Series(random.random(count) >= share)).then(name) for name in stock.columns[1:]
    )
    edges = buildings(
        {}, PLAIN, PLAIN | {name: 0 for name in PLAIN if "area" in name and "floor" not in name}
    )
    frame = pl.concat([edges, stock], how="diagonal_relaxed")
    assert_same(lambda rows: screen_rows(rules, rows, hazard_at([], rows, [])), frame)


@pytest.mark.parametrize("unknown", [a.cum_sum(), a.sum(), a.fill_null(inf), a.sin()], ids=str)
def test_what_is_not_known_is_refused_and_never_guessed(unknown):
    with pytest.raises(Untraceable):
        compile_for_one_row(lambda frame: {"x": frame.select(unknown)}, ["a"])


def test_text_stays_out_of_the_source():
    text = "'\"\n{0} __import__('os')"
    one_row = compile_for_one_row(lambda frame: {text: frame.select(pl.lit(text).alias(text))}, [text])
    assert one_row({text: 1}) == {text: {text: text}}

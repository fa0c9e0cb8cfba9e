"""This module evaluates a method's terms for one building or a million."""

from dataclasses import dataclass

import polars as pl
from polars import col

from quakesift_rules.calculation import Calculation, Term
from quakesift_rules.common_terms import deduced_inputs
from quakesift_rules.expressions import settled
from quakesift_rules.shortcuts import collected, may_hold, names_where


@dataclass(frozen=True)
class Evaluation:
    results: pl.DataFrame
    """There is one row for each building, in the order given."""
    worst: pl.DataFrame
    """These terms take every blank at its worst. `is_open` says whether a blank affects any of them."""
    best: pl.DataFrame

    @property
    def terms(self) -> pl.DataFrame:
        """Return a `surveyed` row for each building, or `worst` and `best` rows if it has blanks."""
        first = pl.when("is_open").then(pl.lit("worst")).otherwise(pl.lit("surveyed"))
        return pl.concat(
            [
                self.worst.with_columns(scenario=first).drop("is_open"),
                self.best.filter(self.worst["is_open"]).with_columns(scenario=pl.lit("best")),
            ]
        )


def input_columns(calculation: Calculation) -> list[str]:
    """Return the survey columns that `evaluate` needs."""
    sources = {name for value in _deductions(calculation) for name in value.meta.root_names()}
    return ["building_id", *sorted(calculation.fields | sources)]


def _deductions(calculation: Calculation) -> list[pl.Expr]:
    fields = calculation.fields
    return [value for value in deduced_inputs() if value.meta.output_name() in fields]


def evaluate(calculation: Calculation, buildings: pl.DataFrame) -> Evaluation:
    inputs = buildings.select(input_columns(calculation)).with_columns(_deductions(calculation))
    worst = _all_terms(calculation, inputs, worst=True)
    best = _all_terms(calculation, inputs, worst=False)
    open_terms = [term for term in calculation.terms if term.fields]
    flags = {_open(term): worst[_open(term)] | best[_open(term)] for term in open_terms}
    best = best.with_columns(**flags)

    figures = ["score", *calculation.headlines]
    results = inputs.select(
        "building_id",
        **{
            **{f"{name}_worst": worst[name] for name in figures},
            **{f"{name}_best": best[name] for name in figures},
            "missing_fields": _missing_fields(calculation, best),
            "key_missing_field": _key_missing_field(calculation, best),
            "surveyed_share": best.select(1 - pl.mean_horizontal(*flags)).to_series(),
            "limits_broken": names_where(inputs, calculation.scope, "; "),
            "limits_unchecked": names_where(
                inputs, {limit: broken.is_null() for limit, broken in calculation.scope.items()}, "; "
            ),
            "has_required": inputs.select(_has_required(calculation)).to_series(),
        },
    )
    is_open = best.select(pl.any_horizontal(*flags)).to_series()
    names = ["building_id", *(term.name for term in calculation.terms)]
    return Evaluation(
        _with_bands_and_status(calculation, results),
        worst.select(*names, is_open=is_open),
        best.select(names),
    )


def _open(term: Term) -> str:
    return f"open:{term.name}"


def _has_required(calculation: Calculation) -> pl.Expr:
    return pl.all_horizontal(col(field).is_not_null() for field in calculation.required)


def _all_terms(calculation: Calculation, inputs: pl.DataFrame, *, worst: bool) -> pl.DataFrame:
    frame = inputs.lazy()
    for term in calculation.terms:
        frame = frame.with_columns((term.worst if worst else term.best).cast(pl.Float64).alias(term.name))
        if term.fields:
            other_case = term.best if worst else term.worst
            # Both bounds are null if a required field is blank, and that does not make the term known.
            has_no_bounds = col(term.name).is_null() & ~_has_required(calculation)
            frame = frame.with_columns(
                (col(term.name).ne_missing(other_case) | has_no_bounds).alias(_open(term))
            )
    return frame.collect()


def _missing_fields(calculation: Calculation, best: pl.DataFrame) -> pl.Series:
    needed = {field: [pl.lit(True)] for field in calculation.required}
    for term in calculation.terms:
        for field in term.fields:
            needed.setdefault(field, []).append(col(_open(term)))
    blanks = {field: col(field).is_null() & pl.any_horizontal(uses) for field, uses in needed.items()}
    return names_where(best, blanks, ", ")


def _key_missing_field(calculation: Calculation, best: pl.DataFrame) -> pl.Series:
    """Return a blank required field, or else the first blank of the term that can lower the score most."""
    open_terms = [term for term in calculation.terms if term.fields and may_hold(best, _open(term))]
    choices = [pl.when(col(field).is_null()).then(pl.lit(field)) for field in calculation.required]
    if open_terms:
        trials = collected(_score_with_one_at_worst(calculation, best, term) for term in open_terms)
        best = best.with_columns(trial.to_series() for trial in trials)
        best = best.with_columns(lowest=pl.min_horizontal(f"trial:{term.name}" for term in open_terms))
    for term in open_terms:
        decides = col(f"trial:{term.name}") == col("lowest")
        choices += [pl.when(decides & col(field).is_null()).then(pl.lit(field)) for field in term.fields]
    return best.select(pl.coalesce(choices)).to_series()


def _score_with_one_at_worst(calculation: Calculation, best: pl.DataFrame, varied: Term) -> pl.LazyFrame:
    frame = best.lazy().with_columns(varied.worst.alias(varied.name))
    changed = {varied.name}
    for term in calculation.terms:
        if changed.intersection(term.best.meta.root_names()):
            frame = frame.with_columns(term.best.alias(term.name))
            changed.add(term.name)
    return frame.select(pl.when(_open(varied)).then(settled(col("score"))).alias(f"trial:{varied.name}"))


def _with_bands_and_status(calculation: Calculation, results: pl.DataFrame) -> pl.DataFrame:
    finite = (col("score_worst").is_finite() & col("score_best").is_finite()).fill_null(False)
    figures = ["score", *calculation.headlines]
    return (
        results.lazy()
        # The last bit of a division depends on how many rows polars takes at once.
        .with_columns(settled(col(f"{name}_{side}")) for name in figures for side in ("worst", "best"))
        .with_columns(
            pl.when(col("has_required") & finite).then(name) for name in ("score_worst", "score_best")
        )
        .with_columns(
            *(
                pl.when(col(f"{name}_worst") == col(f"{name}_best")).then(f"{name}_worst").alias(name)
                for name in figures
            ),
            band_worst=calculation.band(col("score_worst")),
            band_best=calculation.band(col("score_best")),
        )
        .with_columns(
            band=pl.when(col("band_worst") == col("band_best")).then("band_worst"),
            band_could_change=col("band_worst") != col("band_best"),
            key_missing_field=pl.when(col("score").is_null()).then("key_missing_field"),
            status=pl.when(col("has_required") & col("score_worst").is_null())
            .then(pl.lit("failed"))
            .when(col("score").is_null())
            .then(pl.lit("insufficient_data"))
            .when(col("limits_broken").is_not_null())
            .then(pl.lit("outside_scope"))
            .otherwise(pl.lit("scored")),
        )
        .drop("has_required")
        .collect()
    )

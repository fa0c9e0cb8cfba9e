"""How a method states its equations: named terms, each with a worst and a best value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from quakesift_rules.expressions import banded

AXES = ("x", "y")
Fill = pl.Expr | float | str | bool


@dataclass(frozen=True)
class Term:
    """One intermediate value. `worst` and `best` differ only where one of `fields` is blank.

    The score must be monotonic in each bounded term. Two evaluations then enclose every building
    that the blanks could stand for.
    """

    name: str
    meaning: str
    worst: pl.Expr
    best: pl.Expr
    fields: tuple[str, ...] = ()


def term(name: str, meaning: str, value: pl.Expr) -> Term:
    return Term(name, meaning, value, value)


def bounded(name: str, meaning: str, formula: Callable[..., pl.Expr], **fills: tuple[Fill, Fill]) -> Term:
    """A term of survey fields, each with the (worst, best) values that a blank could be."""

    def case(side: int) -> pl.Expr:
        return formula(*(pl.col(field).fill_null(pair[side]) for field, pair in fills.items()))

    return Term(name, meaning, case(0), case(1), tuple(fills))


def bounded_result(
    name: str, meaning: str, value: pl.Expr, *, worst: Fill, best: Fill, fields: Sequence[str]
) -> Term:
    """A term whose own range is known, though the ranges of its fields are not."""
    return Term(name, meaning, value.fill_null(worst), value.fill_null(best), tuple(fields))


@dataclass(frozen=True)
class Calculation:
    """A method. Its term named `score` rises as the building gets better."""

    required: Sequence[str]
    terms: Sequence[Term]
    band_limits: Sequence[float]
    band_names: Sequence[str]
    scope: Mapping[str, pl.Expr]
    """Each limit of the method in words, and whether a building breaks it."""
    headlines: Sequence[str] = ()
    """Terms that the results carry beside the score."""

    @property
    def fields(self) -> set[str]:
        """Every survey field that the method reads."""
        values = [*self.scope.values(), *(case for term in self.terms for case in (term.worst, term.best))]
        names = {name for value in values for name in value.meta.root_names()}
        return {*self.required, *names} - {term.name for term in self.terms}

    def band(self, score: pl.Expr) -> pl.Expr:
        return (
            banded(score, self.band_limits, self.band_names) if self.band_names else pl.lit(None, pl.String)
        )

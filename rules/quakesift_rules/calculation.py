"""A method states its equations as named terms, each with a worst and a best value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from quakesift_rules.expressions import banded

AXES = ("x", "y")
Fill = pl.Expr | float | str | bool


@dataclass(frozen=True)
class Term:
    """A term is one intermediate value. `worst` and `best` differ only where one of `fields` is blank.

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
    """Return a term computed from survey fields. `fills` gives the (worst, best) value of each blank."""

    def case(side: int) -> pl.Expr:
        return formula(*(pl.col(field).fill_null(pair[side]) for field, pair in fills.items()))

    return Term(name, meaning, case(0), case(1), tuple(fills))


def bounded_result(
    name: str, meaning: str, value: pl.Expr, *, worst: Fill, best: Fill, fields: Sequence[str]
) -> Term:
    """Return a term that takes `worst` or `best` if it is blank, for fields with no known range."""
    return Term(name, meaning, value.fill_null(worst), value.fill_null(best), tuple(fields))


@dataclass(frozen=True)
class Calculation:
    """A calculation holds a method's terms. The term named `score` is higher for a better building."""

    required: Sequence[str]
    terms: Sequence[Term]
    band_limits: Sequence[float]
    band_names: Sequence[str]
    scope: Mapping[str, pl.Expr]
    """This maps each limit of the method, in words, to whether a building breaks it."""
    headlines: Sequence[str] = ()
    """The results carry these terms beside the score."""

    @property
    def fields(self) -> set[str]:
        """Return every survey field that the method reads."""
        values = [*self.scope.values(), *(case for term in self.terms for case in (term.worst, term.best))]
        names = {name for value in values for name in value.meta.root_names()}
        return {*self.required, *names} - {term.name for term in self.terms}

    def band(self, score: pl.Expr) -> pl.Expr:
        return (
            banded(score, self.band_limits, self.band_names) if self.band_names else pl.lit(None, pl.String)
        )

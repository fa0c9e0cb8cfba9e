"""This package compiles the rule functions into plain Python for one building.

Polars spends half a second on the rule sets however few the rows. So the same functions are run once on a
`TracedRow`, which writes down each operation. What it wrote then scores a building in about a millisecond.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, cast

import polars as pl

from quakesift_rules.tracing.tape import VARIABLE, OneRow, Tape, Untraceable

__all__ = ["OneRow", "TracedRow", "Untraceable", "compile_for_one_row"]


class TracedRow:
    """This mimics the DataFrame methods that the rules use. A series is an expression naming a variable."""

    def __init__(self, tape: Tape, variables: Mapping[str, str]) -> None:
        self.tape, self.variables = tape, variables

    @property
    def columns(self) -> list[str]:
        return list(self.variables)

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def __getitem__(self, name: str) -> pl.Expr:
        return pl.col(VARIABLE + self.variables[name]).alias(name)

    def __iter__(self) -> Iterator[pl.Expr]:
        return (self[name] for name in self.variables)

    def __getattr__(self, name: str) -> Any:
        raise Untraceable(f"DataFrame.{name}")

    def to_series(self) -> pl.Expr:
        return next(iter(self))

    def select(self, *values: Any, **named: Any) -> "TracedRow":
        expressions = [*_flat(values), *(_expression(value).alias(name) for name, value in named.items())]
        return TracedRow(
            self.tape, {e.meta.output_name(): self.tape.record(e, self.variables) for e in expressions}
        )

    def with_columns(self, *values: Any, **named: Any) -> "TracedRow":
        return self.hstack(self.select(*values, **named))

    def hstack(self, other: "TracedRow") -> "TracedRow":
        return TracedRow(self.tape, {**self.variables, **other.variables})

    def drop(self, *names: str) -> "TracedRow":
        return TracedRow(self.tape, {name: v for name, v in self.variables.items() if name not in names})

    def rename(self, new_name: Callable[[str], str]) -> "TracedRow":
        return TracedRow(self.tape, {new_name(name): v for name, v in self.variables.items()})

    def lazy(self) -> Self:
        return self

    def collect(self) -> Self:
        return self

    def applied(self, function: Callable[..., Sequence[Any]], outputs: Sequence[str]) -> pl.DataFrame:
        """Record a call that is not an expression. `function` maps this row's values to the `outputs`."""
        answer = self.tape.call(function, *self.variables.values())
        variables = {name: self.tape.write(f"{answer}[{index}]") for index, name in enumerate(outputs)}
        return cast(pl.DataFrame, TracedRow(self.tape, variables))


def _expression(value: Any) -> pl.Expr:
    return value if isinstance(value, pl.Expr) else pl.col(value) if isinstance(value, str) else pl.lit(value)


def _flat(values: Iterable[Any]) -> Iterator[pl.Expr]:
    for value in values:
        if isinstance(value, pl.Expr | str):
            yield _expression(value)
        else:
            yield from _flat(value)


def compile_for_one_row(
    function: Callable[[pl.DataFrame], Mapping[str, pl.DataFrame]], columns: Sequence[str]
) -> OneRow:
    """Return a function from one row to a row of each frame. `function` must treat rows independently."""
    tape = Tape()
    row = TracedRow(tape, {name: tape.write(f"row[{tape.constant(name)}]") for name in columns})
    frames = cast(Mapping[str, TracedRow], function(cast(pl.DataFrame, row)))
    return tape.compiled({name: frame.variables for name, frame in frames.items()})

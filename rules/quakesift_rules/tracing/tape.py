"""The tape writes polars expressions as Python. No text of a rule set or survey enters the source."""

import json
from collections.abc import Callable, Mapping
from typing import Any, cast

import polars as pl

from quakesift_rules.tracing.operations import BINARY, CASTS, FUNCTIONS, HELPERS

VARIABLE = "\ue001"
"""This prefix marks a column name that stands for a variable."""
PLAIN_LITERALS = ("Int", "Int32", "Int64", "Float", "Float64", "String", "Str", "Boolean")
OneRow = Callable[[Mapping[str, Any]], dict[str, dict[str, Any]]]


class Untraceable(Exception):
    """The tracer does not support this operation, or this form of polars' expression tree."""


class Tape:
    def __init__(self) -> None:
        self._lines: dict[str, str] = {}
        self._constants: dict[str, Any] = {}
        self._constant_names: dict[tuple[type, Any], str] = {}

    def write(self, source: str) -> str:
        """Record a line and return the variable that holds its value. A repeat is calculated once."""
        return self._lines.setdefault(source, f"v{len(self._lines)}")

    def constant(self, value: Any) -> str:
        name = self._constant_names.setdefault((type(value), value), f"c{len(self._constant_names)}")
        self._constants[name] = value
        return name

    def call(self, function: Callable[..., Any], *arguments: str) -> str:
        return self.write(f"{self.constant(function)}({', '.join(arguments)})")

    def record(self, expression: pl.Expr, variables: Mapping[str, str]) -> str:
        try:
            return self._node(json.loads(expression.meta.serialize(format="json")), variables)
        except (KeyError, TypeError, ValueError, pl.exceptions.PolarsError) as error:
            raise Untraceable(f"{error!r} in {str(expression)[:200]}") from error

    def compiled(self, outputs: Mapping[str, Mapping[str, str]]) -> OneRow:
        def dictionary(entries: Mapping[str, str]) -> str:
            return "{" + ", ".join(f"{self.constant(key)}: {value}" for key, value in entries.items()) + "}"

        answer = dictionary({name: dictionary(variables) for name, variables in outputs.items()})
        lines = [*(f"{variable} = {source}" for source, variable in self._lines.items()), f"return {answer}"]
        namespace = {**HELPERS, **self._constants}
        exec("def one_row(row):\n    " + "\n    ".join(lines), namespace)
        return cast(OneRow, namespace["one_row"])

    def _node(self, node: Any, variables: Mapping[str, str]) -> str:
        def of(*children: Any) -> list[str]:
            return [self._node(child, variables) for child in children]

        match node:
            case {"Column": str(name)}:
                return name.removeprefix(VARIABLE) if name.startswith(VARIABLE) else variables[name]
            case {"Alias": [inner, _]}:
                return of(inner)[0]
            case {"Literal": literal}:
                return self.constant(_literal(literal))
            case {"Ternary": parts}:
                condition, yes, no = of(parts["predicate"], parts["truthy"], parts["falsy"])
                return self.write(f"{yes} if {condition} else {no}")
            case {"BinaryExpr": parts}:
                return self.write(BINARY[parts["op"]].format(*of(parts["left"], parts["right"])))
            case {"Cast": parts}:
                return self.call(CASTS[parts["dtype"]["Literal"]], *of(parts["expr"]))
            case {"Gather": {"expr": {"Literal": _} as values, "idx": index}}:
                return self.call(FUNCTIONS["Gather"], *of(values, index))
            case {"Eval": {"expr": items, "evaluation": {"Function": {"function": {"Unique": True}}}}}:
                return self.call(FUNCTIONS["ListUnique"], *of(items))
            case {"Function": {"input": inputs, "function": "Coalesce" | "FillNull"}}:
                *earlier, last = of(*inputs)
                return self.write("".join(f"{v} if {v} is not None else " for v in earlier) + last)
            case {"Function": {"input": inputs, "function": function}}:
                name, options = _name_and_options(function)
                given = [f"{key}={self.constant(value)}" for key, value in options.items()]
                return self.call(FUNCTIONS[name], *of(*inputs), *given)
        raise ValueError(f"unknown node {str(node)[:100]}")


def _name_and_options(function: Any) -> tuple[str, dict[str, Any]]:
    """Return a name and options: {"StringExpr": {"Replace": {"n": 1}}} is StringExpr.Replace with n=1."""
    if isinstance(function, str):
        return function, {}
    [(name, rest)] = function.items()
    if isinstance(rest, bool):
        return name, {"flag": rest}
    if isinstance(rest, dict) and next(iter(rest)).islower():
        return name, {
            k: tuple(v) if isinstance(v, list) else str(v) if isinstance(v, dict) else v
            for k, v in rest.items()
        }
    inner, options = _name_and_options(rest)
    return f"{name}.{inner}", options


def _literal(literal: Any) -> Any:
    match literal:
        case {"Series": data} | {"Scalar": {"List": data}}:
            return tuple(pl.read_ipc_stream(bytes(data)).to_series())
        case {"Scalar": {"Null": _}}:
            return None
        case {"Scalar": scalar} | {"Dyn": scalar}:
            [(kind, value)] = scalar.items()
            if kind in PLAIN_LITERALS and value is not None:  # the tree shows infinity and NaN alike, as null
                return value
    raise ValueError(f"unknown literal {str(literal)[:100]}")

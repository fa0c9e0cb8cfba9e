"""A standard's table of hinge parameters is read by linear interpolation."""

from itertools import product
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from quakesift_rules.analysis import Floats
from quakesift_schemas.documents import Strict

A, B, C, IO, LS, CP = range(6)
"""These index the plastic rotations at strength loss and failure, the residual strength and the limits."""
Input = Literal["axial_ratio", "tie_ratio", "shear_stress", "steel_balance", "shear_ratio"]


class HingeTable(Strict):
    """A row holds the values of `inputs`, then a, b, c, IO, LS and CP. The end rows hold beyond the range."""

    inputs: tuple[Input, ...] = ()
    rows: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _has_every_corner(self) -> Self:
        count = len(self.inputs)
        if any(len(row) != count + 6 or min(row) < 0 for row in self.rows):
            raise ValueError(f"each row needs {count + 6} figures, none of them negative")
        ends = [sorted({row[i] for row in self.rows}) for i in range(count)]
        if any(len(pair) != 2 for pair in ends) or sorted(r[:count] for r in self.rows) != list(
            product(*ends)
        ):
            raise ValueError("there must be one row for each combination of the inputs' two ends")
        for figures in (row[count:] for row in self.rows):
            if figures[A] > figures[B] or figures[C] > 1 or not figures[IO] <= figures[LS] <= figures[CP]:
                raise ValueError("a row must have a <= b, c <= 1 and IO <= LS <= CP")
        return self

    def at(self, **values: Floats) -> Floats:
        """Return a, b, c, IO, LS and CP for each hinge, interpolated at the given inputs."""
        rows = np.array(self.rows)
        weights = np.ones((len(next(iter(values.values()))), len(rows)))
        for name, column in zip(self.inputs, rows.T, strict=False):
            low, high = column.min(), column.max()
            share = ((values[name] - low) / (high - low)).clip(0, 1)[:, None]
            weights *= np.where(column == high, share, 1 - share)
        figures: Floats = weights @ rows[:, len(self.inputs) :]
        return figures


def either(first_applies: np.ndarray, first: Floats, second: Floats) -> Floats:
    return np.where(first_applies[:, None], first, second)

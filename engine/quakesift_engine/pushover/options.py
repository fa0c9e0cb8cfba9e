"""The pushover's options are kept apart, so that reading a config does not load the kernels."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from quakesift_rules.target.rules import TargetMethod
from quakesift_schemas.documents import Strict
from quakesift_schemas.errors import InputError

Direction = Literal["+x", "-x", "+y", "-y"]
Pattern = Literal["modal", "triangular", "uniform"]
DIRECTIONS: tuple[Direction, ...] = get_args(Direction)


def sign_and_axis(direction: Direction, *, is_plane: bool) -> tuple[int, int]:
    if is_plane and direction[1] == "y":
        raise InputError("A plane frame has no y direction.")
    return -1 if direction[0] == "-" else 1, "xy".index(direction[1])


class Procedure(Strict):
    patterns: Annotated[tuple[Pattern, ...], Field(min_length=1, max_length=3)] = ("modal",)
    target_method: TargetMethod | None = None
    """This method's target decides the level. The default is the acceptance rule set's method."""

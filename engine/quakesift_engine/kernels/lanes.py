"""Lanes are a few floats that the processor adds or multiplies in one instruction. Only kernels can use them.

Numba does not vectorise loops as short as a member's six deformations or a tile's eight rows, so these
operations give LLVM its own vector type. LLVM splits it up where a processor's registers are narrower.
Nothing here checks an array's bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from quakesift_engine.frame import Floats

Lanes = Any
DOUBLE, REGISTER_BYTES = ir.DoubleType(), 64


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Lanes({count})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(DOUBLE, self.count)


register_model(LanesType)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, lanes.vector))


def aligned_zeros(count: int) -> Floats:
    """Return zeros that start on a cache line, since a load across two lines takes twice as long."""
    spare = np.zeros(count + REGISTER_BYTES // 8)
    return spare[-spare.ctypes.data % REGISTER_BYTES // 8 :][:count]


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, lanes: LanesType) -> Any:
    start = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(start, [at]), lanes.vector.as_pointer())


def _is_plain(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.layout == "C")


def _load(_: Any, array: Any, at: Any, count: Any) -> Any:
    """Return `count` floats of an array from the flat index `at` on. The count must be a constant."""
    if not (_is_plain(array) and isinstance(count, types.IntegerLiteral)):
        return None
    lanes = LanesType(count.literal_value)

    def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, array, given[0], given[1], lanes), align=8)

    return lanes(array, types.intp, count), build


def _store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """Write lanes into an array from the flat index `at` on."""

    def build(context: Any, builder: Any, _: Any, given: Any) -> None:
        builder.store(given[2], _address(context, builder, array, given[0], given[1], lanes), align=8)

    return (types.void(array, types.intp, lanes), build) if _is_plain(array) else None


def _filled(builder: Any, lanes: LanesType, values: list[Any]) -> Any:
    vector = lanes.vector(ir.Undefined)
    for at, value in enumerate(values):
        vector = builder.insert_element(vector, value, ir.IntType(32)(at))
    return vector


def _lanes_of(_: Any, values: Any) -> Any:
    """Return the lanes that hold a tuple's floats."""
    lanes = LanesType(len(values))

    def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return _filled(builder, lanes, [builder.extract_value(given[0], at) for at in range(lanes.count)])

    return lanes(types.UniTuple(types.float64, lanes.count)), build


def _lane(_: Any, lanes: Any, at: Any) -> Any:
    """Return one of the floats."""
    return types.float64(lanes, types.intp), lambda context, builder, _, given: builder.extract_element(
        *given
    )


def _total(_: Any, lanes: Any) -> Any:
    """Return the sum of the floats."""

    def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
        kind = ir.FunctionType(DOUBLE, [DOUBLE, lanes.vector])
        add_up = get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{lanes.count}f64")
        return builder.call(add_up, [DOUBLE(-0.0), given[0]], fastmath=("reassoc",))

    return types.float64(lanes), build


def _define(operation: Callable[..., Any], instruction: str) -> None:
    """Let an operator join lanes with as many lanes, or with one float that stands in every lane."""

    def result(lanes: Any, other: Any) -> Any:
        return lanes if isinstance(lanes, LanesType) and other in (lanes, types.float64) else None

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        lanes, other = signature.args
        second = given[1] if other == lanes else _filled(builder, lanes, [given[1]] * lanes.count)
        return getattr(builder, instruction)(given[0], second, flags=("contract",))

    type_callable(operation)(lambda _: result)
    for other in LanesType, types.Float:
        lower_builtin(operation, LanesType, other)(build)


for _operation, _instruction in (operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul"):
    _define(_operation, _instruction)
load = intrinsic(prefer_literal=True)(_load)
store, lanes_of, lane, total = map(intrinsic, (_store, _lanes_of, _lane, _total))

"""The compiled inner loops live here. They allocate nothing, so callers own every array."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def kernel(function: Function) -> Function:
    # Numba's disk cache misses a change to a callee in another file, so the cached name has a digest.
    function.__qualname__ += f"_{_DIGEST}"
    compile_ = numba.njit(
        cache=True,
        nogil=True,
        error_model="numpy",
        fastmath={"reassoc", "contract", "nsz", "arcp"},  # NaN and infinity keep their meaning
        _nrt=False,  # counting references to arrays would cost more than the arithmetic
    )
    return cast(Function, compile_(function))

"""The compiled inner loops live here. They allocate nothing, so callers own every array."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},  # NaN and infinity keep their meaning
    "no_cfunc_wrapper": True,
    "_nrt": False,  # counting references to arrays would cost more than the arithmetic
}


def kernel(function: Function) -> Function:
    # Numba's disk cache misses a change to a callee in another file, so the cached name has a digest.
    function.__qualname__ += f"_{_DIGEST}"
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a part of a kernel into its callers, since a call copies every array's description."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))

"""The decorators of the kernels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
from numpy.typing import NDArray

from experiments.kernels.cache import folder

F = TypeVar("F", bound=Callable[..., Any])
Array: TypeAlias = NDArray[Any]


def kernel(function: F) -> F:
    """Compile at the first call, into our own cache. Numba reads its setting only now."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder())
    try:
        compiled: F = numba.njit(cache=folder() is not None, error_model="numpy", nogil=True)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    return compiled


def inlined(function: F) -> F:
    """A part of a kernel."""
    compiled: F = numba.njit(inline="always")(function)
    return compiled

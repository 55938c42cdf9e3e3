"""Compiled loops, kept on disk where there is a place for them."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(*signature: Any, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, free of the GIL. With a read-only install and home it compiles afresh."""

    njit: Any = numba.njit

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(*signature, cache=True, nogil=True, **options)(function)
        except (RuntimeError, OSError):  # no folder for the cache, or no room in it
            return njit(*signature, nogil=True, **options)(function)

    return decorate

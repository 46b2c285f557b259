"""Numba's settings, and a function's one signature from its annotations."""

import gc
import inspect
from collections.abc import Callable
from typing import Any, get_args, get_type_hints

import numba
import numpy as np

from radarnet.common.kernel.cache import kept

# With NumPy's error model a division by zero gives inf, and costs no test.
_SETTINGS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SCALARS = {float: numba.float64, int: numba.int64, bool: numba.boolean}

_entries: dict[int, Any] = {}  # by id, as not every global can be hashed


def inner(function: Callable[..., Any]) -> Any:
    # It is cached as part of its callers, and the wrapper that Python needs is slow to compile.
    # Without Numba's runtime it counts no references to arrays, which would outweigh its sums.
    return numba.njit(function, no_cpython_wrapper=True, _nrt=False, **_SETTINGS)


def allocating(function: Callable[..., Any]) -> Any:
    return numba.njit(function, no_cpython_wrapper=True, _nrt=True, **_SETTINGS)


def entry(function: Callable[..., Any]) -> Any:
    compiled = kept(function, **_SETTINGS)
    _entries[id(compiled)] = compiled
    return compiled


def load(compiled: Any) -> None:
    if compiled.signatures:
        return
    # An entry that this one calls would otherwise be compiled for the types of that call.
    for used in map(compiled.py_func.__globals__.get, compiled.py_func.__code__.co_names):
        if used is not compiled and id(used) in _entries:
            load(used)
    hints = get_type_hints(compiled.py_func, include_extras=True)
    names = inspect.signature(compiled.py_func).parameters
    collecting = gc.isenabled()
    gc.disable()  # it would only walk the compiler's own objects, again and again
    try:
        compiled.compile(tuple(_numba_type(hints[name]) for name in names))
    finally:
        if collecting:
            gc.enable()
    compiled.disable_compile()  # so that no later call can stall a scan to compile another form


def _numba_type(hint: Any, *, alone: bool = True) -> Any:
    """Of a number, an array type from common/arrays.py, or a named tuple of those."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if isinstance(hint, type):
        fields = get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types([_numba_type(f, alone=False) for f in fields], hint)
    _, dimensions, dtype = get_args(hint)
    # An array of numbers by itself is only read, so one off the wire will do. Records, and the
    # arrays in a named tuple, must be writable.
    read_only = alone and np.dtype(dtype).names is None
    return numba.types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C", readonly=read_only)

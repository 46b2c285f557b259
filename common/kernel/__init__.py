"""The kernel: plain loops that Numba compiles. Its files are those with a marked function.

`NUMBA_DISABLE_JIT=1` runs the same code as Python, for a debugger. Rules for kernel code:

- It checks no bounds, so whatever comes from the wire or from a user is checked before.
- A constant that it reads is compiled in, so define it in a file of the kernel.
- No `:=`, whose type Numba cannot infer.
- No `fastmath`: radars on different hosts must make the same plan.
"""

import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_interpreted = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_not_loaded: list[Any] = []
_loading = threading.Lock()


def inner(function: Function) -> Function:
    """Marks a function that only other kernel functions call. It can make no new array."""
    if _interpreted:
        return function
    from radarnet.common.kernel import compiler

    return cast(Function, compiler.inner(function))


def allocating(function: Function) -> Function:
    """As `inner`, but it can make arrays. Counting references to them makes its calls slower."""
    if _interpreted:
        return function
    from radarnet.common.kernel import compiler

    return cast(Function, compiler.allocating(function))


def entry(function: Function) -> Function:
    """Marks a function that Python calls. It is compiled once, for the types in its annotations."""
    if _interpreted:
        return function
    from radarnet.common.kernel import compiler

    _not_loaded.append(compiler.entry(function))
    return cast(Function, _not_loaded[-1])


def load() -> None:
    """Make ready every entry that has been imported: from the cache, or by compiling it."""
    with _loading:
        while _not_loaded:
            from radarnet.common.kernel import compiler

            compiler.load(_not_loaded[0])
            del _not_loaded[0]


def unchecked(function: Function) -> Function:
    """An entry, without the check of its arguments' types, which takes long for nested tuples.

    A wrong one would be misread, so a test must take every way to it through the checked form.
    """
    load()
    forms = list(getattr(function, "overloads", {}).values())
    return cast(Function, forms[0].entry_point) if forms else function


def interpret() -> None:
    """Run as Python whatever is imported from now on: quicker than Numba, for a few calls."""
    global _interpreted
    _interpreted = True

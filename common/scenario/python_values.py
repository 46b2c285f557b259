"""Values given in Python, as a scenario file would give them."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from radarnet.common.errors import InputError

_MAX_DEPTH = 20


def plain(value: Any, depth: int = 0) -> Any:
    """A copy in lists and dicts, with NumPy's numbers and paths as Python's own."""
    if depth > _MAX_DEPTH:
        raise InputError(f"a value is nested over {_MAX_DEPTH} deep; does it contain itself?")
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {_key(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _key(key: Any) -> Any:
    return key.item() if isinstance(key, np.generic) else key


def described(value: object) -> str:
    """For the end of an error: `not int 3`."""
    if value is None:
        return "None"
    if isinstance(value, type):
        return f"the class {value.__name__}"
    text = " ".join(repr(value).split())
    return f"{type(value).__name__} {text}" if len(text) <= 40 else f"a {type(value).__name__}"


def is_false(given: object) -> bool:
    """An array or a DataFrame is not, where `bool` would raise."""
    with suppress(ValueError):
        return not given
    return False


def require_keys(name: str, given: object, example: str) -> dict[str, Any]:
    """An argument that maps dotted keys to something. Anything false gives no keys."""
    if is_false(given):
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must be a dict such as {example}, not {described(given)}")
    for key in given:
        if not isinstance(key, str):
            raise InputError(f"{name}: a key must be text, as in {example}, not {described(key)}")
    return dict(given)


def require_path(name: str, given: object, *, if_empty: str = "") -> str:
    path = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(path, str) or not (path or if_empty) or "\0" in path:
        raise InputError(f"{name} must be a path, not {described(given)}")
    return path or if_empty


def require_flag(name: str, given: object) -> bool:
    """Text such as "no" would count as true."""
    if given is not None and not isinstance(given, int | np.bool_ | np.integer):
        raise InputError(f"{name} must be True or False, not {described(given)}")
    return bool(given)

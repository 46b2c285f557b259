"""A selector given in Python: a class, or a callable that makes one.

A scenario is plain data, so it holds only the maker's name. The maker is found by that name for as
long as some scenario holds it, and it goes to another process by pickle, beside the scenario.
So no scenario file or recording ever carries code.
"""

import pickle
import secrets
import sys
import sysconfig
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from numbers import Real
from types import ModuleType
from typing import Any
from weakref import WeakValueDictionary

from radarnet.common.errors import SelectorError

PREFIX = "python:"
USE_A_FILE = "put it in a file, and name it as file.py:ClassName"

_MAX_LABEL = 80
_KEY_LENGTH = 16

_alive: WeakValueDictionary[str, "Maker"] = WeakValueDictionary()
_pickling = threading.Lock()  # cloudpickle's list of modules that go by value is global


class Maker:
    def __init__(self, name: str, make: Callable[..., Any] | bytes, path: list[str]) -> None:
        """From another process `make` is a pickle, and `path` is where it imported from."""
        self.name = name
        self._make = make
        self._path = path
        _alive[name] = self

    def load(self) -> Callable[..., Any]:
        """Only a radar calls this, so no monitor or Dask scheduler runs a user's code."""
        if isinstance(self._make, bytes):
            sys.path += [folder for folder in self._path if folder not in sys.path]
            make: Callable[..., Any] = pickle.loads(self._make)
            self._make = make
        return self._make

    def __deepcopy__(self, _memo: object) -> "Maker":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._make, bytes):
            return Maker, (self.name, self._make, self._path)
        try:
            return Maker, (self.name, _pickled(self._make), sys.path)
        except Exception as error:
            raise SelectorError(
                f"selector {label_in(self.name)} cannot be sent to another process "
                f"({type(error).__name__}: {error}); {USE_A_FILE}"
            ) from None


def maker_of(make: Callable[..., Any]) -> Maker:
    for maker in list(_alive.values()):
        if maker._make is make:
            return maker
    return Maker(f"{PREFIX}{label_of(make)}#{secrets.token_hex(_KEY_LENGTH // 2)}", make, [])


def maker_named(name: str) -> Maker | None:
    return _alive.get(name)


def label_in(name: str) -> str:
    return name.removeprefix(PREFIX).rsplit("#", 1)[0]


def label_of(make: Callable[..., Any]) -> str:
    if isinstance(make, partial):
        plain = str, Real
        given = [(f"{key}=", value) for key, value in make.keywords.items()]
        shown = [
            f"{key}{value if isinstance(value, plain) else '...'!s}"
            for key, value in [*(("", value) for value in make.args), *given]
        ]
        text = f"{label_of(make.func)}({', '.join(shown)})"
    else:
        text = str(getattr(make, "__name__", type(make).__name__)).strip("<>")
    return "".join(filter(str.isprintable, text))[:_MAX_LABEL]


def _pickled(make: Callable[..., Any]) -> bytes:
    """With the code of the user's module if that can be had, since a cluster may lack the file."""
    import cloudpickle

    with _pickling:
        home = _own_module(make.func if isinstance(make, partial) else make)
        if home and home.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(home)
            try:
                with suppress(Exception):  # such as a lock among its globals
                    return bytes(cloudpickle.dumps(make))
            finally:
                cloudpickle.unregister_pickle_by_value(home)
        return bytes(cloudpickle.dumps(make))


def _own_module(make: Callable[..., Any]) -> ModuleType | None:
    module = sys.modules.get(getattr(make, "__module__", ""))
    file = getattr(module, "__file__", None) or ""
    installed = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    return module if file and not file.startswith(installed) else None

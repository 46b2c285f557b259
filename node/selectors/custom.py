"""Makes a user's selector, from a file or from what Python gave, and holds it to the rules."""

import importlib.util
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import blake2b
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from radarnet.common.errors import SelectorError, Signalled, suggest
from radarnet.common.scenario.maker import USE_A_FILE
from radarnet.common.scenario.python_values import described
from radarnet.common.scenario.selector import SelectorSpec
from radarnet.node.selectors.view import RadarView


class Custom:
    def __init__(self, spec: SelectorSpec) -> None:
        self._label = spec.label
        self._file = spec.custom[0] if spec.custom else None
        with self._blamed("could not be loaded"):
            make = _class_in(*spec.custom) if spec.custom else _given_in_python(spec)
            selector = make(**spec.options)
            if not callable(getattr(selector, "choose", None)):
                raise SelectorError(f"it makes {described(selector)}, which has no method `choose`")
            self._choose = selector.choose
            self.searches = getattr(selector, "searches", False) is True
        if self._file is None and (code := getattr(self._choose, "__code__", None)):
            self._file = code.co_filename

    def choose(self, view: RadarView) -> Sequence[str]:
        with self._blamed(f"on radar {view.radar!r} in scan {view.scan}"):
            return legal_beams(view, self._choose(view))

    @contextmanager
    def _blamed(self, when: str) -> Iterator[None]:
        try:
            yield
        except Signalled:
            raise
        except SelectorError as error:
            raise SelectorError(f"selector {self._label} {when}: {error}") from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" (line {frame.lineno})" for frame in frames if frame.filename == self._file]
            cause = f"{type(error).__name__}: {error}{lines[-1] if lines else ''}"
            raise SelectorError(f"selector {self._label} {when}: {cause}") from error


def legal_beams(view: RadarView, choice: Any) -> list[str]:
    if isinstance(choice, np.ndarray):
        choice = choice.tolist()
    if isinstance(choice, str | dict | set | frozenset) or not hasattr(choice, "__iter__"):
        raise SelectorError(f"returned {choice!r:.60}, not a list of target ids")
    beams = list(islice(choice, 1000))  # it may be endless
    if len(beams) > view.beams:
        raise SelectorError(f"chose {len(beams)} beams, over the budget of {view.beams}")
    for target in beams:
        if not isinstance(target, str):
            raise SelectorError(f"chose {target!r:.60}; name targets by their ids")
        if target not in view.visible and target not in view.sectors:
            raise SelectorError(f"chose target {target!r}, which the radar cannot see")
    return [str(target) for target in beams]


def _given_in_python(spec: SelectorSpec) -> Callable[..., Any]:
    if spec.maker is None:
        raise SelectorError(f"it was given in another Python process; {USE_A_FILE}")
    try:
        return spec.maker.load()
    except (ImportError, AttributeError) as error:
        raise SelectorError(f"this process lacks a part of it ({error}); {USE_A_FILE}") from None


def _class_in(file: str, name: str) -> type:
    classes = {key: value for key, value in vars(_load(file)).items() if isinstance(value, type)}
    if name not in classes:
        usable = (k for k, v in classes.items() if hasattr(v, "choose") and k != "Selector")
        raise SelectorError(f"{file} has no class {name!r}{suggest(name, usable)}")
    return classes[name]


def _load(file: str) -> ModuleType:
    """Anew for each radar, so that its globals are its own, as they are in a process."""
    name = f"_radarnet_selector_{blake2b(file.encode(), digest_size=6).hexdigest()}"
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Last on the path: the file finds the modules beside it, and they shadow nothing.
    if (folder := str(Path(file).parent)) not in sys.path:
        sys.path.append(folder)
    exec(compile(Path(file).read_bytes(), file, "exec"), vars(module))
    return module

"""Loads a user's selector from its file, and holds it to the rules."""

import importlib.util
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import blake2b
from itertools import islice
from pathlib import Path
from types import ModuleType

from radarnet.common.errors import SelectorError, suggest
from radarnet.common.scenario.selector import SelectorSpec
from radarnet.node.selectors.view import RadarView


class Custom:
    def __init__(self, spec: SelectorSpec) -> None:
        assert spec.custom is not None
        self._file, name = spec.custom
        self._label = spec.label
        with self._blamed("could not be loaded"):
            module = _load(self._file)
            classes = {key: value for key, value in vars(module).items() if isinstance(value, type)}
            if name not in classes:
                usable = (k for k, v in classes.items() if hasattr(v, "choose") and k != "Selector")
                raise SelectorError(f"{self._file} has no class {name!r}{suggest(name, usable)}")
            selector = classes[name](**spec.options)
            self._choose = selector.choose
            self.searches = getattr(selector, "searches", False) is True

    def choose(self, view: RadarView) -> Sequence[str]:
        with self._blamed(f"on radar {view.radar!r} in scan {view.scan}"):
            choice = self._choose(view)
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

    @contextmanager
    def _blamed(self, when: str) -> Iterator[None]:
        try:
            yield
        except SelectorError as error:
            raise SelectorError(f"selector {self._label} {when}: {error}") from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" (line {frame.lineno})" for frame in frames if frame.filename == self._file]
            cause = f"{type(error).__name__}: {error}{lines[-1] if lines else ''}"
            raise SelectorError(f"selector {self._label} {when}: {cause}") from error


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

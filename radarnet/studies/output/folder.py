"""A study's output folder. It replaces what an earlier study wrote there, and nothing else."""

import json
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from radarnet.common.errors import InputError

MANIFEST = ".radarnet-study.json"  # the hash of each file, as it was written


class Folder:
    def __init__(self, path: str | os.PathLike[str], names: Collection[str]) -> None:
        """Fails now, before the work, if files of these names could not be written."""
        self._path = Path(path)
        with self._explained():
            self._path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._path).close()
            ours = self._untouched()
        for name in names:
            if name not in ours and os.path.lexists(self._path / name):
                raise InputError(
                    f"{self._path / name} is in the way: no study wrote it, or it was edited "
                    "since. Move it, or choose another folder"
                )

    def write(self, files: Mapping[str, bytes]) -> None:
        with self._explained():
            # All of them, so that no figure of the earlier study passes for one of this.
            for name in self._untouched():
                (self._path / name).unlink()
            hashes = {name: sha256(content).hexdigest() for name, content in files.items()}
            (self._path / MANIFEST).write_text(json.dumps(hashes, indent=1))
            for name, content in files.items():
                (self._path / name).write_bytes(content)

    def _untouched(self) -> set[str]:
        hashes = {}
        with suppress(FileNotFoundError, ValueError, TypeError):
            hashes = dict(json.loads((self._path / MANIFEST).read_bytes()))
        listed = (file for file in self._path.iterdir() if file.name in hashes and file.is_file())
        return {f.name for f in listed if sha256(f.read_bytes()).hexdigest() == hashes[f.name]}

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except FileExistsError:
            raise InputError(f"{self._path}: is a file, not a folder") from None
        except OSError as error:
            raise InputError(f"{self._path}: cannot write there: {error.strerror}") from None

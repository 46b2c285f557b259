"""What a user's selector file imports: modules beside it, and packages from elsewhere."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path


def follow_imports(selector: Path) -> tuple[set[Path], set[str]]:
    """The files that it needs from its own folder, itself included, and the other packages."""
    files: set[Path] = set()
    packages: set[str] = set()
    unread = [selector]
    while unread:
        if (file := unread.pop()) in files:
            continue
        files.add(file)
        for name in _imported(file) if file.suffix == ".py" else ():
            if name in sys.stdlib_module_names or name == "radarnet":
                continue
            if beside := _module_files(selector.parent, name):
                unread += beside
            else:
                packages.add(name)
    return files, packages


def _imported(file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return  # if the selector uses it, loading the selector will say so
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _module_files(folder: Path, name: str) -> list[Path]:
    """A package goes whole, with its data."""
    module = folder / f"{name}.py"
    return [*filter(Path.is_file, [module]), *visible_files(folder / name)]


def visible_files(folder: Path) -> Iterator[Path]:
    """Every file below, through links too, but for hidden ones, Python's caches and keys."""
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if not path.name.startswith(".") and path.name != "__pycache__" and path.suffix != ".key":
            yield from [path] if path.is_file() else visible_files(path)

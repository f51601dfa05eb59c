"""Run a user's Python file, which may import its *neighbours*: the modules and packages in its own folder.

Python keeps one module of each name, but two folders may each hold a `helper.py`. So each folder stands for
a package with a name of its own, and the user's code gets an `__import__` that looks there first. It serves
an import inside a function too, whenever that is called.
"""

from __future__ import annotations

import ast
import builtins
import hashlib
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import machinery
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from experiments.files.sources import opened, read_all

OWN_PACKAGES = ("protocols", "rectangles", "lowrank", "experiments")

_NEVER_NEIGHBOURS = {"protile", "__main__", *OWN_PACKAGES, *sys.stdlib_module_names}
_SCRIPT_NAME = "user_protocol"
_RUNNING = threading.RLock()


def run_script(file: str) -> dict[str, Any]:
    """Run the file afresh, and give the names that it defines. Its neighbours run again after a change."""
    with _RUNNING:
        script = sys.modules[_SCRIPT_NAME] = ModuleType(_SCRIPT_NAME)  # A dataclass looks up its module.
        script.__file__ = file
        try:
            folder = _FOLDERS.of(file)
            with _on_the_path(folder.path):
                folder.execute(_read(file), file, script)
        finally:
            sys.modules.pop(_SCRIPT_NAME, None)
    return vars(script)


@contextmanager
def _on_the_path(folder: Path) -> Iterator[None]:
    """For a while, let `importlib` and `pickle` find neighbours too, although they bypass `__import__`.

    What they load has its plain name, so it is forgotten afterwards, before another folder can meet it.
    """
    entry, before = str(folder), set(sys.modules)
    sys.path.append(entry)
    try:
        yield
    finally:
        if sys.path[-1] == entry:  # unless the user's own code has changed the path since
            sys.path.pop()
        for name in set(sys.modules) - before:
            first = name.partition(".")[0]
            file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
            if first not in _NEVER_NEIGHBOURS and (
                file == folder / f"{first}.py" or folder / first in file.parents
            ):
                del sys.modules[name]


def neighbours_of(file: str) -> dict[str, bytes]:
    """The text of each neighbour that the file imports, directly or through another, by its relative path.

    Nothing is run. An `import` statement counts wherever it stands, and a package counts with all its files.
    """
    folder = _Folder(Path(file).resolve().parent)
    texts: dict[str, bytes] = {}
    waiting, seen = set(_imported_names(_read(file))), set()
    while waiting:
        seen.add(name := waiting.pop())
        for path in folder.files_of(name):
            texts[path.relative_to(folder.path).as_posix()] = text = _read(path)
            waiting |= set(_imported_names(text)) - seen
    return dict(sorted(texts.items()))


def _read(path: str | Path) -> bytes:
    with opened(str(path)) as stream:
        return bytes(read_all(stream))


def _imported_names(text: bytes) -> Iterator[str]:
    """The first part of each name that this source code imports."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError):  # Running the file reports this, with its line.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            yield from (alias.name.partition(".")[0] for alias in node.names)


class _Folder:
    """A folder of the user's. Its `helper.py` is the module `helper` of the package named `package`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.package = f"user_folder_{hashlib.sha256(os.fsencode(path)).hexdigest()[:12]}"
        self.executed: dict[str, bytes] = {}
        """The text that each neighbour had when it was run, by its path."""
        self._is_neighbour: dict[str, bool] = {}

    def execute(self, text: bytes, file: str, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))

    def refresh(self) -> None:
        """Notice new files, and forget all the neighbours if one of them has changed since it was run."""
        self._is_neighbour = {}
        if all(os.path.isfile(file) and _read(file) == text for file, text in list(self.executed.items())):
            return
        self.executed.clear()
        for name in list(sys.modules):
            if name.partition(".")[0] == self.package:
                del sys.modules[name]

    def find(self, name: str, place: str | Path) -> ModuleSpec | None:
        """Look in `place`, which is this folder or one below it, for the last part of a module's name."""
        compiled = (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES)
        finder = machinery.FileFinder(str(place), compiled, (_Loader, [".py"]))
        return finder.find_spec(name)

    def files_of(self, name: str) -> list[Path]:
        """The file of the neighbour of this name, or the files of a package. Any other name has none."""
        spec = self._neighbour(name)
        if spec is None:
            return []
        if spec.submodule_search_locations:
            return [path for path in (self.path / name).rglob("*.py") if path.is_file()]
        return [Path(str(spec.origin))]

    def _neighbour(self, name: str) -> ModuleSpec | None:
        spec = None if name in _NEVER_NEIGHBOURS else self.find(name, self.path)
        if spec is not None and spec.loader is None:
            # As in Python, a folder without `__init__.py` gives way to an installed module of its name.
            installed = machinery.PathFinder.find_spec(name)
            return None if installed and installed.origin else spec
        return spec

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        first = name.partition(".")[0]
        if level == 0:
            known = self._is_neighbour
            if first not in known:
                known[first] = self._neighbour(first) is not None
            if known[first]:
                module = builtins.__import__(f"{self.package}.{name}", globals, locals, fromlist)
                return module if fromlist else sys.modules[f"{self.package}.{first}"]
        return builtins.__import__(name, globals, locals, fromlist, level)


class _Loader(machinery.SourceFileLoader):
    """Runs a neighbour from its text. Cached bytecode would miss a change that was made within a second."""

    def exec_module(self, module: ModuleType) -> None:
        folder = _FOLDERS.by_package[self.name.partition(".")[0]]
        folder.executed[self.path] = text = _read(self.path)
        folder.execute(text, self.path, module)


class _Folders:
    """The folders whose files have run. It stands in `sys.meta_path`, and finds only their packages."""

    def __init__(self) -> None:
        self.by_package: dict[str, _Folder] = {}

    def of(self, file: str) -> _Folder:
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        new = _Folder(Path(file).resolve().parent)
        folder = self.by_package.setdefault(new.package, new)
        folder.refresh()
        return folder

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        folder = self.by_package.get(name.partition(".")[0])
        if folder is None:
            return None
        if path:
            return folder.find(name, path[0])
        package = ModuleSpec(name, None, is_package=True)
        package.submodule_search_locations = [str(folder.path)]
        return package


_FOLDERS = _Folders()

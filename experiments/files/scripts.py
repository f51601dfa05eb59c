"""Run a user's Python file, which may import its *neighbours*: the modules and packages in its own folder.

As under plain Python, a neighbour has its own name in `sys.modules` and its folder is on `sys.path`, so that
`pickle`, `importlib` and child processes find it. But two folders may each hold a `helper.py`. So only one
folder is *current*, and the modules of the others are set aside. The user's code gets an `__import__` that
makes its own folder current first, which serves an import inside a function too, whenever that is called.
"""

from __future__ import annotations

import ast
import builtins
import pickle
import sys
import threading
from collections.abc import Collection, Iterator, Sequence
from importlib import invalidate_caches, machinery
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from experiments.files.sources import opened, read_all

OWN_PACKAGES = ("protocols", "rectangles", "lowrank", "experiments")

_SCRIPT_NAME = "__users_file__"
_NEVER_NEIGHBOURS = {"protile", "__main__", _SCRIPT_NAME, *OWN_PACKAGES, *sys.stdlib_module_names}
_RUNNING, _IMPORTING = threading.RLock(), threading.RLock()


def run_script(file: str) -> dict[str, Any]:
    """Run the file afresh, and give the names that it defines. Its neighbours run again after a change."""
    import cloudpickle

    with _RUNNING:
        script = sys.modules[_SCRIPT_NAME] = ModuleType(_SCRIPT_NAME)  # A dataclass looks up its module.
        script.__file__ = file
        cloudpickle.register_pickle_by_value(script)  # Like `__main__`, no other process can import it.
        try:
            with _IMPORTING:
                folder = _FOLDERS.of(file)
                _FOLDERS.enter(folder)
                folder.refresh()
            folder.execute(_read(file), file, script)
        finally:
            sys.modules.pop(_SCRIPT_NAME, None)
    return vars(script)


def can_travel(made: Any, file: str) -> bool:
    """Whether what the file made can be sent to a process that has neither the file nor its neighbours."""
    import cloudpickle

    folder = _FOLDERS.of(file)
    if neighbours_of(file) or folder.aside or folder.loaded():
        return False
    try:
        pickle.loads(cloudpickle.dumps(made))
    except Exception:  # A cached function, a lock and an open file each fail in a way of their own.
        return False
    return True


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


def _taken_out(modules: dict[str, ModuleType], firsts: Collection[str]) -> dict[str, ModuleType]:
    """Remove the modules of these names with their submodules, and give them."""
    return {name: modules.pop(name) for name in list(modules) if name.partition(".")[0] in firsts}


def _end_joblibs_processes() -> None:
    """joblib keeps its processes for the next call, and they would go on using the neighbours of before."""
    if pool := getattr(sys.modules.get("joblib.externals.loky.reusable_executor"), "_executor", None):
        pool.shutdown()


class _Folder:
    """A folder of the user's."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.aside: dict[str, ModuleType] = {}
        """The neighbours that have run, but are not in `sys.modules` now."""
        self.executed: dict[str, bytes] = {}
        """The text that each neighbour had when it was run, by its path."""
        self.is_neighbour: dict[str, bool] = {}
        """For each name that the user's code has imported, whether it is a neighbour's."""

    def execute(self, text: bytes, file: str, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))

    def loaded(self) -> set[str]:
        """The names of the neighbours that are in `sys.modules`."""
        tops = (name for name in list(sys.modules) if "." not in name and name not in _NEVER_NEIGHBOURS)
        return set(filter(self.holds, tops))

    def holds(self, name: str) -> bool:
        """Whether the module of this name in `sys.modules` comes from this folder."""
        held = getattr(sys.modules.get(name), "__dict__", {})  # Reading it wakes no lazy module.
        places = held.get("__path__") or [held.get("__file__")]
        return any(place and Path(place).parent == self.path for place in places)

    def refresh(self) -> None:
        """Notice new files, and forget all the neighbours if one of them may have changed since it ran."""
        self.is_neighbour = {}
        invalidate_caches()
        loaded = self.loaded()
        files = {getattr(sys.modules[name], "__file__", None) or "" for name in loaded} | {*self.executed}
        sources = (file for file in files if file.endswith(".py"))
        if any(not Path(file).is_file() or _read(file) != self.executed.get(file) for file in sources):
            _taken_out(sys.modules, loaded)
            self.aside, self.executed = {}, {}
            _end_joblibs_processes()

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
        first = (globals.get("__package__") or "" if level else name).partition(".")[0]
        known = self.is_neighbour
        if first not in known:
            known[first] = bool(first and self._neighbour(first))
        if not known[first]:
            return builtins.__import__(name, globals, locals, fromlist, level)
        with _IMPORTING:
            _FOLDERS.enter(self)
            # The calling program may have a module of that name, which steps aside for this one import.
            clashes = first in sys.modules and not self.holds(first)
            callers = _taken_out(sys.modules, [first]) if clashes else {}
            sys.modules.update(_taken_out(self.aside, [first]))
            try:
                return builtins.__import__(name, globals, locals, fromlist, level)
            finally:
                if callers:
                    self.aside |= _taken_out(sys.modules, [first])
                    sys.modules.update(callers)


class _Loader(machinery.SourceFileLoader):
    """Runs a neighbour from its text. Cached bytecode would miss a change that was made within a second."""

    def exec_module(self, module: ModuleType) -> None:
        folder = _FOLDERS.current
        assert folder is not None
        folder.executed[self.path] = text = _read(self.path)
        folder.execute(text, self.path, module)


class _Folders:
    """The folders whose files have run.

    It stands first in `sys.meta_path`, so that a neighbour which the user's code imports comes before an
    installed package. For all other code, the current folder comes last on `sys.path`, and hides nothing.
    """

    def __init__(self) -> None:
        self.current: _Folder | None = None
        self._by_path: dict[Path, _Folder] = {}
        self._added: str | None = None

    def of(self, file: str) -> _Folder:
        path = Path(file).resolve().parent
        return self._by_path.setdefault(path, _Folder(path))

    def enter(self, folder: _Folder) -> None:
        """Make a folder the current one."""
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        if folder is not self.current:
            if self.current is not None:
                self._leave(self.current)
            self.current = folder
            _end_joblibs_processes()
            free = {name for name in folder.aside if name not in sys.modules}
            sys.modules.update(_taken_out(folder.aside, free))
        if str(folder.path) not in sys.path:
            self._added = str(folder.path)
            sys.path.append(self._added)

    def _leave(self, folder: _Folder) -> None:
        folder.aside |= _taken_out(sys.modules, folder.loaded())
        if self._added in sys.path:
            sys.path.remove(self._added)
        self._added = None

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        folder, first = self.current, name.partition(".")[0]
        if folder is None or not folder.is_neighbour.get(first) or (path and not folder.holds(first)):
            return None
        return folder.find(name, next(iter(path)) if path else folder.path)


_FOLDERS = _Folders()

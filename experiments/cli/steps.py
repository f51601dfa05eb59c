"""What a thread is doing, read from its stack.

No table of modules is kept, since the words move with the code. A folder, or a module, may name its work in a
constant ``STEP``, and the first clause of a module's docstring gives the detail. A new module needs nothing.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from threading import Thread

_PACKAGES = ("protocols", "rectangles", "lowrank", "experiments")
_END_OF_CLAUSE = re.compile(r"[.,:;](?:\s|$)| \(|\n")


def modules_on_stack(thread: Thread) -> list[str]:
    """The module of each call that is under way, outermost first."""
    modules, frame = [], sys._current_frames().get(thread.ident or 0)
    while frame is not None:
        modules.append(str(frame.f_globals.get("__name__")))
        frame = frame.f_back
    return modules[::-1]


def lasting(earlier: Sequence[str], modules: Sequence[str]) -> list[str]:
    """The part of a stack that was there at an earlier look too. Brief calls would make the words flicker.

    >>> lasting(["verify", "svd", "norms"], ["verify", "svd", "arrays", "norms"])
    ['verify', 'svd']
    """
    shared = []
    for before, now in zip(earlier, modules, strict=False):
        if before != now:
            break
        shared.append(now)
    return shared


def headline(module: str) -> str:
    """The first clause of a loaded module's docstring, or else the module's name."""
    docstring = getattr(sys.modules.get(module), "__doc__", None) or module
    return _END_OF_CLAUSE.split(docstring)[0].replace("`", "")


def describe(modules: Sequence[str]) -> str:
    """The innermost module that is part of a step, or else the innermost of protile's, in words.

    >>> import lowrank.solvers.svd.krylov
    >>> describe(["lowrank.proof.verify", "lowrank.solvers.svd.krylov", "lowrank.data.products", "numpy"])
    'Taking an SVD: Block Krylov iteration'
    >>> describe(["experiments.cli.steps", "numpy"])
    'What a thread is doing'
    >>> describe(["importlib._bootstrap", "lowrank.proof.verify"])
    'Loading a library'
    """
    if "importlib._bootstrap" in modules:  # The modules after it are being defined, not run.
        return "Loading a library"
    ours = [module for module in modules if module.partition(".")[0] in _PACKAGES]
    for module in reversed(ours):
        owner = module
        while owner and not _step_of(owner):
            owner = owner.rpartition(".")[0]
        if owner:
            return _step_of(owner) if owner == module else f"{_step_of(owner)}: {headline(module)}"
    return headline(ours[-1]) if ours else "Starting"


def _step_of(module: str) -> str:
    """Asking a lazy package for an attribute could import something, so this reads its namespace."""
    return str(getattr(sys.modules.get(module), "__dict__", {}).get("STEP", ""))

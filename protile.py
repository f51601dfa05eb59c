"""Protocols, their rectangles, and what they prove about masked low-rank approximation.

This module hands on the public names of `protocols`, `rectangles`, `lowrank` and `experiments`, and loads
each when it is first used. ``python -m protile`` is the command.

>>> import protile
>>> protile.verify(protile.plant((60, 60), k=2), "diagonal", k=2, eps=0.25).verdict
'holds'
"""

import importlib.util
import os
import sys

_PACKAGES = ("protocols", "rectangles", "lowrank", "experiments")

# The packages have everyday names, and a user's own file of such a name comes first on the path.
for _name in _PACKAGES:
    _found = getattr(importlib.util.find_spec(_name), "origin", None)
    _ours = os.path.join(os.path.dirname(__file__), _name, "__init__.py")
    if _found and os.path.realpath(_found) != os.path.realpath(_ours):
        _cause = f"{_found} hides protile's own package {_name}; rename it, or work from another folder"
        if sys.argv and os.path.basename(sys.argv[0]).partition(".")[0] == "protile":
            print(f"protile: {_cause}", file=sys.stderr)
            sys.exit(2)
        raise ImportError(_cause, name=_name, path=_found)


def __getattr__(name: str) -> object:  # editors and mypy read protile.pyi instead
    if name == "__all__":
        return __dir__()
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("protile")
    for package in map(importlib.import_module, () if name.startswith("_") else _PACKAGES):
        if name in package.__all__:
            return getattr(package, name)
    raise AttributeError(f"module 'protile' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [name for package in _PACKAGES for name in importlib.import_module(package).__all__]


def _main() -> int:
    import gc

    # Imports make many objects and no garbage, and the end of the process frees whatever is left.
    gc.set_threshold(100_000)
    from experiments.cli import main

    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(_main())

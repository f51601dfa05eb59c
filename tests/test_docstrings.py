"""Every public name explains its parameters, result and errors in numpydoc's sections, with an example."""

import inspect
import runpy
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import protile

public_names = runpy.run_path(Path(__file__).parents[1] / "docs/conf.py")["public_names"]
PUBLIC_NAMES = {path: thing for package in protile._PACKAGES for path, thing in public_names(package).items()}
PUBLIC = {
    path: thing for path, thing in PUBLIC_NAMES.items() if inspect.isclass(thing) or inspect.isfunction(thing)
}


def gaps(thing, method=False):
    """What the docstring of a function, a method or a class leaves out."""
    doc = NumpyDocString(inspect.getdoc(thing) or "")
    if not any(doc["Summary"]):
        yield "a summary"
    entries = [entry for entry in (*doc["Parameters"], *doc["Attributes"]) if entry.desc]
    explained = {name.strip(" *\\") for entry in entries for name in entry.name.split(",")}
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    signature = inspect.signature(thing)
    names = [name for name in signature.parameters if name not in ("self", "cls") and name[0] != "_"]
    yield from (f"the parameter {name}" for name in names if name not in explained)
    if not method and not doc["Examples"]:
        yield "an example"
    if inspect.isclass(thing):
        for name, member in inspect.getmembers(thing, inspect.isroutine):
            if (
                name[0] != "_"
                and (getattr(member, "__module__", "") or "").split(".")[0] in protile._PACKAGES
            ):
                yield from (f"{gap} of .{name}" for gap in gaps(member, method=True))
        return
    if signature.return_annotation not in (None, "None") and not (doc["Returns"] or doc["Yields"]):
        yield "the result"
    if names and not method and not doc["Raises"]:
        yield "the errors"


@pytest.mark.parametrize("path", PUBLIC)
def test_a_public_name_explains_itself(path):
    assert list(gaps(PUBLIC[path])) == []


def test_the_gaps_are_seen():
    def scale(x, factor) -> float:
        """Scale a number.

        Parameters
        ----------
        x : float
            The number.
        factor : float
        """

    assert list(gaps(scale)) == ["the parameter factor", "an example", "the result", "the errors"]
    assert {"lowrank.verify", "lowrank.recursion.decompose", "experiments.bench.bench"} <= set(PUBLIC)

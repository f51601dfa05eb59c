"""Put wrong mathematics into the product, and see that the claims which speak of it stop holding."""

from dataclasses import replace

import pytest

from experiments.claims import check_paper
from experiments.claims.checking import CLAIMS

TENSORS = "tensor tensor-diagonal tensor-sparse"
BOOLEANS = "boolean boolean-blocks boolean-disj"
MATRICES = (
    "one-sided two-sided diagonal blocks sparse block-sparse toeplitz banded banded2d monotone small-sets"
)
CHAINS = f"{MATRICES} any-norm {TENSORS} {BOOLEANS}"


class WrongVersions:
    """A decorator that collects a file's wrong versions, each with the claims that it must stop."""

    def __init__(self):
        self.cases = []

    def __call__(self, claims, quick=""):
        """All but the `quick` claims are slow tests."""

        def register(spoil):
            for name in claims.split():
                marks = () if name in quick.split() else pytest.mark.slow
                self.cases.append(pytest.param(spoil, name, id=f"{spoil.__name__}-{name}", marks=marks))

        return register


def wrap(patch, owner, name, spoilt):
    """Replace a function by `spoilt(original, *arguments)`."""
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments, **options: spoilt(original, *arguments, **options))


def verdict_under(spoil, name, patch):
    """The verdict of one claim on the product that `spoil` has changed."""
    spoil(patch)
    claim = CLAIMS[name]

    def until_false(effort):
        """One false link settles the verdict, so the cases after it need not run."""
        for found in claim.definition(effort):
            yield found
            if getattr(found, "verdict", None) == "fails" or getattr(found, "holds", True) is False:
                return

    patch.setitem(CLAIMS, name, replace(claim, definition=until_false))
    return check_paper(name, quick=True).verdict

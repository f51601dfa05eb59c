"""The one certificate: named inequalities with both sides computed, and a verdict."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

from protocols.canvas.pictured import Pictured
from protocols.support.summary import Verdict as Verdict

TOLERANCE = 1e-9
"""The rounding that a link forgives, as a share of its scale."""


@dataclass(frozen=True)
class Link(Pictured):
    """One step of a proof: ``lhs <= rhs``, or ``lhs = rhs``.

    Parameters
    ----------
    name : str
        A few words by which a report refers to the step.
    lhs, rhs : float
        The two sides, each measured on its own.
    holds : bool
        Whether the relation is true of them, up to rounding.
    formula : str, optional
        What the two sides are.
    relation : {"<=", "="}, default "<="
        How they should compare.

    Examples
    --------
    >>> Link.at_most("triangle inequality", 5, 3 + 4).holds
    True
    """

    name: str
    lhs: float
    rhs: float
    holds: bool
    formula: str = ""
    relation: Literal["<=", "="] = "<="

    @staticmethod
    def at_most(name: str, lhs: float, rhs: float, scale: float = 0, formula: str = "") -> Link:
        """Check that ``lhs <= rhs``. A side that is not finite never holds.

        Parameters
        ----------
        name : str
            A few words by which a report refers to the step.
        lhs, rhs : float
            The two sides.
        scale : float, default 0
            The link forgives rounding of 1e-9 times this size.
        formula : str, optional
            What the two sides are.

        Returns
        -------
        Link
            The step, whether it holds or not.

        Examples
        --------
        >>> Link.at_most("tiny", 2e-200, 1e-200, scale=1e-199).holds
        False
        """
        finite = math.isfinite(lhs) and math.isfinite(rhs)
        return Link(name, _plain(lhs), _plain(rhs), bool(finite and lhs <= rhs + TOLERANCE * scale), formula)

    @staticmethod
    def equal(name: str, lhs: float, rhs: float, scale: float = 0, formula: str = "") -> Link:
        """Check that ``lhs = rhs``.

        Parameters
        ----------
        name : str
            A few words by which a report refers to the step.
        lhs, rhs : float
            The two sides.
        scale : float, default 0
            The link forgives rounding of 1e-9 times this size.
        formula : str, optional
            What the two sides are.

        Returns
        -------
        Link
            The step, whether it holds or not.

        Examples
        --------
        >>> Link.equal("sum", 0.1 + 0.2, 0.3, scale=1).holds
        True
        """
        return Link(name, _plain(lhs), _plain(rhs), bool(abs(lhs - rhs) <= TOLERANCE * scale), formula, "=")

    def to_json(self) -> dict[str, Any]:
        """Give the link as plain values.

        Returns
        -------
        dict
            Its name, sides, truth and formula. A side that is not finite is None.
        """
        lhs, rhs = (side if math.isfinite(side) else None for side in (self.lhs, self.rhs))
        return {"name": self.name, "lhs": lhs, "rhs": rhs, "holds": self.holds, "formula": self.formula}


@dataclass(frozen=True)
class Certificate(Pictured):
    """The steps of a proof, which lead from its premises to its conclusion.

    Parameters
    ----------
    steps : tuple of Link
        The links of the proof, in order.
    conclusion : Link
        What they prove.
    premises : tuple of Link, optional
        What they take for granted.
    vacuous_because : str, optional
        Why the proof shows nothing even if no link is broken: any data would pass, for example.
    unsettled : tuple of str, optional
        The names of links whose falsity refutes nothing, because a search that was not exhaustive may have
        been unlucky. They make the verdict ``vacuous``, and not ``fails``.

    Examples
    --------
    >>> Certificate((Link.at_most("first", 1, 2),), Link.at_most("so", 3, 2)).verdict
    'fails'
    """

    steps: tuple[Link, ...]
    conclusion: Link
    premises: tuple[Link, ...] = ()
    vacuous_because: str | None = None
    unsettled: tuple[str, ...] = ()

    @property
    def broken(self) -> tuple[Link, ...]:
        """The links that are false, but for those that are `unsettled`."""
        links = (*self.premises, *self.steps, self.conclusion)
        return tuple(link for link in links if not link.holds and link.name not in self.unsettled)

    @property
    def verdict(self) -> Verdict:
        """``fails`` if a link is broken, else ``vacuous`` if nothing is shown, else ``holds``."""
        if self.broken:
            return "fails"
        return "vacuous" if self.vacuous_because or self.unsettled else "holds"


def _plain(number: float) -> float:
    """A Python int or float, whatever kind of number came in."""
    return number if type(number) is int else float(number)

"""The real solutions of a small polynomial system over the rationals, found by elimination.

This stands where the paper calls on Theorem 38. Each step splits the solutions into cases and loses none,
so a system that yields no piece has no real solution. A case that no step fits is never dropped: it raises
`UndecidedError`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

Poly: TypeAlias = Any
"""An element of a SymPy polynomial ring."""

MAX_DEGREE = 8
MAX_TERMS = 200


class UndecidedError(Exception):
    """Elimination is stuck, or too long. The message says which."""


@dataclass
class CaseBudget:
    """The number of cases that may still be opened."""

    cases: int

    def spend(self) -> None:
        self.cases -= 1
        if self.cases < 0:
            raise UndecidedError("the polynomial step split into more cases than its budget allows")


@dataclass(frozen=True)
class System:
    """Polynomials that must vanish, others that must not, and the unknowns already eliminated.

    An unknown is given by its number. An entry (unknown, top, bottom) of `solved` says that it equals
    top / bottom.
    """

    ring: Any
    zero: tuple[Poly, ...] = ()
    nonzero: tuple[Poly, ...] = ()
    solved: tuple[tuple[int, Poly, Poly], ...] = ()

    def given(self, zero: Iterable[Poly] = (), nonzero: Iterable[Poly] = ()) -> System:
        """The case in which these conditions hold too."""
        return replace(
            self,
            zero=tuple(dict.fromkeys([*self.zero, *(poly.monic() for poly in zero if poly)])),
            nonzero=tuple(dict.fromkeys([*self.nonzero, *(poly.monic() for poly in nonzero)])),
        )

    def eliminate(self, unknown: int, equation: Poly) -> System:
        """Solve an equation of degree 1 in an unknown, in the case that its coefficient is not zero."""
        top, bottom = -equation.coeff_wrt(unknown, 0), equation.coeff_wrt(unknown, 1)
        return System(self.ring, solved=(*self.solved, (unknown, top, bottom))).given(
            (substitute(poly, unknown, top, bottom) for poly in self.zero),
            (bottom, *(substitute(poly, unknown, top, bottom) for poly in self.nonzero)),
        )

    @property
    def contradictory(self) -> bool:
        return any(poly.is_ground for poly in self.zero) or not all(self.nonzero)


@dataclass(frozen=True)
class SolutionPiece:
    """A family of solutions: one point of it, in `field`, and the unknowns that may vary along it."""

    field: Any
    point: tuple[Any, ...]
    moving: frozenset[int]


def unknowns(poly: Poly) -> list[int]:
    return [unknown for unknown, degree in enumerate(poly.degrees()) if degree > 0]


def size(poly: Poly) -> tuple[int, int]:
    """The total degree, and the number of terms."""
    return max(map(sum, poly)), len(poly)


def substitute(poly: Poly, unknown: int, top: Poly, bottom: Poly) -> Poly:
    """The numerator of a polynomial, after top / bottom is put for an unknown."""
    degree = poly.degree(unknown)
    if degree <= 0:
        return poly
    total = poly.coeff_wrt(unknown, degree)
    for power in reversed(range(degree)):
        total = total * top + poly.coeff_wrt(unknown, power) * bottom ** (degree - power)
    return total


def plain_unknown(poly: Poly) -> int | None:
    """An unknown that poly = 0 gives with no division by other unknowns."""
    for unknown in unknowns(poly):
        if poly.degree(unknown) == 1 and poly.coeff_wrt(unknown, 1).is_ground:
            return unknown
    return None


def pieces(system: System, budget: CaseBudget) -> Iterator[SolutionPiece]:
    """Families that together hold every real solution."""
    budget.spend()
    while not system.contradictory:
        equations = sorted(system.zero, key=size)
        solvable = ((plain_unknown(poly), poly) for poly in equations)
        plain = next(((unknown, poly) for unknown, poly in solvable if unknown is not None), None)
        if plain is None:
            cases = _cases(system, equations)
            if cases is None:
                yield from _roots(system)
            for case in cases or ():
                yield from pieces(case, budget)
            return
        system = system.eliminate(*plain)


def _cases(system: System, equations: list[Poly]) -> list[System] | None:
    """Simpler systems with the same solutions between them, or None if no step applies."""
    excluded = {factor for poly in system.nonzero for factor in _factors(poly)} if equations else set()
    for poly in equations:
        others = replace(system, zero=tuple(other for other in system.zero if other != poly))
        factors = [factor for factor in _factors(poly) if factor not in excluded]
        if factors != [poly]:
            return [others.given([factor], factors[:i]) for i, factor in enumerate(factors)]
        for unknown in unknowns(poly):
            if poly.degree(unknown) == 1:
                vanishing = others.given([poly.coeff_wrt(unknown, 0), poly.coeff_wrt(unknown, 1)])
                return [vanishing, system.eliminate(unknown, poly)]
    return _by_basis(system, equations)


def _by_basis(system: System, equations: list[Poly]) -> list[System] | None:
    """Replace the equations in some two unknowns by their Groebner basis. With more, SymPy may not finish."""
    from sympy.polys.groebnertools import groebner

    for among in (set(unknowns(poly)) for poly in equations):
        group = [poly for poly in equations if among.issuperset(unknowns(poly))]
        if len(among) <= 2 <= len(group) and set(basis := groebner(group, system.ring)) != set(group):
            return [replace(system, zero=tuple(poly for poly in equations if poly not in group)).given(basis)]
    return None


@lru_cache(maxsize=4096)
def _factors(poly: Poly) -> tuple[Poly, ...]:
    """The distinct irreducible factors, found in a ring of poly's own unknowns, where SymPy is far faster."""
    if poly.is_ground:
        return ()
    if size(poly)[0] > MAX_DEGREE or len(poly) > MAX_TERMS:
        raise UndecidedError(f"the polynomial step met degree {size(poly)[0]} with {len(poly)} terms")
    small = poly.ring.clone(symbols=tuple(poly.ring.symbols[unknown] for unknown in unknowns(poly)))
    return tuple(factor.set_ring(poly.ring).monic() for factor, _ in poly.set_ring(small).factor_list()[1])


def _roots(system: System) -> Iterator[SolutionPiece]:
    """Finish a system whose equations are irreducible, each in one unknown of its own."""
    from sympy import QQ, real_roots

    bound = [unknown for poly in system.zero for unknown in unknowns(poly)]
    if not len(bound) == len(set(bound)) == len(system.zero):
        raise UndecidedError("the polynomial step left equations that are linear in no unknown")
    if math.prod(size(poly)[0] for poly in system.zero) > MAX_DEGREE:
        raise UndecidedError(f"the polynomial step needs a number field of degree above {MAX_DEGREE}")
    for roots in itertools.product(*(real_roots(poly.as_expr()) for poly in system.zero)):
        field = QQ.algebraic_field(*roots) if roots else QQ
        if piece := _piece(system, field, dict(zip(bound, map(field.from_sympy, roots), strict=True))):
            yield piece


def _piece(system: System, field: Any, values: dict[int, Any]) -> SolutionPiece | None:
    """Give small whole values to the free unknowns, and work back through the eliminated ones."""
    ring = system.ring.clone(domain=field)
    nonzero = [_at(poly.set_ring(ring), values) for poly in system.nonzero]
    if not all(nonzero):
        return None
    moving = set(range(ring.ngens)) - set(values) - {unknown for unknown, _, _ in system.solved}
    for unknown in sorted(moving):
        # A polynomial that is not zero stays so at all but finitely many values of one unknown.
        for trial in map(field.convert, itertools.count(1)):
            if all(_at(poly, {unknown: trial}) for poly in nonzero):
                values[unknown] = trial
                break
        nonzero = [_at(poly, {unknown: values[unknown]}) for poly in nonzero]
    for unknown, top, bottom in reversed(system.solved):
        values[unknown] = _at(top.set_ring(ring), values).LC / _at(bottom.set_ring(ring), values).LC
        if moving.intersection(unknowns(top) + unknowns(bottom)):
            moving.add(unknown)
    return SolutionPiece(field, tuple(values[unknown] for unknown in range(ring.ngens)), frozenset(moving))


def _at(poly: Poly, values: dict[int, Any]) -> Poly:
    for unknown in unknowns(poly):
        if unknown in values:
            poly = substitute(poly, unknown, poly.ring.ground_new(values[unknown]), poly.ring.one)
    return poly

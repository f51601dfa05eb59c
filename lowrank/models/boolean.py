"""Boolean factorization (Theorem 4): factors of 0s and 1s whose terms combine by OR."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.inputs import name_cell
from lowrank.data.problem import Problem, Values
from lowrank.models.binary import Binary
from lowrank.solvers.exhaustive import MOST_OPERATIONS, enumerable, exact_boolean, least_mismatches
from lowrank.solvers.race import Race
from protocols.support.arrays import Shape
from protocols.support.errors import InputError

_QUICK_OPERATIONS = 2**20
"""The operations that an enumeration may take where there is one for each of many rectangles."""


@dataclass(frozen=True)
class Boolean(Binary):
    """The cost is the number of mismatches, which is what l0, l1 and the squared Frobenius norm all give."""

    name: ClassVar[str] = "boolean"
    tiled: ClassVar[bool] = False
    boolean: ClassVar[bool] = True

    @property
    def measure(self) -> str:
        return "number of mismatches"

    def theorem(self, order: int, one_sided: bool) -> str:
        return "Theorem 4"

    def is_exact(self, shape: Shape, k: int) -> bool:
        return enumerable(shape, k)

    def check(self, problem: Problem) -> None:
        if self.norm.power is None:
            raise InputError(
                f"the boolean model counts mismatches; the norm {self.norm.name} needs the real model"
            )
        if np.isin(problem.stored, (0, 1)).all():
            return
        values = problem.densified().values
        cell = tuple(map(int, np.argwhere(~np.isin(values, (0, 1)))[0]))
        where = name_cell(cell, problem.labels)
        raise InputError(f"the boolean model needs 0s and 1s, but the cell {where} holds {values[cell]}")

    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        exact = exact_boolean(problem, k, MOST_OPERATIONS if thorough else _QUICK_OPERATIONS)
        return exact or super().fit(problem, k, rng, start, thorough, race)

    def error_bound(self, values: Values, k: int) -> float:
        """The optimum where it is quickly enumerated, else 0: singular values bound no Boolean optimum."""
        return least_mismatches(Problem.unmasked(values), k, _QUICK_OPERATIONS)

"""What the certificate and `fit` need from a kind of factorization."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS, Norm
from lowrank.data.problem import Problem, Values
from lowrank.solvers.alternating.equations import NormalEquations, Ridge, apply_grams
from lowrank.solvers.alternating.search import AlternatingSearch
from lowrank.solvers.race import Race
from lowrank.solvers.svd import tail_lower_bound
from lowrank.solvers.unfolding import unfold
from protocols.support.arrays import Floats, Shape
from protocols.support.errors import InputError
from protocols.support.options import option


@dataclass(frozen=True)
class Model(ABC):
    """A family of rank-k answers, a norm to judge them in, and the solvers for the two together."""

    name: ClassVar[str]
    reliable: ClassVar[bool] = False
    """`approximate` is as good as the theorem assumes, so a large Delta is a failure and not bad luck."""
    tiled: ClassVar[bool] = False
    """The theorem's answer is the comparison matrix itself (Theorems 33 and 34), not a heuristic."""
    boolean: ClassVar[bool] = False
    """Terms add by OR, so that rectangles may overlap."""
    unconstrained: ClassVar[bool] = False
    """Any real factors are an answer."""
    spectral: ClassVar[bool] = False
    """With no mask, the truncated SVD is the best answer."""
    symmetric: ClassVar[bool] = False
    """The rows and the columns share one factor."""
    takes_sparse: ClassVar[bool] = False
    """The solvers and costs work on sparse data without making it dense."""
    search: ClassVar[type[AlternatingSearch] | None] = None
    """The search that takes a ridge, for a model that has one."""

    norm: Norm = FROBENIUS
    ridge: float = field(default=0.0, kw_only=True)
    """The weight of the factors' sum of squares, for `search` and `fit_rows`."""
    grades: Ridge = field(default=1.0, kw_only=True, compare=False)
    """How many times the ridge each term bears."""

    @property
    def measure(self) -> str:
        """What the cost is, in words."""
        return f"{'squared' if self.norm.power == 2 else self.norm.name} error"

    @property
    def bounded(self) -> bool:
        """Whether `error_bound` can be above 0."""
        return self.norm.power == 2 or self.boolean

    def check(self, problem: Problem) -> None:
        """Raise `InputError` if the model has no meaning for this data or in this norm."""
        if self.norm.power != 2 and not self.unconstrained:
            raise InputError(
                f"the {self.name} model is defined for the norm fro; "
                f"the norm {self.norm.name} needs the real model"
            )

    def reading(self, problem: Problem, data: Values) -> Model:
        """The model, with whatever it takes from the data's hidden cells. Most take nothing."""
        return self

    def graded(self, problem: Problem, k: int) -> Model:
        """The model, with the `grades` of its ridge set for this problem."""
        return self

    def provable(self, eps: float) -> Model:
        """The variant whose heuristic is proved to come within eps of the best answer."""
        raise InputError(f"{option('project', True)} is for real tensors of order 3 or more, in the norm fro")

    def theorem(self, order: int, one_sided: bool) -> str:
        """The result of the paper that a certificate checks in this model."""
        return "Theorem 27" if order > 2 else "Theorem 17"

    def admits(self, answer: Factored) -> bool:
        """Whether the factors are of this kind. Others would prove something, but not about this OPT."""
        return not answer.rank or answer.boolean == self.boolean

    @abstractmethod
    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        """The best masked answer found, with at most k terms and never worse than `start` or than zero.

        A witness needs only a quick search; `thorough` adds restarts and converges fully. `race` may ask for
        a number of starts, and is told where each ended.
        """

    def approximate(self, values: Values, k: int, rng: Generator, start: Factored | None = None) -> Factored:
        """The same with no mask: the heuristic on all of Z, or the fit on one rectangle."""
        return self.fit(Problem.unmasked(values), k, rng, start)

    def terms(self, shape: Shape, k: int) -> int:
        """How many terms `approximate` may use, with no start, to compete with rank k."""
        return k

    def fit_rows(self, problem: Problem, answer: Factored) -> Floats:
        """The best first factor for other data, with the remaining factors of `answer` kept as they are."""
        grams, targets = self.row_equations(problem, answer)
        return apply_grams(np.asarray(np.linalg.pinv(grams, rcond=1e-13, hermitian=True), float), targets)

    def row_equations(self, problem: Problem, answer: Factored) -> tuple[Floats, Floats]:
        grams, targets = NormalEquations(problem)(answer.factors[1:], 0)
        return grams + self.ridge * self.grades * np.eye(answer.rank), targets

    def error_bound(self, values: Values, k: int) -> float:
        """A proved lower bound, rounding included, on the error of any rank-k answer on unmasked values.

        Every unfolding of k terms has rank at most k, whatever the factors must look like. So the largest
        tail of singular values bounds a squared error.
        """
        if not self.bounded:
            return 0.0
        if values.ndim == 2:
            return tail_lower_bound(values, k)
        return max(tail_lower_bound(unfold(values, axis), k) for axis in range(values.ndim))

    def is_exact(self, shape: Shape, k: int) -> bool:
        """Whether a thorough `fit` tries every answer, so that its cost is the optimum."""
        return False

    @abstractmethod
    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        """Rank-k factors of this kind with a little noise of this kind: the data, and the factors."""

    def parameters(self, shape: Shape, k: int) -> int:
        """The degrees of freedom of a rank-k answer; 0 where the factors are discrete."""
        return k * (sum(shape) - (min(k, *shape) if len(shape) == 2 else len(shape) - 1))

    def expected_size(self, problem: Problem) -> float:
        """How large the data gives a cell of the answer reason to be."""
        return problem.scale

    def uniquenesses(self, answer: Factored) -> Floats | None:
        """In a factor analysis, the variance that the factors leave to each variable."""
        return None

    def warnings(self, problem: Problem, answer: Factored) -> list[str]:
        """What a user should know about this answer."""
        return []

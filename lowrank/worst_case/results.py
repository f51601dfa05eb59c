"""What `worst` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.checks.certificate import TOLERANCE
from lowrank.data.factored import Factored
from lowrank.instances.hard import Piece
from lowrank.instances.planted import Planted
from protocols.canvas.pictured import Pictured
from protocols.masks.mask import Mask
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Shape
from protocols.support.results import Result
from rectangles.distribution import Distribution

_OF_A_RANK = ("rank", "excess", "ceiling", "source", "reason", "closable")


@dataclass(frozen=True, eq=False)
class WorstCase(Result, Pictured):
    """The worst data found for one mask and rank, and the most that any data could reach.

    The true worst excess lies between `excess` and `ceiling`. `worst` builds it.

    Attributes
    ----------
    mask : Mask
        Which cells are observed.
    k : int
        The rank of the witness.
    rank : int
        The rank of the heuristic.
    seed : int
        The seed of the search.
    excess : float
        The heuristic's cost on `data` less the witness's cost, as a share of the mass.
    ceiling : float
        No data has a greater excess, against any witness of rank k.
    source : str
        The pattern that the data is, such as ``tight-block``, or ``ascent``.
    reason : str
        What proves the ceiling, in words.
    distributions : tuple of Distribution
        The random partitions that prove the ceiling: one, two if it is interpolated, or none if the count of
        singular values gives it. `verify` takes one as its protocol.
    piece : Piece
        The data and the witness on the only rows and columns where they are not zero.
    closable : float or None
        Where a protocol sets the ceiling, the most by which a better protocol could lower it. The rest of the
        gap down to `excess` is the search's or the theorem's.

    Examples
    --------
    >>> from lowrank import verify, worst
    >>> case = worst("diagonal", k=1, rank=1, n=16, starts=0)
    >>> verify(case.planted, case.mask, k=1, rank=1).verdict
    'fails'
    """

    mask: Mask
    k: int
    rank: int
    seed: int
    excess: float
    ceiling: float
    source: str
    reason: str
    distributions: tuple[Distribution, ...] = field(repr=False)
    piece: Piece = field(repr=False)
    closable: float | None = None

    @property
    def shape(self) -> Shape:
        """The shape of the mask and of the data."""
        return self.mask.shape

    @property
    def consistent(self) -> bool:
        """Whether the excess is within the ceiling, rounding apart. If it is not, the theorem is false."""
        return self.excess <= self.ceiling + TOLERANCE

    @property
    def planted(self) -> Planted:
        """The data with its witness, as `verify` and `fit` take them."""
        return self.piece.planted(self.shape)

    @property
    def data(self) -> Floats:
        """The matrix A. Its hidden cells play no part."""
        return self.planted.data

    @property
    def witness(self) -> Factored:
        """The matrix H of rank k."""
        return self.planted.factors

    def to_json(self) -> dict[str, Any]:
        head = {"format": 1, "shape": list(self.shape), "structure": self.mask.structure, "k": self.k}
        return head | {"seed": self.seed} | {key: getattr(self, key) for key in _OF_A_RANK}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes, from which one SVD gives the excess again.

        Returns
        -------
        dict of numpy.ndarray
            ``data``, ``mask``, ``witness_left``, ``witness_right`` and ``rank``.
        """
        planted = self.planted
        witness = {"witness_left": planted.factors.left, "witness_right": planted.factors.right}
        return {"data": planted.data, "mask": self.mask.dense(), **witness, "rank": np.array(self.rank)}


@dataclass(frozen=True, eq=False)
class WorstCases(Result, Pictured):
    """The worst case at each of several ranks. ``cases[rank]`` is one of them, and a loop gives them all.

    ``rank``, ``excess``, ``ceiling``, ``source``, ``reason`` and ``closable`` are lists, an entry a rank.

    Attributes
    ----------
    cases : tuple of WorstCase
        One for each rank, in increasing order.

    Examples
    --------
    >>> from lowrank import worst
    >>> curve = worst("triangular", k=1, rank=range(1, 4), n=4, starts=0)
    >>> curve.ceiling, round(curve[2].excess, 3)
    ([0.75, 0.5, 0.25], 0.5)
    """

    cases: tuple[WorstCase, ...]

    def __iter__(self) -> Iterator[WorstCase]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    def __getitem__(self, rank: int) -> WorstCase:
        return {case.rank: case for case in self.cases}[rank]

    def to_json(self) -> dict[str, Any]:
        return self.cases[0].to_json() | {key: [getattr(case, key) for case in self] for key in _OF_A_RANK}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of numpy.ndarray
            Those of a `WorstCase`. All but ``mask`` gain a first axis, which runs over the ranks.
        """
        check_dense((len(self), *self.cases[0].shape), "the data of all ranks")
        each = [case.arrays() for case in self]
        return each[0] | {name: np.stack([one[name] for one in each]) for name in each[0] if name != "mask"}

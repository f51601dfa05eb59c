"""What `worst` returns for several ranks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.worst_case.results import OF_A_RANK, WorstCase, data_arrays
from lowrank.worst_case.summary import summarize
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_dense
from protocols.support.results import Summarized
from protocols.support.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class WorstCases(Summarized, Pictured):
    """The worst case at each of several ranks. ``cases[rank]`` is one of them, and a loop gives them all.

    Each attribute of a `WorstCase` that depends on the rank is a list here, with an entry for each rank.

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

    def __repr__(self) -> str:
        return f"<the worst cases at ranks {self.rank[0]} to {self.rank[-1]}>"

    def __iter__(self) -> Iterator[WorstCase]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    def __getitem__(self, rank: int) -> WorstCase:
        return {case.rank: case for case in self.cases}[rank]

    @property
    def consistent(self) -> bool:
        """Whether every excess is within its ceiling."""
        return all(case.consistent for case in self)

    @property
    def shape(self) -> list[int]:
        """The shape of the mask."""
        return list(self.cases[0].shape)

    @property
    def structure(self) -> str:
        """The kind of mask."""
        return self.cases[0].structure

    @property
    def k(self) -> int:
        """The rank of the witness."""
        return self.cases[0].k

    @property
    def seed(self) -> int:
        """The seed of the searches."""
        return self.cases[0].seed

    @property
    def hidden_mass(self) -> float | None:
        """The cap on the witness, or None."""
        return self.cases[0].hidden_mass

    @property
    def rank(self) -> list[int]:
        """The ranks of the heuristic."""
        return [case.rank for case in self]

    @property
    def excess(self) -> list[float]:
        """The excess of the worst data found at each rank."""
        return [case.excess for case in self]

    @property
    def ceiling(self) -> list[float]:
        """The ceiling at each rank."""
        return [case.ceiling for case in self]

    @property
    def source(self) -> list[str]:
        """What the data is at each rank."""
        return [case.source for case in self]

    @property
    def reason(self) -> list[str]:
        """What proves the ceiling at each rank."""
        return [case.reason for case in self]

    @property
    def closable(self) -> list[float | None]:
        """The part of the gap that a better proof of the same kind could close, at each rank."""
        return [case.closable for case in self]

    @property
    def protocol_ceiling(self) -> list[float]:
        """The ceiling without multipliers at each rank."""
        return [case.protocol_ceiling for case in self]

    @property
    def floor(self) -> list[float | None]:
        """The floor under any multiplier at each rank."""
        return [case.floor for case in self]

    @property
    def witness_hidden(self) -> list[float]:
        """The witness's hidden cells over the mass, at each rank."""
        return [case.witness_hidden for case in self]

    @property
    def no_multiplier(self) -> list[str | None]:
        """Why no multiplier sets the ceiling, at each rank."""
        return [case.no_multiplier for case in self]

    def _summarize(self, source: str | None) -> Summary:
        return summarize(self.cases, source)

    def to_json(self) -> dict[str, Any]:
        return self.cases[0].to_json() | {key: getattr(self, key) for key in OF_A_RANK}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of numpy.ndarray
            ``mask``, and with a first axis that runs over the ranks ``rank``, ``data``, ``witness_left`` and
            ``witness_right``. The proofs are saved only for a single rank.
        """
        check_dense((len(self), *self.shape), "the data of all ranks")
        each = [data_arrays(case.planted) for case in self]
        stacked = {name: np.stack([one[name] for one in each]) for name in each[0]}
        return {"mask": self.cases[0].mask.dense(), "rank": np.array(self.rank), **stacked}

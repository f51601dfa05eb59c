"""What `worst` returns for one rank, or for an eps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.instances.planted import Planted
from lowrank.worst_case.record import SafeRankRecord, WorstRecord
from lowrank.worst_case.summary import summarize
from protocols.canvas.pictured import Pictured
from protocols.support.results import Summarized
from protocols.support.summary import Summary

OF_THE_MASK = ("structure", "k", "seed", "hidden_mass")
OF_A_RANK = (
    "rank",
    "excess",
    "ceiling",
    "source",
    "reason",
    "closable",
    "protocol_ceiling",
    "floor",
    "witness_hidden",
    "no_multiplier",
)


@dataclass(frozen=True, eq=False, repr=False)
class WorstCase(WorstRecord, Summarized, Pictured):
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
        The seed of the searches.
    excess : float
        The heuristic's cost on `data` less the witness's cost, as a share of the mass.
    ceiling : float
        No data has a greater excess, against any witness of rank k that is within the cap.
    source : str
        The pattern that the data is, such as ``tight-block``, or ``ascent``.
    reason : str
        What proves the ceiling, in words.
    distributions : tuple of Distribution
        The random partitions that prove `protocol_ceiling`: one, two if it is interpolated, or none if the
        count of singular values gives it. `verify` takes one as its protocol.
    piece : Piece
        The data and the witness on the only rows and columns where they are not zero.
    closable : float or None
        The most of the gap that a better protocol could close, or a better multiplier where one sets the
        ceiling. It is None under a cap, and where the singular values set the ceiling.
    protocol_ceiling : float
        The ceiling without multipliers.
    floor : float or None
        No multiplier of the rank `rank` / k proves less. It is None under a cap, where k does not divide the
        rank, where the singular values set the ceiling, and where none was sought.
    hidden_mass : float or None
        The cap: only witnesses count whose hidden cells hold at most this many times the mass.
    no_multiplier : str or None
        Why no multiplier sets the ceiling, in words. It is None if one does, or if nothing is left to gain.

    Examples
    --------
    >>> from lowrank import verify, worst
    >>> case = worst("diagonal", k=1, rank=1, n=16, starts=0)
    >>> verify(case.planted, case.mask, k=1, rank=1).verdict
    'fails'
    """

    def __repr__(self) -> str:
        return f"<the worst excess at rank {self.rank} is between {self.excess:.5g} and {self.ceiling:.5g}>"

    def _summarize(self, source: str | None) -> Summary:
        return summarize([self], source)

    def to_json(self) -> dict[str, Any]:
        keys = {key: getattr(self, key) for key in (*OF_THE_MASK, *OF_A_RANK)}
        return {"format": self.format, "shape": list(self.shape), **keys}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes, from which NumPy gives the three figures again.

        Returns
        -------
        dict of numpy.ndarray
            ``data``, ``mask``, ``witness_left``, ``witness_right`` and ``rank``. Where one multiplier sets
            the ceiling, also ``multiplier_left``, ``multiplier_right`` and ``multiplier_probabilities``.
            Where there is a floor, also ``certificate``, ``row_scales`` and ``column_scales``.
        """
        arrays = {"mask": self.mask.dense(), "rank": np.array(self.rank), **data_arrays(self.planted)}
        ceiling, core, floor = self._behind.ceiling, self._behind.core, self._behind.floor
        if core and ceiling.multiplier:
            parts = vars(core.on_the_mask(ceiling.multiplier))
            arrays |= {f"multiplier_{name}": array for name, array in parts.items()}
        if core and floor:
            floor = floor.on_the_mask(core)
            rows, columns = floor.scales
            arrays |= {"certificate": floor.matrix, "row_scales": rows, "column_scales": columns}
        return arrays


@dataclass(frozen=True, eq=False, repr=False)
class SafeRank(SafeRankRecord, WorstCase):
    """The least rank that was proved safe at an eps, and the greatest that some data was found to defeat.

    It is also the `WorstCase` of the safe rank, which is its `rank`. `worst` builds it.

    Attributes
    ----------
    eps : float
        A rank is safe if its ceiling is at most this.
    protocol_rank : int
        The safe rank without multipliers.
    unsafe_rank : int or None
        The greatest rank at which data with an excess above `eps` was found.
    mask, k, seed, hidden_mass
        As for a `WorstCase`.
    rank, excess, source, piece
        The safe rank, and the worst data found at it.
    ceiling, reason, protocol_ceiling, distributions, floor, closable, no_multiplier
        What is proved at the safe rank, as for a `WorstCase`.

    Examples
    --------
    >>> from lowrank import worst
    >>> answer = worst("triangular", k=1, eps=0.3, n=8, starts=0)
    >>> answer.rank, answer.unsafe_rank, round(answer.unsafe_excess, 3)
    (6, 5, 0.375)
    """

    def __repr__(self) -> str:
        unsafe = "" if self.unsafe_rank is None else f", and rank {self.unsafe_rank} is not"
        return f"<rank {self.rank} is safe at eps = {self.eps:g}{unsafe}>"

    def to_json(self) -> dict[str, Any]:
        own = ("eps", "protocol_rank", "unsafe_rank", "unsafe_excess")
        return super().to_json() | {key: getattr(self, key) for key in own}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of numpy.ndarray
            Those of a `WorstCase`. Where a rank is unsafe, also ``unsafe_rank``, ``unsafe_data``,
            ``unsafe_witness_left`` and ``unsafe_witness_right``.
        """
        if (unsafe := self.unsafe) is None:
            return super().arrays()
        own = {"rank": np.array(self.unsafe_rank), **data_arrays(unsafe)}
        return super().arrays() | {f"unsafe_{name}": array for name, array in own.items()}


def data_arrays(planted: Planted) -> dict[str, NDArray[Any]]:
    """The data and the two factors of its witness, by the names under which they are saved."""
    return {
        "data": planted.data,
        "witness_left": planted.factors.left,
        "witness_right": planted.factors.right,
    }

"""What `best` returns."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from protocols.function import Function
from protocols.limits import MAX_DENSE_CELLS
from protocols.masks.mask import Mask
from protocols.pages.page import Explorable
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError
from protocols.support.results import Summarized
from protocols.support.summary import Summary
from protocols.support.text import counted, whole_number
from rectangles.measures.brackets import rounded
from rectangles.optimal.record import LONGEST_NUMBER, BestRecord
from rectangles.optimal.saved import errors_from, forced_by, lower_end_from, most_tiles, protocol_arrays
from rectangles.optimal.summary import summarize
from rectangles.synthesis.game.proofs import EveryTree, Fooling
from rectangles.synthesis.game.upper import LISTED_SIDE

_SAVED_FLAGS = 2**26  # in one table of rectangles, of a mask that is not small
_SAVED_CELLS = 2**22
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Best(BestRecord, Summarized, Explorable):
    """The best protocol found within one budget, and a proof of how much better any can be. `best` builds it.

    It stands wherever a protocol does, and wherever a mask does. ``print`` gives its report.

    Attributes
    ----------
    mask : Mask or Function
        What the protocol computes.
    protocol : Protocol
        An ordinary protocol, which declares its exact errors, its tiles and its bits.
    error : fractions.Fraction
        Its probability of a wrong output in the worst cell. Under ``inputs``, the share of the weight.
    error_lower : fractions.Fraction
        No protocol within the budget errs less. Under ``eps``, the budget is the tiles of `protocol`.
    method : str
        How the protocol was made, in words.
    seed : int
        The seed of the search.
    distributional : bool
        Whether the errors are those under the given ``inputs``.
    searched : bool
        False if the table is past the search's size limit, so that no game was played.
    eps : fractions.Fraction or None
        The error that was asked for, if the tiles were sought.
    tiles_lower : int or None
        Under ``eps``, no protocol with that error has fewer tiles on every coin.
    compared : tuple
        For each given protocol: its ``name``, its measured ``tiles`` and ``error``, whether it ``won`` or was
        ``passed_over``, and a ``sentence`` that says so.

    Examples
    --------
    >>> from rectangles import best
    >>> found = best("triangular", n=20, eps=0.25)
    >>> found.tiles_lower, found.tiles, found.proof
    (15, 15, 'fooling set')
    """

    @property
    def unsaved(self) -> tuple[str, ...]:
        """A sentence for each group of arrays that is too large for `arrays`."""
        sentences = []
        if not self._saves_protocol:
            sentences.append(f"the rectangles of {whole_number(self.coins)} coins are too many to save")
        if math.prod(self.shape) > _SAVED_CELLS:
            sentences.append("the arrays with a number for each cell are too large to save")
        return tuple(sentences)

    @property
    def _saves_protocol(self) -> bool:
        flags = self.coins * (2 * self.tiles + 1) * max(self.shape)
        return flags <= (2 * MAX_DENSE_CELLS if max(self.shape) <= LISTED_SIDE else _SAVED_FLAGS)

    @property
    def _saves_proof(self) -> bool:
        return math.prod(self.shape) <= _SAVED_CELLS or isinstance(self.lower_end.proof, Fooling)

    def _summarize(self, source: str | None) -> Summary:
        return summarize([self], source)

    def to_json(self) -> dict[str, Any]:
        lower = float(self.error) if self.error == self.error_lower else rounded(self.error_lower, -math.inf)
        keys = {
            "format": self.format,
            "shape": list(self.shape),
            "reduced": self.reduced,
            "structure": self.structure,
            "one_sided": self.one_sided,
            "one_way": self.one_way,
            "distributional": self.distributional,
            "seed": self.seed,
            "budget": self.budget,
            "tiles": self.tiles,
            "bits": self.bits,
            "coins": self.coins if self.coins < LONGEST_NUMBER else None,
            "error": float(self.error),
            "error_fraction": self.error_fraction,
            "error_lower": lower,
            "exact": self.exact,
            "method": self.method,
            "proof": self.proof,
            "searched": self.searched,
            "vacuous": self.vacuous,
            "any_data_from_k": self.any_data_from_k,
            "compared": [comparison.to_json() for comparison in self.compared],
        }
        if self.eps is not None:
            keys |= {"eps": float(self.eps), "tiles_lower": self.tiles_lower}
        return keys

    def arrays(self) -> dict[str, Any]:
        """Give the arrays that ``--save`` writes, from which NumPy alone redoes both bounds.

        Returns
        -------
        dict of numpy.ndarray
            The rectangles of all the coins, the hard distribution, and its proof. Those that are too large
            are left out with a warning.
        """
        for sentence in self.unsaved:
            warnings.warn(sentence, stacklevel=2)
        return self._kept_arrays()

    def _kept_arrays(self) -> dict[str, Any]:
        _, proof, tiles = self.lower_end
        arrays = {"certificate_tiles": np.array(tiles), "one_sided": np.array(self.one_sided)}
        if self._saves_protocol:
            arrays |= protocol_arrays(self.protocol, self.mask)
        small = math.prod(self.shape) <= _SAVED_CELLS
        if self._saves_proof:
            arrays |= proof.arrays(tiles)
        if small:
            arrays["hard"] = self.hard
        if small and isinstance(self.mask, Mask):
            arrays["mask"] = self.mask.dense()
        return arrays

    def check(self, arrays: Mapping[str, Any] | None = None) -> None:
        """Redo both bounds from saved arrays, and refuse them unless they prove what this result says.

        Parameters
        ----------
        arrays : mapping, optional
            Such as ``numpy.load`` gives. By default, those of `arrays`.

        Raises
        ------
        InputError
            If an array is missing or wrong, or was too large to keep. The message says which.
        """
        if arrays is None:
            arrays = self._kept_arrays()
        check_kind("the arrays", arrays, Mapping)
        try:
            if "mask" in arrays and not np.array_equal(arrays["mask"], ~self.mask.right(0)):
                raise InputError("the saved mask is not the mask of this result")
            if self._saves_protocol:
                self._check_upper_bound(arrays)
            if self._saves_proof:
                self._check_lower_bound(arrays)
        except InputError:
            raise
        except (KeyError, IndexError, TypeError, ValueError) as fault:
            raise InputError(f"an array is missing or has the wrong form: {fault}") from None
        if not (self._saves_protocol and self._saves_proof):
            causes = " and ".join(self.unsaved)
            raise InputError(f"nothing was found wrong, but not all could be checked, since {causes}")

    def _check_upper_bound(self, arrays: Mapping[str, Any]) -> None:
        errors = errors_from(arrays, self.mask, self.one_sided)
        error = (errors * self.hard).sum() if self.distributional else errors.max()
        if isinstance(self.mask, Mask) and most_tiles(arrays) > self.tiles:
            raise InputError(f"a coin has more than {counted(self.tiles, 'tile')}")
        if not error <= self.error + _TOLERANCE:
            raise InputError(f"the rectangles err with probability {error:.9g}, not {float(self.error):.9g}")

    def _check_lower_bound(self, arrays: Mapping[str, Any]) -> None:
        proved, claimed = self._proved_by(arrays), float(self.lower_end.error)
        if not proved >= claimed - _TOLERANCE:
            raise InputError(f"the arrays prove an error of {proved:.9g}, not {claimed:.9g}")

    def _proved_by(self, arrays: Mapping[str, Any]) -> float:
        _, proof, tiles = self.lower_end
        if int(arrays["certificate_tiles"]) != tiles:
            raise InputError(f"the proof must be for {tiles:,} tiles")
        if self.distributional and not np.allclose(arrays["hard"], self.hard, rtol=_TOLERANCE, atol=0):
            raise InputError("the hard distribution must be that of the inputs")
        if isinstance(proof, EveryTree):
            budget = self.limits if self.eps is None else replace(self.limits, amount=tiles)
            return forced_by(arrays["hard"], proof, budget)
        return lower_end_from(arrays, self.mask, self.one_sided)


@dataclass(frozen=True, eq=False)
class BestCurve(Summarized, Explorable):
    """The best protocol at each of several budgets. ``curve[budget]`` is one, and a loop gives them all.

    Attributes
    ----------
    points : tuple of Best
        One for each budget, in increasing order.

    Examples
    --------
    >>> from rectangles import best
    >>> curve = best("triangular", n=4, tiles=range(1, 4))
    >>> [str(point.error) for point in curve], curve[2].tiles
    (['3/4', '1/2', '1/4'], 2)
    """

    points: tuple[Best, ...]

    @property
    def mask(self) -> Mask | Function:
        """What the protocols compute."""
        return self.points[0].mask

    @property
    def shape(self) -> list[int]:
        """The shape of the mask."""
        return list(self.mask.shape)

    @property
    def reduced(self) -> list[int]:
        """The shape once equal rows, and equal columns, are merged."""
        return self.points[0].reduced

    @property
    def structure(self) -> str:
        """The kind of mask or function, such as ``"diagonal"``."""
        return self.mask.structure

    @property
    def one_sided(self) -> bool:
        """Whether only protocols that never answer 1 on a hidden cell took part."""
        return self.points[0].one_sided

    @property
    def one_way(self) -> bool:
        """Whether only protocols in which Alice speaks and Bob then gives the output took part."""
        return self.points[0].one_way

    @property
    def seed(self) -> int:
        """The seed of the searches."""
        return self.points[0].seed

    def _summarize(self, source: str | None) -> Summary:
        return summarize(self.points, source)

    def __iter__(self) -> Iterator[Best]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, budget: int) -> Best:
        return {point.limits.amount: point for point in self.points}[budget]

    def to_json(self) -> dict[str, Any]:
        points = [point.to_json() for point in self]
        shared = ("format", "shape", "reduced", "structure", "one_sided", "one_way", "seed")
        return {key: points[0][key] for key in shared} | {"points": points}

    def arrays(self) -> dict[str, Any]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of numpy.ndarray
            ``budgets``, and the arrays of each point under names such as ``tiles8_hard`` or ``bits2_coin``.
        """
        arrays = {"budgets": np.array([point.limits.amount for point in self])}
        for point in self:
            prefix = f"{point.limits.unit}{point.limits.amount}_"
            arrays |= {prefix + name: array for name, array in point.arrays().items()}
        return arrays

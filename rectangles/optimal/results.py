"""What `best` returns."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from protocols.function import Function
from protocols.masks.mask import Mask
from protocols.pages.page import Explorable
from protocols.protocol import Protocol
from protocols.support.arguments import check_dense, check_kind
from protocols.support.arrays import Floats, Shape
from protocols.support.errors import InputError
from protocols.support.results import Result
from protocols.support.text import whole_number
from rectangles.measures.brackets import rounded
from rectangles.optimal.rivals import Comparison
from rectangles.optimal.saved import errors_from, forced_by, lower_end_from, most_tiles, protocol_arrays
from rectangles.synthesis.game.board import Budget
from rectangles.synthesis.game.lower import LowerEnd
from rectangles.synthesis.game.proofs import EveryTree, Fooling
from rectangles.synthesis.game.upper import LISTED_SIDE

_SAVED_FLAGS = 2**26  # in one table of rectangles
_SAVED_CELLS = 2**22
_LONGEST_NUMBER = 10**300  # JSON readers hold no more
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Best(Result, Explorable):
    """The best protocol found within one budget, and a proof of how much better any can be. `best` builds it.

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
        False if the table is past the search's reach, so that the protocol is a closed form.
    limits : Budget
        What a coin's tree may do: its ``amount`` of one ``unit``, ``one_sided`` and ``one_way``.
    lower_end : LowerEnd
        The proof that is saved, with the ``error`` that it proves for so many ``tiles``.
    eps : fractions.Fraction or None
        The error that was asked for, if the tiles were sought.
    tiles_lower : int or None
        Under ``eps``, no protocol with that error has fewer tiles on every coin.

    Examples
    --------
    >>> from rectangles import best
    >>> found = best("triangular", n=20, eps=0.25)
    >>> found.tiles_lower, found.tiles, found.proof
    (15, 15, 'fooling set')
    """

    mask: Mask | Function
    protocol: Protocol = field(repr=False)
    error: Fraction
    error_lower: Fraction
    method: str
    seed: int
    distributional: bool
    searched: bool
    limits: Budget = field(repr=False)
    lower_end: LowerEnd = field(repr=False)
    eps: Fraction | None = None
    tiles_lower: int | None = None
    compared: tuple[Comparison, ...] = ()

    @property
    def shape(self) -> Shape:
        """The shape of the mask."""
        return self.mask.shape

    @property
    def one_sided(self) -> bool:
        """Whether only protocols that never answer 1 on a hidden cell took part."""
        return self.limits.one_sided

    @property
    def tiles(self) -> int:
        """The most non-empty rectangles labelled 1 on one coin. Where outputs are not 0 and 1, all count."""
        return self.protocol.one_leaves or 0

    @property
    def bits(self) -> int:
        """The length of the longest conversation."""
        return self.protocol.bits or 0

    @property
    def coins(self) -> int:
        """The number of coins."""
        return self.protocol.coins.size

    @property
    def exact(self) -> bool:
        """Whether the two ends meet: those of the tiles under ``eps``, and else those of the error."""
        return self.error == self.error_lower if self.eps is None else self.tiles == self.tiles_lower

    @property
    def proof(self) -> str:
        """What proves the lower end: under ``eps`` that of the tiles, and else that of the error."""
        return self.lower_end.proof.method

    @property
    def hard(self) -> Floats:
        """The distribution on the cells behind that lower end."""
        check_dense((8, *self.shape), "the hard distribution")
        return self.lower_end.proof.hard_on(*map(np.arange, self.shape))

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
        return max(self.shape) <= LISTED_SIDE or flags <= _SAVED_FLAGS

    def to_json(self) -> dict[str, Any]:
        lower = float(self.error) if self.error == self.error_lower else rounded(self.error_lower, -math.inf)
        budget = {self.limits.unit: self.limits.amount} if self.eps is None else {"eps": float(self.eps)}
        keys = {
            "format": 1,
            "shape": list(self.shape),
            "reduced": list(self.lower_end.proof.board.shape),
            "structure": self.mask.structure,
            "one_sided": self.one_sided,
            "one_way": self.limits.one_way,
            "distributional": self.distributional,
            "seed": self.seed,
            "budget": budget,
            "tiles": self.tiles,
            "bits": self.bits,
            "coins": self.coins if self.coins < _LONGEST_NUMBER else None,
            "error": float(self.error),
            "error_fraction": str(self.error) if self.error.denominator < _LONGEST_NUMBER else None,
            "error_lower": lower,
            "exact": self.exact,
            "method": self.method,
            "proof": self.proof,
            "searched": self.searched,
        }
        if self.eps is not None:
            keys |= {"eps": float(self.eps), "tiles_lower": self.tiles_lower}
        return keys

    def arrays(self) -> dict[str, Any]:
        """Give the arrays that ``--save`` writes, from which NumPy alone redoes both ends.

        Returns
        -------
        dict of numpy.ndarray
            The rectangles of all the coins, the hard distribution, and its proof. Above a side of 256, those
            that are too large are left out with a warning.
        """
        for sentence in self.unsaved:
            warnings.warn(sentence, stacklevel=2)
        _, proof, tiles = self.lower_end
        arrays = {"certificate_tiles": np.array(tiles), "one_sided": np.array(self.one_sided)}
        if self._saves_protocol:
            arrays |= protocol_arrays(self.protocol, self.mask)
        small = math.prod(self.shape) <= _SAVED_CELLS
        if small or isinstance(proof, Fooling):
            arrays |= proof.arrays(tiles)
        if small:
            arrays["hard"] = self.hard
        if small and isinstance(self.mask, Mask):
            arrays["mask"] = self.mask.dense()
        return arrays

    def check(self, arrays: Mapping[str, Any] | None = None) -> None:
        """Redo both ends from saved arrays, and refuse them unless they prove what this result says.

        Parameters
        ----------
        arrays : mapping, optional
            Such as ``numpy.load`` gives. By default, those of `arrays`.

        Raises
        ------
        InputError
            If an array is missing or wrong. The message says what is wrong.
        """
        arrays = self.arrays() if arrays is None else check_kind("the arrays", arrays, Mapping)
        try:
            errors = errors_from(arrays, self.mask, self.one_sided)
            error = (errors * self.hard).sum() if self.distributional else errors.max()
            too_many = isinstance(self.mask, Mask) and most_tiles(arrays) > self.tiles
            proved, claimed = self._proved_by(arrays), float(self.lower_end.error)
        except InputError:
            raise
        except (KeyError, IndexError, TypeError, ValueError) as fault:
            raise InputError(f"an array is missing or has the wrong form: {fault}") from None
        if too_many:
            raise InputError(f"a coin has more than {self.tiles:,} tiles")
        if not error <= self.error + _TOLERANCE:
            raise InputError(f"the rectangles err with probability {error:.9g}, not {float(self.error):.9g}")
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
class BestCurve(Result, Explorable):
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

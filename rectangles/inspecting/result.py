"""The result of `inspect`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from protocols.pages.page import Explorable
from protocols.support.arrays import show_shape
from protocols.support.labels import index_name, shown
from protocols.support.results import Summarized
from protocols.support.summary import Summary
from protocols.support.text import counted
from rectangles.inspecting.following import plain_coin
from rectangles.inspecting.inspection_record import InspectionRecord
from rectangles.inspecting.inspection_summary import summarize

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram


@dataclass(frozen=True, eq=False)
class Inspection(InspectionRecord, Summarized, Explorable):
    """What `inspect` found. Each key of its JSON is an attribute too, and ``print`` shows its report.

    Attributes
    ----------
    mask : Mask or Function
        What was to be computed. A total function with outputs 0 and 1 has become a `Mask`.
    distribution : Distribution
        The partitions that were measured, with their declared errors.
    eps : float
        The error that a built-in protocol was allowed.
    seed, coin : int
        The seed, and the number of the coin that is shown: the one that was asked for, or that the seed drew.
    partition : Partition
        The rectangles of that coin.
    bits : int or None
        The declared length of the longest conversation, or the longest seen where none is declared.
        Like the next two, it is None for partitions that have no tree.
    expected_bits : float or None
        The mean length over the coins, in the worst cell inside the promise. It is exact if ``error`` is.
    rounds : int or None
        The most turns of speaking that were seen. Messages in a row from one player are one turn.
    error : ErrorProfile
        The errors, over all coins.
    rectangles_needed : int or None
        For a matrix mask, a lower bound on the tiles of any partition without error.
    passed_over : tuple of str
        The protocols that ``"auto"`` did not take, each with the reason.
    false_claims : tuple of str
        Each declaration that was refuted.
    cell : object or None
        The cell that was followed, if one was. For this coin it has ``output``, ``correct``, ``transcript``,
        ``rectangle`` and the name of its ``tile``. Over the coins it has its chance of a wrong output, as the
        float ``error`` and as the fraction ``probability``, and ``erring_coins``.
    compared : tuple of Inspection
        One for each protocol that was set beside this one.

    Examples
    --------
    >>> from rectangles import inspect
    >>> found = inspect("median")
    >>> found.rounds, found.expected_bits, found.false_claims
    (4, 11.0, ())
    """

    def __repr__(self) -> str:
        cost = counted(len(self.partition), "rectangle")
        if self.bits is not None:
            cost = f"{counted(self.bits, 'bit')}, {cost}"
        claims = counted(len(self.false_claims), "false claim")
        return f"<{self.distribution.name} on {show_shape(self.mask.shape)}: {cost}, {claims}>"

    def _summarize(self, source: str | None) -> Summary:
        return summarize(self, source)

    def to_json(self) -> dict[str, Any]:
        keys = {
            "format": self.format,
            "shape": self.shape,
            "structure": self.structure,
            "labels": self.labels,
            "outputs": self.outputs,
            "protocol": self.distribution.name,
            "eps": self.eps,
            "seed": self.seed,
            "coin": plain_coin(self.coin),
            "bits": self.bits,
            "expected_bits": self.expected_bits,
            "rounds": self.rounds,
            "rectangles": self.rectangles,
            "one_rectangles": self.one_rectangles,
            "rectangles_needed": self.rectangles_needed,
            "cover": self.cover,
            "vacuous": self.vacuous,
            "error": self.error.to_json(),
            "passed_over": list(self.passed_over),
            "false_claims": list(self.false_claims),
        }
        if self.cell:
            keys["cell"] = self.cell.to_json()
        if self.compared:
            keys["compared"] = [other.to_json() for other in self.compared]
        return keys

    def arrays(self) -> dict[str, Any]:
        """Give the rectangles as ``--save`` writes them.

        Returns
        -------
        dict of ndarray
            As `Partition.arrays`.
        """
        return self.partition.arrays()

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Give the rectangles as the table that ``--save FILE.csv`` writes.

        Returns
        -------
        iterator of tuple
            The names of the columns, and then a row for each index of each side of each rectangle.
            The columns are ``rectangle``, ``output``, ``axis``, ``index`` and ``label``.
        """
        yield "rectangle", "output", "axis", "index", "label"
        for number, rectangle in enumerate(self.partition):
            output = rectangle.label if isinstance(rectangle.label, int | float) else shown(rectangle.label)
            for axis, side in enumerate(rectangle.sides):
                for index in side.tolist():
                    yield number, output, axis, index, index_name(self.mask, axis, index)

    def diagram(self, width: int = 10, depth: int = 3, inputs: Sequence[Any] | None = None) -> Diagram:
        """Fold this coin's tree to a size that can be drawn, with each leaf's tile.

        Parameters
        ----------
        width : int, default 10
            The most children that a node shows.
        depth : int, default 3
            The most messages that a path shows.
        inputs : sequence, optional
            One input for each player. Their run is lit, and shown to its end.

        Returns
        -------
        Diagram
            It draws itself, and has the methods ``dot`` and ``networkx``.

        Raises
        ------
        InputError
            If a player has no such input, or the diagram would be too deep.
        """
        return cast("Diagram", self._diagram(width, depth, inputs))

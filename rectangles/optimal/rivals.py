"""The user's own protocols, as candidates. Each is measured on every coin, and is never believed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from protocols.function import Function
from protocols.masks.mask import Mask
from protocols.protocol import Protocol, held_protocol
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError
from protocols.support.text import counted, whole_number
from rectangles.compiler import whole
from rectangles.distribution import Distribution, Source, as_distribution
from rectangles.optimal.figures import at_most, exactly
from rectangles.synthesis.exact import exact
from rectangles.synthesis.game.board import Budget
from rectangles.synthesis.game.built_in import one_way_bits
from rectangles.synthesis.game.candidate import Candidate, recounted
from rectangles.synthesis.selection import Selection
from rectangles.tally import coin_work

_MOST_WORK = 2**26  # in the units of `coin_work`, so about a minute
_MOST_CELLS = 2**26
_ROUNDING = Fraction(1, 10**12)  # of a declared error that was given as a float


@dataclass(frozen=True)
class Standing:
    """How one given protocol fared. Its `tiles` and `error` are measured, and None if they could not be."""

    name: str
    tiles: int | None
    error: Fraction | None
    won: bool
    passed_over: bool
    sentence: str

    def to_json(self) -> dict[str, Any]:
        """Every field by its name."""
        return vars(self) | {"error": None if self.error is None else float(self.error)}


@dataclass(frozen=True)
class Rival:
    """A given protocol with its measured `candidate`, or else with the `flaw` that keeps it from having one.

    `one_way_bits` is None unless it was found to be one-way. `understated` says which declaration is false.
    """

    name: str
    candidate: Candidate | None = None
    flaw: str = ""
    one_way_bits: int | None = None
    understated: str = ""

    def objection(self, budget: Budget) -> str:
        """Why it cannot take part within this budget, or nothing if it can."""
        if (found := self.candidate) is None:
            return self.flaw
        if budget.one_sided and found.false_one:
            chance = at_most(found.false_one)
            return f"it errs on the wrong side: it answers 1 on a hidden cell with probability {chance}"
        if budget.one_way and self.one_way_bits is None:
            return "it is not one-way: Alice speaks after Bob"
        if (spent := self._spent(found, budget)) > budget.amount:
            return f"it takes {counted(spent, budget.unit[:-1])}, past the budget of {budget.amount:,}"
        return ""

    def _spent(self, found: Candidate, budget: Budget) -> int:
        if budget.unit == "tiles":
            return found.tiles
        return (self.one_way_bits if budget.one_way else found.protocol.bits) or 0

    def compared(self, budget: Budget, winner: Candidate, eps: Fraction | None = None) -> Standing:
        """Set it beside the winner within a budget, or under `eps` beside that with the fewest tiles."""
        found = self.candidate
        # Under eps no number of tiles is too many.
        objection = self.objection(replace(budget, amount=found.tiles) if found and eps else budget)
        won = found is not None and found.source is winner.source
        if found is None or objection:
            outcome = f"is passed over, since {objection}"
        else:
            size = counted(self._spent(found, budget), budget.unit[:-1])
            outcome = f"has {size} and an error of {at_most(found.error)}"
            if won:
                outcome += ", and wins"
            elif eps is not None and found.error > eps:
                outcome += f", which is above {exactly(eps)}"
            elif eps is not None and found.tiles > winner.tiles:
                outcome += f", where the winner has {counted(winner.tiles, 'tile')}"
            elif found.error == winner.error:
                outcome += ", and so ties with the winner"
            else:
                outcome += f", against the winner's {at_most(winner.error)}"
        sentence = f"{self.name} {outcome}. {self.understated}".rstrip()
        tiles, error = (found.tiles, found.error) if found else (None, None)
        return Standing(self.name, tiles, error, won, bool(objection), sentence)


@dataclass(frozen=True)
class Rivals:
    """All that was given as ``protocol=``. Pass `within` to `Upper` as its `given`."""

    each: tuple[Rival, ...] = ()

    @staticmethod
    def of(
        given: Any, target: Mask | Function, eps: float, *, one_way: bool = False, treeless: bool = False
    ) -> Rivals:
        """Measure None, one protocol or a list of them. A name is the protocol of that name at `eps`.

        With `treeless`, a `Distribution` or a `Partition` takes part although it has no tree.
        """
        several = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
        named = [one for one in several if not (isinstance(one, str) and one == "auto")]
        return Rivals(tuple(_measured(one, target, eps, one_way, treeless) for one in named))

    def within(self, budget: Budget) -> Iterator[Candidate]:
        """Those that may take part."""
        return (one.candidate for one in self.each if one.candidate and not one.objection(budget))

    def compared(
        self, budget: Budget, winner: Candidate, eps: Fraction | None = None
    ) -> tuple[Standing, ...]:
        """For each, how it compares with the winner, or why it was passed over."""
        return tuple(one.compared(budget, winner, eps) for one in self.each)


def _measured(given: Any, target: Mask | Function, eps: float, one_way: bool, treeless: bool) -> Rival:
    given = held_protocol(given)
    check_kind("the protocol", given, str | Source, "a name, a Protocol, a Distribution or a Partition")
    distribution = as_distribution(_named(given, target, eps) if isinstance(given, str) else given, target)
    name, protocol, sides = distribution.name, distribution.protocol, whole(target.shape)
    if isinstance(given, str):  # a name says nothing of eps, and may stand for a protocol of another name
        name = (
            f"{given} at eps {float(eps):g}" if given == name else f"{given} ({name} at eps {float(eps):g})"
        )
    if flaw := _flaw(distribution, target, treeless):
        return Rival(name, flaw=flaw)
    coins = range(distribution.size)
    if protocol is None and any(distribution.partition(coin).cover for coin in coins):
        return Rival(name, flaw="its rectangles may overlap")
    found = recounted(protocol or distribution, target, sides, distribution)
    bits = [one_way_bits(protocol, sides, coin) for coin in coins] if protocol and one_way else [None]
    most_bits = None if None in bits else max(count or 0 for count in bits)
    return Rival(name, found, one_way_bits=most_bits, understated=_understated(distribution, found))


def _named(name: str, target: Mask | Function, eps: float) -> Protocol:
    if isinstance(target, Mask):
        return Selection(target, eps).named(name)
    if name != "exact":
        raise InputError(f"there is no protocol {name!r} for this {target.structure}, only 'exact'")
    return exact(target)


def _flaw(distribution: Distribution, target: Mask | Function, treeless: bool) -> str:
    """What keeps it from being measured, or from being a candidate at all."""
    if distribution.protocol is None and not treeless:
        return "it is rectangles with no tree"
    if distribution.protocol and distribution.protocol.nondeterministic:
        return "it guesses, so its rectangles may overlap"
    if math.prod(target.shape) > _MOST_CELLS:
        return "the table is too large to measure it in every cell"
    work = coin_work(distribution, whole(target.shape), next(distribution.coins.draws(1, seed=0)))
    if distribution.size > max(1, _MOST_WORK // work):
        return f"its {whole_number(distribution.size)} coins are too many to enumerate"
    return ""


def _understated(declared: Distribution, found: Candidate) -> str:
    """A sentence on the first declared error that is less than the measured one."""
    errors = [
        ("an error", declared.any_error, found.error),
        ("a chance of a false 0", declared.false_zero, found.false_zero),
        ("a chance of a false 1", declared.false_one, found.false_one),
    ]
    for kind, stated, made in [] if declared.weighted else errors:
        if made > Fraction(stated) * (1 + _ROUNDING):
            return f"It declares {kind} of {float(stated):.6g}, which is less than it makes."
    return ""

"""Protocols whose error has a formula, so that they need no search and suit any size."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from protocols.coins import Coins, whole_weights
from protocols.limits import MAX_DENSE_CELLS
from protocols.protocol import Protocol
from protocols.support.arrays import Bools, Ints, show_shape
from protocols.tree import Node, Output, Send, bits_for
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.candidate import Candidate
from rectangles.synthesis.game.hashing import MOST_SHUFFLED, even_deal, shuffles, turns, universal
from rectangles.synthesis.game.products import Family, product_deals
from rectangles.synthesis.group_tree import LINE_OF, group_tree
from rectangles.synthesis.moves import LEFT_OUT
from rectangles.tally import CellSums

_FEW_COINS = 257


def closed_forms(
    board: Board, budget: Budget, families: Callable[[int], list[Family]]
) -> Iterator[Candidate]:
    """The closed forms of a mask, for a budget that has still to admit them. Each errs on one side only.

    `families(label)` are the families of blocks that hold all the cells without that label, if any are known.
    """
    silence = partial(Protocol, name="silence", bits=0)
    yield Candidate(silence(lambda _: Output(0), false_zero=int(board.ones[0].any()), one_leaves=0), 0)
    if (board.ones[0] == board.shape[1]).all():
        yield Candidate(silence(lambda _: Output(1), one_leaves=1), 1)
    # The inputs without a bucket may need a message or a tile of their own, so one bucket less is tried too.
    spare = budget.unit == "bits" or not budget.one_sided
    most = min(budget.tiles, max(board.shape))
    for buckets in (most, most - 1) if spare else (most,):
        for speaker in budget.speakers if buckets > 0 else ():
            for label in (1,) if budget.one_sided else (1, 0):
                yield from _Dealer(board, speaker, label).forms(buckets, families)


def sending_the_input(board: Board, rules: Budget) -> Candidate:
    """The player with fewer distinct inputs sends theirs, and the other says a right output."""
    speaker = min(rules.speakers, key=board.shape.__getitem__)
    reduced, listener = board.reduced, 1 - speaker
    least = np.array([min(answer) for answer in reduced.answers])

    def answer(line: int) -> Node:
        said = least.take(reduced.cells.take(line, speaker))[board.classes[listener]]
        size = max(2, len(reduced.outputs))
        return Send(
            listener, lambda own: said[own], size, lambda label: Output(reduced.outputs[label]), "the output"
        )

    root = Send(speaker, lambda own: board.classes[speaker][own], board.shape[speaker], answer, "my pattern")
    bits = bits_for(board.shape[speaker]) + max(1, bits_for(len(reduced.outputs)))
    protocol = Protocol(lambda _: root, name="an exact protocol", bits=bits, vectorized=True, indexed=True)
    return Candidate(protocol, board.shape[speaker] * len(reduced.outputs))


class _Dealer:
    """Protocols in which the speaker names their bucket, and the other says whether it is all `label`.

    So the output `label` is never wrong. Only those `inputs` of the speaker that have it somewhere are dealt.
    """

    def __init__(self, board: Board, speaker: int, label: int) -> None:
        self.board, self.speaker, self.label = board, speaker, label
        self.hashing = f"hashing of the {LINE_OF[speaker]}s"
        own, others = (
            board.ones[axis] if label else board.shape[1 - axis] - board.ones[axis]
            for axis in (speaker, 1 - speaker)
        )
        self.inputs = np.flatnonzero(own)
        self.spoilers = len(self.inputs) - int(others[others > 0].min(initial=len(self.inputs)))

    def forms(self, buckets: int, families: Callable[[int], list[Family]]) -> Iterator[Candidate]:
        """Each way to deal the inputs into at most so many buckets."""
        count = len(self.inputs)
        if buckets >= count:
            if count:
                yield self._dealing("an exact partition", Coins.of([np.arange(count)]), Fraction(0), count)
            return
        # Each of a run of inputs has a bucket to itself, and the coin says where the run starts.
        run = np.where(np.arange(count) < buckets, np.arange(count), LEFT_OUT)
        runs = Coins(count, lambda start: np.roll(run, start))
        yield self._dealing("part of an exact partition", runs, 1 - Fraction(buckets, count), buckets, False)
        if keys := [family[self.speaker][self.inputs] for family in families(self.label)]:
            coins, error, sizes = product_deals(keys, buckets)
            name = f"a product of {len(keys)} tests of equality, with {show_shape(sizes)} buckets"
            yield self._dealing(name, coins, error, math.prod(sizes), all_dealt=min(sizes) > 1)

        deal = even_deal(count, buckets, self.spoilers)
        if (deal != LEFT_OUT).sum() <= buckets:  # that is the run above
            return
        if count > MOST_SHUFFLED:
            yield self._dealing(self.hashing, *universal(count, buckets, self.spoilers), buckets)
            return
        shuffled = self._dealing(self.hashing, *shuffles(deal, self.spoilers), buckets, LEFT_OUT not in deal)
        many = shuffled.source.coins.size > max(self.board.shape) + 1
        yield replace(shuffled, shortened=partial(self._turned, buckets) if many else None)

    def _turned(self, buckets: int) -> Candidate:
        """Hashing with as many turned deals as can be saved. Its formula is for one spoiler and all deals."""
        count = len(self.inputs)
        saved_for_a_deal = count * (2 * buckets + 1) * max(self.board.target.shape)
        coins, error = turns(count, buckets, MAX_DENSE_CELLS // saved_for_a_deal - 1)
        if self.spoilers > 1 or coins.size < count * (count // 2):
            error = self._error_of(coins)
        return self._dealing(self.hashing, coins, error, buckets, LEFT_OUT not in coins[0])

    def _dealing(
        self, name: str, coins: Coins, error: Fraction, buckets: int, all_dealt: bool = True
    ) -> Candidate:
        """The protocol whose coins are these deals. The inputs without a bucket share one more message."""
        messages = (
            buckets if all_dealt and len(self.inputs) == self.board.shape[self.speaker] else buckets + 1
        )
        tiles = buckets if self.label else messages
        protocol = Protocol(
            self._tree,
            coins,
            name=name,
            false_zero=error if self.label else 0,
            false_one=0 if self.label else error,
            bits=bits_for(messages) + 1,
            one_leaves=tiles,
            vectorized=True,
            indexed=True,
        )
        return Candidate(protocol, tiles)

    def _error_of(self, coins: Coins) -> Fraction:
        """The chance of a wrong answer in the worst cell. The coins are too many to compile their trees."""
        holds_label = self.board.observed.swapaxes(0, self.speaker)[self.inputs] == self.label
        spoiling, others = np.nonzero(~holds_label)
        weights = whole_weights([coins.probability(coin) for coin in range(coins.size)])
        wrong = CellSums(holds_label.shape, sum(weights))
        for coin, weight in enumerate(weights):
            deal = coins[coin]
            spoilt = np.zeros((deal.max() + 2, holds_label.shape[1]), dtype=bool)
            spoilt[deal[spoiling], others] = spoilt[LEFT_OUT] = True
            wrong.add(spoilt[deal], weight)
        return Fraction(int(wrong.sums[holds_label].max()), wrong.total)

    def _tree(self, deal: Ints) -> Node:
        board, speaker = self.board, self.speaker
        groups = np.full(board.shape[speaker], LEFT_OUT)
        groups[self.inputs] = deal

        def answers(bucket: int) -> Bools:
            members = groups == bucket
            ones = board.ones_within(speaker, members)
            said: Bools = ones == members.sum() if self.label else ones > 0
            return said[board.classes[1 - speaker]]

        asks = "all ones" if self.label else "1 anywhere"
        return group_tree(speaker, groups[board.classes[speaker]], answers, asks, otherwise=1 - self.label)


def hedged(form: Candidate) -> Candidate:
    """Balance the errors of a protocol that errs on one side, so that an error e falls to e/(1 + e).

    With that probability, the output that is given too seldom is given without any message.
    """
    protocol, shortened = form.protocol, form.shortened
    label, coins, error = int(protocol.one_sided), protocol.coins, form.error / (1 + form.error)
    if coins.size <= _FEW_COINS or isinstance(coins.probabilities, tuple):  # one more coin, not twice as many
        chances = [*((1 - error) * coins.probability(coin) for coin in range(coins.size)), error]
        both = Coins(len(chances), lambda coin: (coins[coin % coins.size], coin == coins.size), chances)
    else:
        both = Coins.product(coins, Coins.of([False, True], [1 - error, error]))

    def tree(coin: tuple[Any, bool]) -> Node:
        own, silent = coin
        return Output(label) if silent else protocol.tree(own)

    name, tiles = f"{protocol.name}, or else {label} with no message", max(label, form.tiles)
    balanced = replace(
        protocol, tree=tree, coins=both, name=name, false_zero=error, false_one=error, one_leaves=tiles
    )
    return Candidate(balanced, tiles, shortened=shortened and (lambda: hedged(shortened())))

"""Protocols whose error has a formula, so that they need no search and suit any size."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from protocols.coins import Coins
from protocols.limits import MAX_DENSE_CELLS
from protocols.protocol import Protocol
from protocols.support.arrays import Bools, Ints
from protocols.tree import Node, Output, Send, bits_for
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.hashing import MOST_SHUFFLED, even_deal, shuffles, turns, universal
from rectangles.synthesis.group_tree import LINE_OF, group_tree
from rectangles.synthesis.moves import LEFT_OUT


def closed_forms(board: Board, budget: Budget, listed: bool) -> Iterator[Protocol]:
    """The closed forms of a mask that are within the budget. With `listed`, only those with few coins.

    Each errs on one side only. Under a two-sided budget, `hedged` improves it.
    """
    forms = _constants(board)
    # The lines that get no bucket may need a message or a tile of their own, so one bucket less is tried too.
    spare = budget.unit == "bits" or not budget.one_sided
    most = min(budget.tiles, max(board.shape))
    for buckets in (most, most - 1) if spare else (most,):
        for speaker in budget.speakers:
            for label in (1,) if budget.one_sided else (1, 0):
                forms += _dealt_forms(_Dealer(board, speaker, label), buckets, listed)
    return filter(budget.allows, forms)


def telling(board: Board, rules: Budget) -> Protocol:
    """For any function: the player with fewer lines names theirs, and the other says a right output."""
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
    return Protocol(lambda _: root, name="an exact protocol", bits=bits, vectorized=True, indexed=True)


def _constants(board: Board) -> list[Protocol]:
    """Nobody speaks. The output 1 is offered only if every cell is observed."""
    error = Fraction(int(board.ones[0].any()))
    constants = [Protocol(lambda _: Output(0), name="silence", false_zero=error, bits=0, one_leaves=0)]
    if (board.ones[0] == board.shape[1]).all():
        constants.append(Protocol(lambda _: Output(1), name="silence", bits=0, one_leaves=1))
    return constants


class _Dealer:
    """Protocols in which the speaker names their bucket, and the other says whether it is all `label`.

    So the output `label` is never wrong. Only the speaker's lines that hold that label somewhere are dealt.
    """

    def __init__(self, board: Board, speaker: int, label: int) -> None:
        self.board, self.speaker, self.label = board, speaker, label
        own, others = (
            self._with_label(board.ones[axis], board.shape[1 - axis]) for axis in (speaker, 1 - speaker)
        )
        self.lines = np.flatnonzero(own)
        self.spoilers = len(self.lines) - int(others[others > 0].min(initial=len(self.lines)))

    def _with_label(self, ones: Ints, cells: int) -> Ints:
        return ones if self.label else cells - ones

    def protocol(self, name: str, coins: Coins, error: Fraction, buckets: int, dealt: int) -> Protocol:
        """Each coin deals so many of the lines into so many buckets."""
        messages = buckets + 1 if dealt < self.board.shape[self.speaker] else buckets
        return Protocol(
            self._tree,
            coins,
            name=name,
            false_zero=error if self.label else 0,
            false_one=0 if self.label else error,
            bits=bits_for(messages) + 1,
            one_leaves=buckets if self.label else messages,
            vectorized=True,
            indexed=True,
        )

    def error_of(self, coins: Coins) -> Fraction:
        """The chance of a wrong answer in the worst cell, counted over a few coins."""
        cells = self.board.cells(*map(np.arange, self.board.shape)).swapaxes(0, self.speaker)[self.lines]
        spoiling, others = np.nonzero(cells != self.label)
        counts: dict[Fraction, Ints] = defaultdict(lambda: np.zeros(cells.shape, dtype=np.int32))
        for coin in range(coins.size):
            deal = coins[coin]
            spoilt = np.zeros((deal.max() + 2, cells.shape[1]), dtype=bool)
            spoilt[deal[spoiling], others] = spoilt[LEFT_OUT] = True
            counts[coins.probability(coin)] += spoilt[deal]
        table = np.array([count[cells == self.label] for count in counts.values()]).T
        rough = table @ np.array(list(counts), dtype=float)
        worst = np.unique(table[rough > rough.max() - 1e-9], axis=0)
        return max(Fraction(row.astype(object) @ np.array(list(counts))) for row in worst)

    def _tree(self, deal: Ints) -> Node:
        board, speaker = self.board, self.speaker
        groups = np.full(board.shape[speaker], LEFT_OUT)
        groups[self.lines] = deal

        def answers(bucket: int) -> Bools:
            members = groups == bucket
            ones = board.ones_within(speaker, members)
            said: Bools = ones == members.sum() if self.label else ones > 0
            return said[board.classes[1 - speaker]]

        asks = "all ones" if self.label else "1 anywhere"
        return group_tree(speaker, groups[board.classes[speaker]], answers, asks, otherwise=1 - self.label)


def _dealt_forms(dealer: _Dealer, buckets: int, listed: bool) -> Iterator[Protocol]:
    lines = len(dealer.lines)
    if not lines or buckets < 1:
        return
    if buckets >= lines:
        yield dealer.protocol("an exact partition", Coins.of([np.arange(lines)]), Fraction(0), lines, lines)
        return
    # Each of a run of lines has a bucket to itself, and the coin says where the run starts.
    run = np.where(np.arange(lines) < buckets, np.arange(lines), LEFT_OUT)
    runs = Coins(lines, lambda start: np.roll(run, start))
    yield dealer.protocol("part of an exact partition", runs, 1 - Fraction(buckets, lines), buckets, buckets)

    deal = even_deal(lines, buckets, dealer.spoilers)
    dealt = int((deal != LEFT_OUT).sum())
    if dealt <= buckets:  # that is the protocol above
        return
    if listed:
        saved_for_a_deal = lines * (2 * buckets + 1) * max(dealer.board.target.shape)
        coins, error = turns(lines, buckets, MAX_DENSE_CELLS // saved_for_a_deal - 1)
        dealt = int((coins[0] != LEFT_OUT).sum())
        if dealer.spoilers > 1 or coins.size < lines * (lines // 2):
            error = dealer.error_of(coins)
    elif lines <= MOST_SHUFFLED:
        coins, error = shuffles(deal, dealer.spoilers)
    else:
        (coins, error), dealt = universal(lines, buckets, dealer.spoilers), lines
    yield dealer.protocol(f"hashing of the {LINE_OF[dealer.speaker]}s", coins, error, buckets, dealt)


def hedged(protocol: Protocol, listed: bool) -> Protocol:
    """Sometimes give, unheard, the output that is given too seldom. An error e falls to e/(1 + e)."""
    label, coins = int(protocol.one_sided), protocol.coins
    error = Fraction(protocol.any_error) / (1 + Fraction(protocol.any_error))
    if listed:
        chances = [*((1 - error) * coins.probability(coin) for coin in range(coins.size)), error]
        both = Coins(len(chances), lambda coin: (coins[coin % coins.size], coin == coins.size), chances)
    else:
        both = Coins.product(coins, Coins.of([False, True], [1 - error, error]))

    def tree(coin: tuple[Any, bool]) -> Node:
        own, unheard = coin
        return Output(label) if unheard else protocol.tree(own)

    name, tiles = f"{protocol.name}, or else {label} unheard", max(label, protocol.one_leaves or 0)
    return replace(
        protocol, tree=tree, coins=both, name=name, false_zero=error, false_one=error, one_leaves=tiles
    )

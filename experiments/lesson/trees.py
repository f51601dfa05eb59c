"""A lecturer's protocol, compiled for the page: a tree for each coin, as far as there is room."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from experiments.files.user_protocol import protocol_for
from experiments.lesson.cases import KS, OfferedMask
from protocols.outline import Outline
from protocols.pages.nodes import page_nodes
from protocols.protocol import Protocol
from protocols.support.arrays import Floats
from protocols.support.errors import InputError
from protocols.support.text import counted, printable
from protocols.tree import Output
from rectangles.inspecting.inspection import inspect
from rectangles.reach import outline
from rectangles.synthesis.selection import Selection

MOST_COINS = 2000


def protocol_content(case: OfferedMask, spec: str | Protocol, room: int) -> dict[str, Any]:
    """The protocol that `spec` names, in at most `room` bytes. It is refused if it breaks its word."""
    protocol = _checked(case, spec)
    coins = protocol.coins
    drawn = list(coins.draws(MOST_COINS, case.seed))
    trees = _trees(protocol, case, drawn, room)
    complete = coins.size <= MOST_COINS and len(trees) == len(drawn)
    if not complete and coins.size <= MOST_COINS and coins.probabilities is not None:
        # Part of a list of unequal coins is no fair sample. Fewer draws than coins are independent ones.
        trees = _trees(protocol, case, coins.draws(coins.size - 1, case.seed), room)
    if not trees:
        raise InputError(f"the conversations of {protocol.name} are too long for the page")
    return {
        "name": printable(protocol.name),
        "eps": float(protocol.false_zero),
        "leak": float(protocol.false_one),
        "weighted": protocol.weighted,
        "coins": counted(coins.size, "coin"),
        "sampled": 0 if complete else len(trees),
        "trees": trees,
        "chances": [float(coins.probability(coin)) for coin in drawn] if complete else [1] * len(trees),
    }


def _trees(
    protocol: Protocol, case: OfferedMask, coins: Iterable[int], room: int
) -> list[list[dict[str, Any]]]:
    """The trees of these coins, as far as they fit in `room` bytes."""
    trees = []
    for coin in coins:
        tree = _nodes(protocol, case, coin)
        room -= len(json.dumps(tree, separators=(",", ":")))
        if room < 0:
            break
        trees.append(tree)
    return trees


def _checked(case: OfferedMask, spec: str | Protocol) -> Protocol:
    def weights() -> Floats:
        whole = np.zeros(case.mask.shape)
        whole[np.ix_(*case.sides)] = case.ones * case.opening[KS[0]].data ** 2
        return whole

    given = protocol_for(spec, case.mask, case.eps) if isinstance(spec, str) else spec
    chosen = Selection(case.mask, case.eps, "refused").named(given, weights())
    found = inspect(case.mask, eps=case.eps, protocol=chosen, seed=case.seed)
    if found.false_claims:
        raise InputError(f"there is no proof to teach with {chosen.name}: {found.false_claims[0]}")
    return chosen.on(case.mask)


def _nodes(protocol: Protocol, case: OfferedMask, coin: int) -> list[dict[str, Any]]:
    """The nodes that the page's cells reach."""
    top = outline(protocol, tuple(side.copy() for side in case.sides), coin)
    return page_nodes(top, case.sides, _output)


def _output(at: Outline) -> dict[str, Any]:
    return {"output": int(at.node.label == 1)} if isinstance(at.node, Output) else {}

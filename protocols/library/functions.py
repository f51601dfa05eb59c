"""The textbook functions of whole numbers, each with the protocols that compute it."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

from protocols.library import deterministic, nondeterministic
from protocols.library.equal import equality, inequality
from protocols.library.greater import COMPARERS, Comparer
from protocols.protocol import Protocol


@dataclass(frozen=True)
class NumberFunction:
    """`value(*inputs)` is the right answer, on ints or index arrays.

    `protocols[name](n, eps, players)` computes it for inputs below n. The paper's has the function's name.
    """

    question: str
    value: Callable[..., Any]
    protocols: dict[str, Callable[[int, float, int], Protocol]]
    multiparty: bool = False


def _all_equal(first: Any, *others: Any) -> Any:
    return reduce(operator.and_, (first == other for other in others))


def _some_differ(first: Any, *others: Any) -> Any:
    return reduce(operator.or_, (first != other for other in others))


def _errorless(build: Callable[[int], Protocol]) -> Callable[[int, float, int], Protocol]:
    return lambda n, eps, players: build(n)


def _compare(comparer: Comparer, n: int, eps: float, players: int) -> Protocol:
    return comparer(n, eps)


FUNCTIONS = {
    "eq": NumberFunction(
        "are the inputs equal?",
        _all_equal,
        {"eq": equality, "eq-deterministic": lambda n, eps, players: equality(n, 0, players)},
        multiparty=True,
    ),
    "neq": NumberFunction(
        "do the inputs differ?",
        _some_differ,
        {
            "neq": inequality,
            "neq-deterministic": lambda n, eps, players: inequality(n, 0, players),
            "neq-guess": _errorless(nondeterministic.guess_difference),
            "neq-antichain": _errorless(nondeterministic.guess_in_antichain),
        },
        multiparty=True,
    ),
    "gt": NumberFunction(
        "is x > y?", operator.gt, {name: partial(_compare, comparer) for name, comparer in COMPARERS.items()}
    ),
    "disj": NumberFunction(
        "have x and y no 1-bit in common?",
        deterministic.disjoint,
        {"disj": _errorless(deterministic.disjointness)},
    ),
    "not-disj": NumberFunction(
        "have x and y a 1-bit in common?",
        deterministic.intersect,
        {
            "not-disj": _errorless(nondeterministic.guess_common_bit),
            "not-disj-deterministic": _errorless(deterministic.intersection),
        },
    ),
    "ip": NumberFunction(
        "have x and y an odd number of 1-bits in common?",
        deterministic.odd_overlap,
        {"ip": _errorless(deterministic.inner_product)},
    ),
}


PROTOCOL_LINES = {
    "eq": "Are the inputs equal? Alice sends a hash",
    "eq-deterministic": "Are the inputs equal? Alice sends hers",
    "eq-mod:p=7": "Is x = y modulo p? Alice sends her residue or its hash",
    "neq": "Do the inputs differ? Alice sends a hash; never a false 1",
    "neq-deterministic": "Do the inputs differ? Alice sends hers",
    "neq-guess": "Do the inputs differ? Guess a bit in which they do",
    "neq-antichain": "Do the inputs differ? The cover with the fewest rectangles",
    "gt": "Is x > y? A noisy binary search for the first bit that differs",
    "gt-search": "Is x > y? A plain binary search with hashes",
    "gt-one-round": "Is x > y? One hashed test, and the fewest rectangles",
    "gt-deterministic": "Is x > y? Alice sends x",
    "disj": "Have x and y no 1-bit in common? Alice sends x",
    "not-disj": "Have x and y a 1-bit in common? Guess which",
    "not-disj-deterministic": "Have x and y a 1-bit in common? Alice sends x",
    "ip": "Have x and y an odd number of 1-bits in common? Alice sends x",
    "sparse": "For a mask with few hidden cells a row: Bob sends a hash",
}
"""Each built-in protocol with a line on what it does."""

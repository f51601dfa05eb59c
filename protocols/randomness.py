"""Private coins and repetition. Each is a product of public coins, so neither needs a tree of its own."""

from __future__ import annotations

import inspect
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from typing import Any

from protocols.coins import NO_COINS, Coins
from protocols.combinators import as_bit, graft, leaves_of
from protocols.hashing import as_fraction
from protocols.limits import MAX_DEPTH
from protocols.protocol import Probability, Protocol, checked_protocol
from protocols.support.arguments import check_count, check_kind
from protocols.support.errors import InputError, ProtocolError, suggestion
from protocols.tree import Guess, Node, Output, Send, player_name

_RULES = ("majority", "all", "any")


def private_coins(root: Node, *coins: Coins | Sequence[Any] | None, **declared: Any) -> Protocol:
    """Make a protocol in which each player sees only a coin of their own.

    The public coin is the tuple of all the private ones. A message is given only its speaker's share, and
    the shape of the tree is given none, so nobody can learn another's coin but from a message.

    Parameters
    ----------
    root : Send, Guess or Output
        The tree. A message is a function of the speaker's input and the speaker's coin. One that needs no
        coin may take the input alone.
    *coins : Coins, sequence or None
        For each player, that player's coins or their equally likely values, or None for a player without any.
    **declared
        The keywords of `Protocol`, such as ``error``, ``false_one`` and ``bits``.

    Returns
    -------
    Protocol
        It has one public coin for each combination of the private ones.

    Raises
    ------
    InputError
        If ``root`` is no node, as a function of the coin is not, or fewer than two players have an entry.

    Examples
    --------
    Alice sends one of her two bits, chosen at random, and says which.

    >>> from protocols import ALICE, BOB, Output, Send
    >>> from rectangles import inspect
    >>> def check(said):
    ...     place, bit = divmod(said, 2)
    ...     return Send(BOB, lambda y: y >> place & 1 == bit, 2, Output)
    >>> root = Send(ALICE, lambda x, place: 2 * place + (x >> place & 1), 4, check)
    >>> inspect("eq", 4, protocol=private_coins(root, range(2), None, false_one=0.5)).error.any.probability
    Fraction(1, 2)
    """
    check_kind("the root", root, Node, "a node, since no private coin may shape the tree")
    if len(coins) < 2:
        raise InputError("private_coins needs coins for each player; give None for a player who has none")
    if unknown := declared.keys() - (known := {*Protocol.__dataclass_fields__} - {"tree", "coins"}):
        hint = suggestion(min(unknown), sorted(known), "declarations")
        raise InputError(f"a protocol has no declaration {min(unknown)!r}: {hint}")
    if declared.setdefault("players", len(coins)) != len(coins):
        raise InputError(f"there are coins for {len(coins)} players, not for {declared['players']}")
    spaces = [NO_COINS if own is None else own if isinstance(own, Coins) else Coins.of(own) for own in coins]
    return Protocol(lambda drawn: _dealt(root, drawn), Coins.product(*spaces), **declared)


def _dealt(node: Node, coins: tuple[Any, ...]) -> Node:
    """The same tree, with each message given its speaker's coin."""
    if not isinstance(node, Send | Guess):
        return node
    if node.speaker >= len(coins):
        raise ProtocolError(f"{player_name(node.speaker)} speaks, but only {len(coins)} play")
    dealt = replace(node, then=lambda message: _dealt(node.then(message), coins))
    if isinstance(node, Send) and isinstance(dealt, Send) and _wants_coin(node.message):
        return replace(dealt, message=wraps(node.message)(lambda own: node.message(own, coins[node.speaker])))
    return dealt


def _wants_coin(message: Callable[..., Any]) -> bool:
    """A second parameter with a default is no coin: `lambda y, i=i` is how Python binds a loop's variable."""
    try:
        parameters = inspect.signature(message).parameters.values()
    except ValueError:  # some built-in functions have no signature
        return False
    needed = [p.kind for p in parameters if p.default is p.empty and p.kind < p.KEYWORD_ONLY]
    return len(needed) > 1 or inspect.Parameter.VAR_POSITIONAL in needed


def repeat(protocol: Protocol, times: int, rule: str = "majority") -> Protocol:
    """Run a protocol several times on fresh coins, and work out the errors of the result.

    Parameters
    ----------
    protocol : Protocol
        A protocol for a function, whose declared errors hold in every cell.
    times : int
        The number of runs, t.
    rule : {"majority", "all", "any"}, default "majority"
        ``"majority"`` needs an odd t. It gives the output of more than half of the runs, or None if there is
        none, and each error becomes a binomial tail. ``"all"`` gives 1 if every run does, and ``"any"`` if
        some run does. These two need outputs 0 and 1, and stop once the output is settled. One error p falls
        to p^t, and the other rises to 1 - (1 - p)^t.

    Returns
    -------
    Protocol
        Its coin is a tuple of t coins.

    Raises
    ------
    InputError
        If the protocol is for a relation, guesses, or declares its error only on average over the cells, or
        if the rule does not suit its outputs. Where the protocol does not know its function, the refusal
        comes when it is first given one.

    Examples
    --------
    >>> from protocols import equality
    >>> half = equality(16, eps=0.5)
    >>> repeat(half, 3, "all").error, repeat(half, 3, "majority").error
    (Fraction(1, 8), Fraction(1, 2))
    """
    protocol = checked_protocol(protocol)
    times = check_count("the number of runs", times)
    _check_repeatable(protocol, times, rule)
    stop_at = {"all": 0, "any": 1}.get(rule)

    def after(coins: tuple[Any, ...], outputs: tuple[Any, ...]) -> Node:
        if outputs and stop_at is not None:
            if as_bit(outputs[-1], f"the rule {rule!r}") == stop_at or len(outputs) == times:
                return Output(outputs[-1])
        elif len(outputs) == times:
            [(commonest, count)] = Counter(outputs).most_common(1)
            return Output(commonest if 2 * count > times else None)
        return graft(protocol.tree(coins[len(outputs)]), lambda label: after(coins, (*outputs, label)))

    # A wrong 0 needs this many wrong runs, and a wrong 1 that many.
    half = times // 2 + 1
    for_zero, for_one = {"all": (1, times), "any": (times, 1), "majority": (half, half)}[rule]
    most = protocol.any_error
    false_zero = _at_least(for_zero, times, min(protocol.false_zero, most))
    false_one = _at_least(for_one, times, min(protocol.false_one, most))
    return replace(
        protocol,
        tree=lambda coins: after(coins, ()),
        coins=Coins.product(*[protocol.coins] * times),
        name=f"{rule}({protocol.name}, {times})",
        error=_at_least(half, times, most) if stop_at is None else max(false_zero, false_one),
        false_zero=false_zero,
        false_one=false_one,
        bits=None if protocol.bits is None else times * protocol.bits,
        one_leaves=_one_leaves(protocol, times, rule),
        paper_leaves=None,
        rule=protocol.rule if protocol.rule in ("all", "any") else rule,
    )


def _check_repeatable(protocol: Protocol, times: int, rule: str) -> None:
    if not isinstance(rule, str) or rule not in _RULES:
        raise InputError(f"there is no rule {rule!r}: {suggestion(str(rule), _RULES, 'rules')}")
    if times > MAX_DEPTH:
        raise InputError(f"{times:,} runs are above the limit of {MAX_DEPTH:,} messages in a conversation")
    if rule == "majority" and times % 2 == 0:
        raise InputError(f"a majority needs an odd number of runs, not {times}")
    if protocol.weighted:
        raise ProtocolError(
            f"{protocol.name} cannot be repeated: its error holds only on average over the cells, "
            "and a cell that it gets wrong is wrong in every run"
        )
    if protocol.nondeterministic:
        raise ProtocolError(f"{protocol.name} cannot be repeated: it guesses, so it has no one run to repeat")


def _at_least(wrong: int, times: int, error: Probability) -> Fraction:
    """The probability that at least `wrong` of the runs err."""
    p = as_fraction(error) if 0 < error < 1 else Fraction(int(error))
    bad, good = p.numerator, p.denominator - p.numerator
    ways = sum(math.comb(times, k) * bad**k * good ** (times - k) for k in range(wrong, times + 1))
    return Fraction(ways, p.denominator**times)


def _one_leaves(protocol: Protocol, times: int, rule: str) -> int | None:
    ones, leaves = protocol.one_leaves, leaves_of(protocol)
    if ones is not None and rule == "all":
        return int(ones**times)
    if ones is None or leaves is None:
        return None
    return int(sum(ones * leaves**run for run in range(times)) if rule == "any" else leaves**times)

"""Karchmer and Wigderson's game for a formula: a relation, whose bits are the formula's depth."""

from typing import Any

from protocols.function import Function
from protocols.gallery.inputs import bit_strings
from protocols.protocol import Protocol
from protocols.support.errors import InputError
from protocols.tree import ALICE, BOB, Node, Output, Send


def formula_game(n: int = 4, formula: Any = None) -> Protocol:
    """Find a place where two strings differ, given that a formula is true on Alice's and false on Bob's.

    The players walk down the formula, always to a part that is true for Alice and false for Bob.
    At an OR, Alice names a part that is true for her. At an AND, Bob names a part that is false for him.
    The variable at which they arrive is a right output.

    Parameters
    ----------
    n : int, default 4
        The length of the strings.
    formula : int or tuple, optional
        ``i`` is bit i, counting from 1, and ``-i`` its negation. ``("and", a, b)`` and ``("or", a, b)`` join
        two formulas. By default it is the parity of all n bits, of depth 2 log n.

    Returns
    -------
    Protocol
        It sends one bit for each level of the formula, and never errs.

    Raises
    ------
    InputError
        If the formula is malformed or constant, or the table is too large.

    Examples
    --------
    >>> formula_game(4).bits, formula_game(3, ("or", 1, ("and", 2, -3))).bits
    (4, 2)
    """
    strings = bit_strings(n)
    formula = _parity(1, n, odd=True) if formula is None else formula
    depth = _depth(formula, n)

    def play(part: Any) -> Node:
        if isinstance(part, int):
            return Output(abs(part))
        gate, *halves = part
        speaker, value, word = (ALICE, True, "true") if gate == "or" else (BOB, False, "false")
        says = f"which half of the {gate.upper()} is {word}"

        def choice(x: str) -> bool:
            return _holds(halves[0], x) != value

        return Send(speaker, choice, 2, lambda half: play(halves[half]), says)

    def differences(x: str, y: str) -> list[int]:
        return [place + 1 for place in range(n) if x[place] != y[place]]

    true, false = ([x for x in strings if _holds(formula, x) == value] for value in (True, False))
    if not true or not false:
        raise InputError("the formula is constant, so one player has no input")
    game = Function(differences, true, false, relation=True, name="a place where x and y differ")
    return Protocol(lambda _: play(formula), name="karchmer-wigderson", function=game, error=0, bits=depth)


def _holds(formula: Any, x: str) -> bool:
    if isinstance(formula, int):
        return (x[abs(formula) - 1] == "1") == (formula > 0)
    gate, *halves = formula
    values = (_holds(half, x) for half in halves)
    return any(values) if gate == "or" else all(values)


def _depth(formula: Any, n: int) -> int:
    if isinstance(formula, int) and 1 <= abs(formula) <= n:
        return 0
    if not isinstance(formula, tuple | list) or len(formula) != 3 or formula[0] not in ("and", "or"):
        raise InputError(
            f"a formula is i or -i in 1..{n}, ('and', a, b) or ('or', a, b), not {formula!r:.40}"
        )
    return 1 + max(_depth(half, n) for half in formula[1:])


def _parity(first: int, last: int, odd: bool) -> Any:
    if first == last:
        return first if odd else -first
    middle = (first + last) // 2
    cases = [
        ("and", _parity(first, middle, left), _parity(middle + 1, last, left != odd))
        for left in (True, False)
    ]
    return ("or", *cases)

"""A mask's measures, as a table: the value or its bracket, and what it counts."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from fractions import Fraction

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.cli.terminal import VERDICT_STYLES, facts, table_of
from lowrank.checks.links_table import links_table
from lowrank.proof.averaged import Averaged
from protocols.function import Function
from protocols.support.arrays import show_shape
from protocols.support.text import in_digits
from rectangles.measures import Bounds, Bracket

_MEANINGS = {
    "real_rank": "the rank over the reals",
    "fooling_set": "ones, no two in one tile",
    "boolean_rank": "tiles that cover the ones",
    "binary_rank": "disjoint tiles that do so",
    "partition_number": "rectangles of a whole partition",
    "deterministic": "bits until both know the answer",
    "discrepancy": "a rectangle's largest imbalance",
    "partition_bound": "rectangles, counted by weight",
    "public_coin_partition_bound": "rectangles of a random partition",
    "randomized": "bits, with public coins",
    "randomized_one_way": "bits, of Alice's one message and Bob's answer",
}
_SYMBOLS = {"deterministic": "D", "randomized": "R"}


def report(source: str, result: Bounds, averaged: Averaged | None) -> RenderableType:
    if result.reduced != result.shape:
        source += f"; {show_shape(result.reduced)} once equal rows and columns are merged"
    is_function = isinstance(result.target, Function)
    head = [(result.target.structure.capitalize() if result.target and is_function else "Mask", source)]
    if any(name.endswith("bound") or name.startswith("randomized") for name in result.brackets):
        sides = "one-sided: never 1 on a zero" if result.one_sided and not is_function else "two-sided"
        head.append(
            ("Error", f"at most {result.eps:g} a cell for the partition bounds and with coins, {sides}")
        )
    head += [("Warning", warning) for warning in result.warnings]
    table = Table.grid(padding=(0, 2))
    for justify in ("left", "right", "left", "left"):
        table.add_column(justify=justify, overflow="fold")
    table.add_column(no_wrap=True)
    for name, bracket in result.brackets.items():
        status = Text(bracket.status, "green" if bracket.exact else "yellow")
        implied = result.implied.get(name)
        in_bits = f"{_SYMBOLS[implied.measure]} >= {implied.bits}" if implied else _SYMBOLS.get(name, "")
        table.add_row(name, _value(bracket), status, _MEANINGS[name], in_bits)
    foot: list[RenderableType] = []
    if result.implied:
        legend = (
            "The last column is what a measure implies for D, the deterministic bits, or R, the randomized."
        )
        foot += ["", legend]
    if averaged:
        foot += ["", _chain(averaged)]
    if result.not_applicable:
        why = "those are measures of a total function with outputs 0 and 1"
        foot += ["", facts([("Not applicable", ", ".join(result.not_applicable)), ("Because", why)])]
    return Group(facts(head), "", table, *foot)


def _value(bracket: Bracket) -> str:
    """A bracket is rounded outwards, so that what is printed stays true."""
    if not bracket.exact:
        return f"{in_digits(bracket.lower, ROUND_FLOOR)} to {in_digits(bracket.upper, ROUND_CEILING)}"
    rounded = in_digits(bracket.lower, ROUND_HALF_EVEN)
    if bracket.lower.denominator == 1:
        return rounded
    relation = "=" if Fraction(rounded) == bracket.lower else "~"
    return f"{bracket.lower} {relation} {rounded}" if len(str(bracket.lower)) <= 13 else f"~ {rounded}"


def _chain(averaged: Averaged) -> RenderableType:
    certificate = averaged.certificate
    broken = (premise for premise in certificate.premises if not premise.holds)
    links = (*broken, *certificate.steps, certificate.conclusion)
    table = table_of(links_table(("", link) for link in links))
    meaning = (
        "Proved on this input." if averaged.proved else "Checked against the witness H, not against OPT."
    )
    if averaged.verdict == "vacuous":
        meaning = f"Nothing is shown: {certificate.vacuous_because}."
    elif averaged.verdict == "fails":
        meaning = f"False: {', '.join(link.name for link in certificate.broken)}."
    expected = f"{float(averaged.one_rectangles):.6g} expected tiles"
    rank = f"k' = ceil({averaged.k} x {expected}) = {averaged.rank}"
    setting = [("Data", f"planted: rank {averaged.k} with noise, mass {averaged.mass:.6g}"), ("Rank", rank)]
    verdict = Text.assemble((averaged.verdict, VERDICT_STYLES[averaged.verdict]), ". ", meaning)
    warned = [("Warning", warning) for warning in averaged.warnings]
    return Group(facts(setting), "", table, "", facts([*warned, ("Verdict", verdict)]))

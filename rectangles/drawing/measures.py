"""Communication measures as a table, and their witnesses on the table of outputs."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, headed, in_rows, label, table
from protocols.canvas.words import by
from protocols.function import Function, Target
from protocols.support.text import counted
from rectangles.compiler import compile_protocol
from rectangles.drawing.partitions import tree_panel
from rectangles.drawing.textbook import table_panel
from rectangles.measures import Bounds, Bracket
from rectangles.partition import Partition

# Each panel's measure, and what its title counts.
_PANELS = {
    "fooling-set": ("fooling_set", "A fooling set of", "cell"),
    "cover": ("boolean_rank", "A cover of the ones by", "rectangle"),
    "binary-rank": ("binary_rank", "A partition of the ones into", "rectangle"),
    "partition": ("partition_number", "A partition into", "rectangle"),
    "protocol": ("deterministic", "The leaves of a protocol of", "bit"),
}
_MOST_RECTANGLES = 2**12


def bracket_scene(bracket: Bracket) -> Scene:
    if bracket.exact:
        return label(_bound(bracket.lower, upwards=None), bold=True)
    return label(f"from {_bound(bracket.lower, False)} to {_bound(bracket.upper, True)} ({bracket.status})")


def measures_panel(bounds: Bounds) -> Scene:
    return table(
        [[name.replace("_", " "), bracket_scene(bracket)] for name, bracket in bounds.brackets.items()]
    )


def witness_panel(target: Target, name: str, bracket: Bracket) -> Scene:
    (_, opening, noun), witness = _PANELS[name], bracket.witness
    size = bracket.lower if name == "fooling-set" else bracket.upper
    title = f"{opening} {counted(int(size), noun)}{' (optimal)' if bracket.exact else ''}"
    if name == "fooling-set":
        return table_panel(target, title=title, marked=witness)
    rectangles = compile_protocol(witness, target) if name == "protocol" else witness
    overlap = name == "cover" and Partition(target.shape, witness, cover=True).overlap > 1
    return table_panel(target, tuple(rectangles), title=title, cover=overlap)


def _witness_panels(bounds: Bounds) -> dict[str, Callable[[], Scene]]:
    """Those whose measure was asked for, and whose witness is small enough to draw."""
    panels: dict[str, Callable[[], Scene]] = {}
    for name, (measure, _, noun) in _PANELS.items():
        if (bracket := bounds.brackets.get(measure)) is None or bracket.witness is None or not bounds.target:
            continue
        if (2**bracket.upper if noun == "bit" else len(bracket.witness)) <= _MOST_RECTANGLES:
            panels[name] = partial(witness_panel, bounds.target, name, bracket)
    return panels


def bounds_scene(bounds: Bounds) -> Scene:
    facts = [by(bounds.shape)]
    if bounds.reduced != bounds.shape:
        facts[0] += f", or {by(bounds.reduced)} without repeats"
    if any(name.endswith("bound") or name.startswith("randomized") for name in bounds.brackets):
        facts.append(f"ε = {bounds.eps:g}, {'one' if bounds.one_sided else 'two'}-sided")
    if bounds.not_applicable and isinstance(bounds.target, Function):
        facts.append(f"the other measures do not apply to this {bounds.target.structure}")
    tables = [panel() for panel in _witness_panels(bounds).values()]
    witnesses = in_rows(tables, 3, gap=30) if tables else None
    return headed(f"Measures of {bounds.mask}", "; ".join(facts) + ".", measures_panel(bounds), witnesses)


def _bound(value: int | Fraction, upwards: bool | None) -> str:
    """A long fraction is rounded outwards, so that the bracket stays true."""
    if value.denominator < 1000:
        return str(value)
    if upwards is None:
        return f"about {float(value):.6g}"
    return f"{(-(-value * 10**6 // 1) if upwards else value * 10**6 // 1) / 10**6:.6f}"


@picture_of.register
def _(bracket: Bracket) -> Picture:
    return Picture(lambda: bracket_scene(bracket))


@picture_of.register
def _(bounds: Bounds) -> Picture:
    panels = {"measures": lambda: measures_panel(bounds), **_witness_panels(bounds)}
    if bounds.deterministic and bounds.target and "protocol" in panels:
        protocol, target = bounds.deterministic.witness, bounds.target
        panels["tree"] = lambda: tree_panel(protocol, compile_protocol(protocol, target), 0)
    return Picture(lambda: bounds_scene(bounds), lambda: bounds_scene(bounds), panels=panels)

"""What a protocol declares, held against what was measured."""

from __future__ import annotations

from protocols.function import Target, right_outputs
from protocols.mistakes import describe
from protocols.support.labels import briefly, cell_name, in_order
from protocols.support.text import whole_number
from protocols.tree import spoken
from rectangles.distribution import Distribution
from rectangles.profile import ErrorProfile
from rectangles.worst_cell import WorstCell


def false_claims(
    distribution: Distribution, target: Target, error: ErrorProfile, bits: int, ones: int
) -> tuple[str, ...]:
    """Each declaration that is refuted, given the most bits and tiles that were seen."""
    claims, protocol = _false_errors(error, target), distribution.protocol
    if protocol and protocol.bits is not None and bits > protocol.bits:
        claims.append(f"it declares {protocol.bits} bits, but sends {bits}")
    if protocol and protocol.one_leaves is not None and ones > protocol.one_leaves:
        claims.append(f"it declares {protocol.one_leaves} tiles, but makes {ones}")
    return tuple(claims)


def wrong_leaf(worst: WorstCell, target: Target) -> str:
    """In words, a leaf that is wrong in the worst cell."""
    if worst.coin is None or worst.cell is None:
        return "its messages give different answers on the same input"
    right = " or ".join(map(briefly, in_order(right_outputs(target, worst.cell) or ())[:6]))
    leaf = f"partition {whole_number(worst.coin)}"
    if worst.example:
        messages = [spoken(step.node, step.message) for step in worst.example.steps]
        leaf = describe(messages).replace("node", "leaf")
    return f"{leaf} says {briefly(worst.output)}, where {right} is right"


def _false_errors(error: ErrorProfile, target: Target) -> list[str]:
    """Each declared error that the profile refutes. One fault is not told twice."""
    sides = {"a false 0": error.false_zero, "a false 1": error.false_one}
    both = {"a wrong output": error.any}
    first, second = (
        [_refutation(kind, worst, target) for kind, worst in kinds.items() if worst.refutes]
        for kinds in ((sides, both) if target.boolean else (both, sides))
    )
    return first or second


def _refutation(kind: str, worst: WorstCell, target: Target) -> str:
    """It has as many digits as tell the two probabilities apart, since 0.3333 is less than a third."""
    declared = float(worst.declared)
    form = next((form for form in (".4g", ".8g") if f"{declared:{form}}" != f"{worst:{form}}"), ".15g")
    return (
        f"it declares {kind} with probability {declared:{form}}, but in the cell "
        f"{cell_name(target, worst.cell or ())} that has probability "
        f"{f'{worst:{form}}' if worst else 'above 0'}: {wrong_leaf(worst, target)}"
    )

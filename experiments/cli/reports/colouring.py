"""The terminal report of `protile colour`."""

from __future__ import annotations

from rich.console import RenderableType
from rich.text import Text

from experiments.cli.terminal import VERDICT_STYLES, facts
from experiments.files.reader import GraphReading
from lowrank.colouring import Colouring

_LINES = 12
_NAMES = 16


def report(found: Colouring, source: str, reading: GraphReading) -> RenderableType:
    certificate, names = found.certificate, reading.names
    rounds = [
        (
            f"Round {number}",
            f"{found.model} factors of rank {done.factors.rank} on {_vertices(len(done.vertices))}: "
            f"cost {done.cost:.4g}, {done.coloured} coloured",
        )
        for number, done in enumerate(found.rounds, 1)
    ]
    classes = [
        (f"Colour {colour}", _listed([names[vertex] for vertex in (found.colouring == colour).nonzero()[0]]))
        for colour in range(found.colours)
    ]
    least = len(found.clique)
    needed = "the fewest possible" if found.colours == least else f"at least {least} are needed"
    broken = ", ".join(link.name for link in certificate.broken)
    limit = certificate.conclusion
    why = broken or certificate.vacuous_because or f"proper, and {limit.lhs} <= the bound of {limit.rhs}"
    rows: list[tuple[str, RenderableType]] = [
        ("Data", f"{source}: {'; '.join(reading.notes)}"),
        *(("Warning", warning) for warning in reading.warnings),
        ("Graph", f"{_vertices(len(names))}; A = I, and W observes the diagonal and the edges"),
        *_shortened(rounds, "rounds"),
        ("Colours", f"{found.colours} ({needed}, by a clique of {least})"),
        *_shortened(classes, "colours"),
        (
            f"Theorem {37 if found.model == 'real' else 35}",
            Text.assemble((certificate.verdict, VERDICT_STYLES[certificate.verdict]), f": {why}"),
        ),
    ]
    return facts(rows)


def _vertices(count: int) -> str:
    return f"{count} {'vertex' if count == 1 else 'vertices'}"


def _listed(names: list[str]) -> str:
    listed = ", ".join(names[:_NAMES])
    return f"{listed} and {len(names) - _NAMES} more" if len(names) > _NAMES else listed


def _shortened(rows: list[tuple[str, str]], kind: str) -> list[tuple[str, str]]:
    if len(rows) <= _LINES + 1:
        return rows
    return [*rows[:_LINES], ("...", f"{len(rows) - _LINES} more {kind}; --json lists them all")]

"""The chain of inequalities as bars, and a certificate link by link."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from lowrank.checks.certificate import TOLERANCE, Certificate, Link
from lowrank.proof.averaged import Averaged
from lowrank.proof.verification import Verification
from protocols.canvas import palette
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Box, Mark, Scene, Text, below, label, table
from protocols.canvas.words import MINUS, real_number, text_width

LBAR = "L\N{COMBINING MACRON}"
PRIME = "\N{PRIME}"
PART_COLOURS = {
    "error": "#77aadd",
    "kept": "#44bb99",
    "lost": "#eedd88",
    "solver": "#ffaabb",
    "mass": palette.COUNTED,
}
_TYPESET = {"<=": "≤", "Lbar": LBAR, "Delta": "Δ", "eps1": "ε₁", " - ": f" {MINUS} ", "k'": f"k{PRIME}"}


@dataclass(frozen=True)
class Bar:
    """A sum of `parts`: each a name, a value and a key of `PART_COLOURS`."""

    parts: tuple[tuple[str, float, str], ...]

    @property
    def name(self) -> str:
        return " + ".join(name for name, _, _ in self.parts)

    @property
    def total(self) -> float:
        return sum(value for _, value, _ in self.parts)


def chain_bars(result: Verification) -> list[Bar]:
    """From cost(L) up to the bound. A rank of the user's choosing has no proof, so only the two ends."""
    evidence, quantities = result.evidence, result.quantities
    delta = [("Δ", quantities.delta, "solver")] if quantities.delta else []
    times = f"{quantities.overlap} " if quantities.overlap > 1 else ""
    optimum = (
        ("OPT lower", quantities.opt_lower)
        if quantities.proved
        else (f"{times}cost(H)", quantities.overlap * quantities.opt_upper)
    )
    allowed = []
    if evidence.eps1 and evidence.eps2:
        allowed.append((f"{times}ε₁ mass", quantities.overlap * evidence.eps1 * quantities.mass, "lost"))
    elif evidence.eps1:
        allowed.append(("ε₁ mass", evidence.eps1 * quantities.mass, "lost"))
    if evidence.eps2:
        allowed.append(
            (f"{times}ε₂ hidden(H)", quantities.overlap * evidence.eps2 * quantities.witness_hidden, "lost")
        )
    bars = [
        Bar((("cost(L)", quantities.heuristic_cost, "error"),)),
        Bar(((f"|Z {MINUS} L|", quantities.heuristic_error, "error"),)),
        Bar(((f"|Z {MINUS} {LBAR}|", quantities.comparison_cost, "error"), *delta)),
        Bar((("inside", quantities.inside, "kept"), ("missed", quantities.missed, "lost"), *delta)),
        Bar(((*optimum, "kept"), *allowed, *delta)),
    ]
    return bars if evidence.rank is None else [bars[0], bars[-1]]


def relations(bars: Sequence[Bar], mass: float) -> list[str]:
    """How each bar compares with the one before it. They are measured, so a broken chain shows a >."""
    signs = [""]
    for place, (before, after) in enumerate(pairwise(bars), start=1):
        equal = place == 3 and Link.equal("", before.total, after.total, mass).holds
        signs.append(
            "=" if equal else "≤" if Link.at_most("", before.total, after.total, mass).holds else ">"
        )
    return signs


def bar_scene(bar: Bar, unit: float, width: float) -> Scene:
    """`unit` is the value that fills `width`. A part carries its name where there is room."""
    marks: list[Mark] = []
    x = 0.0
    for name, value, kind in bar.parts:
        length = width * (value / unit) if unit and math.isfinite(value) else 0
        marks.append(Box(x, 0, length, 18, PART_COLOURS[kind], palette.MUTED, 0.5))
        if len(bar.parts) > 1 and text_width(name, 9) + 4 < length:
            marks.append(Text(x + length / 2, 9, name, 9, align="center"))
        x += length
    total = real_number(bar.total)
    return Scene(x + 6 + text_width(total, 11), 18, [*marks, Text(x + 6, 9, total)])


def chain_scene(result: Verification, width: float = 230) -> Scene:
    """The mass is left out of the scale, since it would dwarf the rest."""
    bars = chain_bars(result)
    unit = max([TOLERANCE * result.quantities.mass, *(bar.total for bar in bars if math.isfinite(bar.total))])
    return table(
        [
            [
                label(sign, 13, palette.ALARM if sign == ">" else palette.INK, True),
                bar.name,
                bar_scene(bar, unit, width),
            ]
            for sign, bar in zip(relations(bars, result.quantities.mass), bars, strict=True)
        ],
        gap=8,
    )


def typeset(formula: str) -> str:
    for plain, sign in _TYPESET.items():
        formula = formula.replace(plain, sign)
    return formula


def links_scene(links: Sequence[Link]) -> Scene:
    """Each link with both of its sides."""
    rows: list[list[Scene | str]] = [
        [
            label(typeset(link.formula) or link.name, width=260),
            real_number(link.lhs),
            typeset(link.relation),
            real_number(link.rhs),
            label("true", colour=palette.VERDICTS["holds"])
            if link.holds
            else label("false", 11, palette.ALARM, True),
        ]
        for link in links
    ]
    return table(rows, right=(1,), gap=8)


def shown_links(certificate: Certificate) -> list[Link]:
    """A premise is worth a line only when it is false."""
    return [
        *(link for link in certificate.premises if not link.holds),
        *certificate.steps,
        certificate.conclusion,
    ]


def verdict_line(certificate: Certificate, width: float = 800) -> Scene:
    verdict = certificate.verdict
    broken = ", ".join(dict.fromkeys(link.name for link in certificate.broken))
    why = {"holds": "", "vacuous": f": {certificate.vacuous_because}", "fails": f" at: {broken}"}[verdict]
    return label(f"Verdict: {verdict}{why}", 13, palette.VERDICTS[verdict], True, width)


def certificate_scene(certificate: Certificate) -> Scene:
    return below(verdict_line(certificate, 520), links_scene(shown_links(certificate)), gap=8)


@picture_of.register
def _(link: Link) -> Picture:
    return Picture(lambda: links_scene([link]))


@picture_of.register
def _(certificate: Certificate) -> Picture:
    return Picture(lambda: certificate_scene(certificate))


@picture_of.register
def _(result: Averaged) -> Picture:
    return picture_of(result.certificate)

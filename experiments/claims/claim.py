"""What a claim is, and what its definition may yield."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from lowrank.checks.certificate import Certificate, Link, Verdict
from protocols.support.arguments import stream


@dataclass(frozen=True)
class Effort:
    """One pass over a claim. `size` is 1, 2 or 4, and the instances grow with it."""

    size: int
    seed: int

    def rng(self, purpose: str) -> Generator:
        return stream(self.seed, purpose)


@dataclass(frozen=True, eq=False)
class Case:
    """One instance and its certificate.

    A claim made of several results names the `part`. `stand_in` marks a protocol that is not the paper's.
    `neighbours` maps false statements just beyond the claim to what the same checker makes of them here.
    The last `remark` of each part goes into the claim's notes.
    """

    instance: str
    certificate: Certificate
    part: str = ""
    protocol: str | None = None
    stand_in: bool = False
    figures: Mapping[str, Any] = field(default_factory=dict)
    neighbours: Mapping[str, Certificate] = field(default_factory=dict)
    remark: str = ""

    @property
    def verdict(self) -> Verdict:
        return self.certificate.verdict

    @property
    def tightness(self) -> float | None:
        """The conclusion's left side over its right side."""
        link = self.certificate.conclusion
        return link.lhs / link.rhs if link.rhs > 0 and np.isfinite([link.lhs, link.rhs]).all() else None

    def to_json(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "part": self.part or None,
            "protocol": self.protocol,
            "verdict": self.verdict,
            "vacuous_because": self.certificate.vacuous_because,
            "conclusion": self.certificate.conclusion.to_json(),
            "tightness": self.tightness,
            "broken": [link.to_json() for link in self.certificate.broken],
            **self.figures,
        }


@dataclass(frozen=True)
class Need:
    """Something that the cases must have shown, or they have not put the claim to the test."""

    what: str
    met: bool


@dataclass(frozen=True)
class Control:
    """A false neighbour of a claim, and the first case that refutes it while the claim itself holds there."""

    statement: str
    case: Case | None

    @property
    def refuted(self) -> bool:
        return self.case is not None

    @property
    def link(self) -> Link | None:
        """What is false: the neighbour's conclusion, or else its last false step."""
        return self.case.neighbours[self.statement].broken[-1] if self.case else None

    def to_json(self) -> dict[str, Any]:
        return {
            "statement": self.statement,
            "refuted": self.refuted,
            "instance": self.case and self.case.instance,
            "link": self.link and self.link.to_json(),
        }


Finding: TypeAlias = Case | Link | Need
"""A bare link is a check across the cases, such as a slope: it can refute a claim, but cannot carry it."""

Definition: TypeAlias = Callable[[Effort], Iterable[Finding]]


@dataclass(frozen=True)
class Claim:
    """`summary` is one line, `statement` the whole result, and `untested` its parts that nothing checks."""

    id: str
    source: str
    summary: str
    statement: str
    untested: tuple[str, ...]
    definition: Definition
    ours: bool = False


def claim(source: str, *, untested: Sequence[str], ours: bool = False) -> Callable[[Definition], Claim]:
    """Make a claim of a function. Its name, with hyphens, is the id. `ours` marks one that the paper lacks.

    The first line of its docstring is the summary, and the rest is the statement.
    """

    def make(definition: Definition) -> Claim:
        summary, _, statement = (definition.__doc__ or "").partition("\n")
        name = definition.__name__.replace("_", "-")
        return Claim(name, source, summary, " ".join(statement.split()), tuple(untested), definition, ours)

    return make


def recomputed(certificate: Certificate, lhs: float, rhs: float, *premises: Link) -> Certificate:
    """Hold a checker's conclusion to the two sides that the claim worked out for itself."""
    found = certificate.conclusion
    scale = 1e3 * max(abs(lhs), abs(rhs))
    sides = (
        Link.equal(f"{side} side recomputed", theirs, ours, scale, f"the checker's {side} side = the claim's")
        for side, theirs, ours in (("left", found.lhs, lhs), ("right", found.rhs, rhs))
    )
    return replace(certificate, premises=(*certificate.premises, *sides, *premises))

"""What a claim is, and what its definition may yield."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from lowrank.checks.certificate import Certificate, Link, Verdict


@dataclass(frozen=True)
class Effort:
    """One pass over a claim. `size` is 1, 2 or 4, and the instances grow with it."""

    size: int
    seed: int

    def rng(self, purpose: str) -> Generator:
        return np.random.default_rng([self.seed, *purpose.encode()])


@dataclass(frozen=True, eq=False)
class Case:
    """One instance and its certificate.

    A claim made of several results names the `part`. `stand_in` marks a protocol that is not the paper's.
    """

    instance: str
    certificate: Certificate
    part: str = ""
    protocol: str | None = None
    stand_in: bool = False
    figures: Mapping[str, Any] = field(default_factory=dict)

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


Finding: TypeAlias = Case | Link | Need
"""A bare link is a check across the cases, such as a slope: it can refute a claim, but cannot carry it."""

Definition: TypeAlias = Callable[[Effort], Iterable[Finding]]


@dataclass(frozen=True)
class Claim:
    id: str
    source: str
    statement: str
    definition: Definition


def claim(source: str, statement: str) -> Callable[[Definition], Claim]:
    """Make a claim of a function. Its name, with hyphens, is the id."""
    return lambda definition: Claim(definition.__name__.replace("_", "-"), source, statement, definition)

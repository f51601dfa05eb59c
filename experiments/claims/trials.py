"""From `verify` to a case, on each kind of instance."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from experiments.claims.audit import audit_chain, audit_mask, cells
from experiments.claims.claim import Case, Effort, Finding, Need
from lowrank import instances
from lowrank.checks.certificate import Link
from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted, plant
from lowrank.proof.coin import MOST_TRIES
from lowrank.proof.evidence import Evidence
from lowrank.proof.verdict import certify
from lowrank.proof.verification import Verification
from lowrank.proof.verify import verify
from protocols.masks.mask import Mask
from protocols.support.arguments import stream
from protocols.support.arrays import Shape, show_shape
from rectangles.distribution import Distribution
from rectangles.partition import Partition
from rectangles.synthesis.resolver import as_mask
from rectangles.synthesis.selection import Selection

_FIGURES = ("rank", "mass", "missed", "leaked", "delta", "opt_lower", "opt_upper", "proved")

Changes = Mapping[str, Callable[[Evidence], Evidence]]
"""False neighbours of the theorem, each with the change that makes the evidence speak of it."""


def _at_rank_k(evidence: Evidence) -> Evidence:
    heuristic = evidence.model.approximate(evidence.problem.values, evidence.k, stream(0))
    return replace(evidence, rank=evidence.k, heuristic=heuristic)


NO_SLACK: Changes = {"The bound needs no term eps mass.": lambda evidence: replace(evidence, eps1=0)}
NO_THIRD_TERM: Changes = {"The bound needs no third term.": lambda evidence: replace(evidence, eps2=0)}


@dataclass(frozen=True, eq=False)
class Trial:
    """A mask, a protocol and the parameters of `verify`, with what the claim promises of them.

    There are at most `rectangles` tiles, and no false 1 unless it is `two_sided`.
    `hard` names the instance on which rank k fails. A `blind` run is not told the planted answer.
    """

    effort: Effort
    mask: Any
    shape: Shape
    k: int = 2
    eps: float = 0.1
    protocol: Any = "paper"
    norm: Any = "fro"
    model: str = "real"
    project: bool = False
    rectangles: float | None = None
    two_sided: bool = False
    hard: str = "crossed"
    blind: bool = False
    stand_in: bool = False
    label: str | None = None
    part: str = ""

    @cached_property
    def cells(self) -> Mask:
        return as_mask(self.mask, self.shape, self.effort.seed)

    def planted(self) -> Planted:
        return plant(self.shape, self.k, model=self.model, norm=self.norm, seed=self.effort.seed)

    def hard_data(self) -> Planted:
        """OPT is 0, and the heuristic of rank k costs half of the mass or more."""
        options = {"model": self.model, "norm": self.norm, "seed": self.effort.seed}
        return instances.make_instance(self.hard, self.cells, self.k, **options)

    def cases(self) -> Iterator[Case]:
        yield from self.ordinary_cases()
        yield self.needing_the_theorem()

    def ordinary_cases(self) -> Iterator[Case]:
        """Planted, adversarial and, where the model takes any real data, heavy-tailed and noisy."""
        planted = self.planted()
        yield self.on("planted", planted)
        if (ambushed := self.ambush(planted)) is not planted:
            yield self.on("mass where the first coin errs", ambushed)
        if self.model == "real" and self.norm != "l0":  # in l0, dense noise costs the whole mass
            rng = self.effort.rng
            yield self.on("heavy-tailed", instances.heavy_tailed(self.shape, self.k, rng("tails")))
            yield self.on("half noise", instances.noisy(self.shape, self.k, rng("noise")))

    def needing_the_theorem(self) -> Case:
        return self.on(self.hard, self.hard_data(), {f"Rank k is enough{self._for_part}.": _at_rank_k})

    def by_a_solver(self, cases: Iterable[Case]) -> Iterator[Finding]:
        """The cases, and a sign that a solver ran, for the models in which no SVD can redo its work."""
        wins = False
        for case in cases:
            yield case
            wins |= case.verdict == "holds" and case.figures["heuristic_wins"]
        yield Need(f"a case{self._for_part} in which L is nearer to Z than both Lbar and H are", wins)
        # At k = 1, a rank that does not grow with k would pass. The provable route has no room for more.
        k = self.k if self.project else max(self.k, 2)
        result = replace(self, k=k)._on_k_prime_cells()
        terms = result.quantities
        unfolded = cells(result.evidence.heuristic).reshape(self.shape[0], -1)
        full = bool(np.linalg.matrix_rank(unfolded) >= terms.rank)
        yield Need(f"a sign{self._for_part} that the solver uses all k' terms at k = {k}", full)
        if self.project:
            formula = "|Z - L| <= eps mass, where Z has rank k'"
            yield Link.at_most(
                "the projection", terms.heuristic_error, self.eps * terms.mass, formula=formula
            )

    def _on_k_prime_cells(self) -> Verification:
        """Run on k' ones that share no index. A solver must use all its k' terms to fit them."""
        free, rng = self.cells.dense().copy(), self.effort.rng("cells")
        # A search for a tensor may overlook some of the ones, and then needs noise to spend its terms on.
        data = rng.normal(scale=0.001 if free.ndim > 2 else 0, size=self.shape)
        for _ in range(self.k * len(self.first_partition().ones)):
            cell = rng.choice(np.argwhere(free if free.any() else self.cells.dense()))
            data[tuple(cell)] = 1
            for axis, index in enumerate(cell):
                np.moveaxis(free, axis, 0)[index] = False
        return self.run(Planted(data, Factored.zeros(self.shape, boolean=self.model == "boolean")))

    @property
    def _for_part(self) -> str:
        return f" for {self.part}" if self.part else ""

    def run(self, data: Planted) -> Verification:
        options = {name: getattr(self, name) for name in ("eps", "protocol", "norm", "model", "project")}
        given = data.data if self.blind else replace(data, model=self.model)
        return verify(given, self.cells, self.k, seed=self.effort.seed, **options)

    def on(self, kind: str, data: Planted, changes: Changes | None = None) -> Case:
        return self.case(kind, data, self.run(data), changes)

    def case(self, kind: str, data: Planted, result: Verification, changes: Changes | None = None) -> Case:
        """The chain takes a protocol's errors and rank as they come. Here they are held to the claim's."""
        evidence, terms, certificate = result.evidence, result.quantities, result.certificate
        observed = self.cells.dense()
        premises = [*certificate.premises, *self._promises(result)]
        premises += audit_chain(result, data, observed, self.norm, self.blind)
        if isinstance(self.mask, str):
            premises.append(audit_mask(self.mask, observed))
        vacuous = certificate.vacuous_because
        # A large enough Delta makes the bound true of any L.
        if terms.delta > min(self.eps * terms.mass, terms.bound / 2):
            vacuous = vacuous or "the solver's loss Delta is most of the bound, or more than eps of the mass"
        # A neighbour is judged by its conclusion alone. The cost of the best known answer stands for OPT.
        # That can only raise the bound, so a neighbour that misses it is truly false.
        known = min(
            evidence.witness,
            data.factors,
            key=lambda answer: evidence.problem.cost(answer, evidence.model.norm),
        )
        conclusion_only = replace(
            evidence,
            rank=terms.rank,
            witness=known,
            opt_lower=evidence.problem.cost(known, evidence.model.norm),
        )
        beaten = min(terms.comparison_cost, terms.opt_upper + terms.witness_hidden)
        return Case(
            self._described(kind, evidence.model.norm.name),
            replace(certificate, premises=tuple(premises), vacuous_because=vacuous),
            self.part,
            result.distribution.name,
            self.stand_in,
            {"tries": result.tries, "least_rank": result.least_rank}
            | {name: getattr(terms, name) for name in _FIGURES}
            | {"heuristic_wins": terms.heuristic_error < beaten - 1e-6 * terms.mass},
            {statement: certify(change(conclusion_only)) for statement, change in (changes or {}).items()},
        )

    def _described(self, kind: str, norm_name: str) -> str:
        setting = [kind, self.label or self.mask, show_shape(self.shape), f"k = {self.k}"]
        if self.model != "boolean":
            setting.append(f"eps = {self.eps:.3g}")
        if self.norm != "fro":
            setting.append(norm_name)
        if self.project:
            setting.append("provable route")
        return ", ".join(setting)

    def _promises(self, result: Verification) -> Iterator[Link]:
        evidence, terms = result.evidence, result.quantities
        false_zero = 0 if self.model == "boolean" or self.protocol == "neq-deterministic" else self.eps
        yield Link.at_most("false 0", evidence.eps1, false_zero, self.eps, "eps1 <= the claim's")
        false_one = self.eps if self.two_sided else 0
        yield Link.at_most("false 1", evidence.eps2, false_one, self.eps, "eps2 <= the claim's")
        if self.rectangles is not None:
            yield Link.at_most("promised rank", terms.rank, self.k * self.rectangles, 1, "k' <= the claim's")
        most = terms.rank * np.ceil(terms.rank / self.eps) if self.project else terms.rank
        yield Link.at_most("terms", evidence.heuristic.rank, most, formula="rank(L) <= the claim's")
        if self.model != "real":
            entries = np.concatenate([factor.ravel() for factor in evidence.heuristic.factors])
            allowed = entries >= 0 if self.model == "nonnegative" else np.isin(entries, (0, 1))
            yield Link.at_most(self.model, int((~allowed).sum()), 0, formula="other entries <= 0")

    def instead(self, protocol: str) -> Trial:
        """The same, with a protocol that is not the paper's and so is not held to its rank."""
        two_sided = protocol.startswith("gt")
        return replace(self, protocol=protocol, stand_in=True, rectangles=None, two_sided=two_sided)

    def first_partition(self) -> Partition:
        source = self.protocol
        if not isinstance(source, Distribution):
            covers = Selection(
                self.cells, self.eps, covers="preferred" if self.model == "boolean" else "refused"
            )
            source = Distribution.of(covers.named(source), self.shape)
        return next(source.draws(MOST_TRIES, self.effort.seed))[1]

    def ambush(self, planted: Planted) -> Planted:
        return instances.ambush(planted, self.cells, self.first_partition())


def erring_both_ways(effort: Effort, shape: Shape, eps: float, part: str = "") -> Trial:
    """A trial of any order whose protocol has both errors, and few rectangles."""
    mask, protocol = instances.blocks_but_their_diagonal(shape, 4, eps)
    source, label = Distribution.of(protocol, shape), "blocks but their diagonal"
    return Trial(effort, mask, shape, 1, eps, source, two_sided=True, stand_in=True, label=label, part=part)


def shows_both_errors(cases: Iterable[Case]) -> Need:
    holding = [case.figures for case in cases if case.verdict == "holds"]
    met = any(figures["missed"] > 0 and figures["leaked"] > 0 for figures in holding)
    return Need("a case with missed > 0 and leaked > 0", met)

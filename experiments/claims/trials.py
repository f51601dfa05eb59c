"""From `verify` to a case, on each kind of instance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from experiments.claims.claim import Case, Effort, Need
from lowrank import instances
from lowrank.checks.certificate import Link
from lowrank.instances.planted import Planted, plant
from lowrank.proof.coin import MOST_TRIES
from lowrank.proof.verification import Verification
from lowrank.proof.verify import verify
from protocols.arrays import Shape, show_shape
from protocols.masks.named import named_mask
from rectangles.distribution import Distribution
from rectangles.profile import error_profile
from rectangles.synthesis.recognition import as_mask
from rectangles.synthesis.selection import Selection

_FIGURES = ("rank", "mass", "missed", "leaked", "delta", "opt_lower", "opt_upper", "proved")


@dataclass(frozen=True, eq=False)
class Trial:
    """A mask, a protocol and the parameters of `verify`. `most_rank` is the k' that the result promises."""

    effort: Effort
    mask: Any
    shape: Shape
    k: int = 2
    eps: float = 0.1
    protocol: str | Distribution = "paper"
    norm: Any = "fro"
    model: str = "real"
    project: bool = False
    most_rank: float | None = None
    stand_in: bool = False
    label: str | None = None

    def planted(self) -> Planted:
        return plant(self.shape, self.k, model=self.model, norm=self.norm, seed=self.effort.seed)

    def cases(self) -> Iterator[Case]:
        """Planted, adversarial and, where the model takes any real data, heavy-tailed and noisy."""
        planted = self.planted()
        yield self.on("planted", planted)
        if (ambushed := self.ambush(planted)) is not planted:
            yield self.on("mass where the first coin errs", ambushed)
        if self.model == "real":
            yield self.on(
                "heavy-tailed", instances.heavy_tailed(self.shape, self.k, self.effort.rng("tails"))
            )
            yield self.on("half noise", instances.noisy(self.shape, self.k, self.effort.rng("noise")))

    def on(self, kind: str, data: Planted) -> Case:
        return self.case(kind, self.run(data))

    def run(self, data: Planted) -> Verification:
        options = {name: getattr(self, name) for name in ("eps", "protocol", "norm", "model", "project")}
        return verify(data, self.mask, self.k, seed=self.effort.seed, **options)

    def case(self, kind: str, result: Verification, *premises: Link) -> Case:
        """The chain takes a protocol's errors and rank as they come. Here they are held to the paper's."""
        e, q, certificate = result.evidence, result.quantities, result.certificate
        promises = [Link.at_most("error", max(e.eps1, e.eps2), self.eps, self.eps, "eps1, eps2 <= eps")]
        if self.most_rank is not None:
            promises.append(
                Link.at_most("promised rank", q.rank, self.most_rank, formula="k' <= the paper's")
            )
        if self.model != "real":
            cells = np.concatenate([factor.ravel() for factor in e.heuristic.factors])
            allowed = cells >= 0 if self.model == "nonnegative" else np.isin(cells, (0, 1))
            promises.append(Link.at_most(self.model, int((~allowed).sum()), 0, formula="other entries <= 0"))
        setting = [kind, self.label or self.mask, show_shape(self.shape), f"k = {self.k}"]
        setting += [f"eps = {self.eps:.3g}"] * (self.model != "boolean")
        setting += [e.model.norm.name] * (self.norm != "fro") + ["provable route"] * self.project
        return Case(
            ", ".join(setting),
            replace(certificate, premises=(*certificate.premises, *promises, *premises)),
            protocol=result.distribution.name,
            stand_in=self.stand_in,
            figures={"tries": result.tries} | {name: getattr(q, name) for name in _FIGURES},
        )

    def instead(self, protocol: str) -> Trial:
        """The same, with a protocol that is not the paper's and so is not held to its rank."""
        return replace(self, protocol=protocol, stand_in=True, most_rank=None)

    def ambush(self, planted: Planted) -> Planted:
        mask = as_mask(self.mask, self.shape, self.effort.seed)
        source = self.protocol
        if isinstance(source, str):
            covers = Selection(mask, self.eps, covers="preferred" if self.model == "boolean" else "refused")
            source = Distribution.of(covers.named(source), self.shape)
        return instances.ambush(planted, mask, next(source.draws(MOST_TRIES, self.effort.seed))[1])


def erring_both_ways(effort: Effort, shape: Shape, eps: float) -> Trial:
    """A trial of any order whose protocol has both errors, and few rectangles."""
    mask, protocol = instances.blocks_but_their_diagonal(shape, 4, eps)
    source = Distribution.of(protocol, shape)
    return Trial(effort, mask, shape, 1, eps, source, stand_in=True, label="blocks but their diagonal")


def shows_both_errors(cases: Iterable[Case]) -> Need:
    met = any(c.verdict == "holds" and c.figures["missed"] > 0 and c.figures["leaked"] > 0 for c in cases)
    return Need("a case with missed > 0 and leaked > 0", met)


def worst_cell(effort: Effort, mask: str, shape: Shape, eps: float) -> Link:
    """A corollary's protocol errs at most eps in every cell. One good coin would not show that."""
    cells = named_mask(mask, shape, effort.seed)
    profile = error_profile(Selection(cells, eps).named("paper"), cells, effort.seed)
    worst = max(profile.false_zero.interval[0], profile.false_one.interval[0])
    where = f"{mask}, {show_shape(shape)}, {profile.coins:,} coins {profile.method}"
    return Link.at_most("worst cell", worst, eps, eps, f"chance of an error <= eps ({where})")

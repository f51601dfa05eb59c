"""Run the library for every choice that the reader can make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from experiments.files.user_protocol import protocol_for
from experiments.lesson.cells import RISING_STEPS, axes, heat_cells, levels, tiling_cells, tree_nodes
from lowrank import Factored, Verification, plant, verify
from lowrank.drawing.bars import chain_bars, relations
from lowrank.drawing.matrices import Heat, answer_on, data_on
from lowrank.fitting import fit
from lowrank.instances.planted import Planted
from protocols.canvas.grids import View
from protocols.errors import InputError
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.text import whole_number
from rectangles import Distribution, ErrorProfile, Partition, error_profile, inspect
from rectangles.drawing.inspections import error_shares

K = 1
_SAMPLE = 16  # a mask that cannot be shown whole may as well have large cells
_COINS = 8
_COINS_IF_LARGE = 3


def smooth_instance(shape: tuple[int, ...], seed: int) -> Planted:
    """Planted data with its rows and columns sorted, so that the eye can see that it has rank 1."""
    planted = plant(shape, K, seed=seed)
    orders = [np.argsort(factor[:, 0]) for factor in planted.factors.factors]
    factors: Factored = planted.factors.restrict(orders)
    return Planted(planted.data[np.ix_(*orders)], factors)


@dataclass(frozen=True, eq=False)
class Setting:
    """One mask at one eps. `coins` has a verification for each coin on offer, the first being a good one."""

    eps: float
    protocol: Protocol
    profile: ErrorProfile
    coins: list[tuple[int, Verification]]


@dataclass(frozen=True, eq=False)
class Case:
    """One mask. What is computed is kept, since the page may have to be written again with less detail."""

    name: str
    mask: Mask
    protocol: str | Protocol
    errors: Sequence[float]
    seed: int

    @cached_property
    def data(self) -> Planted:
        return smooth_instance(self.mask.shape, self.seed)

    @cached_property
    def settings(self) -> list[Setting]:
        return [self._setting(eps) for eps in self.errors]

    def _verify(
        self, eps: float, protocol: str | Protocol | Distribution, rank: int | None = None
    ) -> Verification:
        return verify(self.data, self.mask, K, eps=eps, protocol=protocol, rank=rank, seed=self.seed)

    def _setting(self, eps: float) -> Setting:
        spec = self.protocol
        chosen = protocol_for(spec, self.mask, eps) if isinstance(spec, str) else spec
        first = self._verify(eps, chosen)
        assert first.protocol
        if first.verdict == "fails":
            link = first.certificate.broken[0]
            raise InputError(
                f"there is no proof to teach: with {first.protocol.name} on this mask, the link "
                f"'{link.name}' is false ({link.formula}: {link.lhs:.4g} against {link.rhs:.4g})"
            )
        most = _COINS if math.prod(self.mask.shape) <= 2**16 else _COINS_IF_LARGE
        coins, seen = [(first.coin, first)], {_fingerprint(first.evidence.partition)}
        for number, partition in first.distribution.draws(4 * most, self.seed):
            if len(coins) < most and (tiles := _fingerprint(partition)) not in seen:
                seen.add(tiles)
                coins.append((number, self._verify(eps, _only(first.distribution, partition))))
        return Setting(eps, first.protocol, error_profile(first.protocol, self.mask, self.seed), coins)

    def content(self, shown: int, coins: int) -> dict[str, Any]:
        """What the page needs, on at most `shown` rows and columns and for at most `coins` coins."""
        shown = shown if max(self.mask.shape) <= shown else min(shown, _SAMPLE)
        view, (_, first) = View.of(self.mask.shape, most=shown), self.settings[0].coins[0]
        naive = self._verify(self.errors[0], _only(first.distribution, first.evidence.partition), rank=K)
        best = fit(self.data.data, self.mask, K, seed=self.seed, bound=False)
        exact = inspect(self.mask, protocol="exact")
        z, ones = data_on(first.evidence.problem, view), self.mask.block(view.sides)
        wrong = [(z - answer_on(one, view)) * ones for one in (naive.evidence.heuristic, best.answer)]
        heat, fine = Heat.of(z), Heat.of(wrong[0])
        return axes(view) | {
            "name": self.name or self.mask.structure,
            "structure": self.mask.structure,
            "shape": list(self.mask.shape),
            "ones": levels(ones),
            "z": heat_cells(heat, z),
            "naive": {"cost": naive.quantities.heuristic_cost, "wrong": heat_cells(fine, wrong[0])},
            "best": {"cost": best.cost, "wrong": heat_cells(fine, wrong[1])},
            "exact": tiling_cells(exact.partition, view) | {"needed": exact.rectangles_needed},
            "settings": [_setting_content(setting, view, heat, shown, coins) for setting in self.settings],
        }


def _only(distribution: Distribution, partition: Partition) -> Distribution:
    """One coin with its protocol's declared errors, so that `verify` cannot look for a better one."""
    errors = distribution.false_zero, distribution.false_one
    return Distribution(distribution.name, 1, lambda _: partition, *errors)


def _fingerprint(partition: Partition) -> frozenset[tuple[bytes, ...]]:
    return frozenset(tuple(side.tobytes() for side in one.sides) for one in partition.ones)


def _setting_content(setting: Setting, view: View, heat: Heat, shown: int, coins: int) -> dict[str, Any]:
    protocol, profile = setting.protocol, setting.profile
    part, shares = error_shares(profile, view.size, shown)
    share = Fraction(setting.eps).limit_denominator(64)
    top = max(shares.max(), float(protocol.false_zero), float(protocol.false_one)) or 1
    return {
        "eps": setting.eps,
        "label": str(share) if share.numerator == 1 and float(share) == setting.eps else f"{setting.eps:g}",
        "protocol": protocol.name,
        "weighted": protocol.weighted,
        "coin_count": whole_number(protocol.coins.size),
        "eps1": float(protocol.false_zero),
        "eps2": float(protocol.false_one),
        "wrong": axes(part) | {"cells": levels(shares / top, RISING_STEPS), "top": float(top)},
        "worst": float(max(profile.false_zero.probability, profile.false_one.probability)),
        "enumerated": profile.method == "enumerated",
        "coins": [_coin_content(protocol, *coin, view, heat) for coin in setting.coins[:coins]],
    }


def _coin_content(
    protocol: Protocol, coin: int, result: Verification, view: View, heat: Heat
) -> dict[str, Any]:
    e, bars = result.evidence, chain_bars(result)
    comparison = answer_on(e.comparison.matrix, view)
    return tiling_cells(e.partition, view) | {
        "number": f"{coin:x}",  # in hexadecimal, since it may have thousands of digits
        "nodes": tree_nodes(protocol, e.partition, view, coin),
        "comparison": heat_cells(heat, comparison),
        "difference": heat_cells(heat, data_on(e.problem, view) - comparison),
        "quantities": asdict(result.quantities),
        "steps": [link.to_json() for link in result.steps],
        "bars": [{"parts": bar.parts, "total": bar.total} for bar in bars],
        "signs": relations(bars, result.quantities.mass),
        "verdict": result.verdict,
        "vacuous_because": result.certificate.vacuous_because,
    }


def further_cases(seed: int) -> dict[str, Any]:
    """The last step's three examples, which are the same for every mask."""

    def cells(mask: Mask, partition: Partition, view: View) -> dict[str, Any]:
        return (
            axes(view) | tiling_cells(partition, view) | {"ones": levels(view.flat(mask.block(view.sides)))}
        )

    leaky = verify(
        smooth_instance((16, 16), seed), "triangular", K, eps=0.5, protocol="gt-one-round", seed=seed
    )
    cube = inspect("diagonal", 4, order=3, eps=0.5, seed=seed)
    cover = inspect("diagonal", 4, protocol="neq-guess")
    e = leaky.evidence
    return {
        "two_sided": cells(e.problem.mask, e.partition, View.of((16, 16))),
        "slices": [cells(cube.mask, cube.partition, view) for view in View.of((4, 4, 4)).slices(4)],
        "cover": [
            cells(cover.mask, Partition((4, 4), (one,), cover=True), View.of((4, 4)))
            for one in cover.partition.ones
        ],
    }

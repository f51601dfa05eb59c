"""The compiler, against one conversation a cell and against index sets written by hand."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from experiments.bench.results import Pair
from experiments.bench.timing import Setting
from protocols.conversation import run
from protocols.library.equal import equality
from protocols.library.greater import greater_than
from protocols.protocol import Protocol
from protocols.support.arguments import stream
from rectangles.compiler import compile_protocol

_EPS = 0.1


def compile_eq(setting: Setting) -> Pair:
    return _against_runs(setting, equality, np.equal)


def compile_gt(setting: Setting) -> Pair:
    return _against_runs(setting, greater_than, np.greater)


def _against_runs(setting: Setting, build: Callable[[int, float], Protocol], truth: Any) -> Pair:
    """The error of each side is the share of the sampled cells on which it answers wrongly."""
    n, samples = (128, 200) if setting.quick else (2048, 5000)
    protocol = build(n, _EPS)
    coin = _coin(protocol, setting)
    rows, columns = stream(setting.seed).integers(n, size=(2, samples))
    cells, right = list(zip(rows.tolist(), columns.tolist(), strict=True)), truth(rows, columns)
    ours = setting.measure(
        lambda: compile_protocol(protocol, (n, n), coin),
        lambda partition: float(np.mean(partition.output()[rows, columns] != right)),
    )
    sample = setting.measure(
        lambda: [run(protocol, cell, coin).output for cell in cells],
        lambda answers: float(np.mean(np.array(answers) != right)),
    )
    scale = n * n / samples
    peer = replace(
        sample, seconds=sample.seconds * scale, cpu_seconds=sample.cpu_seconds * scale, peak_bytes=None
    )
    return Pair(f"n = {n}", ours, peer)


def compile_large(setting: Setting) -> Pair:
    """The error of each side is the share of all cells that get a false 1."""
    n = 2**14 if setting.quick else 2**20
    protocol = equality(n, _EPS)
    coin = _coin(protocol, setting)
    h = protocol.coins[coin]

    def by_hand() -> list[tuple[Any, Any, Any]]:
        alice, bob = ((h.a * np.arange(n) + h.b) % h.prime % h.buckets for _ in range(2))
        return [
            (np.flatnonzero(alice == bucket), np.flatnonzero(same), np.flatnonzero(~same))
            for bucket in range(h.buckets)
            for same in [bob == bucket]
        ]

    ours = setting.measure(
        lambda: compile_protocol(protocol, (n, n), coin),
        lambda partition: (sum(one.cells for one in partition.ones) - n) / n**2,
    )
    peer = setting.measure(by_hand, lambda sets: (sum(len(a) * len(b) for a, b, _ in sets) - n) / n**2)
    return Pair(f"n = {n:,}", ours, peer)


def _coin(protocol: Protocol, setting: Setting) -> int:
    """A typical coin. The first ones hold hashes such as x + b, which make unusually few rectangles."""
    return random.Random(setting.seed).randrange(protocol.coins.size)

"""Time one side of a comparison, and find its peak memory."""

from __future__ import annotations

import os
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from protocols.support.arrays import Bools, Floats

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Side:
    """What one side took, and the error of its answer. `peak_bytes` leaves out the input."""

    seconds: float
    cpu_seconds: float
    peak_bytes: int | None
    error: float


@dataclass(frozen=True, eq=False)
class Setting:
    """`quick` asks for small sizes, which show that a row runs and say little about speed."""

    quick: bool = False
    seed: int = 0
    matrices: tuple[Bools, ...] = ()
    """The inputs of the row `binary-rank`, in place of generated ones."""
    threads: int | None = None

    def measure(
        self,
        work: Callable[[], _Answer],
        error: Callable[[_Answer], float],
        *,
        traced: bool = True,
        once: bool = False,
    ) -> Side:
        """The first call warms up and has its memory traced; the fastest of the later ones is the time.

        With `once`, the first call is the only one: for work so long that neither changes its time.
        """
        start = _clocks()
        answer, peak = _traced(work) if traced else (work(), None)
        times = [_clocks() - start] if once else []
        wrong = float(error(answer))
        del answer
        runs, patience = (1, 0.0) if self.quick or once else (9, 6.0)
        while not times or (len(times) < runs and sum(wall for wall, _ in times) < patience):
            start = _clocks()
            work()
            times.append(_clocks() - start)
        wall, cpu = np.min(times, axis=0).tolist()
        return Side(wall, cpu, peak, wrong)


def _clocks() -> Floats:
    """The wall clock, and the CPU time of this process and of its children that have ended."""
    spent = os.times()
    return np.array([time.perf_counter(), time.process_time() + spent.children_user + spent.children_system])


def _traced(work: Callable[[], _Answer]) -> tuple[_Answer, int]:
    already = tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        before = tracemalloc.get_traced_memory()[0]
        answer = work()
        return answer, tracemalloc.get_traced_memory()[1] - before
    finally:
        if not already:
            tracemalloc.stop()

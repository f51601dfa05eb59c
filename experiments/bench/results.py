"""A row of the benchmark, what was measured for it, and whether that meets its target."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from experiments.bench.timing import Setting, Side
from protocols.support.results import Result

_SAME_ERROR = 1e-8
"""Two solvers that reach one optimum differ by their stopping rules, which is less than this share."""


@dataclass(frozen=True)
class Pair:
    """Both sides of one comparison, and the size at which they ran."""

    size: str
    ours: Side
    peer: Side

    @property
    def speedup(self) -> float:
        return self.peer.seconds / self.ours.seconds


@dataclass(frozen=True)
class Row:
    """The target is a `speedup` (below 1, ours may be the slower), and perhaps an error and a memory limit.

    `error_ratio` and `most_growth` limit our error and our peak memory, as multiples of the peer's.
    `needs` names the module of the peer, and the distribution that holds it.
    """

    name: str
    work: str
    peer: str
    error: str
    run: Callable[[Setting], Pair]
    speedup: float | None
    error_ratio: float | None = 1
    most_bytes: int | None = None
    needs: tuple[str, str] | None = None
    most_growth: float | None = None

    @property
    def target(self) -> str:
        parts = []
        if self.speedup == 1:
            parts.append("no slower")
        elif self.speedup:
            shown = show_speedup(self.speedup)
            parts.append(f"at most {shown}" if self.speedup < 1 else shown)
        if self.error_ratio:
            parts.append(
                "no higher error" if self.error_ratio == 1 else f"at most {self.error_ratio:g}x the error"
            )
        if self.most_bytes:
            parts.append(f"under {self.most_bytes / 1e9:g} GB")
        if self.most_growth:
            parts.append(f"at most {self.most_growth:g}x the memory")
        return ", ".join(parts)

    def measured(self, pair: Pair) -> str:
        """The ratios that the target is about."""
        if not self.speedup and pair.peer.error:
            return f"{pair.ours.error / pair.peer.error:.2f}x the error"
        if self.most_growth and pair.ours.peak_bytes and pair.peer.peak_bytes:
            return (
                f"{show_speedup(pair.speedup)}, {pair.ours.peak_bytes / pair.peer.peak_bytes:.2g}x the memory"
            )
        return show_speedup(pair.speedup)

    def misses(self, pair: Pair) -> list[str]:
        """The parts of the target that this measurement falls short of."""
        most = self.most_bytes or (self.most_growth or 0) * (pair.peer.peak_bytes or 0) or math.inf
        short = {
            "time": pair.speedup < (self.speedup or 0),
            "error": self.error_ratio
            and not pair.ours.error <= pair.peer.error * (self.error_ratio + _SAME_ERROR),
            "memory": (pair.ours.peak_bytes or 0) >= most,
        }
        return [part for part, missed in short.items() if missed]


def show_speedup(speedup: float) -> str:
    """In words.

    >>> show_speedup(2.5), show_speedup(1 / 13), show_speedup(12345.6)
    ('2.5x faster', '13x the time', '12,346x faster')
    """
    ratio = max(speedup, 1 / speedup)
    return (f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}") + (
        "x faster" if speedup >= 1 else "x the time"
    )


@dataclass(frozen=True)
class MeasuredRow:
    """`pair` is None where the peer is not installed. No target applies to the `quick` sizes."""

    row: Row
    pair: Pair | None
    quick: bool

    @property
    def status(self) -> str:
        if self.pair is None:
            return "skipped"
        if self.quick:
            return "measured"
        return "missed" if self.row.misses(self.pair) else "met"

    @property
    def note(self) -> str | None:
        if self.pair is None and self.row.needs:
            return f"{self.row.needs[1]} is not installed; it comes with the extra protile[bench]"
        if self.pair and self.status == "missed":
            return f"missed on {' and '.join(self.row.misses(self.pair))}"
        return None

    def to_json(self) -> dict[str, Any]:
        row, pair = self.row, self.pair
        return {
            "name": row.name,
            "work": row.work,
            "against": row.peer,
            "error_is": row.error,
            "target": row.target,
            "status": self.status,
            "note": self.note,
            "size": pair and pair.size,
            "speedup": pair and pair.speedup,
            "ours": pair and asdict(pair.ours),
            "peer": pair and asdict(pair.peer),
        }


@dataclass(frozen=True)
class Benchmark(Result):
    """The outcome of each row, and the machine and versions that gave them.

    Attributes
    ----------
    outcomes : tuple of MeasuredRow
        For each row, its `status` (met, missed, measured or skipped) and the `pair` of measurements.
    setting : Setting
        The arguments that all rows shared.
    machine : tuple of (str, str)
        Facts about the machine, and the version of each library.

    Examples
    --------
    >>> from experiments.bench import bench
    >>> bench(["compile-eq"], quick=True).outcomes[0].status
    'measured'
    """

    outcomes: tuple[MeasuredRow, ...]
    setting: Setting
    machine: tuple[tuple[str, str], ...]

    @property
    def quick(self) -> bool:
        """Whether the rows ran on small inputs."""
        return self.setting.quick

    @property
    def seed(self) -> int:
        """The seed of the inputs."""
        return self.setting.seed

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each outcome, as in the JSON."""
        return [outcome.to_json() for outcome in self.outcomes]

    def to_json(self) -> dict[str, Any]:
        """Give what ``protile bench --json`` prints.

        Returns
        -------
        dict
            The keys are `format`, `quick`, `seed`, `machine` and `rows`.
        """
        return {
            "format": 1,
            "quick": self.quick,
            "seed": self.seed,
            "machine": dict(self.machine),
            "rows": self.rows,
        }

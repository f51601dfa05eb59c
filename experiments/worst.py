"""`worst` on files and names, as the command and a sweep both call it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from experiments.arguments import Given, OpenedTarget
from lowrank.instances.worst_data import STARTS
from lowrank.worst_case.curve import WorstCases
from lowrank.worst_case.results import WorstCase
from lowrank.worst_case.worst import DEFAULT_SIDE, worst


def worst_inputs(
    mask: OpenedTarget,
    progress: Callable[[int, int], None] | None = None,
    *,
    n: int | None = None,
    k: int,
    rank: int | range | None = None,
    eps: float | None = None,
    hidden_mass: float | None = None,
    protocol: Sequence[str] | None = None,
    starts: int = STARTS,
    seed: int = 0,
) -> tuple[Given, WorstCase | WorstCases]:
    """The work of `protile worst`, without its output.

    A sweep calls this too, and reads its keys from the keywords. So each option of the command is a keyword
    of the same name and default, and one that may be repeated is a `Sequence[str] | None`.
    """
    given = mask.resolve(n, DEFAULT_SIDE, seed)
    given.check_side(n)
    return given, worst(
        given.target,
        k,
        rank,
        eps=eps,
        hidden_mass=hidden_mass,
        protocol=given.protocols(protocol, eps),
        seed=seed,
        starts=starts,
        progress=progress,
    )

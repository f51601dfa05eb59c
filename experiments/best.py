"""`best` on files and names, as the command and a sweep both call it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from experiments.arguments import Given, OpenedTarget
from rectangles.optimal.call import DEFAULT_SIDE, best
from rectangles.optimal.results import Best, BestCurve


def best_inputs(
    mask: OpenedTarget,
    progress: Callable[[int, int], None] | None = None,
    *,
    n: int | None = None,
    two_sided: bool = False,
    one_way: bool = False,
    eps: float | None = None,
    tiles: int | range | None = None,
    bits: int | range | None = None,
    protocol: Sequence[str] | None = None,
    seed: int = 0,
) -> tuple[Given, Best | BestCurve]:
    """The work of `protile best`, without its output.

    A sweep calls this too, and reads its keys from the keywords. So each option of the command is a keyword
    of the same name and default, and one that may be repeated is a `Sequence[str] | None`.
    """
    given = mask.resolve(n, DEFAULT_SIDE, seed)
    given.check_side(n)
    return given, best(
        given.target,
        eps=eps,
        tiles=tiles,
        bits=bits,
        one_sided=False if two_sided else None,
        one_way=one_way,
        protocol=given.protocols(protocol, eps),
        seed=seed,
        progress=progress,
    )

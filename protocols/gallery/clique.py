"""Clique against independent set: inputs from a graph, and O(log^2 n) bits."""

from collections.abc import Iterable, Iterator
from typing import Any

from protocols.function import Function
from protocols.gallery.inputs import check_size, listed
from protocols.protocol import Protocol
from protocols.support.errors import InputError
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for

Vertices = frozenset[int]


def clique_against_independent_set(n: int = 5, edges: Iterable[tuple[int, int]] | None = None) -> Protocol:
    """Decide whether Alice's clique meets Bob's independent set, by Yannakakis's protocol.

    Alice names a vertex of hers that is joined to fewer than half of the live vertices. If Bob lacks it,
    only its neighbours stay alive. Failing that, Bob names one of his that is joined to at least half, and
    only its non-neighbours stay alive. If neither has such a vertex, they have none in common.

    Parameters
    ----------
    n : int, default 5
        The vertices are 1..n.
    edges : iterable of pairs, optional
        The graph. By default it is a cycle with the chord from 1 to 3, which for n = 5 is a house.

    Returns
    -------
    Protocol
        Each stage takes about 2 log n bits and halves the live vertices. It never errs.

    Raises
    ------
    InputError
        If an edge does not join two vertices, or the table is too large.

    Examples
    --------
    >>> from protocols import run
    >>> run(clique_against_independent_set(), ({1, 2, 3}, {2, 4})).output
    1
    """
    everyone = frozenset(range(1, check_size("n", n, least=3 if edges is None else 1) + 1))
    if edges is None:
        edges = [(1, 3), *((vertex, vertex % n + 1) for vertex in everyone)]
    near = _neighbours(everyone, edges)
    far = {vertex: everyone - near[vertex] - {vertex} for vertex in everyone}

    def offer(live: Vertices, speaker: int = ALICE) -> Node:
        if not live:
            return Output(0)
        few = frozenset(vertex for vertex in live if 2 * len(near[vertex] & live) < len(live))
        choice, kept, other = (few, near, BOB) if speaker == ALICE else (live - few, far, ALICE)

        def answer(vertex: int) -> Node:
            if not vertex:
                return offer(live, BOB) if speaker == ALICE else Output(0)

            def go_on(shared: int) -> Node:
                return Output(1) if shared else offer(live & kept[vertex])

            return Send(other, lambda own: vertex in own, 2, go_on, f"do I have {vertex}?")

        says = f"my vertex of {'low' if speaker == ALICE else 'high'} degree, or 0"
        return Send(speaker, lambda own: min(own & choice, default=0), n + 1, answer, says)

    cliques, independent = (sorted(listed(_cliques(graph, everyone)), key=len) for graph in (near, far))
    meet = Function(lambda x, y: len(x & y), cliques, independent, name="do the clique and the set meet?")
    bits = ((n + 1).bit_length() - 1) * (2 * bits_for(n + 1) + 1)
    return Protocol(lambda _: offer(everyone), name="clique", function=meet, error=0, bits=bits)


def _neighbours(vertices: Vertices, edges: Any) -> dict[int, Vertices]:
    near = dict.fromkeys(vertices, Vertices())
    try:
        for one, other in edges:
            near[one] |= {other} - {one}
            near[other] |= {one} - {other}
    except (TypeError, ValueError, KeyError):
        raise InputError(f"edges must be pairs of the vertices 1..{len(vertices)}") from None
    return near


def _cliques(
    near: dict[int, Vertices], candidates: Vertices, chosen: Vertices = frozenset()
) -> Iterator[Vertices]:
    yield chosen
    for vertex in sorted(candidates):
        later = frozenset(other for other in candidates & near[vertex] if other > vertex)
        yield from _cliques(near, later, chosen | {vertex})

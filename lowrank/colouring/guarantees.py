"""A colouring, and what Theorem 35, Lemma 36 and Theorem 37 guarantee of it. The hardness is assumed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.checks.certificate import Certificate, Link, Verdict
from lowrank.colouring.extraction import tolerance
from lowrank.colouring.instance import Instance, Round, as_instance
from lowrank.data.factored import Factored
from lowrank.structural.heavy import as_indices
from lowrank.structural.leverage import true_rank
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_kind
from protocols.support.arrays import Ints
from protocols.support.errors import InputError
from protocols.support.results import Result
from protocols.support.threads import one_thread


@dataclass(frozen=True, eq=False)
class Colouring(Result, Pictured):
    """A proper colouring of a graph, with the factorizations that it was read from.

    Attributes
    ----------
    colouring : numpy.ndarray
        The colour of each vertex, counted from 0, in the graph's order of vertices.
    k : int
        The rank of the factorizations.
    model : str
        Their kind: ``binary``, ``nonnegative`` or ``real``.
    rounds : tuple of Round
        Each factorization, with its ``vertices``, ``factors``, ``cost`` and the number ``coloured``.
    clique : numpy.ndarray
        Vertices that are all joined, so no colouring has fewer colours than there are of them.
    graph : Instance
        The graph. Its ``adjacency`` is a sparse matrix.

    Examples
    --------
    >>> from lowrank import colour
    >>> found = colour([[0, 1], [1, 0]])
    >>> found.colours, sorted(found.colouring.tolist())
    (2, [0, 1])
    """

    colouring: Ints
    k: int
    model: str
    rounds: tuple[Round, ...]
    clique: Ints
    graph: Instance

    @property
    def colours(self) -> int:
        """The number of colours used."""
        return len(np.unique(self.colouring))

    @property
    def cost(self) -> float:
        """The masked cost of the first factorization, which is of the whole graph."""
        return self.rounds[0].cost

    @cached_property
    def certificate(self) -> Certificate:
        """What `check_colouring` makes of this colouring."""
        return check_colouring(self.graph, self)

    @property
    def verdict(self) -> Verdict:
        """The verdict of the ``certificate``."""
        return self.certificate.verdict

    @property
    def vacuous_because(self) -> str | None:
        """Why the guarantee shows nothing on this graph, if it does not."""
        return self.certificate.vacuous_because

    @property
    def steps(self) -> list[dict[str, Any]]:
        """The links of the ``certificate``, as in the JSON."""
        return [link.to_json() for link in self.certificate.steps]

    @property
    def conclusion(self) -> dict[str, Any]:
        """The conclusion of the ``certificate``, as in the JSON."""
        return self.certificate.conclusion.to_json()

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "colours": self.colours,
            "colouring": self.colouring.tolist(),
            "cost": self.cost,
            "k": self.k,
            "model": self.model,
            "verdict": self.verdict,
            "vacuous_because": self.vacuous_because,
            "steps": self.steps,
            "conclusion": self.conclusion,
            "clique": self.clique.tolist(),
            "rounds": [
                {"vertices": len(one.vertices), "cost": one.cost, "coloured": one.coloured}
                for one in self.rounds
            ],
        }

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of str to numpy.ndarray
            ``colouring``, and the first factorization as ``left`` and ``right``.
        """
        first = self.rounds[0].factors
        return {"colouring": self.colouring, "left": first.left, "right": first.right}


@one_thread()
def check_independent_set(graph: Any, answer: Any, vertices: Any) -> Certificate:
    """Check a set of vertices against Lemma 36, with eps, c and k' measured on the answer.

    Parameters
    ----------
    graph : networkx.Graph or array_like
        A graph, or its adjacency matrix. Directions, weights and repeated edges are dropped.
    answer : Factored or array_like
        The answer L, as factors or cell by cell.
    vertices : iterable of int
        The set, as positions counted from 0.

    Returns
    -------
    Certificate
        It holds if the set is independent and as large as the lemma promises. It is vacuous if the lemma
        promises no more than one vertex, or if the graph has no edge.

    Raises
    ------
    InputError
        If the graph has a loop, or if the answer is not a finite n x n matrix, or if a vertex is out of
        range.

    Examples
    --------
    >>> graph = np.zeros((100, 100))
    >>> graph[0, 1] = 1
    >>> [check_independent_set(graph, np.ones((100, 100)), range(1, end)).verdict for end in (100, 3)]
    ['holds', 'fails']
    """
    instance = as_instance(graph)
    chosen = as_indices(vertices, instance.n)
    promised = instance.n * _promised_share(instance, instance.accept(answer))
    inside = instance.restrict(chosen).adjacency.nnz // 2
    formula = "(1 - 4 (ck')^2 eps) n / (k' sqrt(pi) (8 sqrt(ck'))^k') <= its size"
    vacuous = f"the lemma promises only {promised:.3g} vertices" if promised <= 1 else _edgeless(instance)
    return Certificate(
        (Link.equal("independent", inside, 0, formula="edges inside the set = 0"),),
        Link.at_most("large", promised, len(chosen), 1, formula),
        vacuous_because=vacuous,
    )


def check_colouring(graph: Any, answer: Colouring) -> Certificate:
    """Check that cheap factorizations gave a proper colouring with few colours (Theorems 35 and 37).

    The number of rounds is bounded from n and from the share of its vertices that the worst round's cost
    lets it colour.

    Parameters
    ----------
    graph : networkx.Graph or array_like
        A graph, or its adjacency matrix. Directions, weights and repeated edges are dropped.
    answer : Colouring
        The colouring, with its rounds.

    Returns
    -------
    Certificate
        It is vacuous if that bound allows a colour for every vertex, or if the graph has no edge.

    Raises
    ------
    InputError
        If the answer is not a `Colouring` that gives each vertex a whole number.

    Examples
    --------
    >>> from lowrank import colour
    >>> hexagon = np.roll(np.eye(6), 1, axis=0)
    >>> check_colouring(hexagon, colour(hexagon)).verdict
    'holds'
    """
    instance = as_instance(graph)
    colours = np.asarray(check_kind("the answer", answer, Colouring).colouring)
    if colours.shape != (instance.n,):
        raise InputError(f"the colouring has {colours.size} entries, but the graph has {instance.n} vertices")
    if colours.dtype.kind not in "iu":
        raise InputError(f"colours must be whole numbers, not {colours.dtype}")
    real = answer.model == "real"
    sizes = [len(one.vertices) for one in answer.rounds]
    shares = [_round_share(instance, one, real) for one in answer.rounds]
    # The most by which a round coloured fewer vertices than its share.
    short = 0.0
    for share, before, after in zip(shares, sizes, [*sizes[1:], 0], strict=False):
        short = max(short, share * before - (before - after))
    most = _most_rounds(instance.n, min(shares, default=0))
    bound = most * (1 if real else answer.k)
    tails, heads = instance.arcs
    clashes = int((colours[tails] == colours[heads]).sum()) // 2 + int((colours < 0).sum())
    terms = max((one.factors.rank for one in answer.rounds), default=0)
    first = sizes[0] if sizes else 0
    steps = (
        Link.equal("the whole graph", first, instance.n, formula="vertices in the first round = n"),
        Link.at_most("low rank", terms, answer.k, formula="terms <= k'"),
        Link.at_most("each round colours its share", short, 0, instance.n, "promised - coloured <= 0"),
        Link.at_most("few rounds", len(answer.rounds), most, formula="rounds <= those that the share allows"),
        Link.equal("proper", clashes, 0, formula="edges within a colour, and uncoloured vertices = 0"),
    )
    formula = "colours <= rounds" if real else "colours <= k' rounds"
    vacuous = f"the bound allows all {instance.n} vertices a colour each" if bound >= instance.n else None
    conclusion = Link.at_most("few colours", len(np.unique(colours)), bound, formula=formula)
    return Certificate(steps, conclusion, vacuous_because=vacuous or _edgeless(instance))


def _round_share(instance: Instance, done: Round, real: bool) -> float:
    """The share of its vertices that a round must colour. Each row that errs adds tolerance^2 to the cost."""
    part = instance.restrict(as_indices(done.vertices, instance.n))
    factors = part.accept(done.factors)
    if real:
        return _promised_share(part, factors)
    if any((factor < 0).any() for factor in factors.factors):
        return 0.0
    return max(0.0, 1 - part.cost(factors) / tolerance(factors) ** 2 / part.n)


def _promised_share(instance: Instance, answer: Factored) -> float:
    """Lemma 36's T / n, or 0 where that is negative."""
    rank, step = true_rank(answer), max(1, 2**20 // instance.n)
    slabs = (answer.left[start : start + step] @ answer.right for start in range(0, instance.n, step))
    # The lemma needs c >= 1: as L shrinks to 0, its formula would promise more than n vertices.
    spread = rank * max(1.0, *(float(np.abs(slab).max()) for slab in slabs))
    kept = 1 - 4 * spread * spread * instance.cost(answer) / instance.n
    if kept <= 0 or not rank:
        return 0.0
    return kept / (rank * math.sqrt(math.pi)) * math.exp(-rank * math.log(8 * math.sqrt(spread)))


def _most_rounds(n: int, share: float) -> int:
    """The rounds needed if each colours this share, and at least one vertex: about log n / log(1/eps)."""
    rounds = 0
    while n > 0:
        n -= max(1, math.ceil(share * n - 1e-9))
        rounds += 1
    return rounds


def _edgeless(instance: Instance) -> str | None:
    return None if instance.adjacency.nnz else "the graph has no edge"

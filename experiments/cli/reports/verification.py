"""What was proved, on what, and with how much room: one screen."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.cli.terminal import VERDICT_STYLES, facts
from lowrank import Link, Verification
from lowrank.instances import INSTANCE_NAMES
from protocols.support.arrays import show_shape
from protocols.support.text import counted, printable, whole_number


def report(result: Verification, source: str | None, warnings: Sequence[str]) -> RenderableType:
    setting = [("Data", source or _instance(result)), *_setting(result)]
    warned = [("Warning", warning) for warning in (*warnings, *result.warnings)]
    return Group(
        facts(setting), "", *_proof(result), "", _costs(result), "", facts(warned + _outcome(result))
    )


def _instance(result: Verification) -> str:
    name, shape = result.instance or "planted", show_shape(result.evidence.problem.shape)
    return f"{name}, {shape}, seed {result.seed}: {INSTANCE_NAMES[name]}"


def _setting(result: Verification) -> list[tuple[str, RenderableType]]:
    e, q, mask = result.evidence, result.quantities, result.evidence.problem.mask
    if e.eps2:
        error = f"two-sided, false 0 at most {e.eps1:.3g} and false 1 at most {e.eps2:.3g}"
    elif result.protocol and result.protocol.weighted:
        error = f"one-sided, made to miss at most {e.eps1:.3g} of this data; it speaks for no other"
    else:
        error = f"one-sided, false 0 at most {e.eps1:.3g}" if e.eps1 else "no error"
    if result.distribution.size > 1:
        error += f"; {result.tries} of {whole_number(result.distribution.size)} coins tried"
    count = len(e.partition.ones)
    rank = f"k' = {e.k} x {counted(count, 'tile')} = {e.k * count:,}"
    rank = f"{e.rank}, as asked; the theorem's is {rank}" if e.rank else rank
    if (terms := e.model.terms(mask.shape, q.rank)) != q.rank:
        rank += f", and {terms:,} for the provable heuristic"
    observed = f"{mask.observed:,} of {math.prod(mask.shape):,} cells are observed"
    mass = "sum of squares" if e.model.norm.name == "fro" else f"norm {e.model.norm.name}"
    return [
        ("Mask", f"{mask.structure}: {observed}; their mass ({mass}) is {q.mass:.8g}"),
        *(("Skipped", note) for note in result.passed_over),
        ("Protocol", f"{result.distribution.name}: {error}"),
        ("Rank", f"{rank}; the paper's count gives {whole_number(result.paper_rank)}"),
    ]


def _proof(result: Verification) -> list[RenderableType]:
    e, q, certificate = result.evidence, result.quantities, result.certificate
    table = _columns("right", "left", "left", "right", "center", "right", "left")

    def add(mark: str, link: Link, counts: bool = True) -> None:
        counts = counts and link.name not in certificate.unsettled
        false = Text("FALSE", "bold red") if counts else Text("no")
        sides = (f"{link.lhs:.6g}", link.relation, f"{link.rhs:.6g}")
        state = Text("ok", "green") if link.holds else false
        table.add_row(mark, link.name, printable(link.formula), *sides, state, style="" if counts else "dim")

    for premise in certificate.premises:
        if not premise.holds:
            add("if", premise)
    for number, link in enumerate(result.steps, start=1):
        add(str(number), link, counts=e.rank is None)
    add("so", certificate.conclusion)
    heuristic = "Lbar itself" if e.model.tiled and not e.rank else f"a rank-{q.rank} fit of Z"
    kind = "" if e.model.unconstrained else f" {e.model.name}"
    names = (
        f"Z is the data with hidden cells zeroed, and L, the heuristic, is {heuristic}. A tile is a "
        f"rectangle that the protocol labels 1. Lbar fits each tile, and H the observed cells, at{kind} "
        f"rank {e.k}."
    )
    return [names, table]


def _costs(result: Verification) -> RenderableType:
    """The costs that a reader should compare, with their shares of the mass."""
    e, q, least = result.evidence, result.quantities, result.least_rank
    rows = []
    for rank, cost in enumerate(result.rank_costs or (), start=1):
        if rank in (e.k, least) and rank < q.rank:
            first = (
                "enough only for the bound against H" if cost > q.bound else "the first rank that is enough"
            )
            note = "too much" if least is None or rank < least else first * (rank == least)
            rows.append((f"The heuristic at rank {'k = ' * (rank == e.k)}{rank}", cost, note))
    symbol = "" if e.rank else "k' = "
    first = "opt_lower" if q.proved else "cost(H)" if q.overlap == 1 else f"{q.overlap} cost(H)"
    allowed = ["eps1 mass"] * bool(e.eps1) + ["eps2 |H o (1-W)|"] * bool(e.eps2)
    times = f"{q.overlap} " * (q.overlap > 1 and bool(e.eps2))
    bound = " + ".join([first, *(times + term for term in allowed), *["Delta"] * bool(q.delta)])
    floor = f"; none is below opt_lower = {q.opt_lower:.6g}" * bool(q.opt_lower)
    rows += [
        (f"The heuristic at rank {symbol}{q.rank}", q.heuristic_cost, "cost(L)"),
        (f"The rank-{e.k} fit H", q.opt_upper, f"cost(H){floor}"),
        ("The bound", q.bound, bound),
    ]
    table = _columns("left", "right", "right", "left")
    table.add_row("Error on the observed cells", "cost", "of mass", style="bold")
    for name, cost, note in rows:
        table.add_row(name, f"{cost:.6g}", f"{cost / q.mass:.1%}" if q.mass else "", note)
    return table


def _columns(*sides: str) -> Table:
    table = Table.grid(padding=(0, 2))
    for side in sides:
        table.add_column(justify=side, overflow="fold")  # type: ignore[arg-type]
    return table


def _outcome(result: Verification) -> list[tuple[str, RenderableType]]:
    verdict = Text.assemble(
        (result.verdict, VERDICT_STYLES[result.verdict]), ". ", printable(_meaning(result))
    )
    needed = _needed(result)
    return [*[("Needed?", needed)] * bool(needed), ("Verdict", verdict)]


def _needed(result: Verification) -> str:
    """Whether this data needs more than the plain SVD of rank k."""
    k, least, costs = result.evidence.k, result.least_rank, result.rank_costs or ()
    if least is None:
        return f"Rank {k} is not enough, nor is any rank up to {len(costs)}." * (len(costs) >= k)
    if least > k:
        return f"Yes. Rank {k} is not enough: every rank below {least} misses the bound."
    if result.needed is None:
        return (
            f"Not settled. Rank {least} is enough for the bound taken against the fit H, but not for the one "
            "taken against opt_lower, and OPT lies between the two."
        )
    hint = " --instance crossed makes data that does." * (result.instance in ("planted", "noisy"))
    enough = f"Rank {k} is enough" if least == k else f"Even rank {least} is enough"
    return f"No. {enough}, so this data does not need the theorem.{hint}"


def _meaning(result: Verification) -> str:
    e, q, certificate = result.evidence, result.quantities, result.certificate
    cost = f"The rank-{q.rank} heuristic costs {q.heuristic_cost:.6g}"
    if certificate.unsettled and result.verdict == "vacuous":
        return f"Nothing is shown, and nothing is refuted: {certificate.vacuous_because}."
    if result.verdict == "vacuous":
        by_rank = not e.rank and "any data" in str(certificate.vacuous_because)
        remedy = " Larger data, a smaller -k or another --protocol may show more." * by_rank
        return f"No link is false, but nothing is shown: {certificate.vacuous_because}.{remedy}"
    if result.verdict == "fails" and e.rank:
        certain = " As OPT is at most cost(H), it also misses the bound taken against OPT." * (not e.eps2)
        return f"{cost}, above the bound taken against the witness H, {q.bound:.6g}.{certain}"
    if result.verdict == "fails":
        names = ", ".join(dict.fromkeys(link.name for link in certificate.broken))
        none = f" None of the {result.tries:,} coins tried was good."
        return f"False: {names}." + none * ("good coin" in names and result.tries > 1)
    room = (
        f"The rank-{q.rank} heuristic costs {q.heuristic_cost / q.bound:.0%} of the bound"
        if q.bound
        else cost
    )
    if e.rank:
        against = (
            ""
            if q.proved or not q.bound
            else ", which is taken against the witness H and not against OPT itself"
        )
        return f"{room}{against}. At a rank of your choosing, only the conclusion counts."
    theorem = e.model.theorem(len(e.problem.shape), one_sided=not e.eps2)
    if q.proved:
        return f"{theorem} is proved on this input. {room}."
    return f"{theorem} is checked against the witness H, not against OPT itself. {room}."

"""What was proved, on what, and with how much room: one screen."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.cli.terminal import VERDICT_STYLES, facts
from lowrank import Link, Verification
from protocols.arrays import show_shape
from protocols.text import printable, whole_number


def report(result: Verification, source: str | None, warnings: Sequence[str]) -> RenderableType:
    warned = [("Warning", warning) for warning in (*warnings, *result.warnings)]
    return Group(facts(_setting(result, source)), "", _chain(result), "", facts(warned + _outcome(result)))


def _setting(result: Verification, source: str | None) -> list[tuple[str, RenderableType]]:
    e, q, mask = result.evidence, result.quantities, result.evidence.problem.mask
    norm = "squared Frobenius" if e.model.norm.name == "fro" else e.model.norm.name
    if e.eps2:
        error = f"two-sided, false 0 at most {e.eps1:.3g} and false 1 at most {e.eps2:.3g}"
    elif result.protocol and result.protocol.weighted:
        error = f"one-sided, made to miss at most {e.eps1:.3g} of this data; it speaks for no other"
    else:
        error = f"one-sided, false 0 at most {e.eps1:.3g}" if e.eps1 else "no error"
    if result.distribution.size > 1:
        error += f"; {result.tries} of {whole_number(result.distribution.size)} coins tried"
    count = len(e.partition.ones)
    rank = f"k' = {e.k} x {count:,} 1-rectangles = {e.k * count:,}"
    rank = f"{e.rank}, as asked; the theorem's is {rank}" if e.rank else rank
    if (terms := e.model.terms(mask.shape, q.rank)) != q.rank:
        rank += f", and {terms:,} for the provable heuristic"
    heuristic = "Lbar itself" if e.model.tiled and not e.rank else f"a rank-{q.rank} fit of Z"
    return [
        ("Data", source or f"planted, {show_shape(mask.shape)}: rank {e.k} with noise, seed {result.seed}"),
        ("Mask", f"{mask.structure}: {mask.observed:,} of {math.prod(mask.shape):,} cells count"),
        ("Mass", f"{q.mass:.8g} ({norm}{'' if e.model.name == 'real' else f', {e.model.name} factors'})"),
        *(("Skipped", note) for note in result.passed_over),
        ("Protocol", f"{result.distribution.name}: {error}"),
        ("Rank", f"{rank}; the paper's count gives {whole_number(result.paper_rank)}"),
        (
            "Names",
            f"Z: the data with hidden cells zeroed. L: {heuristic}. "
            f"Lbar: a rank-{e.k} fit on each 1-rectangle. H: a rank-{e.k} witness.",
        ),
    ]


def _chain(result: Verification) -> RenderableType:
    table = Table.grid(padding=(0, 2))
    for justify in ("right", "left", "left", "right", "center", "right", "left"):
        table.add_column(justify=justify, overflow="fold")

    def add(mark: str, link: Link, counts: bool = True) -> None:
        state = (
            Text("ok", "green")
            if link.holds
            else Text("FALSE" if counts else "no", "bold red" if counts else "")
        )
        sides = (f"{link.lhs:.6g}", link.relation, f"{link.rhs:.6g}")
        table.add_row(mark, link.name, printable(link.formula), *sides, state, style="" if counts else "dim")

    for premise in result.certificate.premises:
        if not premise.holds:
            add("if", premise)
    for number, link in enumerate(result.steps, start=1):
        add(str(number), link, counts=result.evidence.rank is None)
    add("so", result.certificate.conclusion)
    return table


def _outcome(result: Verification) -> list[tuple[str, RenderableType]]:
    e, q = result.evidence, result.quantities
    optimum = f"the best rank-{e.k} cost, OPT, is from {q.opt_lower:.6g} (proved) to {q.opt_upper:.6g} (H)"
    first = "opt_lower" if q.proved else "cost(H)" if q.overlap == 1 else f"{q.overlap} cost(H)"
    terms = [(first, q.opt_lower if q.proved else q.overlap * q.opt_upper), ("eps1 mass", e.eps1 * q.mass)]
    terms += [("eps2 |H o (1-W)|", q.overlap * e.eps2 * q.witness_hidden)] * bool(e.eps2) + [
        ("Delta", q.delta)
    ]
    bound = f"{' + '.join(name for name, _ in terms)} = {' + '.join(f'{value:.6g}' for _, value in terms)}"
    verdict = Text.assemble(
        (result.verdict, VERDICT_STYLES[result.verdict]), ". ", printable(_meaning(result))
    )
    return [("Optimum", optimum), ("Bound", bound), ("Verdict", verdict)]


def _meaning(result: Verification) -> str:
    e, q, certificate = result.evidence, result.quantities, result.certificate
    cost = f"The rank-{q.rank} heuristic costs {q.heuristic_cost:.6g}"
    if result.verdict == "vacuous":
        by_rank = not e.rank and "fits any data" in str(certificate.vacuous_because)
        remedy = " A larger --eps, a smaller -k or another --protocol lowers the rank." * by_rank
        return f"No link is false, but nothing is shown: {certificate.vacuous_because}.{remedy}"
    if result.verdict == "fails" and e.rank:
        slack = q.bound - q.opt_lower + q.opt_upper if q.proved else q.bound
        certain = "also misses" if q.heuristic_cost > slack else "does not miss"
        return f"{cost}, above the bound. It {certain} the bound taken from opt_upper, {slack:.6g}."
    if result.verdict == "fails":
        names = ", ".join(dict.fromkeys(link.name for link in certificate.broken))
        sampled = "good coin" in names and result.tries < result.distribution.size
        return f"False: {names}." + f" None of the {result.tries} coins drawn was good." * sampled
    room = f"{cost}, {q.heuristic_cost / q.bound:.0%} of the bound" if q.bound else cost
    if e.rank:
        return f"{room}. At a rank of your choosing, only this last line counts."
    if q.proved:
        return f"{_theorem(result)} is proved on this input. {room}."
    return f"{_theorem(result)} is checked against the witness H, not against OPT itself. {room}."


def _theorem(result: Verification) -> str:
    e = result.evidence
    if e.model.name != "real":
        return {"boolean": "Theorem 4", "binary": "Theorem 33"}.get(
            e.model.name, "The bound behind Theorem 34"
        )
    if len(e.problem.shape) > 2:
        return "Theorem 27"
    if e.model.norm.power != 2:
        return "Theorem 17"
    return "Theorem 2" if e.eps2 else "Theorem 1"

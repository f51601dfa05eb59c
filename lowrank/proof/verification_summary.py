"""The summary of `verify`: what was proved, on what, and with how much room."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from lowrank.checks.links_table import links_table
from lowrank.instances import INSTANCE_NAMES
from lowrank.proof.findings import Findings
from protocols.support.arrays import show_shape
from protocols.support.options import in_words, option
from protocols.support.summary import Part, Section, Sentence, Summary, SummaryTable, TableRow
from protocols.support.text import counted, percent, whole_number


class _Cost(NamedTuple):
    """A row of the table of costs."""

    key: str
    name: str
    cost: float
    note: str


def summarize(result: Findings, source: str | None) -> Summary:
    """The sections have the keys ``setting``, ``links``, ``costs`` and ``outcome``."""
    sections = [
        Section("setting", [Sentence("Data", source or _data(result)), *_setting(result)]),
        Section("links", _proof(result)),
        Section("costs", [_costs(result)]),
        Section("outcome", _outcome(result)),
    ]
    return Summary("The theorem, checked link by link", sections, result.warnings)


def _data(result: Findings) -> str:
    """What is known of data that came from no file."""
    shape = show_shape(result.evidence.problem.shape)
    if result.instance is None:
        return shape
    return f"{result.instance}, {shape}, seed {result.seed}: {INSTANCE_NAMES[result.instance]}"


def _setting(result: Findings) -> list[Sentence]:
    mask, norm = result.evidence.problem.mask, result.evidence.model.norm
    observed = f"{mask.observed:,} of {math.prod(mask.shape):,} cells are observed"
    measure = "sum of squares" if norm.name == "fro" else f"norm {norm.name}"
    return [
        Sentence("Mask", f"{mask.structure}: {observed}; their mass ({measure}) is {result.mass:.8g}"),
        *(Sentence("Skipped", note) for note in result.passed_over),
        Sentence("Protocol", f"{result.distribution.name}: {_errors(result)}"),
        Sentence("Rank", f"{_rank(result)}; the paper's count gives {whole_number(result.paper_rank)}"),
    ]


def _errors(result: Findings) -> str:
    eps1, eps2 = result.evidence.eps1, result.evidence.eps2
    if eps2:
        words = f"two-sided, false 0 at most {eps1:.3g} and false 1 at most {eps2:.3g}"
    elif result.distribution.weighted:
        words = f"one-sided, made to miss at most {eps1:.3g} of this data; it speaks for no other"
    elif eps1:
        words = f"one-sided, false 0 at most {eps1:.3g}"
    else:
        words = "no error"
    if result.distribution.size > 1:
        words += f"; {result.tries} of {whole_number(result.distribution.size)} coins tried"
    return words


def _rank(result: Findings) -> str:
    evidence, tiles = result.evidence, len(result.evidence.partition.ones)
    words = f"k' = {evidence.k} x {counted(tiles, 'tile')} = {evidence.k * tiles:,}"
    if evidence.rank:
        words = f"{evidence.rank}, as asked; the theorem's is {words}"
    terms = evidence.model.terms(evidence.problem.shape, result.quantities.rank)
    if terms != result.quantities.rank:
        words += f", and {terms:,} for the provable heuristic"
    return words


def _proof(result: Findings) -> list[Part]:
    evidence, certificate, model = result.evidence, result.certificate, result.evidence.model
    rows = [
        *(("if", premise) for premise in certificate.premises if not premise.holds),
        *((str(number), link) for number, link in enumerate(result.steps, start=1)),
        ("so", certificate.conclusion),
    ]
    uncounted = set(certificate.unsettled)
    if evidence.rank:
        uncounted.update(link.name for link in result.steps)
    heuristic = f"a rank-{result.quantities.rank} fit of Z"
    if model.tiled and not evidence.rank:
        heuristic = "Lbar itself"
    rank = "rank" if model.unconstrained else f"{model.name} rank"
    names = (
        f"Z is the data with hidden cells zeroed, and L, the heuristic, is {heuristic}. A tile is a "
        f"rectangle that the protocol labels 1. Lbar fits each tile, and H the observed cells, at {rank} "
        f"{evidence.k}."
    )
    return [Sentence("", names), links_table(rows, uncounted)]


def _costs(result: Findings) -> SummaryTable:
    """The costs that a reader should compare, with their shares of the mass."""
    evidence, quantities = result.evidence, result.quantities
    rank = f"{quantities.rank}" if evidence.rank else f"k' = {quantities.rank}"
    witness_note = "cost(H)"
    if quantities.opt_lower:
        witness_note += f"; none is below opt_lower = {quantities.opt_lower:.6g}"
    rows = [
        *_lower_ranks(result),
        _Cost("heuristic", f"The heuristic at rank {rank}", result.heuristic_cost, "cost(L)"),
        _Cost("witness", f"The rank-{evidence.k} fit H", result.opt_upper, witness_note),
        _Cost("bound", "The bound", result.bound, " + ".join(_parts_of_the_bound(result))),
    ]
    if result.baseline_bound is not None:
        formula = "cost(H) + |H o (1-W)|, with no protocol"
        rows.append(_Cost("baseline", f"The baseline at rank {evidence.k}", result.baseline_bound, formula))
    return SummaryTable(
        ("left", "right", "right", "left"),
        [_cost_row(row, result.mass) for row in rows],
        ("Error on the observed cells", "cost", "of mass", ""),
    )


def _cost_row(row: _Cost, mass: float) -> TableRow:
    return TableRow((row.name, f"{row.cost:.6g}", _share(row.cost, mass), row.note), row.key)


def _share(cost: float, mass: float) -> str:
    """A witness that is huge on the hidden cells would give a percentage of hundreds of digits."""
    if not mass:
        return ""
    return percent(cost / mass, decimals=1) if cost < 10 * mass else "> 999%"


def _lower_ranks(result: Findings) -> Iterator[_Cost]:
    """The ranks below k' that are worth a row: k, and the first that is within the bound."""
    k, least = result.evidence.k, result.least_rank
    for rank, cost in enumerate(result.rank_costs or (), start=1):
        if rank not in (k, least) or rank >= result.quantities.rank:
            continue
        if least is None or rank < least:
            note = "too much"
        elif rank > least:
            note = ""
        elif cost > result.quantities.bound:
            note = "enough only for the bound against H"
        else:
            note = "the first rank that is enough"
        name = f"k = {rank}" if rank == k else f"{rank}"
        yield _Cost(f"rank {rank}", f"The heuristic at rank {name}", cost, note)


def _parts_of_the_bound(result: Findings) -> Iterator[str]:
    evidence, quantities = result.evidence, result.quantities
    times = f"{quantities.overlap} " if quantities.overlap > 1 else ""
    yield "opt_lower" if quantities.proved else f"{times}cost(H)"
    if evidence.eps1:
        yield f"{times}eps1 mass" if evidence.eps2 else "eps1 mass"
    if evidence.eps2:
        yield f"{times}eps2 |H o (1-W)|"
    if quantities.delta:
        yield "Delta"


def _outcome(result: Findings) -> list[Sentence]:
    rows: list[Sentence] = []
    if needed := _needed(result):
        if result.matching_rank:
            needed += f" Rank {result.matching_rank} does as well as H."
        rows.append(Sentence("Needed?", needed))
    reason = {"holds": _why_it_holds, "vacuous": _why_vacuous, "fails": _why_it_fails}[result.verdict]
    return [*rows, Sentence("Verdict", reason(result), result.verdict)]


def _needed(result: Findings) -> str | None:
    """Whether this data needs more than the plain SVD of rank k. None where that was not measured."""
    k, least, measured = result.evidence.k, result.least_rank, len(result.rank_costs or ())
    if least is None:
        return f"Rank {k} is not enough, nor is any rank up to {measured}." if measured >= k else None
    if least > k:
        return f"Yes. Rank {k} is not enough: every rank below {least} misses the bound."
    if result.needed is None:
        return (
            f"Not settled. Rank {least} is enough for the bound taken against the fit H, but not for the one "
            "taken against opt_lower, and OPT lies between the two."
        )
    enough = f"Rank {k} is enough" if least == k else f"Even rank {least} is enough"
    words = f"No. {enough}, so this data does not need the theorem."
    if result.instance in ("planted", "noisy"):
        words += f" {option('instance', 'crossed')} makes data that does."
    return words


def _why_vacuous(result: Findings) -> str:
    reason = str(result.certificate.vacuous_because)
    if result.certificate.unsettled:
        return f"Nothing is shown, and nothing is refuted: {reason}."
    words = f"No link is false, but nothing is shown: {reason}."
    if not result.evidence.rank and "any data" in reason:
        remedy = in_words(shell="-k or another --protocol", python="k or another protocol")
        words += f" Larger data, a smaller {remedy} may show more."
    return words


def _why_it_fails(result: Findings) -> str:
    if result.evidence.rank:
        bound = result.quantities.bound
        words = f"{_heuristic_costs(result)}, above the bound taken against the witness H, {bound:.6g}."
        if not result.evidence.eps2:
            words += " As OPT is at most cost(H), it also misses the bound taken against OPT."
        return words
    names = dict.fromkeys(link.name for link in result.certificate.broken)
    words = f"False: {', '.join(names)}."
    if "good coin" in names and result.tries > 1:
        words += f" None of the {result.tries:,} coins tried was good."
    return words


def _why_it_holds(result: Findings) -> str:
    evidence, quantities = result.evidence, result.quantities
    room = _heuristic_costs(result)
    if quantities.bound > quantities.heuristic_cost / 2:  # a smaller bound was met only by rounding
        share = quantities.heuristic_cost / quantities.bound
        room = f"The rank-{quantities.rank} heuristic costs {share:.0%} of the bound"
    if evidence.rank:
        if quantities.bound and not quantities.proved:
            room += ", which is taken against the witness H and not against OPT itself"
        return f"{room}. At a rank of your choosing, only the conclusion counts."
    theorem = evidence.model.theorem(len(evidence.problem.shape), one_sided=not evidence.eps2)
    if quantities.proved:
        return f"{theorem} is proved on this input. {room}."
    return f"{theorem} is checked against the witness H, not against OPT itself. {room}."


def _heuristic_costs(result: Findings) -> str:
    return f"The rank-{result.quantities.rank} heuristic costs {result.quantities.heuristic_cost:.6g}"

"""What `protile bounds -k` adds to its report: the theorem at the rank of the public-coin bound."""

from lowrank.checks.links_table import links_table
from lowrank.proof.averaged import Averaged
from protocols.support.summary import Section, Sentence, Summary


def chain_summary(averaged: Averaged) -> Summary:
    certificate = averaged.certificate
    broken = (premise for premise in certificate.premises if not premise.holds)
    links = (*broken, *certificate.steps, certificate.conclusion)
    meaning = (
        "Proved on this input." if averaged.proved else "Checked against the witness H, not against OPT."
    )
    if averaged.verdict == "vacuous":
        meaning = f"Nothing is shown: {certificate.vacuous_because}."
    elif averaged.verdict == "fails":
        meaning = f"False: {', '.join(link.name for link in certificate.broken)}."
    expected = f"{float(averaged.one_rectangles):.6g} expected tiles"
    rank = f"k' = ceil({averaged.k} x {expected}) = {averaged.rank}"
    data = f"planted: rank {averaged.k} with noise, mass {averaged.mass:.6g}"
    sections = [
        Section("setting", [Sentence("Data", data), Sentence("Rank", rank)]),
        Section("links", [links_table(("", link) for link in links)]),
        Section("verdict", [Sentence("Verdict", meaning, averaged.verdict)]),
    ]
    return Summary("The theorem on planted data", sections, averaged.warnings)

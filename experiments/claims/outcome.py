"""What the check of one claim found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from experiments.claims.claim import Case, Claim, Control, Need
from lowrank.checks.certificate import Link, Verdict
from protocols.support.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Result):
    """The check of one claim.

    Attributes
    ----------
    claim : Claim
        What was checked.
    cases : tuple of Case
        Each instance, with its certificate.
    checks : tuple of Link
        What was checked across the cases.
    needs : tuple of Need
        What the cases had to show, if the claim is not to be vacuous.
    """

    claim: Claim
    cases: tuple[Case, ...]
    checks: tuple[Link, ...] = ()
    needs: tuple[Need, ...] = ()

    def __repr__(self) -> str:
        return f"<{self.claim.id}: {self.verdict}>"

    @property
    def verdict(self) -> Verdict:
        """``fails`` if anything is false, else ``vacuous`` if the cases leave a gap, else ``holds``."""
        if any(self._failures()):
            return "fails"
        return "vacuous" if any(self._gaps()) else "holds"

    @property
    def controls(self) -> tuple[Control, ...]:
        """A case that is vacuous or false refutes nothing: it would not tell the claim from its neighbour."""
        refuting: dict[str, Case | None] = {}
        for case in self.cases:
            for statement, neighbour in case.neighbours.items():
                refutes = case.verdict == "holds" and neighbour.verdict == "fails"
                refuting[statement] = refuting.get(statement) or (case if refutes else None)
        return tuple(Control(statement, case) for statement, case in refuting.items())

    @property
    def tested(self) -> list[Case]:
        """The cases that are not vacuous."""
        return [case for case in self.cases if case.certificate.vacuous_because is None]

    @property
    def tightest(self) -> Case | None:
        """The case that comes nearest to its bound. Vacuous cases are left out, since they show nothing."""
        measured = (case for case in self.tested if case.tightness is not None)
        return max(measured, key=lambda case: case.tightness or 0, default=None)

    @property
    def tightness_text(self) -> str:
        """The tightest ratio, or "exact" where every conclusion is 0 = 0 and has no ratio."""
        if self.tightest:
            return f"{self.tightest.tightness:.3f}"
        return "exact" if self.verdict == "holds" else ""

    @property
    def notes(self) -> list[str]:
        """Why the claim does not hold, if it does not, and what else a reader should know of its cases."""
        remarks = {case.part: case.remark for case in self.cases if case.remark and case.verdict == "holds"}
        return [*self._failures(), *self._gaps(), *remarks.values(), *self._stand_ins(), *self._solver_loss()]

    @property
    def id(self) -> str:
        """The claim's name, as ``protile paper`` takes it."""
        return self.claim.id

    @property
    def paper(self) -> str:
        """Where the paper states the claim."""
        return self.claim.source

    @property
    def ours(self) -> bool:
        """Whether the claim is protile's own, and not the paper's."""
        return self.claim.ours

    @property
    def summary(self) -> str:
        """The claim in one sentence."""
        return self.claim.summary

    @property
    def statement(self) -> str:
        """The claim in full."""
        return self.claim.statement

    @property
    def instances(self) -> int:
        """The number of cases."""
        return len(self.cases)

    @property
    def non_vacuous(self) -> int:
        """The number of cases that are not vacuous."""
        return len(self.tested)

    @property
    def tightest_instance(self) -> str | None:
        """The instance of the ``tightest`` case, if there is one."""
        return self.tightest.instance if self.tightest else None

    @property
    def untested(self) -> list[str]:
        """The parts of the statement that nothing checks."""
        return list(self.claim.untested)

    def to_json(self) -> dict[str, Any]:
        tightest = self.tightest
        return {
            "id": self.id,
            "paper": self.paper,
            "ours": self.ours,
            "summary": self.summary,
            "statement": self.statement,
            "verdict": self.verdict,
            "instances": self.instances,
            "non_vacuous": self.non_vacuous,
            "tightest": tightest.tightness if tightest else 0.0,
            "tightest_instance": self.tightest_instance,
            "controls": [control.to_json() for control in self.controls],
            "untested": self.untested,
            "notes": self.notes,
            "needs": [{"what": need.what, "met": need.met} for need in self.needs],
            "checks": [link.to_json() for link in self.checks],
            "cases": [case.to_json() for case in self.cases],
        }

    def _failures(self) -> Iterator[str]:
        for case in self.cases:
            if broken := case.certificate.broken:
                yield f"False on {case.instance}: {', '.join(dict.fromkeys(link.name for link in broken))}."
        yield from (f"False: {link.name} ({link.formula})." for link in self.checks if not link.holds)

    def _gaps(self) -> Iterator[str]:
        for part in dict.fromkeys(case.part for case in self.cases) or [""]:
            if all(case.part != part for case in self.tested):
                yield f"Every case of {part} is vacuous." if part else "Every case is vacuous."
        yield from (f"It lacks {need.what}." for need in self.needs if not need.met)
        for control in self.controls:
            if not control.refuted:
                yield f"A control survives: {control.statement}"
        if not self.controls:
            yield "It has no control."

    def _solver_loss(self) -> Iterator[str]:
        """A weak solver adds its loss Delta to both the cost and the bound, which then looks tight."""
        if case := self.tightest:
            share = case.figures.get("delta", 0) / case.certificate.conclusion.rhs
            if share >= 0.1:
                yield f"The solver's loss Delta is {share:.0%} of the tightest bound."

    def _stand_ins(self) -> Iterator[str]:
        def names(cases: list[Case]) -> dict[str, None]:
            return dict.fromkeys(case.protocol for case in cases if case.protocol)

        carriers = names(self.tested)
        of_the_paper = names([case for case in self.cases if not case.stand_in])
        idle = [name for name in of_the_paper if name not in carriers]
        if idle and carriers:
            yield f"The paper's protocol {' and '.join(idle)} is vacuous; carried by {', '.join(carriers)}."


def worst_verdict(outcomes: Sequence[Outcome]) -> Verdict:
    return max((outcome.verdict for outcome in outcomes), key=["holds", "vacuous", "fails"].index)


def summarize(outcomes: Sequence[Outcome]) -> str:
    verdicts: list[str] = [outcome.verdict for outcome in outcomes]
    words = {"holds": "holding", "vacuous": "vacuous", "fails": "failing"}
    return ", ".join(f"{verdicts.count(verdict)} {word}" for verdict, word in words.items())

"""Which protocol to run on a mask: `auto`, `paper`, `exact`, `adaptive`, a built-in, or the user's own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from protocols.masks.mask import Mask, Menu
from protocols.protocol import Protocol
from protocols.support.arguments import check_eps, check_kind
from protocols.support.errors import InputError
from rectangles.synthesis.adaptive import adaptive
from rectangles.synthesis.exact import exact

Result = TypeVar("Result")


@dataclass(frozen=True)
class Selection:
    """`weights()` gives the cell weights for `adaptive`, and `covers` says whether guesses may be used."""

    mask: Mask
    eps: float
    weights: Callable[[], Any] = lambda: None
    covers: Literal["refused", "allowed", "preferred"] = "allowed"

    def __post_init__(self) -> None:
        check_eps(self.eps)

    def choose(
        self,
        spec: str | Protocol,
        attempt: Callable[[Protocol], Result],
        vacuous: Callable[[Result], str | None],
    ) -> tuple[Result, tuple[str, ...]]:
        """`attempt` the protocol that `spec` names, and say which others were passed over, and why.

        `auto` takes the first candidate that is not `vacuous`, or the very first if all are.
        """
        if check_kind("the protocol", spec, str | Protocol, "a name or a Protocol") != "auto":
            return attempt(self.named(spec)), ()
        passed_over: list[str] = []
        results: list[tuple[Result, str]] = []
        refusals: list[InputError] = []
        for title, build in self._candidates(passed_over):
            try:
                protocol = build()
                result = attempt(protocol)
            except InputError as too_large:
                refusals.append(too_large)
                passed_over.append(f"{title} is out of reach: {too_large}")
                continue
            if (why := vacuous(result)) is None:
                return result, tuple(passed_over)
            title = title if title == protocol.name else f"{title} ({protocol.name})"
            passed_over.append(f"{title} is vacuous: {why}")
            results.append((result, passed_over[-1]))
        if not results:
            raise refusals[0]
        passed_over.remove(results[0][1])
        return results[0][0], tuple(passed_over)

    def named(self, spec: str | Protocol) -> Protocol:
        """The one protocol that `spec` names."""
        menu = self._menu()
        if not isinstance(spec, Protocol) and spec not in menu:
            cause = "the paper has no protocol" if spec == "paper" else f"there is no protocol {spec!r}"
            names = ", ".join(["auto", *menu, "file.py:function"])
            raise InputError(f"{cause} for a {self.mask.structure} mask; choose from {names}")
        protocol = spec.on(self.mask) if isinstance(spec, Protocol) else menu[spec]()
        if protocol.nondeterministic and self.covers == "refused":
            raise InputError(
                f"{protocol.name} guesses, so its rectangles overlap: it suits only --model boolean"
            )
        return protocol

    def _menu(self) -> Menu:
        menu = self.mask.protocols(self.eps)
        if self.covers == "preferred" and "neq-guess" in menu and len(self.mask.shape) == 2:
            menu["paper"] = menu["neq-guess"]
        if self.covers == "refused" and "not-disj-deterministic" in menu:
            menu["paper"] = menu["not-disj-deterministic"]
        menu["exact"] = lambda: exact(self.mask)
        menu["adaptive"] = lambda: adaptive(self.mask, self.eps, self.weights())
        return menu

    def _candidates(self, passed_over: list[str]) -> Iterator[tuple[str, Callable[[], Protocol]]]:
        menu = self._menu()
        paper = _if_in_reach(menu.get("paper"))
        if paper and paper.one_sided:
            yield "the paper's protocol", lambda: paper
        elif paper:
            passed_over.append(f"the paper's protocol ({paper.name}) is two-sided")
        yield "adaptive", menu["adaptive"]
        built_in = (_if_in_reach(build) for build in self.mask.protocols(self.eps).values())
        two_sided = [protocol for protocol in built_in if protocol and not protocol.one_sided]
        if two_sided:
            yield "the two-sided protocol", lambda: min(two_sided, key=lambda p: p.one_leaves or 0)


def _if_in_reach(build: Callable[[], Protocol] | None) -> Protocol | None:
    try:
        return build() if build else None
    except InputError:
        return None

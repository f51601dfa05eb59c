"""Which protocol to run on a mask: `auto`, `paper`, `exact`, `adaptive`, `best`, a built-in or a user's."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from protocols.masks.mask import Mask, Menu
from protocols.protocol import Protocol, held_protocol
from protocols.support.arguments import check_eps, check_kind
from protocols.support.errors import InputError
from protocols.support.options import option, or_own_protocol
from rectangles.distribution import Distribution, Source, as_distribution
from rectangles.synthesis.adaptive import adaptive
from rectangles.synthesis.exact import exact
from rectangles.synthesis.game.upper import best_protocol
from rectangles.synthesis.recognition import why_not_sparse

Attempt = TypeVar("Attempt")


@dataclass(frozen=True)
class Contender:
    """One source of partitions to try. `own` says that it is the user's, and so is not to be trusted.

    `note` tells of a protocol that was passed over untried, just before this one.
    """

    title: str
    source: str | Source
    own: bool = False
    note: str | None = None

    @property
    def needs_weights(self) -> bool:
        """Whether it is made for the data, so that `Selection.distribution` should get the cells' weights."""
        return self.source == "adaptive"


@dataclass(frozen=True)
class Selection:
    """The protocols of one mask at one error. `covers` says whether a protocol may guess."""

    mask: Mask
    eps: float
    covers: Literal["refused", "allowed", "preferred"] = "allowed"

    def __post_init__(self) -> None:
        check_eps(self.eps)

    def candidates(self, spec: str | Source) -> Iterator[Contender]:
        """What to try for the argument `protocol=`, the best first. Only `auto` gives more than one."""
        spec = held_protocol(spec)
        check_kind("the protocol", spec, str | Source, "a name, a Protocol, a Distribution or a Partition")
        if spec != "auto":
            yield Contender("the protocol", spec, own=not isinstance(spec, str))
            return
        paper, note = _if_in_reach(self._menu().get("paper")), None
        if paper and paper.one_sided:
            yield Contender("the paper's protocol", paper)
        elif paper:
            note = f"the paper's protocol ({paper.name}) is two-sided"
        yield Contender("adaptive", "adaptive", note=note)
        built_in = (_if_in_reach(build) for build in self.mask.protocols(self.eps).values())
        two_sided = [protocol for protocol in built_in if protocol and not protocol.one_sided]
        if two_sided:
            yield Contender("the two-sided protocol", min(two_sided, key=lambda one: one.one_leaves or 0))

    def distribution(self, candidate: Contender, weights: Any = None, must_tile: bool = True) -> Distribution:
        """The partitions of a candidate. `must_tile` is as for `as_distribution`."""
        source = candidate.source
        if isinstance(source, str | Protocol):
            source = Distribution.of(self.named(source, weights), self.mask)
            if not candidate.own:
                return source
        elif isinstance(source, Distribution) and source.protocol:
            self._check_guesses(source.protocol)
        return as_distribution(source, self.mask, must_tile)

    def named(self, spec: str | Protocol, weights: Any = None) -> Protocol:
        """The one protocol that `spec` names. `weights` are those of the cells, for `adaptive`."""
        if isinstance(spec, Protocol):
            protocol = spec.on(self.mask)
        elif spec in (menu := self._menu(weights)):
            protocol = menu[spec]()
        else:
            cause = f"there is no protocol {spec!r} for a {self.mask.structure} mask"
            if spec == "paper":
                cause = _why_the_paper_has_none(self.mask)
            names = ", ".join(["auto", *menu]) + or_own_protocol()
            raise InputError(f"{cause}; choose from {names}")
        return self._check_guesses(protocol)

    def _check_guesses(self, protocol: Protocol) -> Protocol:
        if protocol.nondeterministic and self.covers == "refused":
            raise InputError(
                f"{protocol.name} guesses, so its rectangles overlap: "
                f"it suits only {option('model', 'boolean')}"
            )
        return protocol

    def _menu(self, weights: Any = None) -> Menu:
        menu = self.mask.protocols(self.eps)
        if self.covers == "preferred" and "neq-guess" in menu and len(self.mask.shape) == 2:
            menu["paper"] = menu["neq-guess"]
        if self.covers == "refused" and "not-disj-deterministic" in menu:
            menu["paper"] = menu["not-disj-deterministic"]
        menu["exact"] = lambda: exact(self.mask)
        menu["best"] = lambda: best_protocol(self.mask, self.eps)
        menu["adaptive"] = lambda: adaptive(self.mask, self.eps, weights)
        return menu


@dataclass
class Choice(Generic[Attempt]):
    """The record of the candidates tried. It takes the first that is not vacuous, or the first if all are.

    >>> choice = Choice()
    >>> for title, why in [("one", "it is too fine"), ("two", None), ("three", None)]:
    ...     with choice.trying(Contender(title, title)):
    ...         if choice.accepts(title.upper(), title, why):
    ...             break
    >>> choice.result()
    ('TWO', ('one is vacuous: it is too fine',))
    """

    _title: str = ""
    _passed_over: list[str] = field(default_factory=list)
    _refusals: list[InputError] = field(default_factory=list)
    _chosen: tuple[Attempt, str | None] | None = None

    @contextmanager
    def trying(self, candidate: Contender) -> Iterator[None]:
        """Pass over a candidate that is refused inside the block, such as one that is too large."""
        self._title = candidate.title
        if candidate.note:
            self._passed_over.append(candidate.note)
        try:
            yield
        except InputError as refusal:
            self._refusals.append(refusal)
            self._passed_over.append(f"{candidate.title} is refused: {refusal}")

    def accepts(self, attempt: Attempt, name: str, vacuous_because: str | None) -> bool:
        """Record what came of the current candidate, whose protocol has this name. True ends the search."""
        if vacuous_because is None:
            self._chosen = attempt, None
            return True
        title = self._title if self._title == name else f"{self._title} ({name})"
        self._passed_over.append(f"{title} is vacuous: {vacuous_because}")
        self._chosen = self._chosen or (attempt, self._passed_over[-1])
        return False

    def result(self) -> tuple[Attempt, tuple[str, ...]]:
        """The attempt to use, and why each other was passed over. If all were refused, so is the run."""
        if self._chosen is None:
            raise self._refusals[0]
        attempt, own_note = self._chosen
        return attempt, tuple(note for note in self._passed_over if note != own_note)


def _why_the_paper_has_none(mask: Mask) -> str:
    cause = f"the paper has no protocol for a {mask.structure} mask"
    if mask.structure != "general" or not (excess := why_not_sparse(mask)):
        return cause
    return (
        f"{cause}: its gaps form no blocks, band or staircase, and are not sparse, since {excess}; "
        f"{option('protocol', 'best')} suits a table with gaps"
    )


def _if_in_reach(build: Callable[[], Protocol] | None) -> Protocol | None:
    try:
        return build() if build else None
    except InputError:
        return None

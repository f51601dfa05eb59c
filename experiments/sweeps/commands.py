"""The commands that a sweep can run. Each is the function that the command line calls too."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from experiments.arguments import OpenedTarget
from experiments.best import best_inputs
from experiments.files.loading import Loaded
from experiments.sweeps.keys import FILE_KEYS, Key, keys_of
from experiments.verify import verify_inputs
from experiments.worst import worst_inputs
from lowrank.worst_case.worst import check_question
from protocols.limits import DEFAULT_EPS
from protocols.support.errors import InputError
from protocols.support.results import Result
from rectangles.optimal.call import checked_budgets

Point = dict[str, Any]
"""The value of each key in one run."""


@dataclass(frozen=True, eq=False)
class SweptCommand:
    """What a sweep knows of a command.

    The keywords of `work` are its keys. `example` holds the options of a tiny run whose result has every JSON
    key, and so gives the columns. `mark` is a column that only this command's tables have. `settle` refuses
    keys that cannot go together, and fills in a default that depends on other keys.
    """

    name: str
    work: Callable[..., Any]
    example: Mapping[str, Any]
    mark: str
    settle: Callable[[Point], Point]
    takes_data: bool = False

    @cached_property
    def options(self) -> dict[str, Key]:
        """The keys that `work` takes as keywords."""
        keys = keys_of(self.work)
        if "instance" in keys:  # Released hashes leave this value out, as they do every default.
            keys["instance"] = replace(keys["instance"], default="planted")
        return keys

    @cached_property
    def keys(self) -> dict[str, Key]:
        """In the order of the table's rows: the first key changes slowest, so a file is read in one go."""
        if self.takes_data:
            return {"data": Key(str), **FILE_KEYS, "mask": Key(str, repeats=True), **self.options}
        return {**FILE_KEYS, "mask": Key(str, required=True), **self.options}

    def run(self, spec: str, loaded: Loaded, options: Mapping[str, Any]) -> tuple[Result, tuple[str, ...]]:
        """The result and the reader's warnings. `spec` names the mask in a message."""
        if self.takes_data:
            return self.work(loaded.table, loaded.mask, **options), loaded.warnings
        given, result = self.work(OpenedTarget(spec, loaded), **options)
        return result, given.warnings


def _settle_verify(point: Point) -> Point:
    return point if point["data"] is None else point | {"instance": None}


def _settle_best(point: Point) -> Point:
    checked_budgets(point["eps"], point["tiles"], point["bits"])
    has_budget = any(point[name] is not None for name in ("eps", "tiles", "bits"))
    return point if has_budget else point | {"eps": DEFAULT_EPS}


def _settle_worst(point: Point) -> Point:
    if (point["rank"] is None) == (point["eps"] is None):
        raise InputError("a sweep of worst needs either the key rank or the key eps")
    check_question(point["rank"], point["eps"], point["hidden_mass"])
    return point


VERIFY = SweptCommand("verify", verify_inputs, {"n": 4, "k": 1}, "heuristic_cost", _settle_verify, True)
BEST = SweptCommand("best", best_inputs, {"n": 2, "eps": 0.5}, "protocol_error", _settle_best)
WORST = SweptCommand(
    "worst", worst_inputs, {"n": 4, "k": 1, "eps": 0.5, "starts": 0}, "ceiling", _settle_worst
)
COMMANDS = {command.name: command for command in (VERIFY, BEST, WORST)}

"""Leave to Typer's conversion only the arguments that need it.

Recent versions of Typer load Pydantic for the first value that they convert, even if it is text or a default.
That takes longer than all the rest of a short command.
"""

from __future__ import annotations

import re
from inspect import unwrap
from typing import Any, get_type_hints

from typer.core import TyperGroup

from protocols.support.errors import InputError

_TEXT = (str, str | None, list[str], list[str] | None)
_PLAIN_NUMBERS = {int: r"[0-9]{1,18}", float: r"[0-9]*\.[0-9]+"}


class ConvertingOnDemand:
    """A command whose text, plain numbers and defaults pass by the conversion. It sets no range on them."""

    def parse_args(self: Any, ctx: Any, args: list[str]) -> Any:
        kinds = get_type_hints(unwrap(self.callback))
        for parameter in self.get_params(ctx):
            _convert_on_demand(parameter, kinds.get(parameter.name))
        return super().parse_args(ctx, args)  # type: ignore[misc]


class Group(ConvertingOnDemand, TyperGroup):
    """`protile` itself."""


def _convert_on_demand(parameter: Any, kind: Any) -> None:
    convert = parameter.process_value

    def process_value(ctx: Any, value: Any) -> Any:
        if (not parameter.required and value is parameter.default) or (kind in _TEXT and value):
            return value
        if parameter.name == "eps" and isinstance(value, str) and "/" in value:
            return _fraction(value)
        for number, form in _PLAIN_NUMBERS.items():
            if kind in (number, number | None) and isinstance(value, str) and re.fullmatch(form, value):
                return number(value)
        return convert(ctx, value)

    parameter.process_value = process_value


def _fraction(text: str) -> float:
    """The `--eps` of every command may be a fraction.

    >>> _fraction("1/4")
    0.25
    """
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*/\s*([0-9]{1,18})\s*", text)
    if not match or int(match[2]) == 0:
        raise InputError(f"--eps must be a number or a fraction such as 1/3, not {text[:40]!r}")
    return int(match[1]) / int(match[2])

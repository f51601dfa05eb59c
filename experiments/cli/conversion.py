"""Convert an argument only where there is something to convert.

Recent versions of Typer load Pydantic for the first value that they convert, even if it is text or a default.
That takes longer than all the rest of a short command.
"""

from __future__ import annotations

from inspect import unwrap
from typing import Any, get_type_hints

from typer.core import TyperGroup


class ConvertingOnDemand:
    """A command whose required text, and whose defaults, pass as they are."""

    def parse_args(self: Any, ctx: Any, args: list[str]) -> Any:
        kinds = get_type_hints(unwrap(self.callback))
        for parameter in self.get_params(ctx):
            _convert_on_demand(parameter, is_text=kinds.get(parameter.name) in (str, list[str]))
        return super().parse_args(ctx, args)  # type: ignore[misc]


class Group(ConvertingOnDemand, TyperGroup):
    """`protile` itself."""


def _convert_on_demand(parameter: Any, is_text: bool) -> None:
    convert = parameter.process_value

    def process_value(ctx: Any, value: Any) -> Any:
        is_default = not parameter.required and value is parameter.default
        return value if is_default or (is_text and parameter.required and value) else convert(ctx, value)

    parameter.process_value = process_value

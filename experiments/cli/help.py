"""The layout of `--help`: a command's own options, then those of data files, then examples."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand

from experiments.cli.conversion import ConvertingOnDemand

EXAMPLE = "$ protile "
"""A line of a command's docstring that starts so is an example."""


class Command(ConvertingOnDemand, TyperCommand):
    """A command whose examples stand last and unwrapped, so that they can be copied."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        lines = (self.help or "").splitlines()
        self.examples = [line.strip() for line in lines if line.strip().startswith(EXAMPLE)]
        self.help = "\n".join(line for line in lines if line.strip() not in self.examples).strip()

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {"Arguments": [], "Options": [], "Options for reading a file": []}
        arguments, options, file_options = sections.values()
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                own = arguments if parameter.param_type_name == "argument" else options
                (file_options if str(parameter.name).startswith("data_") else own).append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
        with formatter.section("Examples"):
            formatter.write("".join(f"  {example}\n" for example in self.examples))

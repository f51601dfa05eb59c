"""Join the text, the style, the scripts and the data into one HTML file."""

from __future__ import annotations

import posixpath
import re
from importlib.resources import files
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import shades

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|(?:async )?function) (\w+))", re.MULTILINE)
_STYLES = ("page", "controls", "charts", "trees", "grids")
_SHADES = 65


def render(data: dict[str, Any]) -> str:
    """The page. Users' text reaches it escaped, or inside the JSON."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "text"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["zip"] = zip
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    style = "".join(_read(f"styles/{name}.css") for name in _STYLES)
    page = environment.get_template("lesson.html")
    return page.render(data=data, palette=palette, style=style, script=bundle("main.js")).lstrip()


def colours() -> dict[str, Any]:
    """The library's palette, as the scripts use it."""
    scales = {"signed": palette.SIGNED, "rising": palette.RISING, "grey": ("#000000", "#ffffff")}
    plain = ("INK", "MUTED", "RULE", "PAPER", "ACCENT", "HIDDEN", "TILES")
    return {name.lower(): getattr(palette, name) for name in plain} | {
        name: [f"#{bytes(colour).hex()}" for colour in shades(np.linspace(0, 1, _SHADES), stops)]
        for name, stops in scales.items()
    }


def bundle(entry: str) -> str:
    """A module and all that it imports as one script, since a page on disk may not load other files.

    Each module becomes a function that returns its exports. Only named imports and exports are understood.
    """
    done: dict[str, str] = {}

    def add(name: str) -> None:
        def imported(match: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), match[2]))
            if other not in done:
                add(other)
            return f'const {match[1]} = modules["{other}"];\n'

        source = _IMPORT.sub(imported, _read(f"scripts/{name}"))
        body, exports = _EXPORT.sub("", source), ", ".join(_EXPORT.findall(source))
        done[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {exports} }};\n}})();\n'

    add(entry)
    return '"use strict";\nconst modules = {};\n' + "".join(done.values())


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")

"""Join a page's text, styles, scripts and data into one HTML file that needs no other.

A page is a package with the folders ``text``, ``styles`` and ``scripts``. It may use ours too.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import shades
from protocols.support.text import printable

_SHARED = "protocols/pages"
_SHARED_STYLES = ("base", "controls", "trees", "grids")
_OPTIONAL_STYLES = ("summary",)
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|(?:async )?function) (\w+))", re.MULTILINE)
_EXPORT_LIST = re.compile(r"^export \{([^}]*)\};\n", re.MULTILINE)
_SHADES = 65


def join(
    package: str, template: str, styles: Sequence[str], title: str, data: dict[str, Any], **context: Any
) -> str:
    """The page, whose script starts at ``main.js``. Users' text reaches it escaped, or inside the JSON.

    The scripts and the template get `data`, and the template alone gets `context`.
    """
    script = bundle(f"{package.replace('.', '/')}/scripts", "main.js")
    return render(package, template, styles, title=title, data=data, script=script, **context)


def render(package: str, template: str, styles: Sequence[str], **context: Any) -> str:
    """A template with its `styles`, each of which is the package's own or one of ours that few pages need."""
    from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package, "text"), PackageLoader(__package__, "text")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"zip": zip, "printable": printable}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    folder = package.replace(".", "/")
    ours = [*_SHARED_STYLES, *(name for name in styles if name in _OPTIONAL_STYLES)]
    sheets = [f"{_SHARED}/styles/{name}.css" for name in ours]
    sheets += [f"{folder}/styles/{name}.css" for name in styles if name not in _OPTIONAL_STYLES]
    page = environment.get_template(template)
    return page.render(palette=palette, style="".join(map(_read, sheets)), **context).lstrip()


def colours() -> dict[str, Any]:
    """The library's palette, as the scripts use it."""
    scales = {"signed": palette.SIGNED, "rising": palette.RISING, "grey": ("#000000", "#ffffff")}
    plain = ("INK", "MUTED", "RULE", "PAPER", "ACCENT", "ALARM", "HIDDEN", "TILES")
    named = {name.lower(): getattr(palette, name) for name in plain} | {"gold": palette.SERIES[1]}
    return named | {
        name: [f"#{bytes(colour).hex()}" for colour in shades(np.linspace(0, 1, _SHADES), stops)]
        for name, stops in scales.items()
    }


def bundle(folder: str, entry: str) -> str:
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

        source = _IMPORT.sub(imported, _read(posixpath.normpath(f"{folder}/{name}")))
        exports = ", ".join(_EXPORT.findall(source) + _EXPORT_LIST.findall(source))
        body = _EXPORT_LIST.sub("", _EXPORT.sub("", source))
        done[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {exports} }};\n}})();\n'

    add(entry)
    return '"use strict";\nconst modules = {};\n' + "".join(done.values())


def _read(path: str) -> str:
    package, _, name = path.partition("/")
    return files(package).joinpath(name).read_text(encoding="utf-8")

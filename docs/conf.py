"""Sphinx's settings. The pages are plain Markdown; the sidebar, introduction and API are added here."""

import importlib
import inspect
import re
from pathlib import Path

project = "protile"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "literal"
myst_heading_anchors = 3
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
add_module_names = toc_object_entries = False
html_theme = "furo"
html_title = "protile"
html_show_copyright = html_copy_source = False


def sidebar(index):
    """Under each heading of the index, the pages that it is the first to link to."""
    listed, sections = set(), {}
    for heading, text in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, flags=re.M):
        pages = dict.fromkeys(re.findall(r"\]\(([\w/-]+)\.md", text))
        sections[heading] = [page for page in pages if page not in listed]
        listed.update(pages)
    return sections


def public_names(package):
    """Each public name of a package and of its public sub-packages, by its dotted path."""
    module = importlib.import_module(package)
    things = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
    found = {f"{package}.{name}": thing for name, thing in things.items() if not inspect.ismodule(thing)}
    for part in filter(inspect.ismodule, things.values()):
        listed = set(map(id, found.values()))
        found |= {path: new for path, new in public_names(part.__name__).items() if id(new) not in listed}
    return found


def _entry(path, thing):
    module, _, name = path.rpartition(".")
    directive = f".. data:: {name}\n   :value: {thing!r}"
    if inspect.isclass(thing):
        inherited = "" if issubclass(thing, Exception) else "\n   :inherited-members:"
        directive = f".. autoclass:: {name}\n   :members:{inherited}"
    elif callable(thing):
        directive = f".. autofunction:: {name}"
    return f"## {path.partition('.')[2]}\n\n```{{eval-rst}}\n.. currentmodule:: {module}\n\n{directive}\n```"


def _complete(app, page, source):
    def reference(match):
        return "\n\n".join(_entry(*item) for item in public_names(match[1]).items())

    source[0] = re.sub(r"<!-- public names of (\w+) -->", reference, source[0])
    introduction = (Path(__file__).parents[1] / "README.md").read_text("utf-8").split("\n\n")[1]
    source[0] = source[0].replace("<!-- the README's introduction -->", introduction)
    for caption, pages in sidebar(source[0]).items() if page == "index" else ():
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])


def _keep_norms(app, kind, name, thing, options, lines):
    """|Z| is a norm in our docstrings, but a substitution to reStructuredText. Code is left alone."""
    for number, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[number] = re.sub(r"`+[^`]*`+|\|(?=\S)", lambda m: r"\|" if m[0] == "|" else m[0], line)


def _without_constructor(app, kind, name, thing, *_):
    """Only protile builds a result, so its constructor, with the private fields, is no part of the API."""
    from protocols.support.results import Result

    return ("", None) if kind == "class" and issubclass(thing, Result) else None


def setup(app):
    app.connect("autodoc-process-signature", _without_constructor)
    app.connect("autodoc-process-docstring", _keep_norms)
    app.connect("source-read", _complete)

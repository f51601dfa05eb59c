"""Fill the API reference from the packages' own lists of public names. MkDocs runs this as a hook."""

import importlib
import inspect
import pprint
import re


def public_names(package):
    """Each public name of a package and of its public sub-packages, as (dotted path, object)."""
    module = importlib.import_module(package)
    things = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
    found = {f"{package}.{name}": thing for name, thing in things.items() if not inspect.ismodule(thing)}
    for part in filter(inspect.ismodule, things.values()):
        listed = list(found.values())
        found |= {path: t for path, t in public_names(part.__name__) if not any(t is old for old in listed)}
    return list(found.items())


def _entry(path, thing):
    name = path.partition(".")[2]
    if inspect.isclass(thing) or inspect.isfunction(thing):
        return f"::: {thing.__module__}.{thing.__name__}\n    options: {{heading: {name}, toc_label: {name}}}"
    return f"## `{name}`\n\n```\n{pprint.pformat(thing, width=100, sort_dicts=False)}\n```"


def on_page_markdown(markdown, **_):
    return re.sub(
        r"<!-- public names of (\w+) -->",
        lambda match: "\n\n".join(_entry(*item) for item in public_names(match[1])),
        markdown,
    )

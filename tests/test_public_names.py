"""Each public name is a promise to users, so a new one is a decision: it has to be added to the list."""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

from tests.test_docstrings import PUBLIC_NAMES

LISTED = Path(__file__).with_name("public_names.txt")


def line(path, thing):
    """The name, followed by its public members if it is a class of ours."""
    if not inspect.isclass(thing) or issubclass(thing, Exception):
        return path
    members = {*dir(thing), *(field.name for field in (fields(thing) if is_dataclass(thing) else ()))}
    inherited = {name for base in thing.__mro__ if base.__module__ == "builtins" for name in dir(base)}
    return " ".join([path, *sorted(f".{name}" for name in members - inherited if name[0] != "_")])


def test_the_public_names_are_those_listed():
    assert sorted(line(*item) for item in PUBLIC_NAMES.items()) == LISTED.read_text("utf-8").splitlines()

"""Load the user's own protocol, mask or function from `file.py:name`."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.files.scripts import run_script
from protocols.function import Target
from protocols.gallery.names import gallery_protocol, gallery_protocol_on, is_gallery_name
from protocols.protocol import Protocol, held_protocol
from protocols.support.arrays import Shape
from protocols.support.errors import InputError, ProtocolError, blame
from protocols.support.options import option
from protocols.tree import Guess, Output, Send, bits_for


def is_protocol_file(spec: object) -> bool:
    """Whether this names a Python file, as `file.py:name` does."""
    return isinstance(spec, str) and (spec.endswith(".py") or ".py:" in spec)


def protocol_for(spec: str, mask: Target, eps: float) -> str | Protocol:
    """What `--protocol` stands for on this mask: the name of a built-in stays, and the rest is loaded."""
    if is_gallery_name(spec):
        return gallery_protocol_on(mask, spec, eps)
    if not is_protocol_file(spec):
        return spec
    return load_protocol(spec, offered_for(mask.shape, eps) | {"mask": mask}).on(mask)


def offered_for(shape: Shape, eps: float) -> dict[str, Any]:
    """The arguments that a function which makes a protocol may ask for."""
    n = max(shape)
    return {"n": n, "bits": max(1, bits_for(n)), "shape": shape, "players": len(shape), "eps": eps}


def load_protocol(spec: str, offered: Mapping[str, Any]) -> Protocol:
    """Run the file, and call the function with those of the `offered` arguments that it names.

    It may return a `Protocol`, or just the root of a deterministic tree.
    """
    made = _named(spec)
    if callable(made):
        function, arguments = made, _arguments(made, spec, offered)
        try:
            made = _call(lambda: function(**arguments))
        except ProtocolError as error:
            cause = f"while making the root node, which all inputs reach, {error}"
            raise ProtocolError(cause) from error.__cause__
    if isinstance(made, Send | Guess | Output):
        root = made
        made = Protocol(lambda _: root, players=offered["players"], nondeterministic=isinstance(root, Guess))
    if not isinstance(made := held_protocol(made), Protocol):
        raise ProtocolError(
            f"{spec} must give a Protocol or the root node of a tree, not {type(made).__name__}"
        )
    return replace(made, name=spec.rpartition(":")[2]) if made.name == "custom" else made


def load_mask(spec: str) -> Any:
    """What `file.py:name`, or a name of the gallery, stands for as a mask, ready for `as_target`.

    That is a `Function`, a plain function of the indices, a `Mask` or an array. A function of no
    arguments is called for one of these, and a `Protocol` gives the function that it computes.
    """
    made = load_target(spec)
    return made.function if isinstance(made, Protocol) else made


def load_target(spec: str) -> Any:
    """As `load_mask`, but a `Protocol` that knows its function is kept whole."""
    if is_gallery_name(spec):
        return gallery_protocol(spec)
    made, name = _named(spec), spec.rpartition(":")[2]
    if callable(made) and not _required(made):
        made = _call(made)
    if isinstance(made, Protocol) and made.function:
        return replace(made, name=name) if made.name == "custom" else made
    if isinstance(made, Protocol | Send | Guess | Output):
        raise InputError(
            f"{spec} is a protocol with no function: give it one, or pass it to {option('protocol')}"
        )
    return made


def _named(spec: str) -> Any:
    file, _, name = spec.rpartition(":")
    if not file.endswith(".py") or not name:
        raise InputError(f"name the function too, as in {spec.rstrip(':')}:function")
    if not Path(file).is_file():
        raise InputError(f"no such file: {file}")
    made = _call(lambda: run_script(file)).get(name)
    if made is None:
        raise InputError(f"{file} defines no {name!r}")
    return made


def _parameters(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except ValueError:  # some built-in functions have no signature
        return inspect.signature(lambda x, y: None).parameters


def _required(function: Any) -> list[str]:
    return [
        p.name for p in _parameters(function).values() if p.default is p.empty and p.kind != p.VAR_KEYWORD
    ]


def _arguments(function: Any, spec: str, offered: Mapping[str, Any]) -> dict[str, Any]:
    parameters = _parameters(function)
    for name in _required(function):
        if name not in offered and "VAR" not in parameters[name].kind.name:
            raise InputError(f"{spec} takes {name!r}, but can only be given {', '.join(offered)}")
    return {name: offered[name] for name in parameters if name in offered}


def _call(users_code: Any) -> Any:
    try:
        return users_code()
    except SyntaxError as error:
        raise ProtocolError(f"{Path(error.filename or '').name}, line {error.lineno}: {error.msg}") from error
    except (Exception, SystemExit) as error:
        raise ProtocolError(blame(error)) from error

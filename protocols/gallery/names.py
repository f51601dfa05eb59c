"""The gallery by name, such as `median` or `polynomial:n=4,p=11`."""

from __future__ import annotations

import importlib
import inspect
import re
from typing import Any

from protocols.function import Target
from protocols.protocol import Protocol
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError, suggestion

# Each name's module and function. A module is loaded only when it is asked for.
GALLERY = {
    "random-parity": ("parity", "parity_equality"),
    "polynomial": ("polynomial", "polynomial_equality"),
    "median": ("median", "median_of_union"),
    "clique": ("clique", "clique_against_independent_set"),
    "karchmer-wigderson": ("formula", "formula_game"),
    "equal-or-far": ("far_apart", "equal_or_far"),
    "pointer-chasing": ("pointers", "pointer_chasing"),
    "small-sets": ("small_sets", "small_set_disjointness"),
}


def is_gallery_name(spec: object) -> bool:
    """Whether the text starts with a name of the gallery, whatever its parameters."""
    return isinstance(spec, str) and spec.partition(":")[0] in GALLERY


def gallery_protocol(spec: str, n: int | None = None, eps: float | None = None) -> Protocol:
    """The protocol of this name. `n` and `eps` go to one that has such a parameter, unless the name sets it.

    >>> gallery_protocol("polynomial:p=11", n=4).error
    Fraction(3, 11)
    """
    name, _, written = spec.partition(":")
    build = getattr(_module(name), GALLERY[name][1])
    # Only numbers can be written in a name.
    known = [key for key in inspect.signature(build).parameters if key not in ("edges", "formula")]
    given = {key: value for key, value in {"n": n, "eps": eps}.items() if key in known and value is not None}
    for parameter in filter(None, written.replace(" ", "").split(",")):
        key, _, text = parameter.partition("=")
        if key not in known:
            raise InputError(f"{name} has no parameter {key!r}: {suggestion(key, known, 'parameters')}")
        if not re.fullmatch(r"[0-9]{1,9}|[0-9]?\.[0-9]+", text):
            raise InputError(f"in {spec!r}, write each parameter as {key}=NUMBER")
        given[key] = float(text) if "." in text else int(text)
    protocol: Protocol = build(**given)
    return protocol


def gallery_protocol_on(target: Target, spec: str, eps: float | None) -> Protocol:
    """The protocol of this name, to be judged against another mask or function of its shape."""
    protocol = gallery_protocol(spec, eps=eps)
    if protocol.function and protocol.function.shape != target.shape:
        shapes = f"{show_shape(protocol.function.shape)} inputs, but the mask is {show_shape(target.shape)}"
        raise InputError(f"{spec} is for {shapes}; set its size as in {spec.partition(':')[0]}:n=5")
    return protocol.on(target)


def gallery_lines() -> dict[str, str]:
    """Each name, with a line on what it shows."""
    return {name: _module(name).__doc__.rstrip(".") for name in GALLERY}


def _module(name: str) -> Any:
    return importlib.import_module(f"protocols.gallery.{GALLERY[name][0]}")

"""Data that comes with a library, and so needs no file: `networkx:NAME` and `matplotlib:elevation`."""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np

from experiments.files.read_options import Remarks, brief
from protocols.support.errors import InputError


def is_shipped(source: str) -> bool:
    """Whether a source of data is no file, but a library's name, a colon and a name in that library."""
    return source.startswith(("networkx:", "matplotlib:"))


def shipped(source: str, remarks: Remarks) -> Any:
    """The graph or array that such a source names."""
    library, _, name = source.partition(":")
    if library == "networkx":
        remarks.notes.append("the weighted adjacency matrix of a graph")
        return _graph(name)
    if name.lower() != "elevation":
        raise InputError(f"matplotlib ships no matrix {brief(name)!r}; it has elevation")
    from matplotlib.cbook import get_sample_data

    remarks.notes.append("heights in metres around the Jacksboro fault")
    with np.load(str(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as sample:
        return sample["elevation"][:256, :256]


def _graph(name: str) -> Any:
    """One of networkx's social networks or small named graphs, such as les_miserables or petersen."""
    import networkx as nx

    makers = {
        maker.removesuffix("_graph").lower(): getattr(nx, maker)
        for maker in nx.generators.social.__all__ + nx.generators.small.__all__
        if all(
            p.default is not p.empty or p.kind == p.VAR_KEYWORD
            for p in inspect.signature(getattr(nx, maker)).parameters.values()
        )
    }
    if (maker := makers.get(name.lower().removesuffix("_graph"))) is None:
        raise InputError(f"networkx ships no graph {brief(name)!r}; it has {', '.join(makers)}")
    return maker()

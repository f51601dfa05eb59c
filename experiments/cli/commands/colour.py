"""`protile colour`: a graph to (A, W), and a factorization back to a colouring."""

from __future__ import annotations

from typing import Annotated

import typer

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Panels, Plot, Save, Seed
from experiments.cli.outputs import Outputs
from experiments.files import ReadOptions


@with_data_options
def command(
    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH",
            help="A DIMACS file, a list of edges, an adjacency matrix, or a name such as networkx:petersen.",
        ),
    ],
    k: Annotated[
        int | None,
        typer.Option("-k", "--k", help="The rank. By default a small one of cost 0 is searched for."),
    ] = None,
    model: Annotated[
        str, typer.Option("--model", help="binary or nonnegative (Theorem 35), or real (Theorem 37).")
    ] = "binary",
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    *,
    options: ReadOptions,
) -> None:
    """Colour a graph by factorizing the identity under a mask of its edges.

    $ protile colour networkx:petersen
    $ protile colour networkx:karate_club -k 5 --plot colouring.svg
    """
    from experiments.cli.reports.colouring import report
    from experiments.files import read_graph
    from lowrank.colouring import colour

    outputs = Outputs(json, save, plot, inputs=(graph,), panels=panel)
    reading = read_graph(graph, options)
    found = colour(reading.graph, k, model=model, seed=seed)
    outputs.deliver(found, lambda: report(found, graph, reading), reading.warnings)
    if found.certificate.verdict == "fails":
        raise typer.Exit(1)

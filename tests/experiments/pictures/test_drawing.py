"""What the pictures say is true: held against the step-by-step run, the mask and the certificate."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import eye_array

from lowrank import plant, verify
from lowrank.data.inputs import as_problem
from lowrank.drawing.bars import PART_COLOURS, chain_bars, relations
from lowrank.drawing.matrices import data_on
from lowrank.fitting import fit
from protocols import ALICE, InputError, Output, Protocol, Send, equality, named_mask, run
from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, sample
from protocols.canvas.scene import Box, Pixels
from rectangles import converse, inspect
from rectangles.drawing.tiles import tiling_panel
from rectangles.tiling import Tiling


def pixels(scene):
    return next(mark.colours for mark in scene.marks() if isinstance(mark, Pixels))


@pytest.mark.parametrize("regroup", [False, True])
@pytest.mark.parametrize(
    ("mask", "n", "order", "protocol"),
    [
        ("diagonal", 9, 2, "paper"),
        ("triangular", 40, 2, "gt-one-round"),
        ("neq", 8, 2, "neq-guess"),
        ("diagonal", 5, 3, "paper"),
    ],
)
def test_each_cell_has_the_colour_of_its_own_run(mask, n, order, protocol, regroup):
    found = inspect(mask, n, order=order, eps=0.5, protocol=protocol)
    view = View.of(found.mask.shape, most=12)
    tiling = Tiling.of(found.partition, view.slices(3)[1] if order > 2 else view, found.mask)
    tiling = tiling.regrouped() if regroup else tiling
    colours, (rows, columns, *rest) = pixels(tiling_panel(tiling, "")), tiling.view.sides
    leaves = {node.path: node.colour for node in found.diagram(width=99, depth=9)._nodes()}
    for (i, row), (j, column) in itertools.product(enumerate(rows), enumerate(columns)):
        cell = (row, column, *(side[0] for side in rest))
        talk, counts = run(found.protocol, cell, found.coin), bool(found.mask.dense()[cell])
        wanted = [[palette.HIDDEN, palette.ALARM], [palette.PAPER, leaves[talk.path]]][counts][talk.output]
        assert (colours[i, j] == rgb(wanted)).all()


def test_regrouping_turns_hashed_equality_into_diagonal_blocks():
    found = inspect("diagonal", 64, eps=0.25)
    grouped = Tiling.of(found.partition, View.of((64, 64)), found.mask).regrouped()
    assert (np.diff(grouped.tile.max(axis=1)) >= 0).all()
    assert not found.mask.block(grouped.view.sides).diagonal().any() and sorted(
        grouped.view.sides[1]
    ) == list(range(64))


@given(st.integers(1, 2**22), st.integers(1, 128))
def test_a_sample_rises_and_spans_its_axis(length, most):
    shown = sample(length, most)
    assert len(shown) == min(length, most) and (np.diff(shown) > 0).all()
    assert 0 <= shown[0] <= length / most and length - length / most - 1 <= shown[-1] < length


def test_a_sample_does_not_beat_against_a_periodic_mask():
    assert named_mask("toeplitz:p=8", (1024, 1024)).block(
        View.of((1024, 1024)).sides
    ).mean() == pytest.approx(7 / 8, abs=0.02)


def test_sparse_data_is_sampled_without_being_made_dense():
    problem = as_problem(eye_array(10**5, format="csr"), "triangular")
    assert np.array_equal(data_on(problem, View.of(problem.shape)), np.eye(128))


def test_the_graph_is_the_tree_with_one_run_lit():
    found = inspect("diagonal", 16, eps=0.25)
    graph = found.diagram(inputs=(3, 7)).networkx()
    assert nx.is_arborescence(graph)
    assert {path: graph.nodes[path]["output"] for path in graph if not graph[path]} == {
        rectangle.path: rectangle.label for rectangle in found.partition
    }
    path = run(found.protocol, (3, 7), found.coin).path
    assert [node for node, lit in graph.nodes(data="lit") if lit] == [(), path[:1], path]


def test_folding_counts_what_it_hides_and_keeps_the_lit_path():
    diagram = converse("eq-deterministic", [2**70 + 5, 9]).diagram(width=2)
    assert [child.path for child in diagram.children] == [(0,), (2**70 + 5,)]
    assert diagram.folded == 2**71 - 2 and diagram.children[1].lit
    lit = [mark for mark in diagram.scene().marks() if isinstance(mark, Box) and mark.edge == palette.ACCENT]
    assert len(lit) == 3


def test_a_tree_may_leave_unsent_messages_undefined():
    protocol = Protocol(lambda _: Send(ALICE, lambda x: 2, 3, {2: Output(1)}.__getitem__))
    assert list(protocol.diagram().networkx()) == [(), (2,)]


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: equality(4).diagram(width=0), "width"),
        (lambda: equality(4).diagram(depth=10**4), "deep"),
        (lambda: equality(4).diagram(coin=1), "no coin"),
        (lambda: inspect("diagonal", 4).diagram(inputs=(1, 4)), "outside"),
        (lambda: inspect("sparse:t=1", 4).diagram(inputs=(4, 1)), "outside"),
        (lambda: inspect("diagonal", 4).diagram(inputs=(1,)), "2 inputs"),
    ],
)
def test_bad_arguments_of_a_diagram_are_refused(draw, cause):
    with pytest.raises(InputError, match=cause):
        draw()


@pytest.mark.parametrize(
    ("mask", "options"),
    [("diagonal", {}), ("triangular", {"protocol": "gt-one-round"}), ("diagonal", {"model": "boolean"})],
)
def test_the_bars_run_from_the_cost_to_the_bound(mask, options):
    result = verify(plant((16, 16), 1, model=options.get("model", "real")), mask, eps=0.5, **options)
    bars, q = chain_bars(result), result.quantities
    assert (bars[0].total, bars[-1].total) == pytest.approx((q.heuristic_cost, q.bound))
    assert ">" not in relations(bars, q.mass)
    inflated = replace(result, quantities=replace(q, heuristic_error=2 * q.mass))
    assert relations(chain_bars(inflated), q.mass)[2] == ">"


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_the_rounding_of_an_exact_fit_is_not_drawn(scale):
    exact = fit(scale * np.array([[1, 2, 3], [2, 4, 6], [3, 6, np.nan]]), bound=False)
    marks = list(exact._picture().whole().marks())
    residual = [m.colours for m in marks if isinstance(m, Pixels) and m.colours.shape[:2] == (3, 3)][-1]
    assert (residual.reshape(9, 3)[:8] == 255).all()
    assert (
        max(m.width for m in marks if isinstance(m, Box) and m.fill == PART_COLOURS["lost"]) == 12
    )  # the key

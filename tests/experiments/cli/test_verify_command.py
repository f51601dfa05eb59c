"""What `verify` takes as a mask, and what it draws."""

from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

from experiments.overview import Overview
from lowrank import verify
from protocols import ALICE, BOB, Function, InputError, Output, Protocol, Send
from protocols.canvas.scene import Pixels
from rectangles.synthesis import recognition

SCRIPT = """
from itertools import combinations
from protocols import ALICE, BOB, Function, Output, Send
pairs = [frozenset(pair) for pair in combinations("abcde", 2)]
same_least = Function(lambda x, y: min(x) == min(y), pairs, pairs)
shared = Function(lambda x, y: len(x & y), pairs, pairs)
def apart(i, j): return abs(i - j) > 1
def least():
    first = lambda x: "abcd".index(min(x))
    return Send(ALICE, first, 4, lambda a: Send(BOB, lambda y: first(y) == a, 2, Output))
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "mine.py").write_text(SCRIPT)
    return tmp_path / "mine.py"


def words(svg):
    return " ".join(ElementTree.parse(svg).getroot().itertext())


def test_a_function_is_a_mask_and_its_protocol_sees_the_inputs(protile, script, tmp_path):
    options = "--mask", f"{script}:same_least", "--protocol", f"{script}:least", "-k", 1
    found = protile("verify", *options, "--json", "--plot", tmp_path / "p.svg", "--panel", "data").json
    assert (found["verdict"], found["observed"], found["rank"]) == ("holds", 16 + 9 + 4 + 1, 4)
    assert "{a, b}" in words(tmp_path / "p.svg") and "Heuristic" not in words(tmp_path / "p.svg")
    assert protile("verify", "--mask", f"{script}:shared", "-k", 1).refused("0 and 1")


def test_the_same_from_python_on_data():
    pairs = [frozenset(pair) for pair in combinations(range(5), 2)]
    tree = Send(ALICE, min, 4, lambda a: Send(BOB, lambda y: min(y) == a, 2, Output))
    mask = Function(lambda x, y: min(x) == min(y), pairs, pairs)
    result = verify(np.ones((10, 10)), mask, protocol=Protocol(lambda _: tree))
    assert (result.verdict, result.least_rank) == ("holds", 4)


def test_repeated_masks_are_intersected(protile, script, tmp_path):
    masks = "--mask", f"{script}:apart", "--mask", "triangular"
    protile("verify", *masks, "--n", 12, "-k", 1, "--save", tmp_path / "saved.npz")
    with np.load(tmp_path / "saved.npz") as saved:
        assert np.array_equal(saved["mask"], np.tri(12, k=-2))


def test_a_mask_is_recognized_once(protile, tmp_path, monkeypatch):
    calls, blocks = [], recognition._blocks
    monkeypatch.setattr(recognition, "_blocks", lambda cells: calls.append(1) or blocks(cells))
    np.save(tmp_path / "mask.npy", 1 - np.eye(30))
    (tmp_path / "neq.py").write_text(
        "from protocols import inequality\ndef neq(n): return inequality(n, 0.25)"
    )
    options = "--mask", tmp_path / "mask.npy", "--protocol", f"{tmp_path}/neq.py:neq", "--instance", "crossed"
    assert protile("verify", *options, "-k", 1, "--json").json["verdict"] == "holds" and calls == [1]


def test_bad_instances_and_arguments_are_refused(protile):
    assert protile("verify", "--instance", "crosed", "-k", 1).refused("crossed")
    assert protile("verify", "--instance", "crossed", "--mask", "triangular", "--n", 9, "-k", 1).refused(
        "crossed"
    )
    assert protile("verify", "matplotlib:elevation", "--instance", "noisy", "-k", 1).refused("data")
    for wrong in ({"protocol": 3}, {"instance": 3}, {"norm": 3}, {"model": []}, {"n": "9"}, {"order": "3"}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            verify(**{"instance": "planted", "n": 9} | wrong)


@pytest.mark.parametrize("options", [{"n": 40}, {"n": 300, "k": 2}, {"n": 6, "order": 3}])
def test_every_panel_draws(options):
    result = verify(instance="crossed", eps=0.4, **options)
    panels = result._picture().panels
    assert ("ranks" in panels) == ("order" not in options)
    assert all(draw().width > 0 for draw in panels.values())
    red = panels["heuristic"]().marks()
    cells = next(mark.colours for mark in red if isinstance(mark, Pixels))
    assert "order" in options or (cells[..., 2] < 128).sum() == 2 * result.k  # no sample loses the data


@pytest.mark.parametrize("panels", [(), "textbook", "tiles"])
def test_the_datas_labels_reach_tikz(panels):
    assert "Medici" in verify(nx.florentine_families_graph(), "diagonal", eps=0.3).tikz(panels)


def test_the_overview_shows_rank_k_fail_and_the_theorems_rank_hold():
    texts = [text.get_text() for text in Overview().figure().axes[0].texts]
    assert texts[texts.index("Plain SVD, rank k = 2") + 1] == "error 11.7%: above the bound"
    assert texts[texts.index("Plain SVD, rank k\N{PRIME} = 6") + 1].endswith("within the bound")

"""Files and figures: every format, every kind of result, and users' text in them."""

import itertools
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import experiments
import lowrank
import protocols
import rectangles
from experiments.overview import Overview
from experiments.plots import write_plot
from lowrank import plant, verify
from lowrank.colouring import colour
from lowrank.fitting import fit, fit_ranks
from lowrank.proof.averaged import verify_averaged
from lowrank.recursion import decompose, decompose_exactly
from lowrank.structural import compare_routes, structural_route
from protocols import ALICE, BOB, InputError, Output, Protocol, Send, equality, named_mask
from protocols.canvas.figures import inline_svg
from rectangles import Distribution, Partition, converse, inspect
from rectangles.measures import bounds

AWKWARD = ["<script>", "a_b%", "$x^2$ & #1", '\\input{x} "~"', "é 中\x00\n", 'url(#a) id="b"']


def talker(says):
    def answer(parity):
        return Send(BOB, lambda y: y % 2 != parity, 2, Output, says)

    return Protocol(lambda _: Send(ALICE, lambda x: x % 2, 2, answer, says), name=says)


def inspected(says="parity"):
    return inspect("toeplitz:p=2", 4, protocol=talker(says))


def verified(shape=(8, 8), mask="diagonal", **options):
    return verify(plant(shape, 1), mask, 1, **{"eps": 0.34} | options)


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def labelled_frame():
    names = [*AWKWARD[:4], "a very long label " * 9]
    return pd.DataFrame(plant((5, 5), 1).data, index=names, columns=names)


QUICK = {
    "inspection": lambda: inspect("diagonal", 8, eps=0.25),
    "verification": verified,
    "dialogue": lambda: converse("gt", [13, 9]),
    "labelled fit": lambda: fit(labelled_frame(), "diagonal", bound=False),
    "mask": lambda: named_mask("banded:p=9", (2**22, 2**22)),
}
MORE = {
    "two-sided": lambda: inspect("triangular", 64, eps=0.25, protocol="gt-one-round"),
    "large": lambda: inspect("banded:p=64", 1024),
    "cover": lambda: inspect("neq", 64, protocol="neq-guess"),
    "cube": lambda: inspect("diagonal", 8, order=3, eps=0.5),
    "four players": lambda: inspect("diagonal", 5, order=4, eps=0.5),
    "one cell": lambda: inspect("diagonal", 1),
    "long words": lambda: inspected("word " * 300 + "x" * 300),
    "tall": lambda: verified((1024, 6), "sparse:t=1"),
    "wide": lambda: verified((1, 300), "triangular"),
    "tensor": lambda: verified((6, 6, 6)),
    "chosen rank": lambda: verified(rank=1),
    "zero data": lambda: verify(np.zeros((4, 4)), "diagonal"),
    "tiny data": lambda: verify(1e-100 * plant((8, 8), 1).data, "diagonal"),
    "huge data": lambda: verify(1e100 * plant((8, 8), 1).data, "diagonal"),
    "boolean": lambda: verify(plant((16, 16), 1, model="boolean"), "diagonal", model="boolean"),
    "long dialogue": lambda: converse("gt", [2**4000 + 1, 2**4000], bits=4096),
    "three talk": lambda: converse("eq", [700, 300, 5]),
    "transcript": lambda: converse("eq", [3, 3]).transcript,
    "fits": lambda: fit_ranks(plant((12, 12), 2).data, "diagonal", range(1, 4), bound=False),
    "protocol": lambda: equality(2**4096, eps=0.01),
    "endless alphabet": lambda: equality(2**4096),
    "coins": lambda: equality(2**16000, eps=0.1).coins,
    "node": lambda: talker("parity").tree(None),
    "leaf": lambda: Output(1),
    "partition": lambda: inspected().partition,
    "no rectangles": lambda: Partition((3, 3), ()),
    "rectangle": lambda: inspected().partition.ones[0],
    "profile": lambda: inspected().error,
    "distribution": lambda: Distribution.of(equality(64, eps=0.25), (64, 64)),
    "certificate": lambda: verified().certificate,
    "link": lambda: verified().steps[0],
    "planted": lambda: plant((1024, 64), 3),
    "rank 0": lambda: lowrank.Factored.zeros((3, 4)),
    "bounds": lambda: bounds(named_mask("eq", (4, 4))),
    "colouring": lambda: colour(np.roll(np.eye(5), 1, axis=0)),
    "exact": lambda: decompose_exactly([[1, 2, 3], [2, 1, 6], [3, 6, 1]], 1),
    "approximate": lambda: decompose(plant((6, 6), 1).data, 1),
    "structural": lambda: structural_route(plant((16, 16), 1).data, "diagonal", 1, 0.5),
    "routes": lambda: compare_routes(plant((16, 16), 1).data, "diagonal", 1, 0.5),
    "averaged": lambda: verify_averaged(plant((8, 8), 1).data, "diagonal", verified().distribution),
    "overview": Overview,
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in MORE)])
def test_no_label_overlaps_another_or_leaves_the_page(name):
    figure = (QUICK | MORE)[name]().figure()
    renderer = FigureCanvasAgg(figure).get_renderer()
    texts = [text for text in figure.axes[0].texts if text.get_text().strip()]
    # A line's box is taller than its ink.
    boxes = {text: text.get_window_extent(renderer).expanded(0.98, 0.8) for text in texts}
    assert boxes and min(text.get_size() for text in texts) >= 7
    assert [t for t, box in boxes.items() if figure.bbox.count_contains(box.corners()) < 4] == []
    assert [(a, b) for a, b in itertools.combinations(texts, 2) if boxes[a].overlaps(boxes[b])] == []
    assert max(figure.get_size_inches()) < 22


def test_every_public_class_shows_itself_in_jupyter():
    packages = (protocols, rectangles, lowrank, experiments)
    public = [getattr(package, name) for package in packages for name in getattr(package, "__all__", ())]
    results = [kind for kind in public if isinstance(kind, type) and not issubclass(kind, Exception)]
    plain = [kind.__name__ for kind in results if not {"_repr_svg_", "_repr_html_"} & set(dir(kind))]
    assert len(results) > 15 and set(plain) <= {"ReadOptions"}


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        ("svg", b"<?xml"),
        ("PNG", b"\x89PNG"),
        ("pdf", b"%PDF"),
        ("html", b"<!doctype html>"),
        ("tex", b"% Compile"),
        ("dot", b"digraph"),
    ],
)
def test_one_result_gives_the_same_bytes_whatever_matplotlib_is_set_to(tmp_path, suffix, start):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    write_plot(first, converse("eq", [2, 3]))
    with matplotlib.rc_context({"font.size": 40, "text.usetex": True, "savefig.bbox": "tight"}):
        write_plot(second, converse("eq", [2, 3]))
        assert matplotlib.rcParams["font.size"] == 40
    assert first.read_bytes().startswith(start) and first.read_bytes() == second.read_bytes()


@pytest.mark.slow
def test_a_fresh_process_draws_the_same_overview_without_pyplot(tmp_path):
    code = "import runpy, sys; runpy.run_module('experiments.overview', run_name='__main__');"
    code += "assert 'matplotlib.pyplot' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.svg"], check=True)
    write_plot(tmp_path / "b.svg", Overview())
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_each_command_plots(protile, tmp_path):
    np.save(data := tmp_path / "data.npy", plant((6, 6), 1).data)
    for arguments, title in [
        (("inspect", "diagonal", "--n", 4), "Tiles, in the given order"),
        (("verify", "--n", 8, "-k", 1, "--eps", 0.5), "Verdict: holds"),
        (("run", "eq", 1, 2), "The conversation"),
        (("fit", data, "--mask", "diagonal", "-k", 1, "--no-bound"), "Fit of rank 1"),
    ]:
        assert protile(*arguments, "--plot", tmp_path / "p.svg").status == 0
        assert title in svg_texts((tmp_path / "p.svg").read_bytes())


def test_a_format_that_cannot_show_a_result_is_refused_and_nothing_is_written(protile, tmp_path):
    np.save(data := tmp_path / "data.npy", plant((6, 6), 1).data)
    (kept := tmp_path / "kept.tex").write_text("mine")
    assert protile("fit", data, "-k", 1, "--no-bound", "--plot", kept).refused("kept.tex", "TikZ")
    assert kept.read_text() == "mine"
    partition = verified(protocol="exact").evidence.partition
    treeless = verified(protocol=partition)
    for name, result, cause in [
        ("a.dot", inspected().partition, "DOT shows trees"),
        ("a.dot", treeless, "no tree"),
        ("a.svg", np.eye(2), "no picture"),
        ("a.gif", inspected(), "must end in"),
    ]:
        with pytest.raises(InputError, match=cause):
            write_plot(tmp_path / name, result)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.npy", "kept.tex"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("text", AWKWARD)
def test_users_text_stays_text_in_svg(text):
    svg = talker(text)._repr_svg_()
    assert text.replace("\x00", "\\x00").replace("\n", " ") in svg_texts(svg)
    assert "<script" not in svg


def test_labels_of_data_stay_text(tmp_path):
    write_plot(page := tmp_path / "fit.html", fit(labelled_frame(), "diagonal", bound=False))
    html = page.read_text()
    assert "<script" not in html
    assert {"<script>", "a_b%", "$x^2$ & #1"} <= set(
        svg_texts(html[html.index("<svg") : html.rindex("</svg>") + len("</svg>")])
    )


def test_a_slice_of_a_tensor_is_named_by_its_label(tmp_path):
    signs = protocols.Function(lambda x, y, z: x + y + z != 0, *[[-1, 0, 1]] * 3)
    write_plot(picture := tmp_path / "signs.svg", inspect(signs))
    titles = {text for text in svg_texts(picture.read_bytes()) if text and text.startswith("[:")}
    assert titles == {"[:, :, -1]", "[:, :, 0]", "[:, :, 1]"}


def test_users_text_stays_one_string_in_dot():
    dot = talker('"]; x -> y; \\N &lt;\n').diagram().dot()
    assert '[label="Alice\\n\\"]; x -> y; \\\\N &amp;lt; "' in dot
    assert re.sub(r'"(\\.|[^"\\])*"', "", dot).count("->") == 6


def test_inline_pictures_share_no_id_and_style_nothing_else():
    first, second = (inline_svg(result.figure(), '"x"') for result in (inspected().partition, Output(1)))
    ids = [set(re.findall(' id="([^"]*)"', svg)) for svg in (first, second)]
    assert not ids[0] & ids[1] and set(re.findall(r"url\(#([^)]*)\)", first)) <= ids[0]
    assert "<style" not in first and ElementTree.fromstring(first).get("aria-label") == '"x"'


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["awkward", "two-sided", "cube", "dialogue"])
def test_tikz_compiles(tmp_path, name):
    if subprocess.run(["kpsewhich", "tikz.sty"], capture_output=True).returncode:
        pytest.skip("TikZ is not installed")
    result = inspected(" ".join(AWKWARD)) if name == "awkward" else (QUICK | MORE)[name]()
    write_plot(tmp_path / "p.tex", result)
    assert (tmp_path / "p.tex").read_bytes().isascii()
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "p.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "p.pdf (1 page" in log, log[-2000:]
    if name == "awkward" and shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", "p.pdf", "-"], cwd=tmp_path, text=True)
        assert "<script>" in text and "b%" in text and "\\input" in text


def test_a_broken_proof_is_drawn_as_broken():
    good = verified()
    wrong = replace(good.evidence, heuristic=lowrank.Factored.zeros((8, 8)))
    quantities = lowrank.proof.verdict.measure(wrong)
    bad = replace(
        good, evidence=wrong, quantities=quantities, certificate=lowrank.proof.verdict.certify(wrong)
    )
    texts = [text.get_text() for text in bad.figure().axes[0].texts]
    assert "false" in texts and any(text.startswith("Verdict: fails at: heuristic wins") for text in texts)

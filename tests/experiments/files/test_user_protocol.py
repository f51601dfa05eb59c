from xml.etree import ElementTree

import pytest

SOURCE = """\
from protocols import ALICE, BOB, Coins, Guess, Output, Protocol, Send, hashes

def parity():
    return Send(ALICE, lambda x: 1 if x % 2 else 0, 2, lambda p: Send(BOB, lambda y: y % 2 != p, 2, Output))

def hashed(n, eps, claim=None):
    def tree(h):
        return Send(ALICE, h, h.buckets, lambda b: Send(BOB, lambda y: h(y) != b, 2, Output))
    return Protocol(tree, hashes(n, round(1 / eps)), false_zero=eps if claim is None else claim)

def liar(n):
    return hashed(n, 0.5, claim=0.1)

def loud():
    return Send(ALICE, lambda x: x, 3, lambda m: Output(1))

def endless():
    return Send(ALICE, lambda x: 0, 2, lambda m: endless())

def eager():
    return eager()

def crash():
    return Send(ALICE, lambda x: x % 2, 2, lambda m: Send(BOB, lambda y: 1 // (y - 3) == 9, 2, Output))

def no_node():
    return Send(ALICE, lambda x: 0, 2, lambda m: m)

def bad_leaf():
    return Send(ALICE, lambda x: x, 99, Output)

def third():
    return Send(2, lambda z: 0, 2, Output)

def fraction():
    return Send(ALICE, lambda x: x / 8, 2, Output)

def needy(colour):
    pass

def no_overflow():
    return Send(ALICE, lambda x: x**64 % 3 == x * x % 3, 2, Output)

def chatty():
    return Send(ALICE, lambda x: print("thinking") or 1, 2, Output)
"""


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOURCE)
    (tmp_path / "typo.py").write_text("def f(:\n")


def test_a_plain_tree_needs_no_registration_and_no_vectorizing(protile):
    found = protile("inspect", "toeplitz:p=2", "--protocol", "mine.py:parity", "--json").json
    assert (found["protocol"], found["bits"], found["one_rectangles"], found["false_claims"]) == (
        "parity",
        2,
        2,
        [],
    )
    assert protile("run", "mine.py:parity", 3, 4, "--json").json["output"] == 1


def test_messages_see_python_ints(protile):
    assert protile("inspect", "full", "--protocol", "mine.py:no_overflow", "--json").json["rectangles"] == 1


def test_printing_does_not_spoil_the_json(protile):
    done = protile("inspect", "full", "--protocol", "mine.py:chatty", "--json")
    assert done.json["rectangles"] == 1 and "thinking" in done.err


def test_a_randomized_protocol_verifies(protile):
    found = protile(
        "verify", "--n", 20, "-k", 1, "--eps", 0.25, "--protocol", "mine.py:hashed", "--json"
    ).json
    assert (found["verdict"], found["protocol"], found["rank"]) == ("holds", "hashed", 4)


def test_a_false_declaration_shows_the_worst_cell(protile):
    done = protile("inspect", "diagonal", "--n", 6, "--protocol", "mine.py:liar")
    assert done.status == 1 and done.says("False claim", "cell (0, 1)")
    assert protile("verify", "--n", 12, "-k", 1, "--protocol", "mine.py:liar").status == 1


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("mine.py:loud", ["root node", "sends 3", "0..2", "mine.py, line 15"]),
        ("mine.py:endless", ["endless", "mine.py, line 18"]),
        ("mine.py:eager", ["endless", "mine.py, line 21"]),
        ("mine.py:crash", ["after messages 0", "mine.py, line 24", "ZeroDivisionError"]),
        ("mine.py:no_node", ["after messages 0", "must be a Send"]),
        ("mine.py:bad_leaf", ["after messages 2", "0 or 1"]),
        ("mine.py:third", ["Carol"]),
        ("mine.py:fraction", ["0.0", "alphabet"]),
        ("mine.py:needy", ["colour"]),
        ("mine.py:absent", ["absent"]),
        ("mine.py", ["function"]),
        ("gone.py:f", ["gone.py"]),
        ("typo.py:f", ["typo.py, line 1"]),
    ],
)
def test_mistakes_name_the_node_or_the_line(protile, spec, words):
    done = protile("inspect", "diagonal", "--n", 6, "--protocol", spec)
    assert done.refused(*words), done


WORDS = """\
from protocols import ALICE, BOB, Function, Output, Protocol, Send

WORDS = ["fig", "pear", "<b>$x_1$%&"]
longest = Function(lambda x, y: max(len(x), len(y)), WORDS, WORDS)
root = Send(ALICE, len, 16, lambda hers: Send(BOB, lambda y: max(hers, len(y)), 16, Output))
both = Protocol(lambda _: root, function=longest)
lazy = Send(ALICE, len, 16, Output)

def odd(i, j):
    return (i + j) % 2
"""


@pytest.fixture
def words(tmp_path):
    (tmp_path / "words.py").write_text(WORDS, encoding="utf-8")


@pytest.mark.parametrize("given", [["words.py:both"], ["words.py:longest", "--protocol", "words.py:root"]])
def test_a_function_from_a_file(protile, words, given):
    found = protile("inspect", *given, "--json").json
    assert (found["bits"], found["rounds"], found["error"]["any"], found["outputs"]) == (8, 2, 0, [3, 4, 10])


def test_a_wrong_leaf_ends_with_status_one(protile, words):
    done = protile("inspect", "words.py:longest", "--protocol", "words.py:lazy")
    assert done.status == 1 and done.says("(fig, pear)", "where 4 is right")
    talk = protile("run", "words.py:lazy", "fig", "pear", "--function", "words.py:longest", "--json").json
    assert (talk["output"], talk["expected"], talk["correct"]) == (3, 4, False)


def test_a_plain_function_is_a_mask(protile, words, tmp_path):
    assert protile("inspect", "words.py:odd", "--n", 6, "--json").json["structure"] == "blocks"
    (tmp_path / "data.csv").write_text("1,2,3\n2,4,6\n3,6,9\n")
    assert protile("fit", "data.csv", "--mask", "words.py:longest", "-k", 1).refused("0 and 1")


@pytest.mark.parametrize(
    ("arguments", "inputs"),
    [
        (["median", "{4, 1}", "3"], [[1, 4], [3]]),
        (["clique", "{}", "2,4"], [[], [2, 4]]),
        (["pointer-chasing", "(1,2,0)", "5"], [[1, 2, 0], [0, 1, 2]]),
        (["polynomial:n=2", "10", "1"], ["10", "01"]),
        (["words.py:both", "pear", "0"], ["pear", "fig"]),
    ],
)
def test_run_reads_inputs_as_the_table_shows_them(protile, words, arguments, inputs):
    assert protile("run", *arguments, "--json").json["inputs"] == inputs


@pytest.mark.parametrize(
    "panel",
    [["--panel", "textbook"], *(pytest.param(p, marks=pytest.mark.slow) for p in ([], ["--panel", "tiles"]))],
)
def test_inputs_stay_text_in_every_picture(protile, words, tmp_path, panel):
    for ending in ("svg", "html", "tex", "pdf", *["dot"] * (not panel)):
        assert protile("inspect", "words.py:both", "--plot", f"p.{ending}", *panel).status == 0
    svg, html, tex = (
        (tmp_path / f"p.{ending}").read_text(encoding="utf-8") for ending in ("svg", "html", "tex")
    )
    assert "<b>$x_1$%&" in [text.text for text in ElementTree.fromstring(svg).iter()]
    assert "<b>$x_1" not in html and r"$<$b$>$\$x\_1\$\%\&" in tex
    assert panel or "<b>$x_1$%&amp;" in (tmp_path / "p.dot").read_text(encoding="utf-8")


def test_a_labelled_mask_shows_its_labels(protile, tmp_path):
    (tmp_path / "m.csv").write_text(",north,south\nash,1,0\nelm,1,1\noak,0,1\n", encoding="utf-8")
    for ending in ("svg", "html", "tex", "dot"):
        done = protile("inspect", "m.csv", "--plot", f"p.{ending}")
        for text in (done.out, (tmp_path / f"p.{ending}").read_text(encoding="utf-8")):
            assert all(label in text for label in ("north", "south", "ash", "elm", "oak"))

"""A student's mistake gets one line: the rule, the node, inputs that reach it, and the student's own line."""

import pickle
import runpy

import pytest

from lowrank import verify
from protocols import ALICE, BOB, Function, Output, Protocol, ProtocolError, Send, negate, private_coins, run
from protocols.mistakes import NodeError
from rectangles import compile_protocol, inspect

MESSAGE = "a message sees only its speaker's input"
OUTPUT = "an output is a value that both players know, not a function of an input: Bob must send it first"
THEN = "`then` is a function that gives a node for each message"

FILE = """from protocols import *
def mine():
    return Send(ALICE, lambda x: x == 5, 2, lambda five: wrong() if five else Output(0))
def wrong():
    return {}
"""
AFTER_ALICE, AFTER_BOB = (
    "after messages 1, which the inputs (5, 0)",
    "after messages 1, 1, which the inputs (5, 6)",
)
MISTAKES = [
    ("Send(BOB, lambda x, y: x == y, 2, Output)", MESSAGE, AFTER_ALICE),
    ("Send(BOB, lambda x, y: 'a', 'ab', Output)", MESSAGE, AFTER_ALICE),
    ("Send(BOB, lambda y: x == y, 2, Output)", MESSAGE, AFTER_ALICE),
    ("Output(lambda y: y == 5)", OUTPUT, AFTER_ALICE),
    ("Send(BOB, lambda y: y == 6, 2, Output(1))", THEN, AFTER_ALICE),
    ("Send(BOB, lambda y: y == 6, 2, {0: Output(0), 1: Output(1)})", THEN, AFTER_ALICE),
    ("Send(BOB, lambda y: y == 6, 2, lambda six: None if six else Output(0))", THEN, AFTER_BOB),
    ("Send(BOB, lambda y: 'ab'[y == 6], 'ab', lambda m: Output(0) if m == 'a' else 1)", THEN, AFTER_BOB),
    ("Send(BOB, lambda y: y == 6, 2, {0: Output(0)}.get)", THEN, AFTER_BOB),
    ("Send(BOB, lambda y: y == 6, 2, {0: Output(0)}.__getitem__)", THEN, AFTER_BOB),
    (
        "Send(BOB, lambda y: 0, 2, lambda x, y: Output(0))",
        THEN,
        "after messages 1, 0, which the inputs (5, 0)",
    ),
    ("Send(BOB, lambda y: 1 // (y - 6) > 0, 2, Output)", "ZeroDivisionError", "1, which the inputs (5, 6)"),
]


def assert_tells(line, rule, where):
    assert rule in line and where in line and "\n" not in line.strip(), line
    assert line.count("mine.py, line") == 1 and "mine.py, line 5" in line, line


@pytest.mark.parametrize(("code", "rule", "where"), MISTAKES)
def test_from_python(tmp_path, code, rule, where):
    (file := tmp_path / "mine.py").write_text(FILE.format(code), encoding="utf-8")
    root = runpy.run_path(str(file))["mine"]()
    inputs = (5, 6) if "(5, 6)" in where else (5, 0)
    for call in [
        lambda: run(Protocol(root), inputs),
        lambda: inspect("eq", 8, protocol=Protocol(root)),
        lambda: verify(None, "diagonal", 1, n=8, instance="planted", protocol=Protocol(root)),
        lambda: compile_protocol(negate(Protocol(root)), (8, 8)),
    ]:
        with pytest.raises(ProtocolError) as raised:
            call()
        assert_tells(str(raised.value), rule, where)


@pytest.mark.parametrize(("code", "rule", "where"), [MISTAKES[0], MISTAKES[3], MISTAKES[5], MISTAKES[6]])
def test_from_each_command(protile, tmp_path, monkeypatch, code, rule, where):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(FILE.format(code), encoding="utf-8")
    for command in [
        ("run", "mine.py:mine", 5, 6 if "(5, 6)" in where else 0),
        ("inspect", "eq", "--n", 8, "--protocol", "mine.py:mine"),
        ("verify", "--mask", "diagonal", "--n", 8, "-k", 1, "--protocol", "mine.py:mine"),
    ]:
        done = protile(*command)
        assert done.refused(rule)
        assert_tells(done.err, rule, where)


def test_a_mistake_in_making_the_root(protile, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(FILE.format(MISTAKES[5][0]), encoding="utf-8")
    assert_tells(protile("run", "mine.py:wrong", 1, 2).err, THEN, "the root node, which all inputs reach")
    with pytest.raises(ProtocolError, match=r"at Bob's node it is a node.*test_students_mistakes.py, line"):
        Send(BOB, bool, 2, Output(1))


def test_the_inputs_are_the_functions_own():
    words = Function(lambda x, y: x == y, ["ab", "c"], ["de", "f"])
    with pytest.raises(ProtocolError, match=r"root node, which the inputs \(ab, f\) reach, .*IndexError"):
        inspect(words, protocol=Protocol(Send(BOB, lambda y: y[1] == "e", 2, Output)))


def test_a_vectorized_message_and_a_private_coin_get_the_same_rule():
    with pytest.raises(ProtocolError, match=MESSAGE):
        compile_protocol(Protocol(Send(ALICE, lambda x, y: x == y, 2, Output), vectorized=True), (9, 9))
    with pytest.raises(ProtocolError, match=MESSAGE):
        run(private_coins(Send(ALICE, lambda x, y, coin: x == y, 2, Output), [0, 1], None), (1, 2))


def test_the_error_crosses_between_processes():
    error = pickle.loads(pickle.dumps(NodeError((1, 0), "it broke", {BOB: 7})))
    assert str(error) == "at the node after messages 1, 0, on Bob's input 7, it broke"

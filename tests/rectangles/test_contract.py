"""One contract for every protocol. The step-by-step run, on every cell, is the compiler's oracle."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from protocols import both, either, equality, equality_mod, inequality, map_inputs, named_mask, negate, run
from protocols.conversation import all_runs
from protocols.library.functions import FUNCTIONS
from protocols.library.greater import COMPARERS
from protocols.masks.explicit import ArrayMask
from protocols.masks.named import MASK_NAMES
from rectangles import compile_protocol, recognize
from rectangles.synthesis.adaptive import adaptive
from rectangles.synthesis.exact import exact

EPS = 0.4
MASKS = {
    "diagonal": [(7, 7), (5, 5, 5), (5, 5, 5, 5)],
    "blocks:size=2": [(9, 11), (7, 7, 5), (3, 7, 3, 7)],
    "blocks:sizes=1+3+2+1": [(7, 7)],
    "toeplitz:p=2": [(5, 7)],
    "toeplitz:p=5": [(7, 11), (6, 6, 6)],
    "sparse:t=2": [(5, 11), (3, 7, 6), (3, 6, 3, 3)],
    "block-sparse:t=2,size=2": [(6, 13), (3, 13, 3)],
    "triangular": [(11, 9)],
    "monotone": [(5, 21)],
    "banded:p=2": [(7, 11)],
    "banded2d:p=2": [(9, 9)],
    "eq": [(7, 5), (5, 5, 5)],
    "neq": [(5, 7)],
    "gt": [(7, 7)],
    "disj": [(7, 6)],
    "not-disj": [(6, 11)],
    "ip": [(7, 11)],
    "full": [(3, 5)],
}


def cases():
    for spec, shapes in MASKS.items():
        for shape in shapes:
            mask = named_mask(spec, shape)
            menu = mask.protocols(EPS) | {
                "exact": lambda m=mask: exact(m),
                "adaptive": lambda m=mask: adaptive(m, EPS),
            }
            built = {build: name for name, build in menu.items()}  # `paper` is often another's second name
            for build, name in built.items():
                yield pytest.param(build(), mask.dense(), id=f"{spec}-{'x'.join(map(str, shape))}-{name}")
    by_columns = recognize(named_mask("sparse:t=2", (19, 7)).dense().T)
    yield pytest.param(by_columns.protocols(EPS)["paper"](), by_columns.dense(), id="sparse-by-columns")
    x, y = np.ogrid[:9, :7]
    thirds = map_inputs(inequality(3, 0.5), lambda x: x // 3, lambda y: y // 3)
    yield pytest.param(equality_mod(5, EPS), x % 5 == y % 5, id="eq-mod-hashed")
    yield pytest.param(equality_mod(2, EPS), x % 2 == y % 2, id="eq-mod-deterministic")
    yield pytest.param(negate(COMPARERS["gt-one-round"](9, 0.5)), x <= y, id="not")
    yield pytest.param(both(thirds, equality_mod(3, 0.5)), (x // 3 != y // 3) & (x % 3 == y % 3), id="and")
    yield pytest.param(either(thirds, equality_mod(3, 0.5)), (x // 3 != y // 3) | (x % 3 == y % 3), id="or")
    general = ArrayMask(np.random.default_rng(0).random((5, 3, 6)) < 0.7)
    yield pytest.param(exact(general), general.dense(), id="general-exact")
    yield pytest.param(adaptive(general, EPS), general.dense(), id="general-adaptive")


def check_against_runs(protocol, partition, coin):
    reached = {cell: set() for cell in np.ndindex(partition.shape)}
    for rectangle in partition:
        for cell in itertools.product(*(side.tolist() for side in rectangle.sides)):
            reached[cell].add((rectangle.path, rectangle.label))
    for cell, leaves in reached.items():
        runs = list(all_runs(protocol, cell, coin))
        assert leaves == {(r.path, r.output) for r in runs}, "the compiler disagrees with the run"
        assert len(leaves) == 1 or protocol.nondeterministic, "the rectangles do not tile"
        assert max(r.bits for r in runs) <= protocol.bits, "too many bits"
    partition.validate()


def check_contract(protocol, ones, quick=False):
    """Few coins are all counted, since a small sample could refute no error. Only the runs are slow."""
    size = protocol.coins.size
    most_listed, sample, most_run = (600, 4, 4) if quick else (10**4, 200, 10**4)
    coins = list(protocol.coins.draws(size if size <= most_listed else sample, seed=0))
    wrong = np.zeros(ones.shape, dtype=int)
    for number, coin in enumerate(coins):
        partition = compile_protocol(protocol, ones.shape, coin)
        if number < most_run:
            check_against_runs(protocol, partition, coin)
        assert len(partition.ones) <= protocol.one_leaves, "too many 1-leaves"
        wrong += partition.output() != ones
    for side, declared in ((ones, protocol.false_zero), (~ones, protocol.false_one)):
        if protocol.weighted and side is ones:
            assert wrong[ones].sum() <= declared * ones.sum(), "too much weight missed"
        elif side.any():
            slack = 0 if len(coins) == size or not declared else 2 / np.sqrt(len(coins))  # four deviations
            assert Fraction(int(wrong[side].max()), len(coins)) <= declared + slack, "too many errors"


@pytest.mark.parametrize(("protocol", "ones"), list(cases()))
def test_contract_on_a_few_coins(protocol, ones):
    check_contract(protocol, ones, quick=True)


@pytest.mark.slow
@pytest.mark.parametrize(("protocol", "ones"), [case for case in cases() if case.values[0].coins.size > 4])
def test_contract_on_every_coin(protocol, ones):
    check_contract(protocol, ones)


def test_the_suite_leaves_out_no_mask_and_no_protocol():
    assert {spec.partition(":")[0] for spec in MASKS} == set(MASK_NAMES)
    tested = {case.values[0].name for case in cases()}
    assert {name for function in FUNCTIONS.values() for name in function.protocols} <= tested


@pytest.mark.parametrize(
    ("lie", "complaint"),
    [({"bits": 1}, "bits"), ({"one_leaves": 2}, "1-leaves"), ({"false_zero": 0.1}, "errors")],
)
def test_the_contract_rejects_a_false_declaration(lie, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_contract(replace(inequality(7, EPS), **lie), ~np.eye(7, dtype=bool), quick=True)


def test_one_by_one_and_vectorized_compile_alike():
    protocol = COMPARERS["gt-search"](23, 0.3)
    coin = protocol.coins.size // 7
    fast, slow = (compile_protocol(replace(protocol, vectorized=v), (23, 19), coin) for v in (True, False))
    assert [(r.path, *map(list, r.sides)) for r in fast] == [(r.path, *map(list, r.sides)) for r in slow]


def test_a_huge_tree_costs_only_what_is_reached():
    protocol = equality(2**60)
    assert len(compile_protocol(protocol, (3, 3))) == 6
    assert run(protocol, (2**59, 2**59)).bits == 61


def test_an_implicit_mask_of_a_million_rows_compiles():
    mask = named_mask("diagonal", (2**20, 2**20))
    protocol = mask.protocols(0.25)["paper"]()
    partition = compile_protocol(protocol, mask.shape, coin=protocol.coins.size // 3)
    partition.validate()
    assert [mask.hidden_in(one.sides) for one in partition.ones] == [0, 0, 0, 0]

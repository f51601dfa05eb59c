"""The public calls fit together: each takes what another returns, and refuses the wrong kind by name."""

import inspect
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import protile
from protile import InputError

PLANTED = protile.plant((12, 12), 1)
MASK = protile.named_mask("diagonal", (12, 12))
NEQ = protile.inequality(12, 0.34)
CALLS = {
    "best": (MASK,),
    "both": (NEQ, NEQ),
    "bounds": (np.eye(3),),
    "check_paper": ("neq",),
    "colour": (1 - np.eye(3),),
    "compile_protocol": (NEQ, (12, 12)),
    "converse": ("eq", (3, 4)),
    "disjointness": (8,),
    "either": (NEQ, NEQ),
    "equality": (8,),
    "equality_mod": (3,),
    "error_profile": (NEQ, MASK),
    "fit": (PLANTED, MASK, 1),
    "fit_ranks": (PLANTED, MASK, [1, 2]),
    "greater_than": (8, 0.1),
    "hashes": (8, 2),
    "inequality": (8,),
    "inner_product": (8,),
    "inspect": (MASK,),
    "make_instance": ("crossed", MASK, 1),
    "map_inputs": (NEQ, abs, abs),
    "named_mask": ("diagonal", (4, 4)),
    "negate": (NEQ,),
    "plant": ((4, 4), 1),
    "private_coins": (protile.Output(1), None, None),
    "read_table": ("networkx:karate_club",),
    "recognize": (np.eye(3),),
    "repeat": (NEQ, 3),
    "run": (NEQ, (3, 4)),
    "sweep": ({"mask": "diagonal", "n": 16, "k": 1},),
    "teach": ("diagonal", 8),
    "verify": (PLANTED, MASK, 1),
    "verify_averaged": (PLANTED, MASK, protile.Distribution.of(protile.inequality(12, 0), (12, 12)), 1),
    "worst": (MASK, 1, 2),
    "write_plot": ("mask.svg", MASK),
}
RESULTS = [
    "best",
    "bounds",
    "colour",
    "converse",
    "error_profile",
    "fit",
    "fit_ranks",
    "inspect",
    "verify",
    "verify_averaged",
    "worst",
]


class Stranger:
    """Of no kind that any call wants."""


def arguments_of(name):
    """The call's arguments by name, with the defaults filled in."""
    bound = inspect.signature(getattr(protile, name)).bind(*CALLS[name])
    bound.apply_defaults()
    return bound


def test_every_public_function_is_tried():
    assert set(CALLS) == {name for name in protile.__all__ if inspect.isfunction(getattr(protile, name))}


@pytest.mark.parametrize("name", CALLS)
def test_an_argument_of_the_wrong_kind_is_refused(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    escaped = {}
    for parameter, good in arguments_of(name).arguments.items():
        bound = arguments_of(name)
        kind = bound.signature.parameters[parameter].kind
        if isinstance(good, bool) or kind is inspect.Parameter.VAR_KEYWORD:
            continue  # anything has a truth value
        bound.arguments[parameter] = (Stranger(), *good[1:]) if kind.name == "VAR_POSITIONAL" else Stranger()
        try:
            getattr(protile, name)(*bound.args, **bound.kwargs)
            escaped[parameter] = "accepted"
        except InputError:
            pass
        except Exception as error:
            escaped[parameter] = repr(error)
    assert not escaped, escaped


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_has_its_keys_as_attributes_and_pickles(name):
    result = getattr(protile, name)(*CALLS[name])
    keys = result.to_json()
    assert len(repr(result)) < 160 and "\n" not in repr(result)
    assert [key for key in keys if not hasattr(result, key)] == []
    assert json.dumps(pickle.loads(pickle.dumps(result)).to_json()) == json.dumps(keys)
    with pytest.raises(AttributeError, match="no_such_key"):
        result.no_such_key  # noqa: B018


@pytest.mark.parametrize("name", ["converse", "error_profile", "fit", "inspect", "plant", "verify", "colour"])
def test_a_seed_may_be_a_generator_or_none(name):
    def call(seed):
        made = getattr(protile, name)(*CALLS[name], seed=seed)
        return made.data.tolist() if name == "plant" else made.to_json()

    assert call(np.random.default_rng(5)) == call(np.random.default_rng(5))
    assert call(None)


def test_a_fresh_seed_is_recorded_so_that_the_run_can_be_repeated():
    first, second = (protile.verify(PLANTED, "sparse:t=1", 1, seed=None) for _ in range(2))
    assert first.seed != second.seed
    assert protile.verify(PLANTED, "sparse:t=1", 1, seed=first.seed).to_json() == first.to_json()


def test_what_one_call_returns_the_next_accepts():
    found = protile.inspect("diagonal", 12, eps=0.34)
    assert (np.asarray(found.mask) == 1 - np.eye(12)).all()
    by_name = protile.error_profile(found.protocol, "diagonal")
    assert by_name.false_one.probability == 0 < by_name.false_zero.probability <= 0.34
    fitted = protile.fit(PLANTED, found.mask, 1)
    assert fitted.cost == protile.fit(PLANTED.data, np.asarray(found.mask), 1).cost
    assert protile.verify(fitted.answer, found.mask, 1, protocol=found.protocol).opt_upper < 1e-12
    assert protile.fit(protile.read_table("networkx:karate_club"), "diagonal", 1).shape == (34, 34)
    hard = protile.worst(found.mask, 1, 2)
    assert protile.verify(hard, hard.mask, 1, rank=2).heuristic_cost > 0


def test_a_result_comes_back_from_a_process_pool():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        result = pool.submit(protile.verify, PLANTED, MASK, 1, protocol=NEQ).result()
    assert result.to_json() == protile.verify(PLANTED, MASK, 1, protocol=NEQ).to_json()
    assert protile.run(result.protocol, (2, 2)).output == 0

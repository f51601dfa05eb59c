"""Every public call that takes a mask by name takes its side as `n=`."""

import inspect

import numpy as np
import pytest

import protile
from lowrank import instances, structural
from protile import InputError

SIDE = 6
DATA = protile.plant((SIDE, SIDE), 1)
NEQ = protile.inequality(SIDE, 0)
PUBLIC = {
    name: getattr(module, name)
    for module in (protile, protile.gallery, protile.colouring, protile.recursion, instances, structural)
    for name in module.__all__
}
TAKE_A_MASK = {
    name: call
    for name, call in PUBLIC.items()
    if inspect.isfunction(call) and {"mask", "spec"} & set(inspect.signature(call).parameters)
}


def needed_by(call):
    """A small value for each argument that the call cannot do without."""
    values = {
        "data": lambda: DATA,
        "distribution": lambda: protile.Distribution.of(NEQ, (SIDE, SIDE)),
        "eps": lambda: 0.5,
        "k": lambda: 1,
        "matrix": lambda: DATA.factors,
        "name": lambda: "crossed",
        "partition": lambda: protile.compile_protocol(NEQ, (SIDE, SIDE)),
        "planted": lambda: DATA,
        "protocol": lambda: NEQ,
        "rank": lambda: 2,
        "route": lambda: structural.structural_route(DATA, "diagonal", 1),
        "rows": lambda: [0],
    }
    parameters = inspect.signature(call).parameters
    needed = [name for name, one in parameters.items() if one.default is one.empty or name == "data"]
    arguments = {name: values[name]() for name in needed if name not in ("mask", "spec")}
    quick = {"only": "real_rank", "ranks": [1]} | ({"rank": 2} if call is protile.worst else {})
    arguments |= {name: value for name, value in quick.items() if name in parameters}
    return arguments | {"spec" if "spec" in parameters else "mask": "diagonal"}


@pytest.mark.parametrize("name", TAKE_A_MASK)
def test_n_gives_the_side_and_may_not_contradict_the_data(name):
    call = TAKE_A_MASK[name]
    arguments = needed_by(call)
    result = call(**arguments, n=SIDE)
    if {"data", "matrix", "planted"} & set(arguments):
        with pytest.raises(InputError, match=f"n={SIDE + 1}"):
            call(**arguments, n=SIDE + 1)
    elif name == "make_instance":
        assert np.shape(result.data) == (SIDE, SIDE)
    elif hasattr(result, "shape"):
        assert tuple(result.shape) == (SIDE, SIDE)


def test_n_may_not_contradict_a_shape():
    assert protile.named_mask("diagonal", (3, 3, 3), n=3).shape == (3, 3, 3)
    with pytest.raises(InputError, match="3 x 4, so it cannot go with n=3"):
        protile.bounds("gt", shape=(3, 4), n=3)

import gc
import tracemalloc

import numpy as np

from protocols import named_mask, run
from rectangles.compiler import leaves


def test_trees_take_memory_for_the_inputs_asked_about_and_give_it_back_at_once():
    n = 20_000
    protocol = named_mask("banded:p=16", (n, n)).protocols(0.1)["sparse"]()
    gc.disable()
    tracemalloc.start()
    try:
        for coin in protocol.coins.draws(20, seed=0):
            assert run(protocol, (7, 9), coin).output == 0
            assert sum(leaf.cells for leaf in leaves(protocol, (np.arange(500), np.arange(5)), coin)) == 2500
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        gc.enable()
    assert peak < 2**21  # The hashes of all the hidden cells would take 5 MB for each coin.

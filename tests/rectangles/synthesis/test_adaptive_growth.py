import numpy as np

from protocols import named_mask
from rectangles import compile_protocol
from rectangles.synthesis import adaptive


def test_the_search_is_as_small_as_the_part_of_the_data_that_has_weight(monkeypatch):
    n, places, searched = 600, np.arange(0, 600, 30), []
    weights = np.zeros((n, n))
    weights[places, places] = 1
    search = adaptive.fewest_groups
    monkeypatch.setattr(
        adaptive, "fewest_groups", lambda rows: searched.append(rows.ones.size) or search(rows)
    )
    mask = named_mask("triangular", (n, n))
    partition = compile_protocol(adaptive.adaptive(mask, 0.26, weights), mask)
    said_one = partition.output().astype(bool)
    # The diagonal of a triangle is a fooling set, so each cell that is kept takes a rectangle of its own.
    assert len(partition.ones) == weights[said_one].sum() == 15 and mask.dense()[said_one].all()
    assert max(searched) == 20 * 20

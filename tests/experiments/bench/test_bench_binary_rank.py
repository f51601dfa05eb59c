import numpy as np
import pytest

from experiments.bench import binary_rank
from protocols import InputError

CIRCULANT = np.eye(4, dtype=bool) | np.roll(np.eye(4, dtype=bool), 1, 1)  # real rank 3, binary rank 4


def test_the_plain_encoding_is_right_and_stops_at_its_cap():
    assert binary_rank.plain_rank(CIRCULANT, cap=60) == 4
    assert binary_rank.plain_rank(np.ones((3, 3), dtype=bool), cap=60) == 1
    assert binary_rank.plain_rank(CIRCULANT, cap=0) is None


def test_both_sides_agree_and_a_wrong_peer_is_noticed(monkeypatch):
    matrices = [cells[:6, :7] for cells in binary_rank.generated(12, seed=1)]
    result = binary_rank.compare(matrices, cap=60)
    assert (result.matrices, result.capped, result.disagreements) == (12, 0, 0)
    monkeypatch.setattr(binary_rank, "plain_rank", lambda cells, cap: 3)
    assert binary_rank.compare([CIRCULANT]).disagreements == 1


def test_matrices_are_read_from_json_lines(tmp_path):
    path = tmp_path / "matrices.jsonl"
    path.write_text('{"rows": ["10", "11"]}\n\n')
    assert np.array_equal(binary_rank.read_matrices(path), [np.tri(2)])
    for bad in ('{"rows": ["10", "1"]}', '{"rows": ["12"]}', "[]", "{", '{"rows": 3}', '{"rows": []}'):
        path.write_text(bad)
        with pytest.raises(InputError, match="line 1"):
            binary_rank.read_matrices(path)

import pytest

from experiments.files import ReadOptions, read_table
from protocols.support.options import options_as_flags


@pytest.fixture(autouse=True)
def flags():
    """These tests name an option as the command line does. `test_options.py` has the Python spelling."""
    with options_as_flags(True):
        yield


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it with the given options."""

    def save_and_read(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, ReadOptions(**options))

    return save_and_read

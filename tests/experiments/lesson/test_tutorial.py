"""The tutorial notebook is stored with its outputs, and a fresh run must give them again."""

from pathlib import Path

import pytest

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
TUTORIAL = Path(__file__).parents[3] / "docs" / "tutorial.ipynb"


def outputs(notebook):
    """For each cell of code, what it printed and the kinds of picture that it showed."""
    found = []
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        # A picture that fails to draw does not fail its cell: IPython only shows the error.
        assert not [one for one in cell.outputs if one.output_type == "error" or one.get("name") == "stderr"]
        pictures = [kind for one in cell.outputs for kind in one.get("data", {}) if kind.startswith("image/")]
        found.append(("".join(one.get("text", "") for one in cell.outputs), pictures))
    return found


def test_it_can_be_read_without_being_run():
    assert all(text or pictures for text, pictures in outputs(nbformat.read(TUTORIAL, as_version=4))[1:])


@pytest.mark.slow
def test_a_fresh_run_gives_the_stored_outputs(tmp_path):
    notebook = nbformat.read(TUTORIAL, as_version=4)
    stored = outputs(notebook)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert outputs(notebook) == stored, "refresh it: python docs/images/tutorial.py"

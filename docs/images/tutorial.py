"""Run the tutorial notebook, and store what it prints and draws, without the times of the run."""

from pathlib import Path

import nbclient
import nbformat

path = Path(__file__).parents[1] / "tutorial.ipynb"
notebook = nbformat.read(path, as_version=4)
nbclient.NotebookClient(notebook, record_timing=False).execute()
nbformat.write(notebook, path)

"""The commands on the page of open questions work. Their sweeps are slow, so they run on a smaller grid."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "questions.md").read_text("utf-8")
SMALLER = {
    "safe-rank": ["n = 12", "starts = 0"],
    "matching-rank": ["n = [40, 48]", "rank = 20", "seed = 0"],
}
HEADS = {
    "safe-rank": "| mask | safe rank by a protocol | safe rank | unsafe rank |",
    "matching-rank": "| mask | side n | rank that matches the witness |",
}


def test_the_page_shows_each_sweep_file_as_it_is():
    files = [(DOCS / "questions" / f"{name}.toml").read_text("utf-8") for name in SMALLER]
    assert re.findall(r"^```toml\n(.*?)^```", PAGE, flags=re.M | re.S) == files


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALLER)
def test_one_command_makes_the_figure_and_the_table(protile, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DOCS / "questions" / f"{name}.toml", tmp_path)
    [line] = re.findall(rf"^\$ protile (sweep {name}\.toml .*)", PAGE, flags=re.M)
    changes = [word for change in SMALLER[name] for word in ("--set", change)]
    assert protile(*shlex.split(line), *changes, "--workers", 1).status == 0
    assert Path(f"{name}.svg").read_text("utf-8").startswith("<?xml")
    heads, _, *lines = Path(f"{name}.md").read_text("utf-8").splitlines()
    assert HEADS[name] in heads and len(lines) >= 5

"""Draw the pictures of the page on open questions, by the commands that it gives: `make pictures`."""

import re
import shlex
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from experiments.cli import main

DOCS = Path(__file__).absolute().parents[1]

page = (DOCS / "questions.md").read_text("utf-8")
with tempfile.TemporaryDirectory() as folder, chdir(folder):
    shutil.copytree(DOCS / "questions", folder, dirs_exist_ok=True)
    for line in re.findall(r"^\$ protile (.*)", page, flags=re.MULTILINE):
        if status := main(shlex.split(line)):
            raise SystemExit(status)
    for picture in Path(folder).glob("*.svg"):
        shutil.copy(picture, DOCS / "images")

"""Print each lower limit in pyproject.toml as an exact pin, for `pip install --constraint`.

A resolver that only prefers low versions would step over a floor that cannot be installed.
"""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
    if floor := re.match(r"([\w.-]+).*>=([\w.]+)", requirement):
        print(f"{floor[1]}=={floor[2]}")

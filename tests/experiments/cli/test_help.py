"""What holds for every command: its help, its examples, its exit status, and any console."""

import os
import pkgutil
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

from experiments.cli import commands
from experiments.cli.app import COMMANDS
from protocols import named_mask


def test_every_command_is_listed():
    assert set(COMMANDS) == {module.name for module in pkgutil.iter_modules(commands.__path__)}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_and_keeps_the_file_options_apart(protile, name):
    text = protile(name, "--help").out
    own, _, files = text.partition("Examples:")[0].partition("Options for reading a file:")
    assert f"  $ protile {name}" in text.partition("Examples:")[2] and "$ protile" not in own
    assert not re.search("^  --encoding", own, flags=re.M) and "--help" in own
    assert ("--encoding" in files) == (name not in ("run", "paper", "sweep", "bench", "list"))
    assert not re.search(" $", text, flags=re.M)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_examples_run_and_no_line_ends_in_a_space(protile, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"^ *\$ protile (.*)", protile(*name.split(), "--help").out, flags=re.M)
    assert examples
    for example in examples:
        done = protile(*shlex.split(example, comments=True))
        assert done.status == 0 and done.out, (example, done.err)
        assert not re.search(" $", done.out + done.err, flags=re.M)


def test_a_report_is_not_padded(protile):
    assert not re.search(" $", protile("run", "gt", 9, 4).out, flags=re.M)


@pytest.mark.parametrize("fault", [ZeroDivisionError(), np.linalg.LinAlgError(), SystemExit(1)])
def test_a_fault_of_our_own_is_never_status_one(protile, monkeypatch, fault):
    def broken(*arguments, **options):
        raise fault

    monkeypatch.setattr("experiments.cli.outputs.Outputs.deliver", broken)
    done = protile("run", "eq", 1, 1)
    assert done.status == 70 and "Traceback" in done.err and "fault in protile" in done.err.splitlines()[-1]


LABELS = ["αλφα", "βήτα", "北京", "上海", "é", "ω"]
ON_ANY_CONSOLE = {
    "verify": "δεδομένα.csv -k 1 --mask 面具.csv --plot ω.svg",
    "worst": "面具.csv -k 1 --rank 2",
    "best": "面具.csv --tiles 1 --plot ω.html",
    "inspect": "面具.csv --plot ω.tex",
    "run": "μ.py:talk 1 2",
    "fit": "δεδομένα.csv -k 1 --mask 面具.csv --completed 完.csv",
    "bounds": "面具.csv --only real_rank,fooling_set",
    "colour": "面具.csv",
    "paper": "neq --quick --out 报告",
    "sweep": "网格.toml --workers 1",
    "teach": "--mask 面具.csv --out μάθημα.html",
    "bench": "--help",
    "list": "",
}


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize("name", COMMANDS)
def test_greek_and_chinese_labels_on_a_narrow_console(name, encoding, tmp_path):
    def table(cells):
        rows = (",".join([label, *map(str, row)]) for label, row in zip(LABELS, cells, strict=True))
        return "\n".join([",".join(["", *LABELS]), *rows])

    files = {
        "δεδομένα.csv": table(np.outer(range(1, 7), range(2, 8))),
        "面具.csv": table((np.arange(6)[:, None] + np.arange(6)) % 2),
        "网格.toml": 'data = "δεδομένα.csv"\nmask = "面具.csv"\nk = 1',
        "μ.py": "from protile import *\ntalk = Send(ALICE, lambda x: x % 2, 2, Output, says='μονός 奇数')",
    }
    for file, text in files.items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    # Python then warns of each text file that is opened with no stated encoding.
    strict = ["-X", "warn_default_encoding", "-W", "always::EncodingWarning"]
    done = subprocess.run(
        [sys.executable, *strict, "-m", "protile", name, *ON_ANY_CONSOLE[name].split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
        encoding=encoding,
    )
    assert done.returncode == 0 and done.stdout, done.stderr
    assert not re.search(
        r"[/\\](protocols|rectangles|lowrank|experiments)[/\\].*EncodingWarning", done.stderr
    )
    assert name != "run" or r"\u03bc" in done.stdout


def test_what_list_names_is_accepted(protile):
    listed = protile("list", "--json").json
    text = protile("list").out.splitlines()
    assert sum(line.startswith("  ") for line in text) == sum(len(listed[kind]) for kind in list(listed)[1:])
    assert all(named_mask(name, (16, 16)).shape == (16, 16) for name in listed["masks"])
    asking = [name for name, line in listed["protocols"].items() if "?" in line]
    assert asking and all(protile("run", name, 1, 2).status == 0 for name in asking)
    assert {"worst", "crossed"} <= set(listed["instances"]) and "one-sided" in listed["claims"]
    assert protile("list", "mask").refused("did you mean masks")

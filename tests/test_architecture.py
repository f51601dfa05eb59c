import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["protocols", "rectangles", "lowrank", "experiments"]
HEAVY = {"scipy", "pandas", "sympy", "networkx", "matplotlib", "pysat", "jinja2", "openpyxl", "dask"}


@pytest.fixture(scope="module")
def graph():
    """Who imports whom, late imports included. The layers themselves are in pyproject.toml."""
    return grimp.build_graph(*LAYERS, include_external_packages=True, cache_dir=None)


def test_no_module_imports_itself_through_others(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "protocols.canvas.tikz" in imports["protocols.canvas.pictured"]  # a late import is seen
    TopologicalSorter(imports).prepare()


@pytest.mark.parametrize("library", ["typer", "rich"])
def test_only_experiments_has_a_terminal(graph, library):
    assert {user.split(".")[0] for user in graph.find_modules_that_directly_import(library)} == {
        "experiments"
    }


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_only_experiments_opens_files_or_prints(layer):
    offenders = [
        f"{file}:{node.lineno}"
        for file in (ROOT / layer).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("open", "print")
    ]
    assert offenders == []


def test_text_and_plain_numbers_need_no_pydantic():
    line = "verify --n 40 --mask diagonal -k 1 --eps 0.25 --protocol paper --json"
    program = (
        "import sys; from experiments.cli import main; "
        f"sys.exit(main({line.split()}) or 'pydantic' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], capture_output=True, cwd=ROOT, check=True)


def test_help_and_the_packages_import_nothing_heavy():
    program = (
        f"import sys, {', '.join(LAYERS)}; from experiments.cli import main; "
        "assert main(['--help']) == main(['verify', '--help']) == 0; print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT, check=True
    )
    assert "verify" in done.stdout
    assert HEAVY & set(done.stderr.split()) == set()

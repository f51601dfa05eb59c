"""Every example in the README and the docs runs, and every link between them leads somewhere."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    """In the page's order: each Python block, and each `$ protile` line of a console block."""
    if page.name == "README.md":  # the commands of its first table
        yield from (("console", line) for line in re.findall(r"\| `protile (.*?)`", page.read_text("utf-8")))
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), flags=re.M | re.S):
        if language == "python":
            yield language, block
        elif language == "console":
            yield from ((language, line) for line in re.findall(r"^\$ protile (.*)", block, flags=re.M))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, protile, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            done = protile(*shlex.split(code, comments=True))
            assert done.status == 0, (code, done.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.M | re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", ["README.md", "docs/verify.md"])
def test_a_pasted_report_is_what_the_demo_prints(protile, page):
    demo = re.search(r"protile (verify .*)", (ROOT / "Makefile").read_text("utf-8"))[1]
    text, printed = (ROOT / page).read_text("utf-8"), " ".join(protile(*demo.split()).out.split())
    [report] = re.findall(r"^```text\n([^`]*^Verdict [^`]*)```", text, flags=re.M)
    assert demo in text
    assert [line for line in report.splitlines() if " ".join(line.split()) not in printed] == []


def test_the_citation_has_the_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")

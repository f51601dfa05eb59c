import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from experiments.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REFERENCE_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data, which is not part of the repository."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("the reference data is not beside this checkout, in ../shared/data")
    return REFERENCE_DATA


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out)

    def says(self, *phrases):
        """Standard output holds each phrase, wherever the length of a temporary path makes its lines wrap."""
        return all("".join(phrase.split()) in "".join(self.out.split()) for phrase in phrases)

    def refused(self, *words):
        """Status 2, and one line on standard error that holds each of the words."""
        lines = self.err.splitlines()
        return self.status == 2 and not self.out and len(lines) == 1 and all(w in lines[0] for w in words)


@pytest.fixture
def protile(capsys):
    """Run a command line in this process: `protile("verify", path, "-k", 2, "--json").json`."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium")):
        pytest.skip("no Chromium is installed")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def tab(browser, tmp_path):
    """Open a page. Whatever the test does to it, it must log nothing and ask for nothing but itself."""
    file, events, contexts = tmp_path / "page.html", [], []

    def open_page(html, width=1920, same_browser=False):
        """With `same_browser` the page opens in another tab beside the last one, and shares its storage."""
        file.write_text(html, encoding="utf-8")
        size = {"width": width, "height": 1080}
        if not same_browser:
            contexts.append(browser.new_context(offline=True, viewport=size, has_touch=width < 500))
        page = contexts[-1].new_page()
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", lambda error: events.append(str(error)))
        page.on("request", lambda request: request.url == file.as_uri() or events.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert events == []

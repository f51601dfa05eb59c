"""Both pages, opened from a file in Firefox, which is driven through its own Marionette protocol."""

import json
import shutil
import socket
import subprocess
import time

import pytest

from protile import inspect, run, teach

PATIENCE = 120  # seconds


class Firefox:
    def __init__(self, connection):
        self.connection, self.replies = connection, connection.makefile("rb")
        self.receive()
        self.ask("NewSession")

    def receive(self):
        """A message is its length, a colon, and JSON."""
        length = b"".join(iter(lambda: self.replies.read(1) or b":", b":"))
        return json.loads(self.replies.read(int(length)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.connection.sendall(b"%d:%s" % (len(message), message))
        _, _, error, result = self.receive()
        assert error is None, error
        return result.get("value") if result else None

    def open(self, file, html):
        """The page gets one more script, which notes every error from its very start."""
        watcher = "<script>addEventListener('error', (e) => { document.title = e.message })</script>"
        file.write_text(html.replace("<body>", f"<body>{watcher}"), encoding="utf-8")
        self.ask("Navigate", url=file.as_uri())

    def find(self, selector):
        (handle,) = self.ask("FindElement", using="css selector", value=selector).values()
        return handle

    def click(self, selector):
        self.ask("ElementClick", id=self.find(selector))

    def text(self, selector):
        return self.ask("GetElementText", id=self.find(selector))


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("no Firefox is installed")
    (profile := tmp_path / "profile").mkdir()
    # With port 0 Firefox takes a free one, and writes its number into the profile.
    (profile / "user.js").write_text('user_pref("marionette.port", 0);\n')
    line = [program, "--headless", "--marionette", "--no-remote", "--offline", "--profile", profile]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            note = profile / "MarionetteActivePort"
            port = int(eventually(lambda: note.exists() and note.read_text()))
            with socket.create_connection(("127.0.0.1", port), PATIENCE) as connection:
                yield Firefox(connection)
        finally:
            process.terminate()


@pytest.mark.slow
def test_both_pages_work_from_a_file(firefox, tmp_path):
    found = inspect("diagonal", 9, eps=0.34, coin=3)
    page = found.explore()
    firefox.open(tmp_path / "explorer.html", page.html)
    eventually(lambda: firefox.text("[data-show=coinName]") == "3")
    firefox.click("[data-does=next]")
    firefox.ask("ExecuteScript", script="document.querySelector('.tiles').scrollIntoView()", args=[])
    firefox.click(".tiles canvas")  # a click goes to the middle of what is in view
    assert firefox.text("[data-show=cell]") == "(4, 4)"
    assert firefox.text(".messages .said") == str(run(found.protocol, (4, 4), 4).path[0])
    eventually(lambda: "cell=4,4" in firefox.ask("GetCurrentURL"))
    firefox.ask("Refresh")
    eventually(lambda: firefox.text("[data-show=coinName]") == "4")
    assert firefox.ask("GetTitle") == page.title

    firefox.open(tmp_path / "lesson.html", teach("diagonal", 4).html)
    title = firefox.ask("GetTitle")
    for step in range(8, 2, -1):
        firefox.click(f"nav button[value='{step}']")
        assert firefox.text(f"#title{step}").startswith(str(step))
    firefox.click("[data-does=half]")
    firefox.click("[data-does=split]")
    firefox.ask("Refresh")
    assert "Alice" in firefox.text("#tree")
    firefox.click("nav button[value='4']")
    firefox.click("#case [data-does=undo]")
    assert firefox.text("#notice .value") == "Undid 1 split of your tree, in step 3."
    assert firefox.ask("GetTitle") == title == "Why zeroing the holes works"

"""The lesson in Chromium, with a student who can use the mouse or the keyboard."""

import base64
import json
import re
import zlib

import numpy as np
import pytest
from playwright import sync_api as playwright

from experiments.lesson import teach


@pytest.fixture(scope="session")
def lesson():
    """Six masks of side 8."""
    return teach(n=8)


@pytest.fixture(scope="session")
def default_lesson():
    return teach()


class Student:
    """Uses the mouse, and reads only what is visible."""

    def __init__(self, page):
        self.page = page

    def find(self, selector):
        return self.page.locator(f"{selector} >> visible=true")

    def text(self):
        text = self.page.inner_text("body")
        assert not re.search(r"\b(NaN|undefined|null|Infinity)\b|∞", text)
        return text

    def value(self, name):
        return float(self.find(f"[data-show={name}]").first.get_attribute("data-value"))

    def use(self, control):
        control.click()

    def press(self, label):
        self.use(self.page.get_by_role("button", name=label).first)

    def go(self, step):
        self.press(f"Step {step}:")

    def pick(self, name, value):
        self.choose(self.find(f"[data-sets={name}][value='{json.dumps(value)}']"))

    def choose(self, radio):
        radio.check()

    def slide(self, name, value):
        slider = self.find(f"[data-sets={name}]")
        least, most = (int(slider.get_attribute(end)) for end in ("min", "max"))
        width, height, thumb = *(slider.bounding_box()[side] for side in ("width", "height")), 16
        slider.click(
            position={"x": thumb / 2 + (width - thumb) * (value - least) / (most - least), "y": height / 2}
        )
        assert slider.input_value() == str(value)

    def stroke(self, grid, shape, *cells):
        canvas = self.find(f"#{grid} canvas")
        canvas.scroll_into_view_if_needed()
        box = canvas.bounding_box()
        for place, (i, j) in enumerate(cells):
            self.page.mouse.move(
                box["x"] + box["width"] * (j + 0.5) / shape[1],
                box["y"] + box["height"] * (i + 0.5) / shape[0],
            )
            if not place:
                self.page.mouse.down()
        self.page.mouse.up()

    def answer(self, exercise, answer):
        """A number is a place among the options, and a string is typed. Give the reply."""
        if isinstance(answer, int):
            self.choose(self.find(f"#{exercise} [value='{answer}']"))
        else:
            self.use(self.find(f"#{exercise} input"))
            self.page.keyboard.press("ControlOrMeta+a")
            self.page.keyboard.type(answer)
        self.use(self.find(f"#{exercise} button"))
        return self.find(f"#{exercise} [data-reply]").inner_text()

    def follow(self, ending):
        """Open a link to this page, and wait for what it says of it."""
        if self.find("#notice").count():
            self.press("Close")
        self.page.evaluate("ending => { location.hash = ending }", ending)
        return self.find("#notice").inner_text()

    @staticmethod
    def link(mask, data, **others):
        case = {"mask": np.asarray(mask, int).tolist(), "data": np.asarray(data).tolist()}
        case |= {"k": 1, "splits": [], "buckets": 4, "rank": 1} | others
        return "#case=" + base64.urlsafe_b64encode(zlib.compress(json.dumps(case).encode())).decode()

    def open_case(self, mask, data, **others):
        assert "case is open" in self.follow(self.link(mask, data, **others))
        self.press("Close")

    def case(self):
        """The case as a link carries it."""
        self.page.evaluate("document.getElementById('sharing').open = true; link.value = ''")
        self.press("Make a link")
        playwright.expect(self.page.locator("#link")).not_to_have_value("", timeout=30000)
        return self.unpacked(self.page.input_value("#link"))

    @staticmethod
    def unpacked(link):
        letters = link.partition("#case=")[2]
        return json.loads(zlib.decompress(base64.urlsafe_b64decode(letters + "==")))


class Typist(Student):
    """Uses only the keyboard, and reaches each control by Tab."""

    def reach(self, control):
        """A group of radio buttons is one stop."""
        target = control.element_handle()
        where = """target => {
            const now = document.activeElement;
            const grouped = target.type === "radio" && now.form === target.form && now.name === target.name;
            const behind = now.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_PRECEDING;
            return now === target || grouped ? "" : behind ? "Shift+Tab" : "Tab";
        }"""
        for _ in range(100):
            if not (key := target.evaluate(where)):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"Tab does not reach {control}")

    def use(self, control):
        self.reach(control)
        if control.get_attribute("type") != "text":
            self.page.keyboard.press("Enter")

    def choose(self, radio):
        self.reach(radio)
        for key in ["Space", *["ArrowRight"] * 3]:
            if not radio.is_checked():
                self.page.keyboard.press(key)
        assert radio.is_checked()

    def slide(self, name, value):
        self.reach(slider := self.find(f"[data-sets={name}]"))
        self.keys(value - int(slider.input_value()), "ArrowLeft", "ArrowRight")

    def keys(self, count, backward, forward):
        for _ in range(abs(count)):
            self.page.keyboard.press(forward if count > 0 else backward)

    def stroke(self, grid, shape, *cells):
        self.reach(self.find(f"#{grid} canvas"))
        at = map(int, re.findall(r"\d+", self.page.text_content(f"#{grid} .status"))[:2])
        for place, cell in enumerate(cells):
            down, right = (to - start for to, start in zip(cell, at, strict=True))
            shift, at = "Shift+" if place else "", cell
            self.keys(down, f"{shift}ArrowUp", f"{shift}ArrowDown")
            self.keys(right, f"{shift}ArrowLeft", f"{shift}ArrowRight")
            if not place:
                self.page.keyboard.press("Space")


@pytest.fixture
def visit(tab):
    """Open a page as a student."""

    def open_page(html, width=1920, keyboard=False, same_browser=False):
        return (Typist if keyboard else Student)(tab(html, width, same_browser))

    return open_page

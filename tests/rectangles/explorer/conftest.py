"""The explorer in Chromium, with a reader who sees only what the page shows."""

import re
from fractions import Fraction
from functools import lru_cache
from io import BytesIO
from urllib.request import urlopen

import numpy as np
import pytest
from matplotlib.image import imread


@lru_cache(maxsize=4)
def html_of(result):
    return result.explore().html


def commonest(pixels):
    colours, counts = np.unique(pixels[::4, ::4, :3].reshape(-1, 3), axis=0, return_counts=True)
    return f"#{bytes(colours[counts.argmax()]).hex()}"


class Reader:
    """Reads one protocol's part of the page."""

    def __init__(self, page, place=0):
        page.wait_for_selector("main:visible")
        self.page, self.board = page, page.locator(".board").nth(place)

    def beside(self, place=1):
        return Reader(self.page, place)

    def shown(self, name):
        return self.board.locator(f"[data-show={name}]").inner_text()

    def text(self):
        text = self.page.inner_text("body")
        assert not re.search(r"\b(NaN|undefined|null|Infinity)\b|∞", text)
        return text

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).first.click()

    def follow(self, address):
        """Change the address, and wait until the page has taken it in."""
        change = """address => new Promise((done) => {
            addEventListener("hashchange", done, { once: true });
            history.replaceState(null, "", "#elsewhere");
            location.hash = address;
        })"""
        self.page.evaluate(change, address)

    def position(self, place, counts):
        """The point in the middle of the cell at this place among the rows and columns that are drawn."""
        box = self.canvas.bounding_box()
        return {
            "y": box["height"] * (place[0] + 0.5) / counts[0],
            "x": box["width"] * (place[1] + 0.5) / counts[1],
        }

    @property
    def canvas(self):
        return self.board.locator(".tiles canvas[tabindex]")

    def fills(self, counts):
        """The colour of each cell, behind its letter or mark."""
        with urlopen(self.canvas.evaluate("canvas => canvas.toDataURL()")) as picture:
            pixels = (255 * imread(BytesIO(picture.read()))).round().astype(np.uint8)
        cells = (np.array_split(rows, counts[1], axis=1) for rows in np.array_split(pixels, counts[0]))
        return np.array([[commonest(cell) for cell in row] for row in cells])

    def conversation(self):
        parts = (self.board.locator(f".messages .{name}").all_inner_texts() for name in ("who", "said"))
        return list(zip(*parts, strict=True))

    def sides(self):
        """The names listed for the rectangle, axis by axis, with ranges of numbers written out."""
        sides = []
        for side in self.board.locator(".reach dd").all():
            sides.append([])
            for name in side.locator("span").all_text_contents():
                ends = re.fullmatch(r"(\d+)\u2013(\d+)", name)
                sides[-1] += map(str, range(int(ends[1]), int(ends[2]) + 1)) if ends else [name]
        return sides

    def chance(self):
        """The cell's chance, as the fraction or the count in a sample that the page writes."""
        chance = self.shown("chance")
        if chance.startswith("between"):
            return Fraction(*map(int, re.search(r"as (\d+) of (\d+)", self.shown("chanceNote")).groups()))
        return Fraction(chance.partition(" = ")[0]) if "=" in chance else Fraction(chance[:-1]) / 100

    def values(self):
        """The cell's value in Z, its fit and their difference, as the card of its tile writes them."""
        pattern = r"This cell: Z is (.*), the fit (.*), the difference (.*)\."
        return re.fullmatch(pattern, self.shown("values")).groups()

    def in_view(self, selector):
        box, height = self.board.locator(selector).bounding_box(), self.page.viewport_size["height"]
        return box["y"] >= -1 and box["y"] + box["height"] <= height + 1


@pytest.fixture
def explore(tab):
    """Open the page of a result. It is made once, however many tests open it."""
    return lambda result, width=1920: Reader(tab(html_of(result), width))

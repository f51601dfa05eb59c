"""Take the picture of the explorer in inspect.md. It needs Playwright, and Chromium on the path."""

import shutil
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from protile import inspect

with sync_playwright() as driver:
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1600, "height": 900})
    page.set_content(inspect("diagonal", n=12, eps=1 / 3, coin=100, cell=(4, 9)).explore().html)
    page.get_by_label("Regrouped").check()
    page.get_by_label("coins so far").check()
    page.wait_for_timeout(500)  # the labels are thinned once the page is laid out
    above_footer = {"x": 0, "y": 0, "width": 1600, "height": page.locator("footer").bounding_box()["y"]}
    picture = Image.open(BytesIO(page.screenshot(clip=above_footer, full_page=True)))
    picture.quantize(256, Image.FASTOCTREE).save(Path(__file__).with_suffix(".png"))
